//! Stated transfers and staying seated, in towns written by hand.

use std::time::Duration;

use crate::support::assert_has;
use crate::town::Town;

#[test]
fn a_block_is_one_ride_and_the_itinerary_says_to_stay_on_board() {
    let town = Town::new().vehicle("k").trip("1", "A 8:05, B 8:30").trip("2", "B 8:32, C 9:00");
    let town = town
        .minimum_transfer("B", "B", 300)
        .query("A", "C", "8:00")
        .expect(["A 8:05 -1- B 8:30 = B 8:32 -2- C 9:00"]);
    let answer = town.query("A", "C", "8:00").with(|query| query.max_rides(1)).answer().unwrap();
    assert_has(&answer.to_string(), &["1 ride", "stay on board", "bus 2 towards C"]);
    let legs = &serde_json::json!(answer)["journeys"][0]["legs"];
    assert_eq!([&legs[0]["stays_seated"], &legs[1]["stays_seated"]], [false, true]);
}

#[test]
fn blocks_can_be_switched_off() {
    let town = Town::new().vehicle("k").trip("1", "A 8:05, B 8:30").trip("2", "B 8:32, C 9:00");
    town.set("blocks", "false")
        .query("A", "C", "8:00")
        .expect(["A 8:05 -1- B 8:30, B 8:32 -2- C 9:00"]);
}

#[test]
fn a_bus_that_goes_back_by_a_parallel_street_does_not_run_on() {
    let out = Town::new().stop("A", (0, 0)).stop("B", (1000, 0)).stop("C", (2000, 0));
    let town = out.stop("D", (1000, 250)).stop("E", (0, 250)).vehicle("k");
    let town = town.trip("1", "A 8:00, B 8:01, C 8:02").trip("1", "C 8:03, D 8:04, E 8:05");
    let answer =
        town.query("B", "E", "8:00").with(|query| query.max_walk(Duration::ZERO)).answer().unwrap();
    assert_eq!(answer.journeys()[0].rides(), 2);
}

#[test]
fn a_ring_is_ridden_past_its_start_all_day() {
    let turn = |town: Town, hour: i32| {
        town.trip("O", &format!("A {hour}:00, B {hour}:20, C {hour}:40, A {}:00", hour + 1))
    };
    let town = (6..23).fold(Town::new().vehicle("k"), turn).trip("depot", "A 23:00, D 23:10");
    let town = town.query("C", "B", "11:30").expect(["C 11:40 -O- A 12:00 = A 12:00 -O- B 12:20"]);
    let answer = town.query("C", "D", "6:00").with(|query| query.max_rides(1)).answer().unwrap();
    assert_eq!(answer.journeys()[0].legs().len(), 18);
}

#[test]
fn a_guaranteed_transfer_needs_no_time_and_is_marked() {
    let town = Town::new().stop("B", (0, 0)).stop("E", (15, 0)).set("change_time", "2min");
    let town =
        town.trip("1", "A 8:05, B 8:30").trip("2", "E 8:30, C 9:00").row("transfers", "B,E,1");
    let town = town.query("A", "C", "8:00").expect(["A 8:05 -1- B 8:30 ~ E 8:30 -2- C 9:00"]);
    let answer = town.query("A", "C", "8:00").answer().unwrap();
    assert_has(&answer.to_string(), &["no walking", "guaranteed transfer"]);
}

#[test]
fn a_stated_transfer_is_no_walk_and_two_never_chain() {
    let town = Town::new().stop("B", (0, 0)).stop("E", (600, 0)).stop("F", (1200, 0));
    let town = town.minimum_transfer("B", "E", 300).minimum_transfer("E", "F", 300);
    let town =
        town.trip("1", "A 8:05, B 8:30").trip("2", "E 8:35, C 9:00").trip("3", "F 8:50, D 9:00");
    let town = town.query("A", "C", "8:00").expect(["A 8:05 -1- B 8:30 ~ E 8:35 -2- C 9:00"]);
    town.query("A", "D", "8:00")
        .expect([])
        .query("B", "C", "8:00")
        .expect([])
        .query("A", "E", "8:00")
        .expect([]);
}

#[test]
fn under_a_limit_a_ride_is_taken_that_could_be_walked_past() {
    let town = Town::new().street("A", "B", 200).street("B", "C", 200).street("C", "D", 200);
    let query = town.trip("1", "B 8:10, C 8:40").query("A", "D", "8:00");
    let answer = query.with(|query| query.max_walk(Duration::from_secs(399))).answer().unwrap();
    assert_has(&answer.to_string(), &["1 journey by bounded-mcr", "1 ride"]);
}
