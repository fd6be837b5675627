//! What a plan chooses, in towns written by hand.

use std::time::Duration;

use stoop::{Algorithm, Cursor, ErrorKind, Query};

use crate::support::assert_has;
use crate::town::Town;

fn every_ten_minutes() -> Town {
    Town::new().trip("1", "A 0:00, B 0:20").row("frequencies", "t1,6:00,22:00,600")
}

#[test]
fn later_departures_follow_the_best_and_cursors_lead_both_ways() {
    let asked = every_ten_minutes().query("A", "B", "8:01").with(|query| query.count(2));
    assert_eq!(asked.planned(), ["A 8:10 -1- B 8:30 [Best]", "A 8:20 -1- B 8:40 [Later]"]);
    let first = asked.plan();
    let asked = asked.with(|query| query.cursor(first.later().unwrap()));
    assert_eq!(asked.planned(), ["A 8:30 -1- B 8:50 [Later]", "A 8:40 -1- B 9:00 [Later]"]);
    let back = asked.plan().earlier().unwrap();
    let asked = asked.with(|query| query.cursor(back));
    assert_eq!(asked.planned(), ["A 8:10 -1- B 8:30 [Best]", "A 8:20 -1- B 8:40 [Later]"]);
    let asked = asked.with(|query| query.cursor(first.earlier().unwrap()));
    assert_eq!(asked.planned(), ["A 7:50 -1- B 8:10 [Earlier]", "A 8:00 -1- B 8:20 [Earlier]"]);
    let onward = asked.plan().later().unwrap();
    assert_eq!(asked.with(|query| query.cursor(onward)).planned()[0], "A 8:10 -1- B 8:30 [Best]");
}

#[test]
fn arriving_by_a_time_is_the_mirror_image_and_both_bridge_the_night() {
    let asked = every_ten_minutes().query("A", "B", "by 6:35").with(|query| query.count(3));
    assert_eq!(
        asked.planned(),
        [
            "A 21:50-1 -1- B 22:10-1 [Earlier]",
            "A 6:00 -1- B 6:20 [Earlier]",
            "A 6:10 -1- B 6:30 [Best]"
        ]
    );
    let asked = every_ten_minutes().query("A", "B", "5:00").with(|query| query.count(1));
    let earlier = asked.plan().earlier().unwrap();
    assert_eq!(
        asked.with(|query| query.cursor(earlier)).planned(),
        ["A 21:50-1 -1- B 22:10-1 [Earlier]"]
    );
}

#[test]
fn the_search_widens_where_nothing_runs_for_days() {
    let town = Town::new().trip("X", "C 8:00, D 8:10").trip_on("2030-01-14", "1", "A 9:00, B 9:30");
    assert_eq!(town.query("A", "B", "8:00").planned(), ["A 9:00+5 -1- B 9:30+5 [Best]"]);
}

#[test]
fn each_alternative_says_why_it_is_there() {
    let town = Town::new()
        .street("A", "W", 480)
        .street("A", "V", 1080)
        .trip("1", "W 8:10, M 8:30")
        .trip("2", "M 8:32, B 9:00");
    let town = town.trip("fast", "V 8:24, M 8:34").trip("F", "M 8:36, B 8:53");
    let town = town.forbidden_transfer("M", "M").row("transfers", "M,M,0,,,,t1,t2\nM,M,0,,,,t3,t4");
    let town = town
        .trip("direct", "W 8:09, B 9:07")
        .trip("3", "A 8:00, N 8:30")
        .trip("4", "N 8:40, B 9:11");
    let expected = [
        "A 8:00 -3- N 8:30, N 8:40 -4- B 9:11 [LessWalking]",
        "A 8:01 ~ W 8:09 -direct- B 9:07 [FewerChanges]",
        "A 8:02 ~ W 8:10 -1- M 8:30, M 8:32 -2- B 9:00 [Best]",
        "A 8:06 ~ V 8:24 -fast- M 8:34, M 8:36 -F- B 8:53 [Faster]",
    ];
    let asked = town.query("A", "B", "8:00").with(|query| query.count(4));
    assert_eq!(asked.planned(), expected);
    let asked = asked.with(|query| query.count(1).walk_weight(0.0).ride_cost(Duration::ZERO));
    assert_eq!(asked.planned(), [expected[3].replace("Faster", "Best")]);
}

#[test]
fn no_twin_and_no_ride_that_saves_seconds_is_shown() {
    let town = Town::new().trip("1", "A 8:00, B 8:30").trip("twin", "A 8:01, B 8:31");
    let town =
        town.trip("2", "A 8:03, M 8:10").trip("3", "M 8:12, B 8:29:30").trip("1", "A 8:30, B 9:00");
    assert_eq!(
        town.query("A", "B", "8:00").with(|query| query.count(2)).planned(),
        ["A 8:00 -1- B 8:30 [Best]", "A 8:30 -1- B 9:00 [Later]"]
    );
}

#[test]
fn a_walk_appears_only_where_it_is_sensible() {
    let night = Town::new()
        .trip("N", "A 1:35, M 1:40")
        .street("M", "B", 4 * 3600)
        .trip("metro", "A 6:00, B 6:55");
    assert_eq!(
        night.query("A", "B", "1:30").with(|query| query.count(1)).planned(),
        ["A 6:00 -metro- B 6:55 [Best]"]
    );
    let near = every_ten_minutes().street("A", "B", 240).query("A", "B", "8:00");
    assert_eq!(near.planned(), ["A 8:00 ~ B 8:04 [Best, NoRide]"]);
    assert_eq!(near.plan().later(), None);
}

#[test]
fn a_change_has_a_minute_unless_it_is_guaranteed_or_the_query_says_otherwise() {
    let town = || {
        Town::new()
            .trip("1", "A 8:00, M 8:10")
            .trip("2", "M 8:10:59, B 8:20")
            .trip("2", "M 8:40, B 8:50")
    };
    let arrival = |town: Town, change: fn(Query) -> Query| {
        town.query("A", "B", "8:00").with(change).plan().choices()[0].journey.arrival().minute()
    };
    assert_eq!(arrival(town(), |query| query), 50);
    assert_eq!(arrival(town(), |query| query.change_time(Duration::ZERO)), 20);
    assert_eq!(arrival(town().row("transfers", "M,M,1"), |query| query), 20);
}

#[test]
fn what_cannot_be_planned_says_why() {
    let town = every_ten_minutes().build();
    let query = |from, to| {
        Query::new(town.network.place(from).unwrap(), town.network.place(to).unwrap())
            .depart_at("2030-01-09T08:00".parse().unwrap())
    };
    let empty = town.network.router().plan(&query("B", "A")).unwrap();
    assert_has(&empty.to_string(), &["0 journeys", "no journey connects"]);
    let sound = query("A", "B");
    for wrong in [
        sound.clone().count(0),
        sound.clone().walk_weight(f64::NAN),
        sound.clone().ride_cost(Duration::MAX),
        sound.algorithm(Algorithm::Mr),
    ] {
        assert_eq!(
            town.network.router().plan(&wrong).unwrap_err().kind(),
            ErrorKind::InvalidArgument
        );
    }
    for text in ["", "c", "c9.0.0", "c1.0.0.1", "c1.99999999999999.0", "c1.0.0.0.-5.0.0"] {
        assert_has(&text.parse::<Cursor>().unwrap_err().to_string(), &["is not a cursor"]);
    }
}
