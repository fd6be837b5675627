//! A new timetable in place of a published one: the guard, the list of changes, and rolling back.

use crate::desk::{Desk, files_in};
use crate::support::{Feed, Ran, assert_has};

/// Writes a feed with `trips` daily trips, each on a route and to a stop of its own.
fn write(desk: &Desk, name: &str, trips: usize, dates: &str) {
    let mut feed = Feed::new("Europe/Lisbon");
    feed.row("calendar", format!("daily,1,1,1,1,1,1,1,{dates}"));
    feed.row("stops", "hub,Hub,39.5,-20,0,");
    for trip in 1..=trips {
        feed.row("stops", format!("{trip},Stop {trip},39.6,-20.{trip:02},0,"));
        feed.row("routes", format!("{trip},Line {trip},3"));
        feed.row("trips", format!("{trip},{trip},daily"));
        feed.row(
            "stop_times",
            format!("{trip},1,hub,8:00,8:00,0,0\n{trip},2,{trip},8:30,8:30,0,0"),
        );
    }
    feed.write(&desk.path(""), name);
}

const CURRENT: &str = "20200101,20991231";
const EXPIRED: &str = "20200101,20201231";

fn build(desk: &Desk, trips: usize, dates: &str, flags: &str) -> Ran {
    write(desk, "feed", trips, dates);
    desk.stoop(&format!("build --gtfs feed --out n --days 1 {flags}"))
}

#[test]
fn a_rebuild_says_what_has_changed() {
    let desk = Desk::empty();
    assert!(!build(&desk, 10, CURRENT, "").ok().contains("changed"));
    assert!(!build(&desk, 10, CURRENT, "").ok().contains("changed"));
    let summary = build(&desk, 9, "20200101,20981231", "").ok();
    assert_has(
        &summary,
        &[
            "was 2020-01-01 to 2099-12-31",
            "stops: 1 removed (\"Stop 10\")",
            "feed feed: 63 trips",
            "was 70",
        ],
    );
    assert_has(
        &build(&desk, 14, CURRENT, "").ok(),
        &["routes: 5 added (\"Line 10\", \"Line 11\", \"Line 12\", ...)"],
    );
}

#[test]
fn a_timetable_that_looks_like_an_accident_is_refused_unless_forced() {
    for (published, trips, dates, cause) in [
        (CURRENT, 5, CURRENT, "lost 50%"),
        (CURRENT, 10, EXPIRED, "expired on 2020-12-31"),
        (CURRENT, 10, "20900101,20991231", "lost 100%"),
        (EXPIRED, 2, "20210101,20211231", "lost 80%"),
    ] {
        let desk = Desk::empty();
        build(&desk, 10, published, "").ok();
        let before = desk.published("n");
        build(&desk, trips, dates, "--dry-run").fails(1, &[cause]);
        build(&desk, trips, dates, "").fails(1, &[cause, "--force"]);
        assert!(desk.published("n") == before);
        build(&desk, trips, dates, "--force").ok();
        assert!(desk.published("n") != before);
    }
}

#[test]
fn an_old_feed_may_come_first_and_be_followed_by_any_that_is_as_full() {
    let desk = Desk::empty();
    for dates in [EXPIRED, "20210101,20211231", CURRENT] {
        build(&desk, 10, dates, "").ok();
    }
    build(&desk, 10, CURRENT, "--only-dates 2021-05-05").ok();
}

#[test]
fn neither_a_large_neighbour_nor_a_new_name_hides_a_loss() {
    let desk = Desk::empty();
    write(&desk, "large", 50, CURRENT);
    write(&desk, "renamed", 2, CURRENT);
    build(&desk, 4, CURRENT, "--gtfs large").ok();
    build(&desk, 1, CURRENT, "--gtfs large").fails(1, &["feed feed has lost 75%"]);
    desk.stoop("build --gtfs renamed --out n").fails(1, &["the timetable has lost"]);
}

#[test]
fn rollback_restores_the_previous_timetable_and_undoes_itself() {
    let desk = Desk::empty();
    desk.stoop("rollback n").fails(1, &["not a network"]);
    assert!(!desk.path("n").exists());
    let mut editions = Vec::new();
    for trips in [8, 9, 10] {
        build(&desk, trips, CURRENT, "--first-date 2030-01-09").ok();
        if editions.is_empty() {
            desk.stoop("rollback n").fails(1, &["no previous timetable"]);
        }
        // A night without a new timetable must not cost the way back.
        build(&desk, trips, CURRENT, "--first-date 2030-01-10").ok();
        editions.push((desk.published("n"), desk.text("n/report.json")));
    }
    for edition in [1, 2, 1] {
        desk.stoop("rollback n").ok();
        assert!((desk.published("n"), desk.text("n/report.json")) == editions[edition]);
        desk.stoop("verify n").ok();
    }
    let again = build(&desk, 10, CURRENT, "--first-date 2030-01-10").err;
    assert!(
        again.contains("ULTRA")
            && !again.lines().any(|line| line.contains("ULTRA") && line.contains("ran in")),
        "{again}"
    );
    let files = files_in(&desk.path("n"));
    assert!(
        editions[0].0.keys().any(|name| !files.contains_key(name)),
        "the oldest is still stored"
    );
}

/// The files that describe a network, in the order in which a replacement writes them.
const DESCRIPTION: [&str; 4] =
    ["report.json", "unlinked_stops.geojson", "timings.json", "manifest.json"];

#[test]
fn whatever_follows_a_killed_replacement_keeps_the_way_back() {
    let flags = "--first-date 2030-01-09 --shortcuts none";
    for follower in ["shortcuts n", "build --gtfs empty --out n"] {
        let desk = Desk::empty();
        desk.write("empty/readme.txt", "");
        build(&desk, 8, CURRENT, flags).ok();
        let oldest = desk.published("n");
        build(&desk, 9, CURRENT, flags).ok();
        let report = desk.text("n/report.json");

        // What a third build leaves if it is killed just before it renames its manifest.
        for name in DESCRIPTION {
            desk.write(format!("n/cache/outgoing/{name}"), desk.bytes(format!("n/{name}")));
        }
        desk.write("n/report.json", "{}");
        desk.stoop(follower);
        let report_after = desk.text("n/report.json");
        desk.stoop("rollback n").ok();
        assert!(desk.published("n") == oldest, "{follower} lost the previous timetable");
        assert!(report_after == report, "{follower} kept the report of the killed build");
    }
}

#[test]
fn a_network_without_a_report_is_not_restored_with_that_of_another() {
    let desk = Desk::empty();
    for trips in [8, 9] {
        build(&desk, trips, CURRENT, "--shortcuts none").ok();
    }
    std::fs::remove_file(desk.path("n/report.json")).unwrap();
    build(&desk, 10, CURRENT, "--shortcuts none").ok();
    desk.stoop("rollback n").ok();
    assert!(!desk.path("n/report.json").exists());
    desk.stoop("rollback n").ok();
    assert!(desk.path("n/report.json").exists());
}
