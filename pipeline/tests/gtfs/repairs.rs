//! Each repair or drop gives the right value, and is reported at its file and line.

use jiff::civil::date;
use stoop_pipeline::gtfs::{Options, Transit};

use crate::support::{Feed, View, assert_has};

/// Checks that a feed reads like the clean one, with exactly these findings.
#[track_caller]
fn harmless(feed: Feed, findings: &[&str]) {
    let transit = feed.read();
    assert_eq!(transit.findings(), findings);
    assert!(transit.same_network(&Feed::clean().read()));
}

/// Checks the runs of the trip `X`, which counts as lost if it has none.
#[track_caller]
fn check_trip(feed: Feed, runs: &[&str], findings: &[&str]) -> Transit {
    let transit = feed.read();
    assert_eq!(transit.runs("X"), runs);
    assert_eq!(transit.findings(), findings);
    assert_eq!(transit.reports[0].trips.lost, u64::from(runs.is_empty()));
    transit
}

fn trip(calls: &str) -> Feed {
    Feed::clean().trip(calls)
}

fn detail(transit: &Transit, code: &str) -> String {
    transit.reports[0].finding(code).unwrap().examples[0].detail.clone()
}

#[test]
fn repeated_rows_are_dropped_in_every_file() {
    let clean = Feed::clean();
    for file in clean.0.keys().filter(|file| !["transfers.txt", "pathways.txt"].contains(&&***file))
    {
        let text = clean.text(file);
        let finding = format!("duplicate_id {file}:{}", text.lines().count() + 1);
        harmless(clean.clone().add(file, text.lines().nth(1).unwrap()), &[&finding]);
    }
}

#[test]
fn of_two_rows_with_one_id_the_usable_one_is_kept() {
    let feed = Feed::clean().replace("stops.txt", "A,Aliados", "A,AAA,,\nA,Aliados");
    harmless(feed, &["duplicate_id stops.txt:2"]);
    let feed = Feed::clean().add("calendar_dates.txt", "úteis,20240425,1");
    harmless(feed, &["duplicate_id calendar_dates.txt:4"]);
}

#[test]
fn rows_without_a_required_value_are_dropped() {
    for (file, row, line) in [
        ("stops.txt", ",Nameless,41,-8", 10),
        ("routes.txt", ",1,7", 4),
        ("calendar.txt", "x,1,1,1,1,1,1,yes,20240101,20241231", 3),
        ("calendar.txt", "x,1,1,1,1,1,1,1,20241231,20240101", 3),
        ("calendar_dates.txt", "úteis,20240230,1", 4),
        ("calendar_dates.txt", "úteis,20240229,3", 4),
        ("trips.txt", ",R,úteis", 5),
        ("stop_times.txt", "T1,9:00,9:00,C,last", 10),
        ("frequencies.txt", "Fé,8:00,9:00,often", 4),
        ("transfers.txt", "A,B,9", 4),
        ("transfers.txt", "A,,3", 4),
        ("pathways.txt", "p3,E,S2,1,maybe", 4),
    ] {
        harmless(Feed::clean().add(file, row), &[&format!("invalid_row {file}:{line}")]);
    }
}

#[test]
fn cosmetic_faults_change_nothing() {
    harmless(Feed::clean().replace("agency.txt", "https://example.org", "not a url"), &[]);
    harmless(
        Feed::clean().replace("routes.txt", "900,", "900,red"),
        &["invalid_value routes.txt:3"],
    );
    let pickup = Feed::clean().replace("stop_times.txt", "S1,2,,", "S1,2,7,");
    harmless(pickup, &["invalid_value stop_times.txt:3"]);
    let surplus = Feed::clean().replace("trips.txt", "Aliados", "Aliados, Porto");
    harmless(surplus, &["extra_fields trips.txt:3"]);
    let quote = Feed::clean().replace("stops.txt", "Bolhão", "\"Bolhão");
    harmless(quote, &["unbalanced_quote stops.txt:3"]);
    let lines = Feed::clean().replace("stops.txt", "Café d’Ouro", "\"Café\nd’Ouro\"");
    harmless(lines, &["line_break_in_field stops.txt:4"]);
}

