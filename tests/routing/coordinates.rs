//! Journeys between coordinates, on streets read from a PBF file. 75 m take a minute.

use serde_json::Value;
use stoop::ErrorKind;

use crate::exactness::hardest;
use crate::oracle::Oracle;
use crate::random::Dice;
use crate::support::{GRID, assert_has, scratch};
use crate::town::{Metres, Town, coordinate, degrees};
use crate::trial::{Coverage, for_seeds};
use crate::world::{self, Spot};

/// A street of 3 km with a bend, and a bus from one end to the other.
fn bend() -> Town {
    Town::new()
        .footway(&[(0, 0), (1500, 0), (1500, 1500)], &[])
        .stop("A", (0, 0))
        .stop("B", (1500, 1500))
        .trip("1", "A 8:10, B 8:15")
}

/// The points of the first leg of the journey without rides.
fn drawn_walk(town: Town, from: Metres, to: Metres) -> Vec<Metres> {
    drawn_walk_between(town, &coordinate(from), &coordinate(to))
}

fn drawn_walk_between(town: Town, from: &str, to: &str) -> Vec<Metres> {
    let asked = town.query(from, to, "12:00").with(|query| query.max_rides(0));
    let json: Value = serde_json::from_str(&asked.answer().unwrap().to_geojson().unwrap()).unwrap();
    let (lat, lon) = degrees((0, 0));
    let metres =
        |value: &Value, zero: f64| ((value.as_f64().unwrap() - zero) * 111_195.0).round() as i32;
    let points = json["features"][0]["geometry"]["coordinates"].as_array().unwrap();
    points.iter().map(|point| (metres(&point[0], lon), metres(&point[1], lat))).collect()
}

#[test]
fn two_points_on_one_street_are_joined_along_it() {
    bend()
        .query(&coordinate((300, 0)), &coordinate((600, 75)), "12:00")
        .with(|query| query.max_rides(0))
        .expect(["origin 12:00 ~ destination 12:05"])
        .query(&coordinate((600, 0)), &coordinate((300, 0)), "by 12:00")
        .with(|query| query.max_rides(0))
        .expect(["origin 11:56 ~ destination 12:00"]);
}

#[test]
fn coordinates_are_left_and_reached_over_the_streets_whatever_the_closure() {
    bend()
        .set("closure", "0s")
        .query(&coordinate((375, -75)), &coordinate((1500, 1200)), "8:00")
        .expect([
            "origin 8:04 ~ A 8:10 -1- B 8:15 ~ destination 8:19",
            "origin 8:00 ~ destination 8:32",
        ]);
}

#[test]
fn a_one_way_street_is_walked_round() {
    bend()
        .footway(&[(0, 0), (0, 750)], &[("oneway:foot", "yes")])
        .footway(&[(0, 750), (-150, 750), (-150, 0), (0, 0)], &[])
        .query(&coordinate((0, 300)), &coordinate((0, 450)), "12:00")
        .expect(["origin 12:00 ~ destination 12:02"])
        .query(&coordinate((0, 450)), &coordinate((0, 300)), "12:00")
        .expect(["origin 12:00 ~ destination 12:22"]);
}

#[test]
fn a_point_off_the_streets_gets_a_note_and_one_far_away_an_error() {
    let off = bend().query(&coordinate((0, -750)), "A", "12:00");
    assert_has(&off.answer().unwrap().notes().concat(), &["750 m from the network"]);
    let town = off.expect(["origin 12:00 ~ A 12:10"]);
    let error = town.query(&coordinate((0, -50_000)), "A", "12:00").answer().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnknownPlace);
    assert_has(&error.to_string(), &["50 km", "latitude comes first"]);
}

#[test]
fn geojson_draws_a_walk_along_its_street() {
    let way = [(300, 30), (300, 0), (1500, 0), (1500, 900), (1560, 900)];
    assert_eq!(drawn_walk(bend(), way[0], way[4]), way);
    assert!(drawn_walk(bend(), way[4], way[0]).iter().eq(way.iter().rev()));
}

#[test]
fn geojson_draws_a_walk_through_junctions() {
    let town = bend().footway(&[(0, 0), (0, 300), (-300, 300), (-300, 600)], &[]);
    let way = [(1500, 300), (1500, 0), (0, 0), (0, 300), (-300, 300), (-300, 450)];
    assert_eq!(drawn_walk(town, way[0], way[5]), way);
}

#[test]
fn geojson_draws_a_walk_between_close_stops_along_its_streets() {
    let way = [(0, 0), (1500, 0), (1500, 100), (0, 100)];
    let town = Town::new().footway(&way, &[]).stop("A", way[0]).stop("B", way[3]);
    assert_eq!(drawn_walk_between(town.trip("1", "A 8:10, B 8:15"), "A", "B"), way);
}

/// Stops lie too far apart for a stop's coordinate to reach any other by itself. So it is as good as the
/// stop, whose answers the oracle knows, though the search must bound the way to it otherwise.
#[test]
fn the_coordinate_of_a_stop_has_the_answers_of_the_stop() {
    let coverage = for_seeds(150, |seed| {
        let mut dice = Dice::new(40_000 + seed);
        let (world, folder) = (dice.world(8..=22), scratch());
        let (oracle, network) = (Oracle::new(&world), world.build(folder.path()).unwrap());
        let (mut router, mut coverage) = (network.router(), Coverage::default());
        for _ in 0..8 {
            let question = hardest(&oracle, dice.question(&oracle));
            let (Spot::Stop(from), Spot::Stop(to)) = (question.from, question.to) else { continue };
            let [from, to] = [from, to].map(|stop| {
                let (lat, lon) = world::degrees(world.stops[stop].position);
                network.place(&format!("{lat},{lon}")).unwrap()
            });
            let query = question.between(from, to);
            let rows = question.rows(question.full_set(&oracle, &oracle.walks));
            let columns = [GRID[1], GRID[2], ["ultra-tb", "ultra-mc-tb", "ubm-tb"]];
            for (row, name) in columns.iter().flat_map(|column| column.iter().enumerate()) {
                let answer = router.route(&query.clone().algorithm(name.parse().unwrap())).unwrap();
                let scores = Vec::from_iter(
                    answer.journeys().iter().map(|journey| question.score(journey, row > 0)),
                );
                if scores != rows[row] {
                    return Err(format!("{name}, {question:?}: {scores:?} is not {:?}", rows[row]));
                }
                coverage.count("answers with 2 rides", scores.iter().any(|score| score.rides > 1));
            }
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[("answers with 2 rides", 1000)]);
}
