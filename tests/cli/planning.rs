//! Windows, limits, transfer modes, matrices and isochrones on the command line.

use serde_json::Value;

use crate::desk::{ACROSS, DEMO, Desk, array};
use crate::forms::saved_forms;
use crate::support::{Ran, assert_has};

const POINTS: &str = "id,lat,lon\n007,39.4832,-20.0232\nPraça,39.5168,-19.9865\n";

fn matrix(desk: &Desk, points: impl AsRef<[u8]>, flags: &str) -> Ran {
    desk.write("p.csv", points);
    desk.stoop(&format!("matrix demo --origins p.csv --depart 2030-01-09T08:00 {flags}"))
}

fn rides(answer: &Value) -> impl Iterator<Item = &Value> {
    array(&answer["journeys"])
        .iter()
        .flat_map(|j| array(&j["legs"]))
        .filter(|leg| leg["kind"] == "ride")
}

#[test]
fn a_window_lists_more_journeys_and_takes_no_algorithm_that_compares_walking() {
    let desk = Desk::with_demo();
    let answer = desk.stoop(&format!("route demo {ACROSS} --window 2h --format json")).json();
    assert!(answer["algorithm"] == "ultra-raptor" && array(&answer["journeys"]).len() > 6);
    desk.stoop(&format!("route demo {ACROSS} --window 2h --algorithm mcr"))
        .fails(2, &["mcr", "window", "ultra-raptor"]);
    desk.stoop(&format!("route demo {ACROSS} --window 25h")).fails(2, &["24 h"]);
    assert_has(&desk.stoop(&format!("route demo {ACROSS} --window 20h")).ok(), &["by mr"]);
    let last = "route demo --from Harbour --to Airport --depart 2024-01-01T08:00 --window 1h";
    assert_has(
        &desk.stoop(&last.replace("depart 2024-01-01T08", "arrive 2024-01-01T00")).ok(),
        &["cut at midnight"],
    );
}

#[test]
fn modes_choose_the_vehicles() {
    let desk = Desk::with_demo();
    let route = |flags: &str| desk.stoop(&format!("route demo {ACROSS} --format json {flags}"));
    assert!(rides(&route("").json()).any(|ride| ride["mode"] == "tram"));
    let by_bus = route("--modes bus,Ferry").json();
    assert!(rides(&by_bus).count() > 0 && rides(&by_bus).all(|ride| ride["mode"] == "bus"));
    route("--modes bus --algorithm ubm-raptor").fails(2, &["shortcuts", "bounded-mcr"]);
    route("--modes zeppelin").fails(2, &["zeppelin", "trolleybus"]);
}

#[test]
fn each_transfer_mode_is_built_and_reused_by_itself() {
    let desk = Desk::with_demo();
    let route = |mode: &str| {
        desk.stoop(&format!(
            "route demo {ACROSS} --max-rides 0 --format json --transfer-mode {mode}"
        ))
    };
    route("bike").fails(1, &["--transfer-modes walk,bike"]);
    desk.write("city.toml", "transfer_modes = ['walk', 'bike', 'scooter']");
    for (flags, ran) in [("", &["(bike)", "(scooter)"][..]), ("--bike-speed 20", &["(bike)"])] {
        let log = desk.stoop(&format!("build city.toml {DEMO} --out demo {flags}")).err;
        let stages: Vec<_> = log.lines().filter(|line| line.contains("ran in")).collect();
        assert!(
            stages.len() >= 6
                && stages.iter().all(|line| ran.iter().any(|mode| line.contains(mode))),
            "{log}"
        );
    }
    let journeys =
        ["bike", "scooter", "walk"].map(|mode| route(mode).json()["journeys"][0].clone());
    assert!(journeys.is_sorted_by(|a, b| a["walk_seconds"].as_u64() < b["walk_seconds"].as_u64()));
    assert_eq!(journeys[1]["transfer_mode"], "scooter");
    assert_has(&desk.stoop("verify demo --queries 50").ok(), &["scooter: ubm-raptor equals"]);
    desk.stoop(&format!("build {DEMO} --out demo --transfer-modes walk,car")).fails(2, &["car"]);
}

#[test]
fn a_matrix_is_in_long_form_and_states_its_unit() {
    let desk = Desk::with_demo();
    let ran = matrix(&desk, POINTS, "");
    assert_has(&ran.err, &["4 pairs, 0 without a journey; times are in seconds"]);
    let single = "route demo --from 39.4832,-20.0232 --to 39.5168,-19.9865 --depart 2030-01-09T08:00 --format json";
    let arrival: stoop::jiff::Timestamp =
        desk.stoop(single).json()["journeys"][0]["arrival"].as_str().unwrap().parse().unwrap();
    let seconds = arrival.as_second() % 86_400 - 8 * 3600;
    assert_has(
        &ran.ok(),
        &[&format!("from_id,to_id,travel_time\n007,007,0\n007,Praça,{seconds}\nPraça,007,")],
    );
    assert_has(
        &matrix(&desk, POINTS, "--unit minutes").ok(),
        &[&format!("007,Praça,{}\n", (seconds + 59) / 60)],
    );
    let spread = matrix(&desk, POINTS, "--window 1h --percentiles 10,90").ok();
    assert_has(&spread, &["from_id,to_id,travel_time_p10,travel_time_p90\n007,007,0,0\n"]);
    let times: Vec<u32> = spread
        .lines()
        .nth(2)
        .unwrap()
        .split(',')
        .skip(2)
        .map(|time| time.parse().unwrap())
        .collect();
    assert!(times[0] < times[1]);
}