#[test]
fn unknown_references_are_dropped() {
    let clean = Feed::clean;
    harmless(clean().add("stop_times.txt", "?,8:00,8:00,A,1"), &["unknown_trip stop_times.txt:10"]);
    harmless(clean().add("frequencies.txt", "?,8:00,9:00,60"), &["unknown_trip frequencies.txt:4"]);
    harmless(
        clean().add("stop_times.txt", "T1,8:10,8:10,?,5"),
        &["unknown_stop stop_times.txt:10"],
    );
    harmless(
        clean().add("stop_times.txt", "T1,8:10,8:10,E,5"),
        &["unusable_stop stop_times.txt:10"],
    );
    harmless(clean().add("transfers.txt", "A,?,3"), &["unknown_stop transfers.txt:4"]);
    harmless(clean().add("transfers.txt", "E,A,3"), &["unusable_stop transfers.txt:4"]);
    harmless(clean().add("pathways.txt", "p3,?,N,1,1"), &["unknown_stop pathways.txt:4"]);
    harmless(clean().add("pathways.txt", "p3,S,N,1,1"), &["unusable_stop pathways.txt:4"]);
    harmless(clean().replace("routes.txt", "Q,1", "Q,?"), &["unknown_agency routes.txt:3"]);
    for parent in ["?", "A", "B"] {
        let feed = clean().replace("stops.txt", "41.1,-8.6,0,", &format!("41.1,-8.6,0,{parent}"));
        harmless(feed, &["unknown_parent stops.txt:2"]);
    }
}

#[test]
fn trips_of_unknown_routes_or_services_are_lost() {
    let feed = || trip("A 8:00, B 8:10");
    check_trip(feed().replace("trips.txt", "X,R", "X,?"), &[], &["unknown_route trips.txt:5"]);
    let unknown = feed().replace("trips.txt", "X,R,úteis", "X,R,x");
    check_trip(unknown.clone(), &[], &["unknown_service trips.txt:5"]);
    let ambiguous = unknown.add("calendar_dates.txt", "x,01-02-2024,1");
    let findings = ["invalid_row calendar_dates.txt:4", "unknown_service trips.txt:5"];
    let transit = check_trip(ambiguous, &[], &findings);
    assert_has(&detail(&transit, "invalid_row"), &["\"01-02-2024\"", "year, month, day"]);
}

#[test]
fn stops_without_a_position_are_dropped_with_their_calls() {
    for (at, why) in [("0,0", "at 0,0"), (",", "no coordinates"), ("91,0", "stop_lat \"91\"")] {
        let feed = trip("A 8:00, Z 8:05, B 8:10").add("stops.txt", &format!("Z,Zero,{at}"));
        let findings = ["stop_without_position stops.txt:10", "unusable_stop stop_times.txt:11"];
        let transit = check_trip(feed, &["A 8:00, B 8:10"], &findings);
        assert!(transit.stop("Z").is_none());
        assert_has(&detail(&transit, "stop_without_position"), &[why]);
    }
}

#[test]
fn unquoted_decimal_commas_do_not_move_a_stop() {
    let stops = "stop_id,stop_lat,stop_lon\nA,41.1,-8.6\nB,41.14,-8.6\nC,41,14,-8,5";
    let transit = Feed::clean().with("stops.txt", stops).read();
    assert!(transit.stop("C").is_none());
    assert_has(&detail(&transit, "stop_without_position"), &["decimal commas"]);
}

#[test]
fn a_platform_and_its_station_lend_each_other_a_position() {
    let platform = Feed::clean().replace("stops.txt", "41.11,-8.6,0", ",,0");
    harmless(platform, &["position_from_station stops.txt:6"]);
    let station = Feed::clean().replace("stops.txt", "41.11,-8.6,1", "0,0,1");
    harmless(station, &["position_from_station stops.txt:5"]);
}

#[test]
fn a_call_at_a_station_makes_it_a_stop_and_one_at_a_boarding_area_means_its_platform() {
    let feed = trip("S 8:00, F 8:05").add("stops.txt", "F,Front,,,4,S2");
    let findings = ["call_at_station stop_times.txt:10", "call_at_station stop_times.txt:11"];
    let transit = check_trip(feed, &["S 8:00, S2 8:05"], &findings);
    assert_eq!(transit.stop("S").unwrap().station, transit.stop("S1").unwrap().station);
}

#[test]
fn trips_with_fewer_than_two_stops_are_lost() {
    check_trip(trip("A 8:00"), &[], &["too_few_stops trips.txt:5"]);
    check_trip(Feed::clean().add("trips.txt", "X,R,úteis"), &[], &["too_few_stops trips.txt:5"]);
    let findings = ["too_few_stops trips.txt:5", "unknown_stop stop_times.txt:11"];
    check_trip(trip("A 8:00, ? 8:10"), &[], &findings);
}

