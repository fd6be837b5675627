//! One situation at a time, under every algorithm that it applies to.

use stoop::ErrorKind;

use crate::support::assert_has;
use crate::town::{Asked, Town};

#[test]
fn a_connection_missed_by_one_second_waits_for_the_next_trip() {
    Town::new()
        .trip("1", "A 8:00, B 8:10")
        .trip("2", "C 8:11:59, D 8:20")
        .trip("2", "C 8:30, D 8:40")
        .street("B", "C", 120)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:30 -2- D 8:40"]);
}

#[test]
fn a_connection_with_no_second_to_spare_is_made() {
    Town::new()
        .trip("1", "A 8:00, B 8:10")
        .trip("2", "C 8:12, D 8:20")
        .street("B", "C", 120)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:12 -2- D 8:20"])
        .query("A", "D", "by 8:20")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:12 -2- D 8:20"])
        .query("A", "D", "8:00:01")
        .expect([]);
}

#[test]
fn the_access_walk_reaches_the_first_ride_as_it_leaves() {
    Town::new()
        .trip("1", "B 8:30, C 8:40")
        .one_way("A", "B", 300)
        .one_way("C", "D", 60)
        .query("A", "D", "8:00")
        .expect(["A 8:25 ~ B 8:30 -1- C 8:40 ~ D 8:41"])
        .query("A", "B", "8:00")
        .expect(["A 8:00 ~ B 8:05"])
        .query("A", "B", "by 8:00")
        .expect(["A 7:55 ~ B 8:00"])
        .query("B", "A", "8:00")
        .expect([]);
}

#[test]
fn a_later_trip_that_overtakes_is_taken() {
    Town::new()
        .trip("slow", "A 8:00, B 8:20, C 8:40")
        .trip("fast", "A 8:05, B 8:15, C 8:25")
        .query("A", "C", "8:00")
        .expect(["A 8:05 -fast- C 8:25"]);
}

#[test]
fn boarding_and_alighting_bans_are_obeyed() {
    Town::new()
        .trip("1", "A 8:00, B 8:10 no-pickup, C 8:20 no-drop-off, D 8:30")
        .query("A", "B", "8:00")
        .expect(["A 8:00 -1- B 8:10"])
        .query("B", "D", "8:00")
        .expect([])
        .query("A", "C", "8:00")
        .expect([]);
}

#[test]
fn the_restricted_set_keeps_what_is_within_the_slack_of_its_anchor() {
    let (fast, easy) = ("A 8:00 -1- B 8:30 ~ Z 8:40", "A 8:00 -2- C 8:49 ~ Z 8:50");
    let slow = "A 8:00 -3- Z 8:50:01";
    Town::new()
        .trip("1", "A 8:00, B 8:30")
        .trip("2", "A 8:00, C 8:49")
        .trip("3", "A 8:00, Z 8:50:01")
        .one_way("B", "Z", 600)
        .one_way("C", "Z", 60)
        .query("A", "Z", "8:00")
        .expect_rows([&[fast], &[fast, easy, slow], &[fast, easy]])
        .query("A", "Z", "8:00")
        .with(|query| query.arrival_slack(1.0))
        .expect_rows([&[fast], &[fast, easy, slow], &[fast]]);
}

#[test]
fn an_arrival_slack_is_multiplied_exactly() {
    // In floating point, 1.15 times 100 is a little under 115.
    let (fast, easy) = ("A 8:00 -1- B 8:01 ~ Z 8:01:40", "A 8:00 -2- Z 8:01:55");
    Town::new()
        .trip("1", "A 8:00, B 8:01")
        .trip("2", "A 8:00, Z 8:01:55")
        .one_way("B", "Z", 40)
        .query("A", "Z", "8:00")
        .with(|query| query.arrival_slack(1.15))
        .expect_rows([&[fast], &[fast, easy], &[fast, easy]]);
}

#[test]
fn a_trip_slack_of_one_point_one_allows_eleven_rides_for_ten_and_not_twelve() {
    // The nearest float to 1.1 is a little more, which must not round the product up to 12.
    let hop = |town: Town, stop: u32| {
        town.trip("1", &format!("S{stop} 8:{stop:02}, S{} 8:{:02}", stop + 1, stop + 1))
    };
    let asked = (0..12)
        .fold(Town::new(), hop)
        .one_way("S10", "Z", 120)
        .one_way("S11", "Z", 90)
        .one_way("S12", "Z", 60)
        .query("S0", "Z", "8:00");
    let rides = |asked: &Asked| -> Vec<_> {
        asked.answer().unwrap().journeys().iter().map(stoop::Journey::rides).collect()
    };
    assert_eq!(rides(&asked), [10, 11, 12]);
    assert_eq!(rides(&asked.with(|query| query.trip_slack(1.1))), [10, 11]);
}

