//! `stoop route` for one query.

use serde_json::{Value, json};

use crate::desk::{ACROSS, Desk, array, assert_fields, small_feed};
use crate::support::{GRID, assert_has};

fn journeys(desk: &Desk, arguments: &str) -> Vec<Value> {
    array(&desk.stoop(&format!("route demo {arguments} --format json")).json()["journeys"]).into()
}

#[test]
fn text_is_an_itinerary_on_standard_output() {
    let ran = Desk::with_demo().stoop(&format!("route demo {ACROSS}"));
    assert_eq!(ran.err, "");
    assert_has(
        &ran.ok(),
        &["by ubm-raptor", "Wed 2030-01-09", "Harbour", "tram T1 towards", "2 rides", "walk"],
    );
}

#[test]
fn json_has_every_promised_field() {
    let answer = Desk::with_demo().stoop(&format!("route demo {ACROSS} --format json")).json();
    assert_eq!((&answer["algorithm"], &answer["notes"]), (&json!("ubm-raptor"), &json!([])));
    let journeys = array(&answer["journeys"]);
    assert_eq!(
        journeys.iter().map(|j| j["rides"].as_u64().unwrap()).collect::<Vec<_>>(),
        [2, 1, 1, 0]
    );
    for journey in journeys {
        assert_fields(journey, "departure arrival rides walk_seconds legs");
        for leg in array(&journey["legs"]) {
            assert_fields(leg, "kind from to departure arrival");
            assert_fields(&leg["from"], "stop_id feed name lat lon");
            assert_fields(&leg["to"], "stop_id feed name lat lon");
            assert_eq!(leg["kind"] == "walk", leg.get("trip_id").is_none());
        }
    }
    let ride = &journeys[0]["legs"][0];
    assert_fields(ride, "trip_id route_id headsign");
    let shown = ["kind", "feed", "service_date", "route_name", "mode"].map(|name| &ride[name]);
    assert_eq!(shown, ["ride", "gtfs", "2030-01-09", "T1", "tram"]);
    assert_eq!(journeys[3]["departure"], "2030-01-09T08:00:00+00:00");
}

#[test]
fn geojson_has_a_line_for_each_leg_from_its_start_to_its_end() {
    let desk = Desk::with_demo();
    let map = desk.stoop(&format!("route demo {ACROSS} --format geojson")).json();
    let journeys = journeys(&desk, ACROSS);
    let legs: Vec<_> = journeys.iter().flat_map(|journey| array(&journey["legs"])).collect();
    assert_eq!(map["type"], "FeatureCollection");
    assert_eq!(array(&map["features"]).len(), legs.len());
    for (feature, leg) in array(&map["features"]).iter().zip(legs) {
        assert_eq!(feature["geometry"]["type"], "LineString");
        assert_eq!(feature["properties"]["kind"], leg["kind"]);
        let line = array(&feature["geometry"]["coordinates"]);
        assert_eq!(line[0], json!([leg["from"]["lon"], leg["from"]["lat"]]));
        assert_eq!(line[line.len() - 1], json!([leg["to"]["lon"], leg["to"]["lat"]]));
    }
}

#[test]
fn every_algorithm_can_be_named_and_pruning_changes_nothing() {
    let desk = Desk::with_demo();
    for name in GRID.concat() {
        let [with, without] = ["", "--no-early-pruning"].map(|flag| {
            desk.stoop(&format!("route demo {ACROSS} --algorithm {name} {flag} --format json"))
                .json()
        });
        assert_eq!(with["algorithm"], name);
        assert_eq!(with["journeys"][0]["rides"], 2);
        assert_eq!(with, without);
    }
}

#[test]
fn slacks_and_the_limit_on_rides_shape_the_answer() {
    let desk = Desk::with_demo();
    let with = |flags: &str| journeys(&desk, &format!("{ACROSS} {flags}")).len();
    assert_eq!(with("--arrival-slack 1"), with("--algorithm mr"));
    assert_eq!(with("--arrival-slack 1000 --trip-slack 1000"), with("--algorithm mcr"));
    assert_eq!([with("--max-rides 0"), with("--arrival-slack 1"), with("")], [1, 3, 4]);
}

#[test]
fn a_time_is_local_unless_it_has_an_offset() {
    let desk = Desk::with_demo();
    let walk = |time: &str| {
        journeys(&desk, &format!("--from Harbour --to Airport --max-rides 0 {time}")).remove(0)
    };
    assert_eq!(walk("--depart 2030-07-01T08:00")["departure"], "2030-07-01T08:00:00+01:00");
    assert_eq!(walk("--depart 2030-07-01T08:00-03:00")["departure"], "2030-07-01T12:00:00+01:00");
    assert_eq!(walk("--arrive 2030-07-01T08:00Z")["arrival"], "2030-07-01T09:00:00+01:00");
}

#[test]
fn a_date_without_shortcuts_is_answered_by_street_search_unless_they_are_asked_for() {
    let (desk, query) =
        (Desk::with_demo(), "--from Harbour --to Airport --depart 2030-07-01T08:00");
    let answer = desk.stoop(&format!("route demo {query} --format json")).json();
    assert_eq!(answer["algorithm"], "bounded-mcr");
    for name in GRID[1] {
        let ran = desk.stoop(&format!("route demo {query} --algorithm {name}"));
        ran.fails(1, &[name, "stoop shortcuts", "--first-date 2030-07-01"]);
    }
}

