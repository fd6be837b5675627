//! `stoop build`: what it reports, what its flags do, and that its result is reproducible.

use serde_json::{Value, json};

use crate::desk::{ACROSS, DEMO, Desk, small_feed};
use crate::support::{GRID, Ran, assert_has, command};

#[test]
fn the_summary_goes_to_standard_output_and_progress_to_standard_error() {
    let desk = Desk::with_demo();
    let ran = desk.stoop(&format!("build {DEMO} --out n"));
    assert_has(&ran.err, &["gtfs", "hierarchy", "closure", "published", "McULTRA"]);
    assert!(!ran.err.contains(['\r', '\u{1b}']), "progress is not in plain lines");
    assert_has(&ran.ok(), &["kept 3,068 of 3,068 trips", "150 stops", "report.json"]);
    assert!(serde_json::from_str::<Value>(&desk.text("n/report.json")).unwrap().is_object());
}

#[test]
fn without_streets_the_summary_says_that_walks_are_straight_lines() {
    let summary = Desk::with_demo().stoop("build --gtfs gtfs.zip --out n --shortcuts none").ok();
    assert_has(&summary, &["straight", "1.3"]);
}

#[test]
fn the_thread_count_changes_no_byte() {
    let desk = Desk::with_demo();
    for threads in [1, 7] {
        desk.stoop(&format!("build {DEMO} --out n{threads} --threads {threads}")).ok();
        assert!(
            desk.published(&format!("n{threads}")) == desk.published("demo"),
            "{threads} threads"
        );
    }
}

#[test]
fn portable_instructions_give_the_same_parts_and_answers() {
    let desk = Desk::with_demo();
    let portable = |arguments: &str| {
        Ran::of(command(&desk.path(""), arguments).env("STOOP_SIMD", "portable")).ok()
    };
    portable(&format!("build {DEMO} --out n"));
    assert!(desk.published("n") == desk.published("demo"));

    let row = |n: usize| {
        let time = format!("2030-01-09T{:02}:{:02}", n % 24, n % 60);
        let times = if n.is_multiple_of(3) { format!(",{time}") } else { format!("{time},") };
        format!("stop:{},stop:{},{times}\n", n * 37 % 150 + 1, n * 53 % 149 + 1)
    };
    desk.write("q.csv", format!("from,to,depart,arrive\n{}", (0..60).map(row).collect::<String>()));
    for name in GRID.concat() {
        let batch = format!("route demo --batch q.csv --algorithm {name}");
        let expected = desk.stoop(&batch).ok();
        assert!(expected.contains("\"rides\":2") && !expected.contains("\"error\""), "{name}");
        assert!(portable(&batch) == expected, "{name}");
    }
}

#[test]
fn the_kinds_of_shortcut_can_be_chosen() {
    let desk = Desk::with_demo();
    for (which, expected) in [("earliest", [0, 1, 1]), ("none", [1, 1, 1])] {
        desk.stoop(&format!("build {DEMO} --out {which} --shortcuts {which}")).ok();
        let status =
            |name| desk.stoop(&format!("route {which} {ACROSS} --algorithm {name}")).status;
        assert_eq!(GRID[1].map(status), expected.map(Some), "{which}");
        assert_has(&desk.stoop(&format!("route {which} {ACROSS}")).ok(), &["by bounded-mcr"]);
    }
}

#[test]
fn only_dates_drops_the_other_dates() {
    let desk = Desk::with_demo();
    desk.stoop(
        "build --gtfs gtfs.zip --out n --shortcuts none --only-dates 2030-01-10..2030-01-11",
    )
    .ok();
    assert_eq!(desk.manifest("n")["dates"], json!({"first": "2030-01-10", "last": "2030-01-11"}));
    desk.stoop(&format!("route n {ACROSS}"))
        .fails(1, &["2030-01-10 to 2030-01-11", "--only-dates"]);
}

#[test]
fn strict_and_max_lost_decide_whether_faults_fail_the_build() {
    let (desk, mut feed) = (Desk::empty(), small_feed(["A", "B", "C"]));
    feed.row("trips", "stray,nowhere,daily");
    feed.write(&desk.path(""), "feed");
    let build = |flags: &str| desk.stoop(&format!("build --gtfs feed --out n {flags}"));
    build("").fails(1, &["--max-lost"]);
    build("--max-lost 50 --strict").fails(1, &["trips.txt"]);
    assert_has(&build("--max-lost 50").ok(), &["kept 1 of 2 trips"]);
}

#[test]
fn bad_flags_exit_with_status_2_and_leave_no_folder() {
    let desk = Desk::with_demo();
    desk.stoop("build --gtfs gtfs.zip").fails(2, &["--out"]);
    desk.stoop("build --out n").fails(2, &["--gtfs"]);
    for flag in [
        "--days 0",
        "--first-date 01/09/2030",
        "--shortcuts some",
        "--only-dates 2030-02-01..2030-01-01",
        "--max-duration 100h",
        "--closure 4",
        "--change-time soon",
        "--walk-speed 0",
        "--threads 0",
    ] {
        let (name, value) = flag.split_once(' ').unwrap();
        desk.stoop(&format!("build --gtfs gtfs.zip --out n {flag}")).fails(2, &[name, value]);
    }
    assert!(!desk.path("n").exists());
}
