//! What an empty answer says would help.

use stoop::{Algorithm, Query, Vehicle};

use crate::town::{Asked, Town};

/// The last note of an answer that must be empty.
#[track_caller]
fn advice(asked: Asked) -> String {
    let answer = asked.answer().unwrap();
    assert!(answer.journeys().is_empty());
    answer.notes().last().unwrap().clone()
}

/// Trips on Friday the 4th and on Monday the 14th, around the queries of Wednesday the 9th.
fn holidays() -> Town {
    let dates = ["2030-01-04", "2030-01-14"];
    dates.iter().fold(Town::new(), |town, date| {
        let feeder = town.trip_on(date, "1", "A 6:00, B 6:10").trip_on(date, "1", "A 8:05, B 8:15");
        feeder.trip_on(date, "2", "B 8:20, C 8:30:20")
    })
}

#[test]
fn the_next_journey_is_named_by_its_latest_departure() {
    for algorithm in [Algorithm::Auto, Algorithm::Raptor, Algorithm::UltraRaptor, Algorithm::Mcr] {
        let asked = holidays().query("A", "C", "14:00").with(|query| query.algorithm(algorithm));
        assert_eq!(advice(asked), "the next journey leaves on Mon 2030-01-14 at 08:05 CET");
    }
}

#[test]
fn an_arrive_by_query_is_told_of_the_previous_journey() {
    let asked = holidays().query("A", "C", "by 14:00");
    assert_eq!(advice(asked), "the previous journey arrives on Fri 2030-01-04 at 08:30:20 CET");
}

#[test]
fn a_small_timetable_is_searched_for_months() {
    let town = holidays().trip_on("2030-07-01", "ferry", "C 9:00, D 10:00");
    let asked = town.query("C", "D", "8:00");
    assert_eq!(advice(asked), "the next journey leaves on Mon 2030-07-01 at 09:00 CEST");
}

#[test]
fn a_journey_that_waits_for_days_on_the_way_is_passed_over() {
    let town = Town::new()
        .trip_on("2030-01-09", "1", "A 18:00, B 18:10")
        .trip_on("2030-01-12", "2", "B 7:00, C 7:10")
        .trip_on("2030-01-12", "1", "A 8:00, B 8:10")
        .trip_on("2030-01-12", "2", "B 9:00, C 9:10");
    let asked = town.query("A", "C", "14:00");
    assert!(advice(asked).starts_with("the next journey leaves on Sat 2030-01-12 at 08:00 CET;"));
}

#[test]
fn a_journey_within_three_days_can_also_be_had_with_a_longer_limit() {
    let town = |limit| Town::new().trip("1", "A 11:00, B 11:30").set("max_duration", limit);
    assert_eq!(
        advice(town("2h").query("A", "B", "8:00")),
        "the next journey leaves on Wed 2030-01-09 at 11:00 CET; ask for that time, or build with --max-duration 4h"
    );
    assert_eq!(
        advice(town("2h").query("A", "B", "by 8:00")),
        "the previous journey arrives on Tue 2030-01-08 at 11:30 CET; ask for that time, or build with --max-duration 21h"
    );
    town("4h").query("A", "B", "8:00").expect(["A 11:00 -1- B 11:30"]);
    town("21h").query("A", "B", "by 8:00").expect(["A 11:00-1 -1- B 11:30-1"]);
}

#[test]
fn a_journey_that_takes_too_long_names_the_setting_that_finds_it() {
    let town = || Town::new().trip("1", "A 9:00, B 39:30");
    assert_eq!(
        advice(town().query("A", "B", "8:00")),
        "the next journey leaves on Wed 2030-01-09 at 09:00 CET but takes 30 h 30 min; build with --max-duration 32h"
    );
    town().set("max_duration", "32h").query("A", "B", "8:00").expect(["A 9:00 -1- B 15:30+1"]);

    let later = holidays().trip_on("2030-01-14", "3", "C 9:00, D 39:00").query("C", "D", "8:00");
    assert!(advice(later).ends_with("; ask for that time, and build with --max-duration 30h"));
    let endless = Town::new().trip("1", "A 9:00, B 99:00").query("A", "B", "8:00");
    assert!(advice(endless).ends_with("90 h, and --max-duration 72h is the most there is"));
    let on_foot =
        holidays().street("C", "D", 9000).set("max_duration", "2h").query("C", "D", "8:00");
    assert_eq!(
        advice(on_foot),
        "the way without a ride takes 2 h 30 min; build with --max-duration 3h"
    );
}

#[test]
fn no_journey_is_promised_that_the_query_would_not_find() {
    let none = "the timetable has no later one either";
    assert_eq!(advice(holidays().query("C", "A", "8:00")), none);
    assert_eq!(advice(holidays().forbidden_transfer("B", "B").query("A", "C", "8:00")), none);
    let limits: [fn(Query) -> Query; 2] =
        [|query| query.max_rides(1), |query| query.vehicles([Vehicle::Tram])];
    for limit in limits {
        assert_eq!(advice(holidays().query("A", "C", "8:00").with(limit)), none);
    }
}

#[test]
fn a_large_timetable_is_searched_for_a_week_or_two() {
    let town = |date| {
        let busy = Town::new().trip("1", "C 0:00, D 0:10").row("frequencies", "t1,0:00,24:00,2");
        busy.set("shortcuts", "none").trip_on(date, "2", "A 8:00, B 8:10").query("A", "B", "9:00")
    };
    assert_eq!(
        advice(town("2030-01-16")),
        "the next journey leaves on Wed 2030-01-16 at 08:00 CET"
    );
    assert_eq!(advice(town("2030-03-01")), "there is none up to 2030-01-16 either");
}
