//! The Makefile, run on a copy of the files that it needs.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::catalogue::{Catalogue, around, variables};
use crate::desk::{ACROSS, Desk, array, small_feed};
use crate::mock::Mock;
use crate::support::{Ran, assert_has};

fn checkout() -> Desk {
    let (desk, root) = (Desk::empty(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for file in [
        "Makefile",
        "pipeline/cities/demo.toml",
        "fixtures/demo/gtfs.zip",
        "fixtures/demo/streets.osm.pbf",
    ] {
        desk.write(file, fs::read(root.join(file)).unwrap());
    }
    desk
}

/// An unknown city is looked for in the folder `catalogue`, and never on the web.
fn make(desk: &Desk, arguments: &[&str]) -> Ran {
    make_with(desk, arguments, vec![("STOOP_CATALOGUE", "catalogue".into())])
}

fn make_with(desk: &Desk, arguments: &[&str], variables: Vec<(&str, String)>) -> Ran {
    let mut make = Command::new("make");
    // An outer `make test` would pass on its flags and variables.
    for inherited in ["MAKEFLAGS", "CITY", "GTFS", "OSM", "FLAGS", "COUNTRY", "NEAR"] {
        make.env_remove(inherited);
    }
    make.arg(format!("STOOP='{}'", env!("CARGO_BIN_EXE_stoop")));
    Ran::of(make.current_dir(desk.path("")).args(arguments).envs(variables))
}

#[test]
fn demo_prints_a_journey_with_rides() {
    assert_has(&make(&checkout(), &["demo"]).ok(), &["Harbour", "towards", "University"]);
}

#[test]
fn build_network_takes_a_city_file_or_feeds_or_both() {
    let desk = checkout();
    for name in ["a", "b"] {
        small_feed(["A", "B", "C"]).write(&desk.path(""), name);
    }
    let built = |city: &str, inputs: &[&str]| {
        make(
            &desk,
            &[&["build-network", "FLAGS=--force --days 1", &format!("CITY={city}")], inputs]
                .concat(),
        )
        .ok();
        let manifest = desk.manifest(&format!("networks/{city}"));
        let feeds: Vec<_> =
            array(&manifest["feeds"]).iter().map(|f| f["name"].as_str().unwrap()).collect();
        (feeds.join(" "), manifest["osm"].is_string())
    };
    assert_eq!(built("demo", &[]), ("demo".into(), true));
    assert_eq!(built("demo", &["GTFS=a"]), ("a".into(), true));
    assert_eq!(built("new", &["GTFS=a b"]), ("a b".into(), false));
    assert_eq!(built("new", &["GTFS=b", "OSM=fixtures/demo/streets.osm.pbf"]), ("b".into(), true));
}

#[test]
fn nightly_builds_and_verifies() {
    let desk = checkout();
    small_feed(["A", "B", "C"]).write(&desk.path(""), "feed");
    assert_has(
        &make(&desk, &["nightly", "CITY=x", "GTFS=feed"]).ok(),
        &["built networks/x", "networks/x is sound"],
    );
    make(&desk, &["nightly", "CITY=x", "GTFS=missing"]).fails(2, &["missing"]);
}

#[test]
fn build_network_says_what_is_missing() {
    let desk = checkout();
    make(&desk, &["build-network"]).fails(2, &["CITY is not set", "CITY=name"]);
    make(&desk, &["build-network", "CITY=x"]).fails(2, &["pipeline/cities/x.toml", "GTFS="]);
    make(&desk, &["build-network", "CITY=../x", "GTFS=a"]).fails(2, &["not a path"]);
}

#[test]
fn values_reach_the_program_as_they_are() {
    let (desk, odd) = (checkout(), "it's;\"$(HOME)`id`*&$x");
    small_feed(["A", "B", "C"]).write(&desk.path(""), odd);
    desk.write(format!("{odd} streets"), desk.bytes("fixtures/demo/streets.osm.pbf"));
    let values = [format!("CITY={odd} town"), format!("GTFS={odd}"), format!("OSM={odd} streets")];
    make(&desk, &["build-network", &values[0], &values[1], &values[2]]).ok();
    assert_eq!(desk.manifest(&format!("networks/{odd} town"))["feeds"][0]["name"], odd);
}

#[test]
fn build_network_goes_from_a_name_to_a_journey() {
    let (desk, mock, mut catalogue) = (checkout(), Mock::start(), Catalogue::new());
    let url = |name: &str| format!("{}/{name}.zip", mock.origin);
    catalogue.city("São Plover", "", [10.0, 10.0], "LE", 900_000);
    catalogue.feed("buses", around(0.1), &[("url", &url("buses"))]);
    catalogue.feed("dead", around(0.05), &[("url", &url("dead"))]);
    catalogue.serve(&mock);
    mock.answer("200 OK", &desk.bytes("fixtures/demo/gtfs.zip")).answer("404 Not Found", b"");
    mock.answer("200 OK", &desk.bytes("fixtures/demo/streets.osm.pbf"));
    let build = |flags: &str| {
        let arguments = ["build-network", "CITY=são plover", "COUNTRY=at", flags];
        make_with(&desk, &arguments, variables(&mock, &desk))
    };
    assert_has(
        &build("FLAGS=--shortcuts none").ok(),
        &[
            "São Plover, AT",
            "feed buses: ",
            "streets: Atlantis",
            "feed dead is left out",
            "built networks/",
        ],
    );
    assert_has(&mock.requests().join("\n"), &["/feeds_v2.csv", "/buses.zip", "/atlantis.osm.pbf"]);
    let journeys = desk.stoop(&format!("route 'networks/são plover' {ACROSS}")).ok();
    assert_has(&journeys, &["Harbour", "towards", "University"]);
    let manifest = desk.manifest("networks/são plover");
    assert!(manifest["osm"].is_string() && manifest["settings"]["change_time"] == 60);

    // From now on the file counts, and no catalogue is asked.
    desk.append("pipeline/cities/são plover.toml", "# mine\n");
    let again = build("FLAGS=--shortcuts none --offline");
    assert_has(&again.err, &["COUNTRY and NEAR are not used", "gtfs: reused"]);
    again.ok();
    assert!(mock.requests().is_empty());
    assert!(desk.text("pipeline/cities/são plover.toml").ends_with("# mine\n"));
}

#[test]
fn a_name_and_a_point_reach_find_as_they_are() {
    let (desk, mut catalogue) = (checkout(), Catalogue::new());
    catalogue.feed("buses", around(0.1), &[]);
    catalogue.write(&desk);
    let odd = "-it's; \"$(HOME)`id`*";
    make(&desk, &["build-network", &format!("CITY={odd}")]).fails(2, &["no city is called", odd]);
    make(&desk, &["build-network", "CITY=hamlet", "NEAR=-5.5, -60"])
        .fails(2, &["no usable feed for hamlet", "-5.500,-60.000"]);
    assert_eq!(fs::read_dir(desk.path("pipeline/cities")).unwrap().count(), 1);
}