#[test]
fn only_the_closure_limits_walking() {
    Town::new()
        .trip("1", "A 8:00, B 8:10")
        .trip("2", "C 8:30, D 8:40")
        .street("B", "C", 241)
        .set("closure", "4min")
        .query("A", "D", "8:00")
        .by_closure()
        .expect([])
        .query("A", "D", "8:00")
        .by_unlimited_walking()
        .expect(["A 8:00 -1- B 8:10 ~ C 8:30 -2- D 8:40"]);
}

#[test]
fn a_journey_may_last_exactly_the_longest_duration() {
    Town::new()
        .trip("1", "A 8:30, B 9:00")
        .set("max_duration", "1h")
        .query("A", "B", "8:00")
        .expect(["A 8:30 -1- B 9:00"])
        .query("A", "B", "7:59:59")
        .expect([]);
}

#[test]
fn a_journey_crosses_midnight_onto_the_next_days_service() {
    Town::new()
        .trip_on("2030-01-09", "1", "A 23:50, B 24:10")
        .trip_on("2030-01-10", "2", "C 0:15, D 0:30")
        .street("B", "C", 60)
        .query("A", "D", "23:00")
        .expect(["A 23:50 -1- B 0:10+1 ~ C 0:15+1 -2- D 0:30+1"]);
}

#[test]
fn trips_of_earlier_dates_that_still_run_are_usable() {
    let asked = Town::new()
        .trip_on("2030-01-07", "1", "A 23:00, B 48:30, C 49:00")
        .trip("2", "B 6:00, C 6:30")
        .query("B", "C", "0:00");
    let answer = asked.answer().unwrap();
    let ride = answer.journeys()[0].legs().next().unwrap().ride.unwrap();
    assert_eq!(ride.service_date.to_string(), "2030-01-07");
    asked.expect(["B 0:30 -1- C 1:00"]);
}

#[test]
fn a_shortcut_is_kept_for_the_day_on_which_the_better_journey_does_not_run() {
    Town::new()
        .trip("1", "A 8:00, B 8:10")
        .trip("2", "C 8:15, D 8:40")
        .trip_on("2030-01-08", "express", "A 8:00, D 8:05")
        .street("B", "C", 60)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:15 -2- D 8:40"]);
}

#[test]
fn when_the_clocks_go_forward_times_count_from_the_evening_before() {
    Town::new()
        .on("2030-03-31")
        .trip_on("2030-03-31", "1", "A 2:30, B 3:30, C 8:00")
        .query("A", "B", "1:00")
        .expect(["A 1:30 -1- B 3:30"])
        .query("B", "C", "3:00")
        .expect(["B 3:30 -1- C 8:00"]);
}

#[test]
fn when_the_clocks_go_back_an_hour_passes_twice() {
    Town::new()
        .on("2030-10-27")
        .trip_on("2030-10-26", "1", "A 26:10, B 26:50")
        .trip_on("2030-10-27", "2", "B 2:20, C 3:10")
        .query("A", "C", "1:00")
        .expect(["A 2:10 -1- B 2:50, B 2:20 -2- C 3:10"])
        .query("A", "C", "02:00+01:00")
        .expect([]);
}

#[test]
fn a_time_that_the_clocks_skip_is_answered_with_a_note() {
    let asked = Town::new().on("2030-03-31").trip("1", "A 8:00, B 8:10").query("A", "B", "2:30");
    assert_has(&asked.answer().unwrap().notes().concat(), &["skip", "03:30:00+02:00"]);
}

#[test]
fn feeds_in_different_zones_connect_in_real_time() {
    Town::new()
        .stop("B", (0, 0))
        .trip("1", "A 8:00, B 8:30")
        .feed("west", "Europe/Lisbon")
        .stop("C", (0, 0))
        .trip("2", "C 7:29, D 7:50")
        .trip("2", "C 7:35, D 8:00")
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:30 ~ C 8:35 -2- D 9:00"]);
}

