//! Kinds of vehicle and transfer modes, against the oracle.

use std::fs::File;
use std::path::Path;

use stoop::{Build, ErrorKind, Query, TransferMode, Vehicle};
use stoop_fixtures::pbf::{Node, Way, Writer, tags};

use crate::oracle::Oracle;
use crate::random::Dice;
use crate::support::{GRID, scratch};
use crate::town::{Town, coordinate};
use crate::trial::{Trial, for_seeds};
use crate::world::{Street, World, degrees};

#[test]
fn leaving_out_the_trams_equals_the_oracle_without_them() {
    let coverage = for_seeds(200, |seed| {
        let (mut dice, folder) = (Dice::new(50_000 + seed), scratch());
        let mut world = dice.world(5..=16);
        world.first_tram = world.trips.len() * 2 / 3;
        let buses = World { trips: world.trips[..world.first_tram].to_vec(), ..world.clone() };
        let (oracle, with_trams) = (Oracle::new(&buses), Oracle::new(&world));
        let mut trial = Trial::new(&oracle, world.build(folder.path()).unwrap());
        trial.adjust = |query, _| query.vehicles([Vehicle::Bus, Vehicle::Ferry]);
        for _ in 0..8 {
            let question = dice.question(&oracle);
            for (column, walks) in [(GRID[0], &oracle.closure), (GRID[2], &oracle.walks)] {
                for (name, expected) in
                    column.iter().zip(question.rows(question.full_set(&oracle, walks)))
                {
                    trial.check(&question, name, true, &expected)?;
                }
            }
            let [without, with] =
                [&oracle, &with_trams].map(|oracle| question.full_set(oracle, &oracle.walks));
            trial.coverage.count("trams change the answer", without != with);
            let ask = |name: &str| {
                let query = (trial.adjust)(question.query(&trial.network), &world)
                    .algorithm(name.parse().unwrap());
                trial
                    .network
                    .router()
                    .route(&query)
                    .map(|answer| answer.algorithm().name())
                    .map_err(|error| error.kind())
            };
            let has_shortcuts = ask("auto") == Ok("ubm-raptor");
            if has_shortcuts {
                // No tram runs around this date.
                for (name, expected) in GRID[1].iter().zip(question.rows(without)) {
                    trial.check(&question, name, true, &expected)?;
                }
            } else {
                assert_eq!(ask("auto"), Ok("bounded-mcr"));
                assert_eq!(GRID[1].map(ask), [Err(ErrorKind::InvalidArgument); 3]);
            }
            trial.coverage.count("shortcuts are refused", !has_shortcuts);
        }
        Ok(trial.coverage)
    });
    coverage.assert_at_least(&[("trams change the answer", 150), ("shortcuts are refused", 1400)]);
}

#[test]
fn a_filter_that_leaves_out_no_run_keeps_the_shortcuts() {
    // The tram runs only in summer, and there is no ferry.
    let town = Town::new()
        .trip("1", "A 8:00, B 8:10")
        .row("routes", "tram,T,0")
        .row("trips", "tram,tram,summer")
        .row("calendar_dates", "summer,20300701,1")
        .row("stop_times", "tram,1,A,7:58,7:58,0,0")
        .row("stop_times", "tram,2,B,8:05,8:05,0,0")
        .build();
    let all =
        town.query("A", "B", "7:55").with(|query| query.vehicles([Vehicle::Bus, Vehicle::Tram]));
    let town = all.expect(["A 8:00 -1- B 8:10"]);
    let buses =
        town.query("A", "B", "7:55").with(|query| query.vehicles([Vehicle::Bus, Vehicle::Ferry]));
    assert_eq!(buses.answer().unwrap().algorithm().name(), "ubm-raptor");
    let town = buses.expect(["A 8:00 -1- B 8:10"]);
    let trams = town.query("A", "B", "7:55").with(|query| query.vehicles([Vehicle::Tram]));
    assert_eq!(trams.answer().unwrap().algorithm().name(), "bounded-mcr");
}

/// The stops in a row of the grid.
const WIDTH: usize = 4;
/// A street of the grid is a kilometre long: 100 s at 36 km/h, and 800 s on foot.
const SECONDS: [i64; 2] = [100, 800];