#[test]
fn times_that_wrap_at_midnight_continue_past_24() {
    let runs = ["A 23:50, S1 23:59 24:01, B 24:10"];
    let findings = ["midnight_wrap stop_times.txt:11"];
    check_trip(trip("A 23:50, S1 23:59 0:01, B 0:10"), &runs, &findings);
    check_trip(trip("A 23:50, S1 23:59 0:01, B 24:10"), &runs, &findings);
    let two_nights = trip("A 20:00, B 6:00, C 17:00, A 2:00");
    check_trip(two_nights, &["A 20:00, B 30:00, C 41:00, A 50:00"], &findings);
}

#[test]
fn a_small_step_back_is_raised_and_a_large_one_loses_the_trip() {
    let raised = ["time_runs_backwards stop_times.txt:11"];
    check_trip(trip("A 8:10, S1 8:00, B 8:20"), &["A 8:10, S1 8:10, B 8:20"], &raised);
    check_trip(trip("A 8:00, S1 8:06 8:05, B 8:20"), &["A 8:00, S1 8:06, B 8:20"], &raised);
    let lost =
        check_trip(trip("A 8:10, B 7:59:59"), &[], &["trip_runs_backwards stop_times.txt:11"]);
    assert_eq!(detail(&lost, "trip_runs_backwards"), "trip \"X\": 07:59:59 follows 08:10:00");
}

#[test]
fn a_zero_for_an_unknown_time_does_not_stretch_a_trip_over_a_day() {
    assert!(trip("A 15:00, S1 0:00, B 15:10").read().runs("X").is_empty());
}

#[test]
fn an_unreadable_time_is_interpolated() {
    let feed = trip("A 8:00, S1 8:61 noon, B 8:20");
    let invalid = "invalid_value stop_times.txt:11";
    let findings = [invalid, invalid, "interpolated_time stop_times.txt:11"];
    check_trip(feed, &["A 8:00, S1 8:05, B 8:20"], &findings);
}

#[test]
fn blank_times_at_the_ends_are_estimated() {
    let at = |line| format!("extrapolated_time stop_times.txt:{line}");
    check_trip(trip("A 8:00, S1 8:05, B"), &["A 8:00, S1 8:05, B 8:20"], &[&at(12)]);
    check_trip(trip("A, S1 8:05, B 8:20"), &["A 8:00, S1 8:05, B 8:20"], &[&at(10)]);
    check_trip(trip("A, S1 0:01, B 0:16"), &["A 0:00, S1 0:01, B 0:16"], &[&at(10)]);
    // 1,112 m at 15 km/h.
    check_trip(trip("A 8:00, S1"), &["A 8:00, S1 8:04:27"], &[&at(11)]);
    check_trip(trip("A, B"), &[], &["trip_without_times stop_times.txt:10"]);
}

#[test]
fn different_stops_with_one_sequence_number_go_by_time() {
    let feed = trip("A 8:00, B 8:20").add("stop_times.txt", "X,8:05,8:05,S1,1");
    check_trip(feed, &["A 8:00, S1 8:05, B 8:20"], &["repeated_sequence stop_times.txt:11"]);
}

#[test]
fn of_a_trip_that_is_listed_twice_one_listing_is_kept() {
    let feed = trip("S2 8:00, C 8:20").add("stop_times.txt", "X,8:00,8:00,S1,0\nX,8:20,8:20,B,1");
    let findings = ["duplicate_id stop_times.txt:10", "duplicate_id stop_times.txt:11"];
    check_trip(feed, &["S1 8:00, B 8:20"], &findings);
}

#[test]
fn faulty_frequencies() {
    let feed = |rows| trip("A 8:00, B 8:10").add("frequencies.txt", rows);
    let none = "no_usable_frequency trips.txt:5";
    check_trip(feed("X,9:00,10:00,0"), &[], &[none, "zero_headway frequencies.txt:4"]);
    check_trip(feed("X,9:00,9:00,60"), &[], &["empty_frequency frequencies.txt:4", none]);
    check_trip(feed("X,9:00,8:00,60"), &[], &["empty_frequency frequencies.txt:4", none]);
    let (runs, findings) = (["A 9:00, B 9:10"], ["zero_headway frequencies.txt:5"]);
    check_trip(feed("X,9:00,9:30,99999999999\nX,10:00,11:00,0"), &runs, &findings);
    let runs = ["A 23:30, B 23:40", "A 24:30, B 24:40"];
    check_trip(feed("X,23:30,1:00,3600"), &runs, &["midnight_wrap frequencies.txt:4"]);
    let (runs, findings) =
        (["A 9:00, B 9:10", "A 9:20, B 9:30"], ["overlapping_frequency frequencies.txt:5"]);
    check_trip(feed("X,9:00,9:30,3600\nX,9:20,9:40,3600"), &runs, &findings);
}

