//! Trip updates in towns written by hand.

use stoop::{Algorithm, ErrorKind, Realtime};
use stoop_fixtures::realtime::{Message, Relationship, StopUpdate, TripUpdate};

use crate::support::assert_has;
use crate::town::{Built, Town, unix};

fn line() -> Built {
    Town::new().trip("1", "A 8:00, B 8:10, C 8:20, D 8:30, E 8:40").build()
}

fn late(trip: &str, stop: &str, minutes: i64) -> TripUpdate {
    TripUpdate::of(trip).stop(StopUpdate::at(stop).departure_delay(60 * minutes))
}

/// The findings of the only message, each as `code count`.
fn findings(town: &Built) -> Vec<String> {
    let report = serde_json::json!(town.network.realtime_reports()[0]);
    let all = report["findings"].as_array().unwrap().iter();
    all.map(|finding| format!("{} {}", finding["code"].as_str().unwrap(), finding["count"]))
        .collect()
}

#[test]
fn a_delay_runs_on_through_a_skipped_stop_and_ends_where_the_data_does() {
    let update =
        late("t1", "B", 3).stop(StopUpdate::at("C").skipped()).stop(StopUpdate::at("E").no_data());
    let town = line().updated([update]).query("A", "D", "8:00").expect(["A 8:00 -1- D 8:33"]);
    let town = town.query("B", "E", "8:12").expect(["B 8:13 -1- E 8:40"]);
    let town = town.query("A", "C", "8:00").expect([]);
    let answer = town.query("B", "D", "8:00").answer().unwrap();
    assert_has(&answer.to_string(), &["by bounded-mcr", "1 stop", "leaves 3 min late (due 08:10)"]);
    let leg = &serde_json::json!(answer)["journeys"][0]["legs"][0];
    assert_eq!(
        [&leg["departure"], &leg["scheduled_departure"]],
        ["2030-01-09T08:13:00+01:00", "2030-01-09T08:10:00+01:00"]
    );
    assert_eq!(leg["realtime"], true);
}

#[test]
fn each_message_replaces_the_one_before() {
    let town = line().updated([TripUpdate::of("t1").relationship(Relationship::Canceled)]);
    let town = town.query("A", "B", "8:00").expect([]).updated([late("t1", "A", 1)]);
    let town = town.query("A", "B", "8:00").expect(["A 8:01 -1- B 8:11"]).updated([]);
    town.query("A", "B", "8:00").expect(["A 8:00 -1- B 8:10"]);
}

#[test]
fn an_untidy_update_is_mended_and_each_oddity_counted() {
    let update = TripUpdate::of("t1")
        .stop(StopUpdate::at("B").stop_sequence(3).departure_time(unix("8:25")).departure_delay(60))
        .stop(StopUpdate::at("Atlantis").arrival_delay(3600))
        .stop(StopUpdate::at("C").arrival_time(unix("8:24") * 1000))
        .stop(StopUpdate::at("D").arrival_time(86_400));
    let town =
        line().updated([update, late("ghost", "A", 1), late("t1", "A", 1).start_date("20290109")]);
    let expected = [
        "trip_not_running 1",
        "unknown_trip 1",
        "implausible_time 1",
        "sequence_contradicts_stop 1",
        "stop_not_on_trip 1",
        "time_contradicts_delay 1",
        "times_run_backwards 1",
    ];
    assert_eq!(findings(&town), expected);
    let report = &town.network.realtime_reports()[0];
    assert_has(&report.to_string(), &["1 of 3 trips matched", "trip \"ghost\""]);
    assert_has(report.warning().unwrap(), &["only 33%"]);
    town.query("B", "C", "8:20")
        .expect(["B 8:25 -1- C 8:25"])
        .query("A", "E", "8:00")
        .expect(["A 8:00 -1- E 8:44"]);
}

#[test]
fn without_a_date_a_trip_after_midnight_is_of_the_day_before() {
    let town = Town::new().trip("N", "A 24:30, B 24:50").build();
    let town = town.informed(Message::at(unix("0:20")).update(late("t1", "A", 5)));
    let town = town.query("A", "B", "0:20").expect(["A 0:35 -N- B 0:55"]);
    town.query("A", "B", "23:00").expect(["A 0:30+1 -N- B 0:50+1"]);
}

