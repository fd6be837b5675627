//! Bad input gets a clear error, and the published network stays as it was.

use std::fs;

use crate::desk::{ACROSS, DEMO, Desk, small_feed};

/// Every command that reads the network `demo`.
const READERS: [&str; 6] = [
    "route demo --from Harbour --to Airport",
    "stops demo",
    "info demo",
    "export demo --date 2030-01-09 --out x",
    "verify demo",
    "bench demo --queries 1",
];

#[test]
fn a_failed_build_leaves_the_published_network_as_it_was() {
    let desk = Desk::with_demo();
    let (before, answer) =
        (desk.published("demo"), desk.stoop(&format!("route demo {ACROSS}")).ok());
    desk.write("cut.zip", &desk.bytes("gtfs.zip")[..100_000]);
    desk.write("cut.pbf", &desk.bytes("streets.osm.pbf")[..10_000]);
    desk.write("empty", "");
    desk.write("map.osm", "<?xml version=\"1.0\"?>\n<osm></osm>\n");
    let feed = small_feed(["A", "B", "C"]);
    feed.write(&desk.path(""), "small");
    fs::remove_file(feed.write(&desk.path(""), "partial").join("stops.txt")).unwrap();
    let far = desk.text("small/stops.txt").replace(",39.", ",49.");
    fs::write(feed.write(&desk.path(""), "far").join("stops.txt"), far).unwrap();

    for (arguments, message) in [
        ("--gtfs missing.zip", ["missing.zip", "cannot read"]),
        ("--gtfs cut.zip", ["cut.zip", "truncated"]),
        ("--gtfs empty", ["empty", "is empty"]),
        ("--gtfs streets.osm.pbf", ["streets.osm.pbf", "not a zip"]),
        ("--gtfs partial", ["partial", "stops.txt"]),
        ("--gtfs small --gtfs cut.zip", ["cut.zip", "truncated"]),
        ("--gtfs small --osm missing.pbf", ["missing.pbf", "cannot read"]),
        ("--gtfs small --osm cut.pbf", ["cut.pbf", "cut short"]),
        ("--gtfs small --osm empty", ["empty", "is empty"]),
        ("--gtfs small --osm gtfs.zip", ["gtfs.zip", "not an OpenStreetMap"]),
        ("--gtfs small --osm map.osm", ["map.osm", "osmium"]),
        ("--gtfs far --osm streets.osm.pbf", ["streets.osm.pbf", "stop"]),
        ("--gtfs small --first-date 2001-01-01", ["2001-01-01", "2030-01-01 to 2030-12-31"]),
        (
            "--gtfs small --only-dates 2001-01-01..2001-01-02",
            ["no service", "2030-01-01 to 2030-12-31"],
        ),
        ("missing.toml", ["missing.toml", "cannot read"]),
        ("gtfs.zip", ["not a city file", "--gtfs"]),
    ] {
        desk.stoop(&format!("build {arguments} --out demo --force")).fails(1, &message);
        assert!(desk.published("demo") == before, "{arguments}");
    }
    assert_eq!(desk.stoop(&format!("route demo {ACROSS}")).ok(), answer);
}

#[test]
fn a_folder_of_other_files_is_not_built_into() {
    let desk = Desk::with_demo();
    desk.write("letters/one.txt", "keep me");
    desk.stoop("build --gtfs gtfs.zip --out letters").fails(1, &["letters", "other files"]);
    assert_eq!(fs::read_dir(desk.path("letters")).unwrap().count(), 1);
}

#[test]
fn an_unknown_place_or_a_date_outside_the_timetable_is_an_error() {
    let desk = Desk::with_demo();
    let covered = "2024-01-01 to 2099-12-31";
    for (query, message) in [
        ("'Harbour Xq' --depart 2030-01-09T08:00", ["\"Harbour Xq\"", "Harbour  (tram"]),
        ("stop:nope --depart 2030-01-09T08:00", ["\"nope\"", "stoop places"]),
        ("-20.0,39.5 --depart 2030-01-09T08:00", ["km from", "latitude comes first"]),
        ("Harbour --depart 2023-12-31T23:59", ["2023-12-31", covered]),
        ("Harbour --arrive 2100-01-05T08:00", ["2100-01-05", covered]),
        ("Harbour --depart 9999-12-31T23:59", ["no service", covered]),
    ] {
        let ran = desk.stoop(&format!("route demo --from Airport --to {query}"));
        assert_eq!(ran.out, "");
        ran.fails(1, &message);
    }
    desk.stoop("export demo --date 2001-01-01 --out x").fails(1, &[covered]);
}

#[test]
fn a_newer_damaged_or_missing_manifest_stops_every_command() {
    let desk = Desk::with_demo();
    let manifest = desk.text("demo/manifest.json");
    let all_fail = |message: &[&str]| READERS.map(|command| desk.stoop(command).fails(1, message));
    desk.write("demo/manifest.json", r#"{"format": 99, "something": "else"}"#);
    all_fail(&["format version 99", "upgrade"]);
    desk.write("demo/manifest.json", &manifest[..manifest.len() / 2]);
    all_fail(&["manifest.json is damaged", "build the network again"]);
    fs::remove_file(desk.path("demo/manifest.json")).unwrap();
    all_fail(&["demo is not a network"]);
}

#[test]
fn a_damaged_part_is_named_and_building_again_mends_it() {
    let desk = Desk::with_demo();
    let before = desk.published("demo");
    for (name, bytes) in before.iter().filter(|(name, _)| name.starts_with("parts")) {
        let path = desk.path("demo").join(name);
        let is_noticed = || {
            let file = name.file_name().unwrap().to_str().unwrap();
            desk.stoop("verify demo").fails(1, &[file, "is damaged", "build the network again"]);
        };
        fs::remove_file(&path).unwrap();
        is_noticed();
        fs::write(&path, &bytes[..bytes.len() - 1]).unwrap();
        is_noticed();
        let mut flipped = bytes.clone();
        flipped[bytes.len() / 2] ^= 0x55;
        fs::write(&path, flipped).unwrap();
        is_noticed();
        desk.stoop(&format!("build {DEMO} --out demo")).ok();
        assert!(desk.published("demo") == before, "{name:?} is not mended");
    }
}