fn write_extract(world: &World, streets: &[(usize, usize, bool)], path: &Path) {
    let nodes = world.stops.iter().zip(1..).map(|(stop, id)| {
        let (lat, lon) = degrees(stop.position);
        Node { id, lat, lon, tags: Vec::new() }
    });
    let ways = streets.iter().zip(1..).map(|(&(from, to, one_way), id)| Way {
        id,
        nodes: vec![from as i64 + 1, to as i64 + 1],
        tags: tags(&[("highway", "residential"), ("oneway", if one_way { "yes" } else { "no" })]),
    });
    let mut writer = Writer::new(File::create(path).unwrap()).unwrap();
    writer.nodes(&nodes.collect::<Vec<_>>()).unwrap();
    writer.ways(&ways.collect::<Vec<_>>()).unwrap();
    writer.finish().unwrap();
}

#[test]
fn bikes_and_walks_on_one_way_streets_equal_the_oracle() {
    let coverage = for_seeds(200, |seed| {
        let (mut dice, folder) = (Dice::in_minutes(60_000 + seed), scratch());
        let (mut world, mut streets) = (World::with_stops(4 * WIDTH), Vec::new());
        for stop in 0..world.stops.len() {
            // These steps are a kilometre on the ground.
            world.stops[stop].position =
                ((stop % WIDTH) as f64 * 998.40, (stop / WIDTH) as f64 * 998.246);
            let neighbours = [(stop % WIDTH > 0).then(|| stop - 1), stop.checked_sub(WIDTH)];
            for other in neighbours.into_iter().flatten() {
                let (from, to) = dice.pick(&[(stop, other), (other, stop)]);
                streets
                    .extend((stop == 1 || dice.chance(0.55)).then(|| (from, to, dice.chance(0.7))));
            }
        }
        world.closure = Some(dice.pick(&[0, 100, 800]));
        dice.add_rules(&mut world);
        dice.add_service(&mut world, false);
        let extract = folder.path().join("streets.osm.pbf");
        write_extract(&world, &streets, &extract);
        let modes = |build: Build| {
            build.osm(extract).set("transfer_modes", "walk,bike")?.set("bike_speed", "36")
        };
        let network = world.build_with(folder.path(), modes).unwrap();

        let mut check = |[forth, pushed]: [i64; 2], adjust: fn(Query, &World) -> Query| {
            let both_ways = streets.iter().flat_map(|&(from, to, one_way)| {
                [(from, to, forth), (to, from, if one_way { pushed } else { forth })]
            });
            let streets =
                both_ways.map(|(from, to, seconds)| Street { from, to, seconds, one_way: true });
            let world = World { streets: streets.collect(), ..world.clone() };
            let oracle = Oracle::new(&world);
            let mut trial = Trial::new(&oracle, network.clone());
            trial.adjust = adjust;
            (0..6)
                .try_for_each(|_| trial.check_all(&dice.question(&oracle)))
                .map(|()| trial.coverage)
        };
        check([SECONDS[1]; 2], |query, _| query)?;
        check(SECONDS, |query, _| query.transfer_mode(TransferMode::Bike))
    });
    coverage
        .assert_at_least(&[("transfers by a one-way walk", 30), ("transfers bound by a rule", 20)]);
}

#[test]
fn a_bike_is_pushed_against_a_one_way_street_from_any_point_of_it() {
    let [near, far] = [(150, 0), (300, 0)].map(coordinate);
    Town::new()
        .footway(&[(0, 0), (3000, 0)], &[("bicycle", "designated"), ("oneway", "yes")])
        .stop("A", (0, 0))
        .stop("B", (3000, 0))
        .trip("1", "A 8:10, B 8:15")
        .set("transfer_modes", "bike")
        .set("bike_speed", "9")
        .query(&far, "A", "12:00")
        .expect(["origin 12:00 ~ A 12:04"])
        .query("A", &far, "12:00")
        .with(|query| query.max_rides(0))
        .expect(["A 12:00 ~ destination 12:02"])
        .query(&far, &near, "12:00")
        .expect(["origin 12:00 ~ destination 12:02"])
        .query(&near, &far, "12:00")
        .expect(["origin 12:00 ~ destination 12:01"]);
}