#[test]
fn a_trip_is_looked_for_on_the_clocks_of_its_own_feed() {
    let town = Town::new()
        .trip("1", "A 8:00, B 8:10")
        .feed("far", "Pacific/Auckland")
        .trip("2", "C 8:00, D 8:10");
    // At 19:55 in Berlin it is 07:55 of the next date in Auckland.
    let town = town.build().informed(Message::at(unix("19:55")).update(late("t2", "C", 4)));
    town.query("C", "D", "19:55").expect(["C 20:04 -2- D 20:14"]);
}

#[test]
fn a_vehicle_by_frequency_that_keeps_no_exact_times_stands_for_the_nearest_run() {
    let town =
        Town::new().trip("F", "A 0:00, B 0:10").row("frequencies", "t1,8:00,9:00,1200").build();
    let town = town.updated([TripUpdate::of("t1")
        .start_time("8:23:00")
        .stop(StopUpdate::at("B").arrival_delay(60))]);
    let town = town.query("A", "B", "8:01").expect(["A 8:23 -F- B 8:34"]);
    let town =
        town.updated([TripUpdate::of("t1").stop(StopUpdate::at("A").departure_time(unix("8:44")))]);
    town.query("A", "B", "8:21").expect(["A 8:44 -F- B 8:54"]);
}

#[test]
fn a_delay_breaks_a_guaranteed_transfer_and_carries_into_a_seated_one() {
    let town = Town::new()
        .trip("X", "B 8:30, D 9:00")
        .vehicle("k")
        .trip("1", "A 8:05, B 8:30")
        .trip("2", "B 8:32, C 9:00");
    let town = town
        .row("transfers", "B,B,1")
        .query("A", "D", "8:00")
        .expect(["A 8:05 -1- B 8:30, B 8:30 -X- D 9:00"]);
    let town = town.updated([late("t2", "A", 10)]).query("A", "D", "8:00").expect([]);
    let town = town.query("A", "C", "8:00").expect(["A 8:15 -1- B 8:40 = B 8:40 -2- C 9:08"]);
    // Another vehicle has taken over.
    town.updated([late("t2", "A", 10), late("t3", "B", 0)]).query("A", "C", "8:00").expect([]);
}

#[test]
fn a_changed_platform_is_shown() {
    let town = Town::new()
        .station("S", &["S1", "S2"])
        .trip("1", "S1 8:00, B 8:10")
        .trip("2", "S2 7:00, B 7:10");
    let mut town = town.build();
    for stop in [StopUpdate::at("S2").stop_sequence(0), StopUpdate::at("S1").assigned_stop_id("S2")]
    {
        town = town
            .updated([TripUpdate::of("t1").stop(stop)])
            .query("S", "B", "8:00")
            .expect(["S2 8:00 -1- B 8:10"]);
    }
    let answer = town.query("S", "B", "8:00").answer().unwrap();
    assert_has(&answer.to_string(), &["changed stop: leaves from S2, not stop:S1"]);
    assert_eq!(
        serde_json::json!(answer)["journeys"][0]["legs"][0]["from"]["scheduled_stop_id"],
        "S1"
    );
}

#[test]
fn an_added_trip_gets_the_route_of_its_stops_and_is_not_added_twice() {
    let extra = |relationship| {
        let calls = [("B", "9:00"), ("D", "9:10")]
            .map(|(stop, time)| StopUpdate::at(stop).arrival_time(unix(time)));
        calls.into_iter().fold(
            TripUpdate::of("extra").relationship(relationship).trip_headsign("Fair"),
            TripUpdate::stop,
        )
    };
    let town = line().updated([extra(Relationship::Added), extra(Relationship::New)]);
    assert_eq!(findings(&town), ["repeated_trip 1", "route_guessed 1"]);
    let town = town.query("B", "D", "8:30").expect(["B 9:00 -1- D 9:10"]);
    assert_has(
        &town.query("B", "D", "8:30").answer().unwrap().to_string(),
        &["towards Fair", "an added trip"],
    );
}

#[test]
fn shortcuts_are_refused_only_where_an_update_can_matter() {
    let asked = line().updated([late("t1", "A", 1)]).query("A", "B", "8:00");
    let error = asked.with(|query| query.algorithm(Algorithm::UbmRaptor)).answer().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidArgument);
    assert_has(&error.to_string(), &["ubm-raptor", "live", "bounded-mcr"]);
    let asked = line().updated([late("t1", "A", 1).start_date("20300114")]).query("A", "B", "8:00");
    assert_eq!(asked.answer().unwrap().algorithm(), Algorithm::UbmRaptor);
}

