//! What valid feeds mean.

use jiff::civil::{Date, date};
use stoop_fixtures::Region;
use stoop_model::ids::TripId;
use stoop_model::manifest::DateSpan;
use stoop_pipeline::gtfs::{FeedReport, FeedSource, Options, Transit, TripCounts};

use crate::support::{Feed, View, assert_has, message, read, read_together};

fn runs_on(transit: &Transit, trip: &str, date: Date) -> bool {
    let trip = transit.timetable.trips.iter().find(|other| other.id == trip).unwrap();
    transit.timetable.services[trip.service].runs_on(date)
}

fn only(first: Date, last: Date) -> Options {
    Options { only_dates: Some(DateSpan { first, last }), ..Options::default() }
}

#[test]
fn the_clean_feed_passes_a_strict_build() {
    let transit = Feed::clean().try_read(&Options { strict: true, ..Options::default() }).unwrap();
    assert_eq!(transit.runs("T1"), ["A 8:00, S1 8:05 8:06, B 8:20"]);
    assert_eq!(transit.runs("T2"), ["B 23:50, S2 24:05, A 24:10"]);
    assert_eq!(transit.reports[0].summary(), ["feed1: kept 3 of 3 trips"]);
    assert_eq!(transit.reports[0].rows_read["stop_times.txt"], 8);
    assert_eq!(transit.feeds[0].dates.unwrap().to_string(), "2024-01-01 to 2024-12-31");
}

#[test]
fn stops_are_kept_served_or_not_and_stations_only_with_a_platform() {
    let transit = Feed::clean().add("stops.txt", "U,,41,-8\nV,Empty,41,-8,1\nS3,,41,-8,0,S").read();
    assert_eq!(transit.stops.stops.len(), 7);
    let [station] = transit.stops.stations.as_slice() else { panic!("one station has platforms") };
    assert_eq!((&*station.id, &*station.name), ("S", "São Bento"));
    let shown = ["U", "S2", "S3"].map(|id| transit.stop(id).unwrap());
    let shown = shown.map(|stop| (&*stop.name, &*stop.platform, stop.station.is_some()));
    assert_eq!(shown, [("U", "", false), ("São Bento", "2", true), ("São Bento", "", true)]);
}

#[test]
fn routes_keep_their_names_types_and_colours() {
    let transit = Feed::clean().add("routes.txt", "Z,,,,,#00ff7f").read();
    let routes = transit.timetable.routes.iter().map(|r| (&*r.name, r.route_type, r.colour));
    let expected =
        [("Circular", 900, None), ("1é", 3, Some([255, 128, 0])), ("Z", -1, Some([0, 255, 127]))];
    assert_eq!(routes.collect::<Vec<_>>(), expected);
}

#[test]
fn only_type_1_forbids_boarding_or_alighting() {
    let timetable = Feed::clean().replace("stop_times.txt", "S1,2,,", "S1,2,2,3").read().timetable;
    let calls = |trip: u32| {
        let calls = &timetable.sequences[timetable.trips[TripId(trip)].sequence];
        calls.iter().map(|call| (call.can_board, call.can_alight)).collect::<Vec<_>>()
    };
    assert_eq!(calls(1), [(true, true), (true, true), (false, true)]);
    assert_eq!(calls(2), [(true, true), (true, false), (true, true)]);
}

#[test]
fn a_stop_headsign_holds_for_its_own_stop_only() {
    let timetable = Feed::clean().read().timetable;
    let signs = |trip: u32| {
        let signs = &timetable.headsigns[timetable.trips[TripId(trip)].headsigns as usize];
        signs.iter().map(|sign| (sign.from, &*sign.text)).collect::<Vec<_>>()
    };
    assert_eq!(signs(0), []);
    assert_eq!(signs(1), [(0, "Bolhão")]);
    assert_eq!(signs(2), [(0, "São Bento"), (1, "Aliados")]);
}

#[test]
fn trips_share_sequences_and_profiles() {
    let feed = Feed::clean().replace("stop_times.txt", "B,10,1", "B,10,0");
    let timetable = feed.trip("A 9:00, S1 9:05 9:06, B 9:20").read().timetable;
    assert_eq!(
        (timetable.trips.len(), timetable.sequences.len(), timetable.profiles.len()),
        (4, 3, 3)
    );
}

#[test]
fn frequencies_include_their_start_and_not_their_end() {
    let runs = Feed::clean().read().runs("Fé");
    let starts: Vec<_> = runs.iter().map(|run| &run[2..6]).collect();
    assert_eq!(starts, ["6:00", "6:20", "6:40", "7:00", "7:10", "7:20", "7:30"]);
    assert_eq!(runs[1], "B 6:20, C 6:27");
}