#[test]
fn feeds_that_share_ids_stay_apart() {
    let town = Town::new()
        .trip("1", "A 8:00, B 8:10")
        .feed("other", "Europe/Berlin")
        .trip("2", "A 8:00, B 8:05, C 8:20")
        .query("stop:town:A", "stop:town:B", "8:00")
        .expect(["A 8:00 -1- B 8:10"])
        .query("stop:other:A", "stop:C", "8:00")
        .expect(["A 8:00 -2- C 8:20"])
        .query("stop:town:A", "stop:C", "8:00")
        .expect([]);
    let error = town.network.place("stop:A").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AmbiguousPlace);
    assert_has(&error.to_string(), &["stop:town:A", "stop:other:A"]);
}

/// Line 1 reaches platform B of a station at 8:10. Line 2 leaves from platform `platform`.
fn interchange(platform: &str) -> Town {
    Town::new()
        .station("S", &["B", "C"])
        .trip("1", "A 8:00, B 8:10")
        .trip("2", &format!("{platform} 8:12, D 8:22"))
        .trip("2", &format!("{platform} 8:15, D 8:25"))
}

#[test]
fn a_minimum_time_binds_at_one_stop() {
    interchange("B")
        .minimum_transfer("B", "B", 121)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10, B 8:15 -2- D 8:25"]);
}

#[test]
fn a_minimum_time_longer_than_the_walk_binds_transfers_only() {
    interchange("C")
        .street("B", "C", 60)
        .minimum_transfer("B", "C", 300)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:15 -2- D 8:25"])
        .query("B", "D", "8:11")
        .expect(["B 8:11 ~ C 8:12 -2- D 8:22"])
        .query("A", "C", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:11"]);
}

#[test]
fn a_minimum_time_is_a_transfer_only_if_it_can_be_believed() {
    // The stops are kilometres apart.
    interchange("C").minimum_transfer("B", "C", 120).query("A", "D", "8:00").expect([]);
}

#[test]
fn a_forbidden_transfer_is_not_dodged_by_walking_round() {
    interchange("C")
        .street("B", "X", 10)
        .street("X", "C", 10)
        .forbidden_transfer("B", "C")
        .query("A", "D", "8:00")
        .expect([]);
}

#[test]
fn a_ride_of_one_hop_gets_round_a_forbidden_transfer() {
    // The first two lines run side by side, so but for the rule the change at B could wait.
    Town::new()
        .trip("1", "A 8:00, B 8:10, C 8:15")
        .trip("2", "B 8:12, D 8:17, F 8:30")
        .trip("3", "E 8:20, Z 8:30")
        .street("C", "D", 0)
        .street("D", "E", 60)
        .forbidden_transfer("C", "E")
        .query("A", "Z", "8:00")
        .expect(["A 8:00 -1- B 8:10, B 8:12 -2- D 8:17 ~ E 8:20 -3- Z 8:30"]);
}

#[test]
fn a_station_row_stands_for_its_platforms_unless_they_have_their_own() {
    let town = || interchange("C").street("B", "C", 60).minimum_transfer("S", "S", 300);
    town().query("A", "D", "8:00").expect(["A 8:00 -1- B 8:10 ~ C 8:15 -2- D 8:25"]);
    town()
        .minimum_transfer("B", "C", 90)
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:12 -2- D 8:22"]);
}

#[test]
fn a_row_limited_to_a_route_is_not_widened() {
    interchange("B")
        .trip("3", "E 8:00, B 8:10")
        .row("transfers", "B,B,3,,t4")
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10, B 8:12 -2- D 8:22"]);
}

#[test]
fn the_change_time_is_added_to_transfers_only() {
    interchange("C")
        .street("B", "C", 60)
        .set("change_time", "61s")
        .query("A", "D", "8:00")
        .expect(["A 8:00 -1- B 8:10 ~ C 8:15 -2- D 8:25"])
        .query("B", "D", "8:11")
        .expect(["B 8:11 ~ C 8:12 -2- D 8:22"]);
}

#[test]
fn a_station_is_any_of_its_platforms_at_no_cost_but_only_at_the_ends() {
    interchange("C")
        .query("A", "S", "8:00")
        .expect(["A 8:00 -1- B 8:10"])
        .query("S", "D", "8:12")
        .expect(["C 8:12 -2- D 8:22"])
        .query("S", "C", "8:00")
        .expect([""])
        .query("A", "D", "8:00")
        .expect([]);
}
