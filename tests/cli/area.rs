//! Cutting feeds to an area, and going on without a feed that is of no use.

use serde_json::Value;

use crate::desk::{Desk, array, small_feed, zipped};
use crate::mock::Mock;
use crate::support::{Feed, Ran, assert_has, command};

const BUILD: &str = "build --area -10.5,9.9..-9.5,10.5 --shortcuts none --gtfs feed --out n";

/// A, B and C are in the area and far apart. The station S has a platform on each side of its edge.
fn country() -> Feed {
    let mut feed = Feed::new("UTC");
    for stop in [
        "A,A,-10,10,0,",
        "B,B,-10,10.2,0,",
        "C,C,-10,10.4,0,",
        "S,S,-9.5001,10,1,",
        "S1,S1,-9.4999,10,0,S",
        "S2,S2,-9.5002,10,0,S",
        "X,X,-10,9.8,0,",
        "Y,Y,-10,11,0,",
        "Z,Zenith,-10,12,1,",
        "Z1,Zenith,-10,12,0,Z",
        "Z2,Door,-10,12.001,2,Z",
        "H,Halt,-10,13,1,",
    ] {
        feed.row("stops", stop);
    }
    feed.row("routes", "r,r,3");
    feed.row("calendar", "daily,1,1,1,1,1,1,1,20300101,20301231");
    feed
}

/// `calls` is like `A 8:00, B, C 8:20`.
fn trip(feed: &mut Feed, id: &str, calls: &str) {
    feed.row("trips", format!("{id},r,daily"));
    for (index, call) in calls.split(", ").filter(|call| !call.is_empty()).enumerate() {
        let (stop, time) = call.split_once(' ').unwrap_or((call, ""));
        feed.row("stop_times", format!("{id},{index},{stop},{time},{time},0,0"));
    }
}

fn desk_with(feed: &Feed) -> Desk {
    let desk = Desk::empty();
    feed.write(&desk.path(""), "feed");
    desk
}

fn ride(desk: &Desk, from: &str, to: &str, time: &str) -> String {
    desk.stoop(&format!("route n --from stop:{from} --to stop:{to} --depart 2030-01-09T{time}"))
        .ok()
}

#[test]
fn a_trip_keeps_its_calls_in_the_area_with_their_times_and_its_destination() {
    let mut feed = country();
    trip(&mut feed, "through", "X 8:00, A, B 8:40, Y 9:00, C 9:30, Z1 10:00");
    trip(&mut feed, "often", "X 0:00, C 0:07, S1 0:27");
    feed.row("frequencies", "often,12:00:00,13:00:00,1800");
    trip(&mut feed, "touching", "C 8:00, Y 8:30");
    trip(&mut feed, "away", "Y 8:00, H 8:30");
    let desk = desk_with(&feed);
    assert_has(&desk.stoop(BUILD).ok(), &["kept 2 of 4 trips, 2 outside the area"]);
    let stops = desk.stoop("stops n --format json").json();
    let mut ids: Vec<_> =
        array(&stops).iter().map(|stop| stop["stop_id"].as_str().unwrap()).collect();
    ids.sort();
    assert_eq!(ids, ["A", "B", "C", "S", "S1", "S2"]);
    assert_has(&ride(&desk, "A", "C", "08:00"), &["08:20 to 09:30", "1 ride", "towards Zenith"]);
    assert_has(&ride(&desk, "C", "S1", "12:10"), &["12:37 to 12:57"]);
    let report: Value = serde_json::from_str(&desk.text("n/report.json")).unwrap();
    assert_eq!(report["feeds"][0]["trips"]["outside_area"], 2);
    assert_eq!(report["feeds"][0]["rows_read"]["stop_times.txt"], 13);
    desk.stoop("verify n").ok();
}

#[test]
fn the_cut_is_the_network_of_a_feed_that_never_had_the_rest() {
    let mut feed = country();
    trip(&mut feed, "in", "A 8:00, B 8:10, S2 8:30");
    feed.row("transfers", "S,S,2,120,");
    feed.row("pathways", "S1,S2,1,40,");
    let small = desk_with(&feed);
    let stops = small.text("feed/stops.txt");
    small.write("feed/stops.txt", &stops[..stops.find("X,X").unwrap()]);
    small.stoop("build --shortcuts none --gtfs feed --out n").ok();

    trip(&mut feed, "out", "Y 8:00, Z1 8:10, H 8:20");
    trip(&mut feed, "broken", "Y 8:00, nowhere 8:05, Z1 7:00");
    for transfer in ["Z,Z,2,300,", "A,X,2,60,", "H,Y,3,,"] {
        feed.row("transfers", transfer);
    }
    for pathway in ["Z1,Z2,1,30,", "A,X,1,30,"] {
        feed.row("pathways", pathway);
    }
    let large = desk_with(&feed);
    large.stoop(&format!("{BUILD} --strict")).ok();
    for part in ["stops", "timetable", "modes"] {
        assert_eq!(large.manifest("n")[part], small.manifest("n")[part], "{part}");
    }
    // Another area is another result.
    assert_has(&large.stoop(BUILD).err, &["gtfs: "]);
    assert_has(&large.stoop(BUILD).err, &["gtfs: reused"]);
    let whole = large.stoop("build --area all --max-lost 50 --shortcuts none --gtfs feed --out n");
    assert_has(&whole.ok(), &["kept 2 of 3 trips, 1 lost"]);
    assert_has(&large.stoop(&format!("{BUILD} --max-lost 50 --force")).ok(), &["kept 1 of 3"]);
}