#[test]
fn a_frequency_states_the_first_departure_and_not_the_arrival() {
    let feed = Feed::clean().trip("A 7:58 8:00, B 8:10").add("frequencies.txt", "X,9:00,9:01,600");
    assert_eq!(feed.read().runs("X"), ["A 8:58 9:00, B 9:10"]);
}

#[test]
fn loops_equal_times_and_trips_of_several_days_stay_as_they_are() {
    let calls = "A 8:00, B 8:00, A 8:00, C 101:30:05";
    let transit = Feed::clean().trip(calls).read();
    assert_eq!((transit.runs("X"), transit.findings()), (vec![calls.to_owned()], vec![]));
}

#[test]
fn blank_times_follow_the_shape_or_else_the_distance_or_else_the_count() {
    let blank = Feed::clean().replace("stop_times.txt", "08:05:00,08:06:00", ",");
    assert_eq!(blank.read().runs("T1"), ["A 8:00, S1 8:06:40, B 8:20"]);
    assert_eq!(blank.read().findings(), ["interpolated_time stop_times.txt:3"]);
    for unusable in ["", "9"] {
        let feed = blank.clone().replace("stop_times.txt", "1.5", unusable);
        assert_eq!(feed.read().runs("T1"), ["A 8:00, S1 8:05, B 8:20"]);
    }
    let on_the_spot = Feed::clean().trip("A 7:00 8:00, A, A, A 8:03 9:00").read();
    assert_eq!(on_the_spot.runs("X"), ["A 7:00 8:00, A 8:01, A 8:02, A 8:03 9:00"]);
}

#[test]
fn a_distance_that_does_not_advance_is_a_placeholder() {
    let with_distances = |[a, s, b]: [&str; 3]| {
        let rows = format!("X,8:00,8:00,A,1,,,{a}\nX,,,S1,2,,,{s}\nX,8:20,8:20,B,3,,,{b}");
        Feed::clean().add("trips.txt", "X,R,úteis,").add("stop_times.txt", &rows)
    };
    for distances in [["0", "0", "9"], ["0", "9", "9"], ["2", "2", "9"], ["2", "0", "9"]] {
        assert_eq!(with_distances(distances).read().runs("X"), ["A 8:00, S1 8:05, B 8:20"]);
    }
    let later = with_distances(["0", "8", "9"]).add("stop_times.txt", "X,7:00,7:00,C,0,,,0");
    assert_eq!(later.read().runs("X"), ["C 7:00, A 8:00, S1 8:05, B 8:20"]);
}

#[test]
fn one_time_of_a_stop_stands_for_both() {
    let feed = Feed::clean().replace("stop_times.txt", "08:05:00,08:06:00", ",08:06:00");
    let feed = feed.replace("stop_times.txt", "08:20:00,08:20:00", "08:20:00,");
    assert_eq!(feed.read().runs("T1"), ["A 8:00, S1 8:06, B 8:20"]);
}

#[test]
fn both_calendar_files_make_the_dates() {
    let transit =
        Feed::clean().add("calendar_dates.txt", "úteis,20240427,1\nunused,20300101,1").read();
    let days = [24, 25, 26, 27, 28].map(|day| runs_on(&transit, "T1", date(2024, 4, day)));
    assert_eq!(days, [true, false, true, true, false]);
    assert_eq!([23, 24].map(|day| runs_on(&transit, "T2", date(2024, 6, day))), [true, false]);
    assert_eq!(transit.timetable.services.len(), 2);
}

#[test]
fn trips_without_dates_are_left_out_but_not_lost() {
    let feed = Feed::clean().replace("calendar.txt", "1,1,1,1,1", "0,0,0,0,0");
    let transit = feed.try_read(&Options { strict: true, ..Options::default() }).unwrap();
    let expected = TripCounts { read: 3, kept: 1, without_dates: 2, ..TripCounts::default() };
    assert_eq!(transit.reports[0].trips, expected);
    assert_eq!(transit.findings()[0], "service_without_dates trips.txt:2");
}

#[test]
fn only_dates_cuts_the_calendar() {
    let transit = Feed::clean().try_read(&only(date(2024, 4, 25), date(2024, 4, 30))).unwrap();
    assert_eq!(transit.feeds[0].dates.unwrap().to_string(), "2024-04-26 to 2024-04-30");
    assert_eq!(transit.reports[0].summary(), ["feed1: kept 2 of 3 trips, 1 without dates"]);
    assert!(!runs_on(&transit, "T1", date(2024, 4, 24)));
}

