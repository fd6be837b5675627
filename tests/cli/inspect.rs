//! The commands that show a network: `stops`, `info`, `export` and `verify`.

use serde_json::json;

use crate::desk::{ACROSS, Desk, array, assert_fields, small_feed};
use crate::support::{assert_has, csv_rows};

#[test]
fn stops_finds_words_of_a_name_and_gives_places_to_route_between() {
    let desk = Desk::with_demo();
    assert_has(
        &desk.stoop("stops demo arcade AGUA").ok(),
        &["stop:S3", "Águamere Arcade", "2 platforms"],
    );
    let found = desk.stoop("stops demo airport --format json").json();
    assert_eq!(
        array(&found).iter().map(|e| &e["kind"]).collect::<Vec<_>>(),
        ["station", "stop", "stop"]
    );
    assert_fields(&found[0], "place stop_id feed name lat lon");
    let route = format!(
        "route demo --from Harbour --to {} --depart 2030-01-09T08:00",
        found[0]["place"].as_str().unwrap()
    );
    assert_has(&desk.stoop(&route).ok(), &["Airport"]);
    assert_eq!(desk.stoop("stops demo").ok().lines().count(), 150 + 9);

    let nothing = desk.stoop("stops demo Atlantis");
    assert_has(&nothing.err, &["no stop or station matches"]);
    assert_eq!(nothing.ok(), "");
}

#[test]
fn info_shows_the_dates_and_the_sizes() {
    let desk = Desk::with_demo();
    let text = desk.stoop("info demo").ok();
    assert_has(
        &text,
        &["2024-01-01 to 2099-12-31", "patterns", "15,012", "density", "sorting", "McULTRA"],
    );
    let info = desk.stoop("info demo --format json").json();
    assert_eq!(info["dates"], json!({"first": "2024-01-01", "last": "2099-12-31"}));
    let counts = ["stops", "trips", "stop_events"].map(|name| &info["statistics"][name]);
    assert_eq!(counts, [150, 1412, 15_012]);
    let walk = &info["modes"][0];
    assert!(array(&walk["dates_with_shortcuts"]["mc_ultra"]).contains(&json!("2030-01-09")));
    for graph in [&walk["closure"], &walk["shortcuts"][0], &walk["shortcuts"][1]] {
        assert_fields(graph, "edges density sorting_ms");
    }
}

#[test]
fn export_writes_the_promised_files() {
    let desk = Desk::with_demo();
    desk.stoop("export demo --date 2030-01-09 --out x").ok();
    let info = desk.stoop("info demo --format json").json();
    let (vertices, edges) =
        (&info["modes"][0]["street_vertices"], &info["modes"][0]["street_edges"]);
    for (file, header) in [
        ("stops.csv", "index,feed,stop_id,lat,lon"),
        ("stop_events.csv", "trip,stop,arrival,departure,can_board,can_alight"),
        ("rules.csv", "from,to,seconds"),
        ("streets.gr", &format!("p sp {vertices} {edges}")),
        ("streets.co", &format!("p aux sp co {vertices}")),
    ] {
        assert_eq!(desk.text(&format!("x/{file}")).lines().next(), Some(header));
    }
    for file in ["x/closure.csv", "x/shortcuts.csv", "x/mc_shortcuts.csv"] {
        assert!(desk.text(file).starts_with("from,to,seconds\n"));
        let rows = csv_rows(desk.path(file));
        let order = rows.iter().map(|row| [&row[0], &row[2]].map(|n| n.parse::<u32>().unwrap()));
        assert!(rows.len() > 100 && order.is_sorted(), "{file}");
    }
}

#[test]
fn exported_ids_hold_no_control_character_and_on_request_no_formula() {
    let (desk, mut feed) = (Desk::empty(), small_feed(["A", "B", "C"]));
    feed.row("stops", "=1+1,D,39.6,-20,0,\n-2\u{1b}[2J,E,39.7,-20,0,");
    feed.write(&desk.path(""), "@feed");
    desk.stoop("build --gtfs @feed --out n --shortcuts none").ok();
    for (flag, rows) in [
        ("", [",@feed,=1+1,", ",@feed,-2\\u{1b}[2J,"]),
        (" --escape-formulas", [",'@feed,'=1+1,", ",'@feed,'-2\\u{1b}[2J,"]),
    ] {
        desk.stoop(&format!("export n --date 2030-01-09 --out x{flag}")).ok();
        assert_has(&desk.text("x/stops.csv"), &rows);
    }
}

#[test]
fn an_answers_ride_is_among_the_exported_stop_events() {
    let desk = Desk::with_demo();
    desk.stoop("export demo --date 2030-01-09 --out x").ok();
    let (stops, events) =
        (csv_rows(desk.path("x/stops.csv")), csv_rows(desk.path("x/stop_events.csv")));
    let answer = desk.stoop(&format!("route demo {ACROSS} --format json")).json();
    let ride = &answer["journeys"][0]["legs"][0];
    let find = |end: &str, time: &str, column: usize| {
        let stop = &stops.iter().find(|row| ride[end]["stop_id"] == row[2]).unwrap()[0];
        let clock = ride[time].as_str().unwrap()[11..19].split(':');
        let seconds = clock.fold(0, |sum, part| sum * 60 + part.parse::<u32>().unwrap());
        events.iter().position(|row| row[1] == *stop && row[column] == seconds.to_string()).unwrap()
    };
    let (on, off) = (find("from", "departure", 3), find("to", "arrival", 2));
    assert!(on < off && events[on][0] == events[off][0]);
}

#[test]
fn an_export_without_shortcuts_leaves_none_from_another_date() {
    let desk = Desk::with_demo();
    desk.stoop("export demo --date 2030-01-09 --out x").ok();
    let ran = desk.stoop("export demo --date 2030-07-01 --out x");
    assert_has(&ran.err, &["shortcuts.csv is left out"]);
    ran.ok();
    assert!(!desk.path("x/shortcuts.csv").exists() && !desk.path("x/mc_shortcuts.csv").exists());
}

#[test]
fn an_export_leaves_a_strangers_files_alone() {
    let desk = Desk::with_demo();
    for name in ["stops.csv", "shortcuts.csv", "instance.json"] {
        let path = format!("theirs-{name}/{name}");
        desk.write(&path, "{}");
        let ran = desk.stoop(&format!("export demo --date 2030-07-01 --out theirs-{name}"));
        ran.fails(1, &[name, "not from an export"]);
        assert_eq!(desk.text(&path), "{}");
    }
    desk.write("mixed/notes.txt", "mine");
    desk.stoop("export demo --date 2030-01-09 --out mixed").ok();
    assert_eq!(desk.text("mixed/notes.txt"), "mine");
}

#[test]
fn verify_says_what_it_checked() {
    let report = Desk::with_demo().stoop("verify demo --queries 50").ok();
    assert_has(
        &report,
        &["checksums", "ultra-raptor equals mr on 50", "ubm-raptor equals", "is sound"],
    );
}
