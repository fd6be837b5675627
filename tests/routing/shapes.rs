//! The lines of rides, and the directions for walks.

use crate::support::assert_has;
use crate::town::{Metres, Town, coordinate};

/// The length of the first leg of a plan.
fn metres(town: Town, from: &str, to: &str) -> u32 {
    town.query(from, to, "8:00").plan().choices()[0].journey.details().unwrap()[0].metres
}

/// A line that goes into a side street and out again, with stops beside it.
fn with_shape(shape: &[Metres]) -> Town {
    let town = Town::new()
        .stop("A", (100, 10))
        .stop("In", (1010, 600))
        .stop("End", (1000, 2010))
        .stop("Out", (1005, 1200))
        .stop("B", (1900, -10));
    let town = shape.iter().enumerate().rev().fold(town, |town, (at, &point)| {
        town.row("shapes", &format!("s,{at},{}", coordinate(point)))
    });
    town.vehicle(",,s").trip("1", "A 8:00, In 8:01, End 8:02, Out 8:03, B 8:04")
}

const SPUR: [Metres; 5] = [(0, 0), (1000, 0), (1000, 2000), (1000, 0), (2000, 0)];

#[test]
fn a_shape_that_passes_a_stop_twice_is_cut_at_the_right_pass() {
    for (from, to, expected) in
        [("A", "In", 1500), ("A", "Out", 3700), ("In", "B", 4300), ("Out", "B", 2100)]
    {
        assert_eq!(metres(with_shape(&SPUR), from, to), expected, "{from} to {to}");
    }
}

#[test]
fn a_ring_ends_where_it_begins() {
    let ring = [(0, 0), (1000, 0), (1000, 1000), (0, 1000), (0, 0)];
    let town = ring.iter().enumerate().fold(Town::new(), |town, (at, &point)| {
        town.row("shapes", &format!("s,{at},{}", coordinate(point)))
    });
    let town = town.stop("A", (0, 0)).stop("B", (1000, 0)).stop("C", (1000, 1000)).vehicle(",,s");
    assert_eq!(metres(town.trip("O", "A 8:00, B 8:01, C 8:02, A 8:04"), "B", "A"), 3000);
}

#[test]
fn a_faulty_shape_is_left_out_and_fails_no_build() {
    let backwards = Vec::from_iter(SPUR.into_iter().rev());
    for town in [with_shape(&backwards), with_shape(&SPUR[..1]), with_shape(&[])] {
        assert_eq!(metres(town.set("strict", "true"), "A", "In"), 1085);
    }
    assert_eq!(
        metres(with_shape(&SPUR).row("shapes", "s,x,y,z,more").set("strict", "true"), "A", "In"),
        1500
    );
}

#[test]
fn a_walk_is_told_by_its_streets_and_a_pavement_by_the_street_beside_it() {
    let town = Town::new().stop("A", (0, 0)).stop("B", (600, 400)).trip("1", "A 20:00, B 20:01");
    let town = town
        .footway(&[(0, 0), (300, 0)], &[("name", "Mill Lane")])
        .footway(&[(300, 0), (300, 10), (300, 400)], &[]);
    let town = town.way(
        &[(312, 50), (312, 400)],
        &[("highway", "primary"), ("foot", "use_sidepath"), ("name", "High Street")],
    );
    let plan = town.footway(&[(300, 400), (600, 400)], &[]).query("A", "B", "8:00").plan();
    assert_has(
        &plan.to_string(),
        &[
            "1.0 km",
            "east along Mill Lane, 310 m",
            "into High Street, 390 m",
            "right into a way without a name, 300 m",
        ],
    );
}
