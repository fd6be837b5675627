//! The Makefile, run on a copy of the files that it needs.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::desk::{Desk, array, small_feed};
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

fn make(desk: &Desk, arguments: &[&str]) -> Ran {
    let mut make = Command::new("make");
    // An outer `make test` would pass on its flags and variables.
    for inherited in ["MAKEFLAGS", "CITY", "GTFS", "OSM", "FLAGS"] {
        make.env_remove(inherited);
    }
    make.arg(format!("STOOP='{}'", env!("CARGO_BIN_EXE_stoop")));
    Ran::of(make.current_dir(desk.path("")).args(arguments))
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
