//! Rules for routes and trips, staying seated, wheelchairs and the limits of a query, against the oracle.

use std::time::Duration;

use stoop::{Build, ErrorKind, Query, TransferMode};

use crate::exactness::{check_every_source_time_and_target, hardest};
use crate::oracle::Oracle;
use crate::random::Dice;
use crate::support::{GRID, scratch};
use crate::trial::{Coverage, Trial, for_seeds};
use crate::world::{NEVER, World};

/// The world as a query with another change time, a limit on walks or both meets it.
pub fn with_limits(dice: &mut Dice, world: &World) -> World {
    let (change_time, max_walk) = (dice.ticks(0..=3), dice.ticks(0..=8));
    let both = [(change_time, NEVER), (world.change_time, max_walk), (change_time, max_walk)];
    let (change_time, max_walk) = dice.pick(&both);
    World { change_time, max_walk, ..world.clone() }
}

/// Asks for the passenger of `world`.
pub fn as_passenger(query: Query, world: &World) -> Query {
    let seconds = |time| Duration::from_secs(time as u64);
    let mode =
        if world.wheelchair.is_some() { TransferMode::Wheelchair } else { TransferMode::Walk };
    let query = query.change_time(seconds(world.change_time)).transfer_mode(mode);
    if world.max_walk < NEVER { query.max_walk(seconds(world.max_walk)) } else { query }
}

/// Whether shortcuts that were built for `built` hold for the passenger of `asked`.
pub fn has_shortcuts(built: &World, asked: &World) -> bool {
    asked.change_time == built.change_time && asked.max_walk >= built.max_duration
}

/// Builds for a walker and for the wheelchair of `world`.
pub fn with_wheelchair(build: Build, world: &World) -> Result<Build, stoop::Error> {
    let Some(allows_unknown) = world.wheelchair else { return Ok(build) };
    let unknown = if allows_unknown { "allow" } else { "avoid" };
    build.set("transfer_modes", "walk,wheelchair")?.set("wheelchair_unknown", unknown)
}

#[test]
fn all_algorithms_equal_the_oracle_under_every_rule_and_limit() {
    let coverage = for_seeds(2000, |seed| {
        let (mut dice, folder, mut coverage) =
            (Dice::new(100_000 + seed), scratch(), Coverage::default());
        let world = dice.ruled_world(5..=14);
        let network =
            world.build_with(folder.path(), |build| with_wheelchair(build, &world)).unwrap();
        let walker = World { wheelchair: None, ..world.clone() };
        for asked in [&world, &with_limits(&mut dice, &world), &walker]
            .into_iter()
            .take(2 + usize::from(world.wheelchair.is_some()))
        {
            let oracle = Oracle::new(asked);
            let mut trial = Trial::new(&oracle, network.clone());
            trial.adjust = as_passenger;
            trial.has_shortcuts = has_shortcuts(&world, asked);
            for _ in 0..2 {
                trial.check_all(&dice.question(&oracle))?;
                trial.check_all(&hardest(&oracle, dice.question(&oracle)))?;
            }
            if !trial.has_shortcuts {
                let query = as_passenger(dice.question(&oracle).query(&network), asked);
                let refusal = |name: &str| {
                    network
                        .router()
                        .route(&query.clone().algorithm(name.parse().unwrap()))
                        .unwrap_err()
                        .kind()
                };
                assert_eq!(GRID[1].map(refusal), [ErrorKind::InvalidArgument; 3]);
            }
            coverage.add(trial.coverage);
        }
        Ok(coverage)
    });
    coverage.assert_at_least(&[
        ("journeys of 3 or more rides", 2000),
        ("seated legs", 2000),
        ("seated legs after another", 300),
        ("seated legs on the next date", 150),
        ("guaranteed transfers", 700),
        ("transfers shortened by a rule", 500),
        ("transfers bound by a rule", 1500),
        ("transfers by a rule for a route or trip", 1500),
        ("transfers that lift a ban", 1000),
        ("rides in a wheelchair", 5000),
        ("rides under a limit on walks", 8000),
    ]);
}

#[test]
fn shortcuts_serve_every_source_time_and_target_under_every_rule() {
    let coverage = for_seeds(40, |seed| {
        let (world, folder) = (Dice::new(110_000 + seed).ruled_world(6..=9), scratch());
        let network =
            world.build_with(folder.path(), |build| with_wheelchair(build, &world)).unwrap();
        let oracle = Oracle::new(&world);
        let mut trial = Trial::new(&oracle, network);
        trial.adjust = as_passenger;
        check_every_source_time_and_target(&mut trial).map(|()| trial.coverage)
    });
    coverage.assert_at_least(&[
        ("journeys of 3 or more rides", 10000),
        ("seated legs", 20000),
        ("guaranteed transfers", 2000),
        ("transfers shortened by a rule", 2000),
        ("transfers by a rule for a route or trip", 15000),
    ]);
}
