//! How coordinates get onto the streets: levels, gaps, obstacles, squares and estates.

use std::time::Duration;

use stoop::{Destinations, Query};

use crate::support::assert_has;
use crate::town::{Built, Metres, Town, coordinate};

const ROAD: &[(&str, &str)] = &[("highway", "residential")];
const RIVER: &[(&str, &str)] = &[("waterway", "river")];

/// Two streets `width` metres apart that meet 1.5 km to the east, with stop A on the southern one
/// and stop B on the northern one. People walk a metre a second.
fn banks(width: i32) -> Town {
    let town = Town::new().set("walk_speed", "3.6").set("shortcuts", "none");
    let town = town.way(&[(-1500, 0), (0, 0), (1500, 0), (1500, width), (-1500, width)], ROAD);
    town.stop("A", (0, 0)).stop("B", (0, width)).trip("1", "A 1:00, B 1:05")
}

/// The walk between two places in seconds. A matrix must give the same.
#[track_caller]
fn walk(town: &Built, from: &str, to: &str) -> Option<u32> {
    let [from, to] = [from, to].map(|text| town.network.place(text).unwrap());
    let on_foot = |query: Query| query.depart_at("2030-01-09T12:00".parse().unwrap()).max_rides(0);
    let mut router = town.network.router();
    let answer = router.route(&on_foot(Query::new(from.clone(), to.clone()))).unwrap();
    let seconds = answer.journeys().first().map(|journey| journey.walk_seconds());
    let destinations = Destinations::new(&town.network, [to]);
    let times = router.travel_times(&on_foot(Query::around(from)), &destinations).unwrap();
    assert_eq!(times.get(0), seconds.map(|seconds| Duration::from_secs(seconds.into())));
    seconds
}

/// The walk between a coordinate and a place, which must be the same both ways.
#[track_caller]
fn between(town: &Built, spot: Metres, place: &str) -> Option<u32> {
    let seconds = walk(town, &coordinate(spot), place);
    assert_eq!(seconds, walk(town, place, &coordinate(spot)));
    seconds
}

#[test]
fn a_stops_own_coordinate_is_no_walk_from_it() {
    let town = banks(900).stop("C", (500, -200)).trip("2", "C 2:00, A 2:05").build();
    assert_eq!(between(&town, (500, -200), "C"), Some(0));
    assert_eq!(between(&town, (500, -200), "A"), Some(700));
}

#[test]
fn a_coordinate_joins_every_way_within_reach() {
    let town = banks(12).build();
    assert_eq!(["A", "B"].map(|stop| between(&town, (500, 2), stop)), [Some(502), Some(510)]);
}

#[test]
fn a_gap_is_walked_to_a_stop_or_a_coordinate_unless_something_is_in_the_way() {
    let (open, other) = (banks(40).build(), coordinate((500, 40)));
    assert_eq!([between(&open, (30, 0), "B"), between(&open, (530, 0), &other)], [Some(50); 2]);
    for tags in [RIVER, &[("railway", "rail")], &[("highway", "motorway")], &[("barrier", "wall")]]
    {
        let town = banks(40).way(&[(-1600, 20), (1450, 20)], tags).build();
        assert_eq!(between(&town, (30, 0), "B"), Some(3010), "{tags:?}");
        assert_eq!(between(&town, (530, 0), &other), Some(2010), "{tags:?}");
    }
}

#[test]
fn a_coordinate_joins_neither_a_tunnel_below_nor_a_bridge_over_its_street() {
    for (key, north, metres) in [("tunnel", 90, 590), ("bridge", 10, 510)] {
        let way = [(1500, 0), (1400, north), (-500, north)];
        let town = banks(900).footway(&way, &[(key, "yes")]).build();
        assert_eq!(between(&town, (500, north), "A"), Some(metres), "{key}");
    }
}

#[test]
fn a_coordinate_on_a_bridge_joins_it() {
    let town = banks(900).footway(&[(0, 0), (0, -500)], &[("bridge", "yes")]).build();
    assert_eq!(between(&town, (2, -200), "A"), Some(202));
}

#[test]
fn a_square_is_crossed_from_a_coordinate_and_between_two() {
    let square = [(0, 0), (300, -10), (300, -400), (0, -400), (0, 0)];
    let town = banks(900).way(&square, &[("highway", "pedestrian"), ("area", "yes")]).build();
    assert_eq!(between(&town, (150, -200), "A"), Some(250));
    assert_eq!(between(&town, (150, -200), &coordinate((240, -320))), Some(150));
}

#[test]
fn an_estate_is_left_and_entered_by_its_nearest_gate() {
    let drive = [(0, 0), (0, 400), (-300, 400)];
    let town = banks(900).way(&drive, &[("highway", "service"), ("access", "private")]);
    let town = town.way(&[(0, 400), (1500, 900)], &[("highway", "service"), ("access", "private")]);
    let town = town.build();
    assert_eq!(between(&town, drive[2], "A"), Some(700));
    assert_eq!(between(&town, drive[2], &coordinate((1500, 900))), Some(1881));
    assert_eq!(walk(&town, "A", &coordinate((1500, 900))), Some(2400));
}

#[test]
fn a_piece_without_a_stop_does_not_trap_a_coordinate_unless_it_is_an_island() {
    let piece = |length: i32| banks(900).footway(&[(0, -200), (0, -200 - length)], &[]);
    assert_eq!(between(&piece(600).build(), (0, -700), "A"), Some(700));
    assert_eq!(between(&piece(3000).build(), (0, -250), "A"), Some(250));
    assert_eq!(between(&piece(3000).build(), (0, -2000), "A"), None);
    let island = piece(600).way(&[(-9000, -100), (9000, -100)], RIVER).build();
    assert_eq!(between(&island, (0, -250), "A"), None);
    assert_eq!(between(&island, (0, -250), &coordinate((0, -550))), Some(300));
}

#[test]
fn a_coordinate_beyond_the_water_has_no_journey_and_is_told_why() {
    let town = banks(900).way(&[(-9000, -100), (9000, -100)], RIVER);
    let answer = town.query(&coordinate((0, -150)), "A", "12:00").answer().unwrap();
    assert!(answer.journeys().is_empty());
    assert_has(&answer.notes().concat(), &["across water"]);
}