#[test]
fn a_dropped_first_stop_does_not_shift_a_frequency() {
    let feed = trip("? 8:00, A 8:03, B 8:10").add("frequencies.txt", "X,9:00,9:01,600");
    check_trip(feed, &["A 9:03, B 9:10"], &["unknown_stop stop_times.txt:10"]);
}

#[test]
fn calendars_are_cut_to_the_supported_years() {
    let feed = Feed::clean().replace("calendar.txt", "20240101,20241231", "00010101,99991231");
    let transit = feed.add("calendar_dates.txt", "feira,22000101,1").read();
    let expected = ["calendar_clamped calendar.txt:2", "calendar_clamped calendar_dates.txt:4"];
    assert_eq!(transit.findings(), expected);
    assert_eq!(transit.feeds[0].dates.unwrap().range(), date(1970, 1, 1)..=date(2199, 12, 31));
}

#[test]
fn on_demand_rows_are_dropped_and_lose_no_trip() {
    for column in [
        "location_id",
        "location_group_id",
        "start_pickup_drop_off_window",
        "end_pickup_drop_off_window",
    ] {
        let feed = Feed::clean()
            .replace("stop_times.txt", "stop_headsign", &format!("stop_headsign,{column}"))
            .add("trips.txt", "X,R,úteis")
            .add("stop_times.txt", "T1,,,,5,2,2,,,9:00\nX,,,A,1,2,1,,,9:00");
        harmless(feed.clone(), &["on_demand stop_times.txt:10", "on_demand stop_times.txt:11"]);
        let trips = feed.try_read(&Options::default()).unwrap().reports[0].trips;
        assert_eq!((trips.lost, trips.on_demand), (0, 1));
    }
}

#[test]
fn continuous_stopping_is_counted_as_not_applied() {
    let feed = Feed::clean()
        .replace("routes.txt", "route_color", "route_color,continuous_pickup")
        .replace("routes.txt", "FF8000", "FF8000,0")
        .replace("stop_times.txt", "stop_headsign", "stop_headsign,continuous_drop_off")
        .replace("stop_times.txt", "0.0,", "0.0,,1")
        .replace("stop_times.txt", "1.5,", "1.5,,3");
    let continuous = ["continuous_stopping routes.txt:2", "continuous_stopping stop_times.txt:3"];
    harmless(feed, &continuous);
}

#[test]
fn an_agency_without_a_zone_takes_another_s_or_the_user_s() {
    harmless(Feed::clean().add("agency.txt", "2,Other,,WET+1"), &["unknown_timezone agency.txt:3"]);
    let options = Options { timezone: Some("Europe/Lisbon".into()), ..Options::default() };
    let transit = Feed::clean().without("agency.txt").try_read(&options).unwrap();
    assert_eq!(transit.findings(), ["unknown_timezone agency.txt"]);
    assert!(transit.same_network(&Feed::clean().read()));
}

#[test]
fn every_case_is_counted_and_the_first_few_are_shown_harmlessly() {
    let rows = "x\u{1b}[2J,8:00,8:00,A,1\n".repeat(40);
    let report = Feed::clean().add("stop_times.txt", &rows).read().reports.remove(0);
    let finding = report.finding("unknown_trip").unwrap();
    assert_eq!((finding.count, finding.examples.len()), (40, 5));
    let line = "  dropped: rows that name an unknown trip: 40 \
        (stop_times.txt, line 10: trip_id \"x\\u{1b}[2J\")";
    assert_eq!(report.summary()[1], line);
}

#[test]
fn the_manual_explains_every_code() {
    let manual = include_str!("../../../docs/feeds.md");
    let kinds = include_str!("../../src/gtfs/codes.rs").lines().filter(|line| line.ends_with('"'));
    let codes: Vec<_> = kinds.filter_map(|line| line.split('"').nth(1)).collect();
    assert!(codes.len() > 40);
    codes.iter().for_each(|code| assert_has(manual, &[&format!("| `{code}` |")]));
}

#[test]
fn undoubled_quotes_keep_the_name_and_are_reported() {
    let transit = Feed::clean().replace("stops.txt", "Aliados", r#""Praça "Nova", Sul""#).read();
    assert_eq!(transit.stop("A").unwrap().name, r#"Praça "Nova", Sul"#);
    assert_eq!(transit.timetable, Feed::clean().read().timetable);
    assert_eq!(transit.findings(), ["undoubled_quote stops.txt:2"]);
}
