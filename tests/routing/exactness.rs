//! Every algorithm returns exactly the right set on seeded random networks.

use std::collections::BTreeSet;

use crate::oracle::{Moment, Oracle};
use crate::plane::town;
use crate::random::Dice;
use crate::support::{GRID, scratch};
use crate::trial::{Coverage, Question, Trial, for_seeds};
use crate::world::{Spot, Time, World};

fn try_world(
    world: &World,
    questions: impl FnOnce(&mut Trial) -> Result<(), String>,
) -> Result<Coverage, String> {
    let (folder, oracle) = (scratch(), Oracle::new(world));
    let network = world.build(folder.path()).map_err(|error| error.to_string())?;
    let mut trial = Trial::new(&oracle, network);
    questions(&mut trial)?;
    Ok(trial.coverage)
}

/// The question with its far end moved to the stop whose answer has the most rides in all. Between
/// random stops, most journeys have one ride or none.
pub fn hardest(oracle: &Oracle, question: Question) -> Question {
    let arrive_by = question.moment.arrive_by;
    let start = if arrive_by { question.to } else { question.from };
    let reach = oracle.reach(&oracle.walks, start, question.moment);
    let rides =
        |&stop: &usize| reach.full_set(&[stop], None).iter().map(|s| s.rides).sum::<usize>();
    let goal = Spot::Stop((0..oracle.world.stops.len()).max_by_key(rides).unwrap());
    if arrive_by { Question { from: goal, ..question } } else { Question { to: goal, ..question } }
}

#[test]
fn all_algorithms_equal_the_oracle() {
    let coverage = for_seeds(2000, |seed| {
        let mut dice = Dice::new(seed);
        try_world(&dice.world(5..=22), |trial| {
            (0..5).try_for_each(|_| {
                trial.check_all(&dice.question(trial.oracle))?;
                trial.check_all(&hardest(trial.oracle, dice.question(trial.oracle)))
            })
        })
    });
    coverage.assert_at_least(&[
        ("answers", 400_000),
        ("journeys of 3 or more rides", 5000),
        ("journeys of 5 or more rides", 250),
        ("journeys with 2 or more walks between rides", 1200),
        ("journeys across a clock change", 400),
        ("rides by frequency", 10_000),
        ("rides of no duration", 4000),
        ("rides past 24:00", 10_000),
        ("transfers bound by a rule", 1500),
        ("transfers by a free walk", 2000),
        ("transfers by a one-way walk", 2000),
        ("transfers with no time to spare", 2000),
        ("closure changes the answer", 4000),
        ("slacks drop a journey", 6000),
        ("slacks keep a non-anchor", 2500),
    ]);
}

/// Up to 1,024 stops, the walks from and to a stop come from a table. Above that they come from the
/// streets, or from a closure that has them all.
#[test]
fn large_networks_equal_the_oracle_too() {
    let coverage = for_seeds(60, |seed| {
        let mut dice = Dice::new(5000 + seed);
        let mut world = World { idle_stops: 1030, ..dice.world(8..=22) };
        world.closure = Some(if seed % 2 == 0 { dice.ticks(0..=6) } else { world.max_duration });
        try_world(&world, |trial| {
            (0..8).try_for_each(|_| {
                trial.check_all(&hardest(trial.oracle, dice.question(trial.oracle)))
            })
        })
    });
    coverage.assert_at_least(&[("journeys of 3 or more rides", 100)]);
}

/// The moments at which the answers from `stop` can change: for each call, the last that catches
/// it, or for arrive-by the first that allows for it.
fn turning_points(oracle: &Oracle, stop: usize, arrive_by: bool) -> BTreeSet<Time> {
    let day = oracle.query_times();
    let times = oracle.runs.iter().flat_map(|run| &run.calls).map(|call| match arrive_by {
        true => call.arrival + oracle.walks[call.stop][stop],
        false => call.departure - oracle.walks[stop][call.stop],
    });
    times.filter(|time| day.contains(time)).chain([day.start, day.end - 1]).collect()
}

fn check_every_goal(trial: &mut Trial, start: Spot, moment: Moment) -> Result<(), String> {
    let reach = trial.oracle.reach(&trial.oracle.walks, start, moment);
    for goal in 0..trial.oracle.world.stops.len() {
        let question = match moment.arrive_by {
            true => Question::new(Spot::Stop(goal), start, moment),
            false => Question::new(start, Spot::Stop(goal), moment),
        };
        for (name, expected) in GRID[1].iter().zip(question.rows(reach.full_set(&[goal], None))) {
            trial.check(&question, name, true, &expected)?;
        }
    }
    Ok(())
}

pub fn check_every_source_time_and_target(trial: &mut Trial) -> Result<(), String> {
    for stop in 0..trial.oracle.world.stops.len() {
        for arrive_by in [false, true] {
            for time in turning_points(trial.oracle, stop, arrive_by) {
                check_every_goal(trial, Spot::Stop(stop), Moment { time, arrive_by })?;
            }
        }
    }
    Ok(())
}

#[test]
fn shortcuts_serve_every_source_time_and_target() {
    let coverage = for_seeds(24, |seed| {
        try_world(&Dice::new(10_000 + seed).world(6..=10), check_every_source_time_and_target)
    });
    coverage.assert_at_least(&[
        ("answers", 400_000),
        ("journeys of 3 or more rides", 5000),
        ("transfers by a one-way walk", 1200),
    ]);
}

#[test]
fn shortcuts_equal_street_search_in_towns() {
    let coverage = for_seeds(32, |seed| {
        let mut dice = Dice::in_minutes(20_000 + seed);
        try_world(&town(&mut dice, seed % 4 == 0), |trial| {
            // The oracle is too slow here for more than a few questions.
            (0..3).try_for_each(|_| trial.check_all(&dice.question(trial.oracle)))?;
            for _ in 0..300 {
                let question = dice.question(trial.oracle);
                for (shortcuts, streets) in GRID[1].iter().zip(GRID[2]) {
                    let (expected, _) = trial.ask(&question, streets, true)?;
                    trial.check(&question, shortcuts, true, &expected)?;
                }
            }
            Ok(())
        })
    });
    coverage.assert_at_least(&[
        ("journeys of 3 or more rides", 1500),
        ("journeys with 2 or more walks between rides", 100),
    ]);
}
