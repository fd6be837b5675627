//! The street graph and the closure that `stoop export` writes, against the model's.

use std::fs;
use std::path::Path;

use stoop::ErrorKind;

use crate::oracle::{Oracle, Table, closure, links, shortest_walks, table};
use crate::random::Dice;
use crate::support::{assert_has, csv_rows, scratch, stoop};
use crate::transfers::Side;
use crate::world::{Demand, HOUR, NEVER, Street, Time, World};

/// Builds and exports `world`. Returns the model's number for each exported stop.
fn export(world: &World, folder: &Path) -> Vec<usize> {
    world.build(folder).unwrap();
    stoop(folder, &format!("export network --date {} --out .", world.query_date)).ok();
    csv_rows(folder.join("stops.csv")).iter().map(|row| row[2][1..].parse().unwrap()).collect()
}

/// An exported file of pairs as a table, with `blank` for the pairs that it does not list.
fn pairs(path: &Path, stops: &[usize], blank: Time) -> Table {
    let mut table = vec![vec![blank; stops.len()]; stops.len()];
    (0..stops.len()).for_each(|stop| table[stop][stop] = 0);
    for row in csv_rows(path) {
        let [from, to] = [&row[0], &row[1]].map(|index| stops[index.parse::<usize>().unwrap()]);
        table[from][to] = row[2].parse().unwrap_or(NEVER);
    }
    table
}

/// The quickest link of each joined pair, in order. Junctions all count as `None`, because the
/// export does not name them.
fn described(
    links: &Table,
    stop: impl Fn(usize) -> Option<usize>,
) -> Vec<([Option<usize>; 2], Time)> {
    let pairs = (0..links.len()).flat_map(|from| (0..links.len()).map(move |to| (from, to)));
    let joined = pairs.filter(|&(from, to)| from != to && links[from][to] < NEVER);
    let mut all: Vec<_> =
        joined.map(|(from, to)| ([stop(from), stop(to)], links[from][to])).collect();
    all.sort_unstable();
    all
}

fn exported_links(folder: &Path) -> Table {
    let mut links = Table::new();
    for line in fs::read_to_string(folder.join("streets.gr")).unwrap().lines() {
        let numbers: Vec<usize> = line.split(' ').filter_map(|word| word.parse().ok()).collect();
        match numbers[..] {
            [vertices, _] => links = vec![vec![NEVER; vertices]; vertices],
            [from, to, seconds] => {
                links[from - 1][to - 1] = links[from - 1][to - 1].min(seconds as Time)
            }
            _ => panic!("{line:?} is not DIMACS"),
        }
    }
    links
}

#[test]
fn random_worlds_have_the_models_links_rules_and_closure_and_no_others() {
    for seed in 0..100 {
        let (world, folder) = (Dice::new(seed).world(5..=22), scratch());
        let (oracle, folder) = (Oracle::new(&world), folder.path());
        let stops = export(&world, folder);
        assert_eq!(
            described(&exported_links(folder), |vertex| stops.get(vertex).copied()),
            described(&links(&world), |vertex| (vertex < stops.len()).then_some(vertex)),
            "seed {seed}"
        );
        let least = |from, to| match oracle.demand([from, to].map(|stop| Side { trip: 0, stop })) {
            Demand::Waits | Demand::Nothing => 0,
            Demand::AtLeast(seconds) => seconds,
            Demand::Forbidden => NEVER,
        };
        assert_eq!(
            pairs(&folder.join("rules.csv"), &stops, 0),
            table(stops.len(), least),
            "seed {seed}"
        );
        assert_eq!(
            pairs(&folder.join("closure.csv"), &stops, NEVER),
            oracle.closure,
            "seed {seed}"
        );
    }
}

/// Stops along one road, with gaps of many lengths, some of them one-way.
fn road(stops: usize, seed: u64) -> World {
    let (mut world, mut dice) = (World::with_stops(stops), Dice::new(seed));
    for to in 1..stops {
        let seconds = dice.number(1..=400) as Time;
        world.streets.push(Street { from: to - 1, to, seconds, one_way: dice.chance(0.01) });
    }
    world.add_daily_trip(&[(0, 8 * HOUR), (1, 9 * HOUR)]);
    world
}

fn edges(closure: &Table) -> usize {
    closure.iter().flatten().filter(|&&walk| walk < NEVER).count() - closure.len()
}

#[test]
fn the_automatic_threshold_is_the_largest_with_a_mean_degree_of_at_most_100() {
    for seed in 0..3 {
        let (world, folder) = (road(300, seed), scratch());
        let stops = export(&world, folder.path());
        let info = stoop(&folder, "info network --format json").json();
        let threshold = info["modes"][0]["closure_threshold"].as_i64().unwrap();
        let walks = shortest_walks(&world);
        let expected = closure(&walks, threshold);
        assert!(pairs(&folder.path().join("closure.csv"), &stops, NEVER) == expected);
        assert!(edges(&expected) <= 100 * 300);
        assert!(edges(&closure(&walks, threshold + 1)) > 100 * 300);
    }
}

#[test]
fn an_exploding_threshold_is_refused_with_the_largest_that_fits() {
    // Two halves of 550 stops have a degree of 549, and 1,099 once the gap between them is closed.
    let mut world = road(1100, 0);
    for street in &mut world.streets {
        (street.seconds, street.one_way) = (if street.to == 550 { 333 } else { 100 }, false);
    }
    let folder = scratch();
    let build = |seconds| World { closure: Some(seconds), ..world.clone() }.build(folder.path());
    for seconds in [333, HOUR] {
        let error = build(seconds).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::BadInput);
        assert_has(&error.to_string(), &["the largest that fits is --closure 332s"]);
    }
    build(332).unwrap();
    let info = stoop(&folder, "info network --format json").json();
    assert_eq!(info["modes"][0]["closure"]["edges"], 1100 * 549);
}