#[test]
fn a_point_without_journeys_is_reported_and_keeps_its_rows() {
    let desk = Desk::with_demo();
    let ran = matrix(
        &desk,
        "id,lat,lon,stop_id\nhome,39.4832,-20.0232\nsea,10,10\nold,,,gone\nhub,,,S1\n",
        "",
    );
    assert_has(
        &ran.err,
        &[
            "p.csv, line 3, id \"sea\": 10,10 is",
            "line 4, id \"old\": no stop",
            "16 pairs, 12 without",
        ],
    );
    assert_eq!(ran.err.matches("id \"old\"").count(), 1);
    assert_has(&ran.ok(), &["home,sea,\nhome,old,\nhome,hub,", "sea,home,\n", "hub,hub,0\n"]);
}

#[test]
fn ids_come_back_as_given_unless_formulas_are_escaped() {
    let (desk, points) = (Desk::with_demo(), "id,place\n=1+1,Harbour\n\"a,\"\"b\"\"\",Airport\n");
    assert_has(&matrix(&desk, points, "").ok(), &["\n=1+1,=1+1,0\n=1+1,\"a,\"\"b\"\"\","]);
    assert_has(&matrix(&desk, points, "--escape-formulas").ok(), &["\n'=1+1,'=1+1,0\n'=1+1,\"a,"]);
}

#[test]
fn every_form_of_a_point_file_gives_the_same_matrix() {
    let desk = Desk::with_demo();
    let expected = matrix(&desk, POINTS, "").ok();
    let typed = [
        ("other names", POINTS.replace("id,lat,lon", " ID , Latitude,LNG")),
        ("padded fields", POINTS.replace(',', " , ")),
        ("decimal commas", POINTS.replace(',', ";").replace('.', ",")),
        (
            "a label",
            POINTS
                .replace("id,", "place,id,")
                .replace("\n0", "\nAirport,0")
                .replace("\nP", "\nx,P"),
        ),
        ("x and y", POINTS.replace("lat,lon", "Y,X")),
        ("tabs", POINTS.replace(',', "\t")),
        ("title row", format!("Schools\n{POINTS}")),
        (
            "other columns",
            "lon,pop,lat,id,note\n-20.0232,5,39.4832,007\n-19.9865,6,39.5168,Praça,x\n".into(),
        ),
    ];
    for (form, bytes) in
        saved_forms(POINTS).into_iter().chain(typed.map(|(form, text)| (form, text.into())))
    {
        assert_eq!(matrix(&desk, bytes, "--destinations p.csv").ok(), expected, "{form}");
    }
}

#[test]
fn a_bad_point_file_names_the_line_and_prints_no_row() {
    let desk = Desk::with_demo();
    for (points, cause) in [
        ("id,east,north\na,1,2\n", "line 1: there is no column lat"),
        ("id,x,y\na,412000,4371000\n", "line 2: x 412000 and y 4371000 are not degrees"),
        ("id,lat,lon,lat\na,1,2,3\n", "line 1: two columns are called lat"),
        ("id,lat,lon\n", "no point"),
        ("id,lat,lon\na,north,2\n", "line 2: lat \"north\" is not a number"),
        ("id,lat,lon\na,100,2\n", "line 2: 100,2 is not on the Earth"),
        ("id,lat,lon\na,39,5,-20,1\n", "line 2: the row has more fields"),
        ("id,place\na,\"139.7,35.6\"\n", "line 2: 139.7,35.6 is not on the Earth"),
        ("id,lat,lon\n,39.5,-20\n", "line 2: the row has no id"),
        ("id,lat,lon\na,39.5,-20\na,39.5,-20\n", "line 3: the id \"a\" is on line 2 too"),
    ] {
        let ran = matrix(&desk, points, "");
        assert_eq!(ran.out, "");
        ran.fails(1, &["p.csv", cause]);
    }
}

#[test]
fn isochrones_are_features_with_the_largest_first() {
    let desk = Desk::with_demo();
    let isochrone = |flags: &str| {
        desk.stoop(&format!("isochrone demo --from Harbour --depart 2030-01-09T08:00 {flags}"))
    };
    let areas = isochrone("--cutoffs 10min,30min").json();
    let cutoffs: Vec<_> = array(&areas["features"])
        .iter()
        .map(|area| &area["properties"]["cutoff_seconds"])
        .collect();
    assert_eq!(cutoffs, [1800, 600]);
    assert_eq!(areas["features"][0]["geometry"]["type"], "MultiPolygon");
    assert_ne!(isochrone("--window 20min --percentile 0").ok(), isochrone("--window 20min").ok());
    isochrone("--percentile 10").fails(2, &["--window"]);
    isochrone("--cutoffs 30h").fails(2, &["at most 24 h"]);
}
