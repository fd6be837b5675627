//! What programs rely on, beyond the answers.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use stoop::{
    Algorithm, Answer, Build, Destinations, Error, ErrorKind, Isochrones, Journey, Network, Place,
    Query, Router, TransferMode, TravelTimes,
};

use crate::support::scratch;

// A private field could take these traits away unnoticed.
const fn crosses_threads<T: Send + Sync + 'static>() {}
const _: () = crosses_threads::<(Build, Network, Router, Place, Query, Destinations)>();
const _: () = crosses_threads::<(Answer, Journey, TravelTimes, Isochrones, Error)>();

/// The demo town, without shortcuts.
pub fn demo(folder: &Path) -> Network {
    let city = Path::new(env!("CARGO_MANIFEST_DIR")).join("pipeline/cities/demo.toml");
    Build::from_city_file(city).unwrap().set("shortcuts", "none").unwrap().run(folder).unwrap()
}

#[test]
fn each_failure_of_a_query_has_its_kind() {
    let folder = scratch();
    assert_eq!(Network::open(folder.path()).unwrap_err().kind(), ErrorKind::NoNetwork);
    let network = demo(folder.path());
    let [from, to] = ["Harbour", "University"].map(|name| network.place(name).unwrap());
    let query = Query::new(from, to).depart_at("2030-01-09T08:00".parse().unwrap());
    for (query, kind) in [
        (query.clone().trip_slack(0.5), ErrorKind::InvalidArgument),
        (query.clone().depart_at("1990-01-09T08:00".parse().unwrap()), ErrorKind::DateNotCovered),
        (query.clone().algorithm(Algorithm::UltraRaptor), ErrorKind::NotBuilt),
        (query.clone().transfer_mode(TransferMode::Bike), ErrorKind::NotBuilt),
        (query.time_limit(Duration::ZERO), ErrorKind::TimedOut),
    ] {
        assert_eq!(network.router().route(&query).unwrap_err().kind(), kind);
    }
}

#[test]
fn isochrones_give_their_geojson_as_text() {
    let folder = scratch();
    let network = demo(folder.path());
    let query = Query::around(network.place("Harbour").unwrap())
        .depart_at("2030-01-09T08:00".parse().unwrap());
    let areas = network.router().isochrones(&query, &[5, 10].map(Duration::from_mins)).unwrap();
    let map: Value = serde_json::from_str(&areas.to_geojson()).unwrap();
    let cutoffs = [0, 1].map(|area| &map["features"][area]["properties"]["cutoff_seconds"]);
    assert_eq!(json!([map["type"], cutoffs]), json!(["FeatureCollection", [600, 300]]));
}