#[test]
fn losses_are_weighed_against_the_area_unless_they_could_be_anywhere() {
    let mut feed = country();
    (0..40).for_each(|number| trip(&mut feed, &format!("out{number}"), "X 8:00, Y 9:00"));
    trip(&mut feed, "in", "A 8:00, B 8:10");
    trip(&mut feed, "empty", "");
    assert_has(&desk_with(&feed).stoop(BUILD).ok(), &["kept 1 of 42 trips, 1 lost"]);
    let mut broken = feed.clone();
    trip(&mut broken, "backwards", "A 8:00, B 7:00");
    desk_with(&broken).stoop(BUILD).fails(1, &["1 of 2 trips (50.0%)"]);
    (0..8).for_each(|number| trip(&mut feed, &format!("empty{number}"), ""));
    desk_with(&feed).stoop(BUILD).fails(1, &["9 of 50 trips (18.0%)"]);
}

#[test]
fn a_wrong_area_is_refused_with_what_to_do() {
    let mut feed = country();
    trip(&mut feed, "in", "A 8:00, B 8:10");
    let desk = desk_with(&feed);
    let build = |area| desk.stoop(&format!("build --gtfs feed --out n --area {area}"));
    for area in ["9.9,-10.5,10.5,-9.5", "1,2..3", "0,0..91,1", "nan,0..1,1"] {
        build(area).fails(2, &["--area", "LAT,LON"]);
    }
    for area in ["-9.5,9.9..-10.5,10.5", "-10.5,10.5..-9.5,9.9"] {
        build(area).fails(2, &["south-western"]);
    }
    build("9.9,-10.5..10.5,-9.5")
        .fails(1, &["no stop in the area", "of its 9 is at -9.500,10.000", "correct the area"]);
    build("-11,9.9..-9,10.1").fails(1, &["no trip between two stops"]);
}

#[test]
fn an_area_can_cross_the_date_line() {
    let mut feed = country();
    feed.row("stops", "W,W,-17,179.9,0,\nE,E,-17,-179.9,0,\nM,M,-17,0.5,0,");
    trip(&mut feed, "over", "M 1:00, W 8:00, E 8:30");
    let desk = desk_with(&feed);
    desk.write("city.toml", "area = '-18,179..-16,-179'\ngtfs = 'feed'\nshortcuts = 'none'");
    assert_has(&desk.stoop("build city.toml --out n").ok(), &["2 stops; 1 trip"]);
}

fn city_file(sources: &[(&str, &str)]) -> String {
    let table = |(name, source): &(&str, &str)| {
        format!("[[gtfs]]\nname = '{name}'\nsource = '{source}'\noptional = true\n")
    };
    format!(
        "area = '39,-21..40,-19'\nshortcuts = 'none'\n{}",
        String::from_iter(sources.iter().map(table))
    )
}

#[test]
fn useless_feeds_are_named_and_leave_the_good_one_its_network() {
    let (mut far, mock) = (country(), Mock::start());
    trip(&mut far, "far", "A 8:00, B 8:10");
    let desk = desk_with(&far);
    for name in ["good", "expired", "faulty"] {
        small_feed(["A", "B", "C"]).write(&desk.path(""), name);
    }
    desk.write("good/calendar.txt", desk.text("good/calendar.txt").replace("20301231", "21991231"));
    desk.write("expired/calendar.txt", desk.text("expired/calendar.txt").replace("2030", "2020"));
    desk.write("faulty/stops.txt", "<html>\nMoved");
    let [dead, faulty] = ["dead", "faulty"].map(|name| format!("{}/{name}.zip", mock.origin));
    let faulty_zip = zipped(&desk.path("faulty"), zip::CompressionMethod::Stored);
    let build = |sources: &[(&str, &str)]| {
        mock.answer("404 Not Found", b"").answer("200 OK", &faulty_zip);
        desk.write("city.toml", city_file(sources));
        Ran::of(command(&desk.path(""), "build city.toml --out n").env("no_proxy", "*"))
    };
    let all = [
        ("dead", &*dead),
        ("faulty", &faulty),
        ("far", "feed"),
        ("expired", "expired"),
        ("good", "good"),
    ];
    let left_out =
        ["feed dead is left out", "404", "feed faulty is left out", "faulty.zip/stops.txt"];
    build(&all[..2]).fails(1, &[&left_out[..], &["none of the feeds can be used"]].concat());
    build(&all[..3]).fails(1, &[&left_out[..], &["feed far has no stop in the area"]].concat());
    // The second build reuses the stage, and must say the same.
    for _ in 0..2 {
        let out = build(&all).ok();
        assert_has(&out, &left_out);
        assert_has(
            &out,
            &["warning: feed far has no trip", "warning: feed expired expired on 2020-12-31"],
        );
        assert!(!out.contains("warning: feed good"), "{out}");
    }
    assert_eq!(array(&desk.manifest("n")["feeds"]).len(), 3);
}

#[test]
fn a_feed_is_left_out_only_if_it_is_optional_and_not_yet_published() {
    let desk = Desk::empty();
    for name in ["a", "b"] {
        small_feed(["A", "B", "C"]).write(&desk.path(""), name);
    }
    let text = city_file(&[("a", "a"), ("b", "b")]);
    desk.write("city.toml", &text);
    desk.stoop("build city.toml --out n").ok();
    let before = desk.published("n");
    desk.write("b/stops.txt", "<html>\nMoved");
    desk.stoop("build city.toml --out n").fails(1, &["b/stops.txt", "has feed b", "--force"]);
    assert_eq!(desk.published("n"), before);
    assert_has(&desk.stoop("build city.toml --out n --force").ok(), &["feed b is left out"]);

    desk.write("city.toml", text.replace("true", "false"));
    desk.stoop("build city.toml --out n").fails(1, &["b/stops.txt"]);
    desk.write("city.toml", text.replace("true", "'maybe'"));
    desk.stoop("build city.toml --out n").fails(1, &["line 6", "true or false"]);
}