#[test]
fn an_id_that_two_feeds_share_is_decided_by_the_stops_or_by_the_feeds_name() {
    let add = |town: Town, [from, to]: [&str; 2]| {
        let town = town
            .place(from, None, "0,")
            .place(to, None, "0,")
            .row("routes", "r,1,3")
            .row("trips", "same,r,daily");
        town.row("stop_times", &format!("same,0,{from},8:00,8:00\nsame,1,{to},8:10,8:10"))
    };
    let town = add(add(Town::new(), ["A", "B"]).feed("other", "Europe/Berlin"), ["C", "D"]).build();
    let town =
        town.updated([late("same", "C", 2)]).query("C", "D", "8:00").expect(["C 8:02 -1- D 8:12"]);
    let town = town
        .query("A", "B", "8:00")
        .expect(["A 8:00 -1- B 8:10"])
        .updated([TripUpdate::of("same").delay(60)]);
    assert_eq!(findings(&town), ["ambiguous_feed 1"]);

    let message = Realtime::decode(
        Message::at(unix("8:00")).update(TripUpdate::of("same").delay(60)).bytes(),
    )
    .unwrap();
    let named = |feed| town.network.with_updates(&[message.clone().for_feed(feed)]);
    assert_eq!(named("other").unwrap().realtime_reports()[0].matched(), 1);
    assert_has(&named("third").unwrap_err().to_string(), &["no feed \"third\"", "other"]);
}

#[test]
fn a_late_vehicle_that_leaves_on_time_has_made_it_up_at_the_stop() {
    let town =
        Town::new().trip("1", "A 8:00, B 8:10").place("C", None, "0,").place("D", None, "0,");
    let town = town.row("stop_times", "t1,2,C,8:20,8:35\nt1,3,D,8:45,8:45").build();
    let town = town.updated([late("t1", "B", 10).stop(StopUpdate::at("C").departure_delay(0))]);
    let town = town.query("B", "C", "8:00").expect(["B 8:20 -1- C 8:30"]);
    town.query("C", "D", "8:00").expect(["C 8:35 -1- D 8:45"]);
}

#[test]
fn a_cancellation_without_a_date_is_for_a_run_at_hand_or_else_for_that_of_the_day() {
    for (calls, made, left) in [
        ("A 20:00, B 20:20", "7:00", "A 20:00+1 -1- B 20:20+1"),
        ("A 7:00, B 7:20", "21:00", "A 7:00+1 -1- B 7:20+1"),
        ("A 1:00, B 1:20", "23:00", "A 1:00 -1- B 1:20"),
    ] {
        let cancelled = TripUpdate::of("t1").relationship(Relationship::Canceled);
        let town = Town::new().set("max_duration", "48h").trip("1", calls).build();
        let town = town.informed(Message::at(unix(made)).update(cancelled));
        town.query("A", "B", "0:30").expect([left]);
    }
}

/// A run from A to B on the route of `line`, which leaves at `leaves`.
fn extra(start_time: &str, leaves: &str) -> TripUpdate {
    let calls = [("A", 0), ("B", 300)]
        .map(|(stop, after)| StopUpdate::at(stop).departure_time(unix(leaves) + after));
    calls
        .into_iter()
        .fold(TripUpdate::of("extra").route_id("t1").start_time(start_time), TripUpdate::stop)
}

#[test]
fn the_cancellation_of_an_added_trip_spares_the_others_of_its_start_and_of_its_id() {
    for (start, left) in [("8:00:00", "A 9:00 -1- B 9:05"), ("9:00:00", "A 8:02 -1- B 8:07")] {
        let town = line().updated([
            extra("8:00:00", "8:02").relationship(Relationship::New),
            extra("9:00:00", "9:00").relationship(Relationship::New),
            extra(start, "8:00").relationship(Relationship::Canceled),
        ]);
        town.query("A", "B", "8:01")
            .expect([left])
            .query("A", "C", "8:00")
            .expect(["A 8:00 -1- C 8:20"]);
    }
}

#[test]
fn an_added_trip_is_found_again_after_its_times_have_moved() {
    let added = |leaves| line().updated([extra("9:00:00", leaves).relationship(Relationship::New)]);
    let board = added("9:00").query("A", "A", "8:30").board().unwrap();
    let run = added("9:01").network.trip(&board.departures()[0].trip(), None).unwrap();
    assert_eq!(run.leg().departure.timestamp().as_second(), unix("9:01"));
}