#[test]
fn an_idle_feed_is_an_error_only_if_all_are() {
    let (old, options) = (Feed::clean(), only(date(2025, 1, 6), date(2025, 1, 6)));
    let error = message(old.try_read(&options));
    assert_has(&error, &["feed1 has no service on 2025-01-06", "2024-01-01 to 2024-12-31"]);

    let new = Feed::clean().replace("calendar.txt", "20241231", "20251231");
    let transit = read_together(&[&old, &new], &options).unwrap();
    assert_eq!(transit.findings(), ["no_service_on_dates trips.txt"]);
    assert_has(&transit.reports[0].summary()[1], &["covers 2024-01-01 to 2024-12-31"]);
    assert_eq!(transit.feeds[0].dates, None);
}

#[test]
fn feeds_that_share_ids_but_not_a_zone_stay_apart() {
    let other = Feed::clean().replace("agency.txt", "Europe/Lisbon", "europe/madrid").replace(
        "calendar.txt",
        "20241231",
        "20240131",
    );
    let transit = read_together(&[&Feed::clean(), &other], &Options::default()).unwrap();
    let Transit { stops, timetable, passages, .. } = &transit;
    assert_eq!(timetable.zones, ["Europe/Lisbon", "Europe/Madrid"]);
    assert_eq!((stops.stops.len(), stops.stations.len(), passages.nodes.len()), (10, 2, 4));
    for (index, trip) in timetable.trips.iter().enumerate() {
        let (route, feed) = (&timetable.routes[trip.route], index / 3);
        assert_eq!((route.feed.index(), route.zone as usize), (feed, feed));
        let calls = &timetable.sequences[trip.sequence];
        assert!(calls.iter().all(|call| stops.stops[call.stop].feed == route.feed));
    }
    assert_eq!(*timetable.feeds_running_on(date(2024, 2, 1), 2), [true, false]);
    let rule_feeds =
        transit.rulebook.pairs.iter().map(|r| [r.from, r.to].map(|s| stops.stops[s].feed.0));
    assert_eq!(rule_feeds.collect::<Vec<_>>(), [[0, 0], [1, 1], [0, 0], [1, 1]]);
}

#[test]
fn each_route_has_its_own_agency_s_zone_whatever_the_network_s() {
    let feed = Feed::clean().add("agency.txt", "2,Other,,Europe/Madrid").replace(
        "routes.txt",
        "Q,1",
        "Q,2",
    );
    let transit =
        feed.try_read(&Options { timezone: Some("UTC".into()), ..Options::default() }).unwrap();
    let zones = &transit.timetable.zones;
    let of_routes: Vec<_> =
        transit.timetable.routes.iter().map(|r| &zones[r.zone as usize]).collect();
    assert_eq!(zones[0], "UTC");
    assert_eq!(of_routes, ["Europe/Madrid", "Europe/Lisbon"]);
    assert_eq!(transit.findings(), ["mixed_timezones agency.txt:3"]);
}

#[test]
fn the_report_keeps_its_form_in_json_and_postcard() {
    let report = Feed::clean().add("stop_times.txt", "nope,8:00,8:00,A,1").read().reports.remove(0);
    let json = serde_json::to_value(&report).unwrap();
    let trips = serde_json::json!({
        "read": 3, "kept": 3, "lost": 0, "without_dates": 0, "on_demand": 0, "outside_area": 0,
    });
    let findings = serde_json::json!([{
        "code": "unknown_trip", "action": "dropped", "message": "rows that name an unknown trip",
        "count": 1,
        "examples": [{"file": "stop_times.txt", "line": 10, "detail": "trip_id \"nope\""}],
    }]);
    assert_eq!((&json["trips"], &json["findings"]), (&trips, &findings));
    assert_eq!(serde_json::from_value::<FeedReport>(json).unwrap(), report);
    let bytes = postcard::to_stdvec(&report).unwrap();
    assert_eq!(postcard::from_bytes::<FeedReport>(&bytes).unwrap(), report);
}

#[test]
fn the_generated_town_reads_as_it_does_in_gtfs_structures() {
    let folder = tempfile::tempdir().unwrap();
    Region::demo().write(folder.path()).unwrap();
    let path = folder.path().join("gtfs.zip");
    let expected = gtfs_structures::Gtfs::from_path(&path).unwrap();
    let source = FeedSource::new("demo", path);
    let Transit { stops, timetable, reports, .. } = read(&[source], &Options::default()).unwrap();
    assert_eq!((timetable.trips.len(), reports[0].findings.len()), (expected.trips.len(), 0));
    for (trip, starts) in timetable.trips.iter().zip(timetable.starts.iter()) {
        let time = |offset: i32| u32::try_from(starts[0].first + offset).ok();
        let calls = timetable.sequences[trip.sequence].iter();
        let ours = calls
            .zip(&timetable.profiles[trip.profile])
            .map(|(call, at)| (&stops.stops[call.stop].id, time(at.arrival), time(at.departure)));
        let theirs = expected.trips[&trip.id].stop_times.iter();
        assert!(ours.eq(theirs.map(|row| (&row.stop.id, row.arrival_time, row.departure_time))));
    }
}