#[test]
fn a_place_is_found_whatever_its_case_and_accents_or_by_its_id() {
    let desk = Desk::with_demo();
    let from = |place| {
        journeys(&desk, &format!("--from '{place}' --to Harbour --depart 2030-01-09T08:00"))
    };
    let expected = from("Águamere Arcade");
    assert_eq!(expected[0]["legs"][0]["from"]["name"], "Águamere Arcade");
    for place in [
        "aguamere arcade",
        " ÁGUAMERE  ARCADE ",
        "A\u{301}guamere Arcade",
        "stop:S3",
        "stop:gtfs:S3",
    ] {
        assert_eq!(from(place), expected, "{place}");
    }
}

#[test]
fn an_ambiguous_name_lists_the_candidates() {
    let desk = Desk::empty();
    small_feed(["Praça", "Mill", "PRACA"]).write(&desk.path(""), "feed");
    desk.stoop("build --gtfs feed --out n --shortcuts none").ok();
    desk.stoop("route n --from praca --to Mill").fails(1, &["stop:0  Praça", "stop:2  PRACA"]);
}

#[test]
fn a_leading_minus_needs_no_escaping() {
    let (desk, mut feed) = (Desk::empty(), small_feed(["A", "B", "C"]));
    feed.row("stops", "south,South,-30.03,-51.23,0,");
    feed.write(&desk.path(""), "feed");
    desk.stoop("build --gtfs feed --out demo --shortcuts none").ok();
    let found =
        journeys(&desk, "--from -30.031,-51.23 --to -30.029,-51.23 --depart 2030-01-09T08:00");
    let origin = &found[0]["legs"][0]["from"];
    assert_eq!([&origin["lat"], &origin["lon"]], [-30.031, -51.23]);
    assert!(origin["stop_id"].is_null() && origin["feed"].is_null());
}

#[test]
fn an_empty_answer_succeeds_and_gives_its_reason() {
    let desk = Desk::empty();
    small_feed(["A", "B", "C"]).write(&desk.path(""), "feed");
    desk.stoop("build --gtfs feed --out n").ok();
    let query = "route n --from C --to A --depart 2030-01-09T08:00";
    assert_has(&desk.stoop(query).ok(), &["no journey connects these places"]);
    let answer = desk.stoop(&format!("{query} --format json")).json();
    assert_eq!(answer["journeys"], json!([]));
    assert_has(answer["notes"][0].as_str().unwrap(), &["no journey"]);
}

#[test]
fn escape_sequences_in_names_stay_text() {
    let (desk, name) = (Desk::empty(), "Red\u{1b}[31m\u{7}\u{9b}2J");
    let mut feed = small_feed([name, "B", name]);
    feed.row("stop_times", format!("t,9,{name},9:00,9:00,0,0"));
    feed.write(&desk.path(""), name);
    desk.write("q.csv", format!("from,to,depart\n{name},B,2030-01-09T08:00\nB,x{name},{name}\n"));
    let query = "route n --from stop:0 --to stop:2 --depart 2030-01-09T08:00";
    let commands = [
        &format!("build --gtfs {name} --out n"),
        query,
        "stops n",
        "info n",
        "route n --from Red --to B",
        &format!("route n --from {name} --to B"),
        "route n --batch q.csv --format text",
    ];
    for command in commands {
        let ran = desk.stoop(command);
        let shown = ran.out + ran.err.as_str();
        assert_has(&shown, &["[31m"]);
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{command:?}: {shown:?}");
    }
    let answer = desk.stoop(&format!("{query} --format json")).json();
    assert_eq!(answer["journeys"][0]["legs"][0]["from"]["name"], name);
}

#[test]
fn bad_usage_exits_with_status_2() {
    let desk = Desk::with_demo();
    for (arguments, cause) in [
        ("--from Harbour", "--to"),
        ("--from Harbour --to Airport --depart tomorrow", "2024-10-02T08:00"),
        ("--from Harbour --to Airport --depart 2030-01-09", "not a date with a time"),
        ("--from Harbour --to Airport --algorithm dijkstra", "bounded-mcr"),
        ("--from Harbour --to Airport --arrival-slack 0.9", "at least 1"),
        ("--from Harbour --to Airport --trip-slack NaN", "at least 1"),
        ("--from Harbour --to Airport --format xml", "geojson"),
        ("--from 91,0 --to Airport", "latitude"),
        ("--from 39,5,-20,0 --to Airport", "decimal points"),
        ("--from Harbour --batch q.csv", "cannot be used with"),
    ] {
        desk.stoop(&format!("route demo {arguments}")).fails(2, &[cause]);
    }
    desk.stoop("fly").fails(2, &["fly"]);
}

#[test]
fn the_command_that_an_error_gives_for_missing_shortcuts_works_as_typed() {
    let desk = Desk::with_demo();
    std::fs::rename(desk.path("demo"), desk.path("my town")).unwrap();
    for time in ["--depart 2030-02-16T08:00", "--arrive 2030-03-17T08:00"] {
        let route =
            format!("route 'my town' --from Harbour --to University {time} --algorithm ubm-raptor");
        let refused = desk.stoop(&route);
        let command = refused.err.split_once("or run: stoop ").unwrap().1.trim().to_owned();
        refused.fails(1, &["bounded-mcr"]);
        desk.stoop(&command).ok();
        desk.stoop(&route).ok();
    }
    desk.stoop(&format!("route 'my town' {ACROSS} --algorithm ubm-raptor")).ok();
}
