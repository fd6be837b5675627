//! The routing core: one scalar search, one bag search, and the bounded driver on top of both.
//!
//! Every search runs forward through time. To search backward it is given the mirror image of the
//! problem, so nothing here knows about directions.

mod bag;
mod changes;
mod climb;
mod deadlines;
mod descent;
mod fence;
mod horizon;
mod lanes;
mod links;
mod marks;
mod paths;
mod scalar;
mod soonest;
mod trace;
mod window;

use std::time::Instant;

use stoop_model::core::Core;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Direction, Seconds, Time};

use self::bag::BagSearch;
pub use self::changes::Changes;
pub use self::climb::{Climb, Seed};
use self::deadlines::Deadlines;
pub use self::deadlines::{Slack, Slacks};
pub use self::descent::Descent;
pub use self::horizon::Horizons;
pub use self::links::Links;
pub use self::paths::{Hop, Path, Paths};
use self::scalar::ScalarSearch;

/// One value for each direction of search.
#[derive(Debug, Default)]
pub struct Pair<T>([T; 2]);

impl<T> Pair<T> {
    pub fn new(make: impl FnMut(Direction) -> T) -> Self {
        Self([Direction::Forward, Direction::Backward].map(make))
    }

    pub fn get(&self, direction: Direction) -> &T {
        &self.0[direction as usize]
    }

    pub fn get_mut(&mut self, direction: Direction) -> &mut T {
        &mut self.0[direction as usize]
    }

    pub fn both_mut(&mut self) -> [&mut T; 2] {
        self.0.each_mut()
    }

    /// The value for `direction`, then the other one.
    pub fn facing(&self, direction: Direction) -> [&T; 2] {
        [self.get(direction), self.get(direction.reversed())]
    }
}

/// How a search gets from one ride to the next. Each variant holds the walks as the search goes,
/// then the same walks reversed.
#[derive(Clone, Copy, Debug)]
pub enum Walks<'a> {
    /// Along stored edges: the closure or shortcuts.
    Listed([&'a Links; 2]),
    /// By a search of the streets.
    Streets([&'a Core; 2]),
}

/// A query as the searches see it.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    pub schedule: &'a Schedule,
    pub walks: Walks<'a>,
    /// The rules as the search goes, then reversed.
    pub rules: [&'a TransferTimes; 2],
    /// The walk from the source to each stop, padded to whole vectors.
    pub access: &'a [Seconds],
    /// The walk from each stop to the target, padded likewise.
    pub egress: &'a [Seconds],
    /// A lower bound on the time from each stop to the target, padded likewise.
    pub horizon: &'a [Seconds],
    /// The walk from the source to the target.
    pub direct: Seconds,
    /// The requested time.
    pub start: Time,
    /// The first time that is too late to arrive.
    pub end: Time,
    pub max_rides: usize,
    pub early_pruning: bool,
    /// When to give up. The result is incomplete from then on.
    pub give_up: Option<Instant>,
}

impl<'a> Problem<'a> {
    /// The problem in the other direction, on its `schedule`. The horizon is of no use there.
    fn mirror(&self, schedule: &'a Schedule) -> Self {
        let walks = match self.walks {
            Walks::Listed([out, back]) => Walks::Listed([back, out]),
            Walks::Streets([out, back]) => Walks::Streets([back, out]),
        };
        Self {
            schedule,
            walks,
            rules: [self.rules[1], self.rules[0]],
            access: self.egress,
            egress: self.access,
            start: 1 - self.end,
            end: 1 - self.start,
            ..*self
        }
    }

    fn is_overdue(&self) -> bool {
        self.give_up.is_some_and(|instant| Instant::now() >= instant)
    }
}

/// The scratch memory of all searches.
#[derive(Debug, Default)]
pub struct Searches {
    forward: ScalarSearch,
    backward: ScalarSearch,
    bag: BagSearch,
    deadlines: Deadlines,
    /// The journeys of the last search.
    pub paths: Paths,
    spare_paths: Paths,
    no_horizon: Vec<Seconds>,
}

impl Searches {
    /// Finds the Pareto set of arrival time and rides.
    pub fn earliest(&mut self, problem: &Problem) {
        self.forward.run(problem, Slack::NONE);
        self.paths.clear();
        if !problem.is_overdue() {
            trace::journeys(&mut self.forward, problem, &mut self.paths);
        }
    }

    /// Finds the earliest arrival by vehicle at each stop. With `resumes`, the last search was the
    /// same from a later start, and its labels are kept where that is sound.
    pub fn everywhere(&mut self, problem: &Problem, resumes: bool) -> &[Time] {
        match resumes && problem.max_rides == usize::MAX {
            true => self.forward.run_earlier(problem),
            false => self.forward.run(problem, Slack::NONE),
        }
        &self.forward.round(usize::MAX).arrived
    }

    /// The transfer edges that were looked at since the last call.
    #[cfg(feature = "cli")]
    pub fn take_edges_relaxed(&mut self) -> u64 {
        [&mut self.forward.relaxed, &mut self.backward.relaxed, &mut self.bag.relaxed]
            .into_iter()
            .map(std::mem::take)
            .sum()
    }
}
