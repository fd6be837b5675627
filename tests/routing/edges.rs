//! The hours before the timetable's first date and after its last, in one zone and in several.

use std::time::Duration;

use stoop::{Destinations, ErrorKind, Network, Query};

use crate::support::assert_has;
use crate::town::{Built, Town};

/// The journeys as their times in the network's zone, and the notes.
#[track_caller]
fn ask(network: &Network, time: &str, window_hours: u64) -> (Vec<String>, Vec<String>) {
    let answer = network.router().route(&query(network, time, window_hours)).unwrap();
    let times = answer.journeys().iter().map(|journey| {
        let [from, to] = [journey.departure(), journey.arrival()];
        format!("{} to {}", from.strftime("%d %H:%M"), to.strftime("%d %H:%M"))
    });
    (times.collect(), answer.notes().to_vec())
}

/// From `A` to `B`, at a time in January 2030 such as `09T08:00` or `by 09T08:00`.
fn query(network: &Network, time: &str, window_hours: u64) -> Query {
    let query = Query::new(network.place("A").unwrap(), network.place("B").unwrap());
    let query = timed(query, time);
    if window_hours == 0 { query } else { query.window(Duration::from_hours(window_hours)) }
}

fn timed(query: Query, time: &str) -> Query {
    let when = |time| format!("2030-01-{time}").parse().unwrap();
    match time.strip_prefix("by ") {
        Some(time) => query.arrive_by(when(time)),
        None => query.depart_at(when(time)),
    }
}

#[track_caller]
fn assert_rides(network: &Network, time: &str, window_hours: u64, journey: &str) {
    let (journeys, notes) = ask(network, time, window_hours);
    assert_eq!(journeys, [journey], "{time}");
    assert!(notes.iter().all(|note| !note.contains("feed town")), "{time}: {notes:?}");
}

#[track_caller]
fn assert_outside(network: &Network, time: &str) {
    let error = network.router().route(&query(network, time, 0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::DateNotCovered, "{time}");
}

/// The only service date is 9 January.
fn one_trip(calls: &str) -> Town {
    Town::new().trip_on("2030-01-09", "1", calls)
}

#[test]
fn the_eve_of_the_first_date_finds_its_trips_with_every_algorithm() {
    let Built { network, .. } = one_trip("A 0:01, B 0:20")
        .query("A", "B", "0:00")
        .with(|query| timed(query, "08T23:50"))
        .expect(["A 0:01 -1- B 0:20"]);
    assert_rides(&network, "08T23:50", 0, "09 00:01 to 09 00:20");
    assert_rides(&network, "08T23:00", 2, "09 00:01 to 09 00:20");
    assert_outside(&network, "07T23:50");
    assert_outside(&network, "08T00:10");
    assert_outside(&network, "by 08T23:50");
}

#[test]
fn the_night_after_the_last_date_finds_its_trips() {
    let network = one_trip("A 24:30, B 25:02").build().network;
    for (time, window_hours) in [
        ("10T00:00", 0),
        ("09T23:00", 2),
        ("by 10T01:02", 0),
        ("by 10T09:00", 0),
        ("by 10T09:00", 12),
    ] {
        assert_rides(&network, time, window_hours, "10 00:30 to 10 01:02");
    }
    assert_outside(&network, "10T01:03");
    assert_outside(&network, "by 11T01:03");
}

#[test]
fn shortcuts_serve_the_night_after_the_last_date() {
    let town = one_trip("A 24:30, B 24:40").trip_on("2030-01-09", "2", "C 24:45, D 25:00");
    town.street("B", "C", 120)
        .query("A", "D", "0:00")
        .with(|query| timed(query, "10T00:00"))
        .expect(["A 0:30+1 -1- B 0:40+1 ~ C 0:45+1 -2- D 1:00+1"]);
}

#[test]
fn a_window_that_begins_outside_the_timetable_reaches_into_it() {
    let network = one_trip("A 0:30, B 1:00").set("max_duration", "2h").build().network;
    assert_outside(&network, "08T20:00");
    assert_rides(&network, "08T20:00", 5, "09 00:30 to 09 01:00");
    assert_outside(&network, "by 10T02:30");
    assert_rides(&network, "by 10T02:30", 24, "09 00:30 to 09 01:00");
}

#[test]
fn an_agency_to_the_west_runs_on_after_the_last_date_and_one_to_the_east_before_the_first() {
    let in_zone = |zone, calls| {
        one_trip(calls).set("timezone", zone).set("max_duration", "1h").build().network
    };
    // Berlin is eight hours behind Tokyo, and six ahead of New York.
    let west = in_zone("Asia/Tokyo", "A 22:00, B 22:30");
    for (time, window_hours) in [("10T05:50", 0), ("09T23:00", 8), ("by 10T06:40", 0)] {
        assert_rides(&west, time, window_hours, "10 06:00 to 10 06:30");
    }
    assert_outside(&west, "10T06:31");
    let east = in_zone("America/New_York", "A 1:00, B 1:30");
    for (time, window_hours) in [("08T18:50", 0), ("by 08T19:40", 0), ("by 09T02:00", 8)] {
        assert_rides(&east, time, window_hours, "08 19:00 to 08 19:30");
    }
    assert_outside(&east, "08T16:00");
}

#[test]
fn only_a_feed_that_the_answer_does_not_ride_is_said_to_be_idle() {
    let town = one_trip("A 24:30, B 25:00").feed("other", "Europe/Berlin");
    let network = town.trip_on("2030-01-05", "2", "C 8:00, D 8:10").build().network;
    let (journeys, notes) = ask(&network, "10T00:10", 0);
    assert_eq!(journeys.len(), 1);
    assert_eq!(notes, ["feed other has no service on 2030-01-10; it covers 2030-01-05"]);
}

#[test]
fn matrices_and_isochrones_ride_at_the_edges_too() {
    let town = Town::new().stop("A", (0, 0)).stop("B", (9000, 0));
    let town = town.trip_on("2030-01-09", "1", "A 0:10, B 0:20");
    let network = town.trip_on("2030-01-09", "2", "A 24:30, B 24:40").build().network;
    let [a, b] = ["A", "B"].map(|name| network.place(name).unwrap());
    let (mut router, destinations) = (network.router(), Destinations::new(&network, [b.clone()]));
    for time in ["08T23:50", "10T00:10"] {
        let times = router.travel_times(&timed(Query::around(a.clone()), time), &destinations);
        let times = times.unwrap();
        assert_eq!(times.get(0), Some(Duration::from_mins(30)));
        assert_has(&times.notes().concat(), &["only the trips of other service dates"]);
    }
    for (place, time) in [(&a, "08T23:50"), (&a, "10T00:10"), (&b, "by 10T01:00")] {
        let query = timed(Query::around(place.clone()), time);
        let areas = router.isochrones(&query, &[Duration::from_mins(35)]).unwrap();
        let map: serde_json::Value = serde_json::from_str(&areas.to_geojson()).unwrap();
        let polygons = map["features"][0]["geometry"]["coordinates"].as_array().unwrap();
        assert_eq!(polygons.len(), 2, "one around each stop at {time}");
        assert!(!areas.notes().concat().contains("no service"));
    }
}
