//! The bounded driver: two scalar searches that fence in the bag search.
//!
//! The forward search finds the anchors, and how early one can be at each stop. The backward search
//! finds how late one can be there and still meet a deadline. It runs again when the journeys found
//! have tightened the deadlines, so the full Pareto set is fenced in too.

use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::time::Time;

use super::bag::Scope;
use super::deadlines::{Deadlines, Slack, Slacks};
use super::scalar::{Round, ScalarSearch};
use super::{Changes, Problem, Searches};

/// How late a journey that meets its deadline can be at each stop.
#[derive(Clone, Copy, Debug)]
pub struct Fence<'a> {
    backward: &'a ScalarSearch,
    most_rides: usize,
    /// Beyond these rides the backward search has skipped the rounds that would repeat.
    level_from: usize,
}

impl<'a> Fence<'a> {
    fn new(
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &ScalarSearch,
        backward: &'a mut ScalarSearch,
    ) -> Self {
        let level_from = forward.rounds().max(deadlines.level_from());
        backward.run_back(mirror, deadlines, forward, level_from);
        Self { backward, most_rides: deadlines.most_rides, level_from }
    }

    #[inline(always)]
    fn round(&self, rides: usize) -> &'a Round {
        let from_its_end = (self.backward.rounds() - 1).saturating_sub(rides.min(self.level_from));
        self.backward.round(from_its_end.min(self.most_rides.saturating_sub(rides)))
    }

    /// The latest departure of a run that is worth being on, for each slot of `pattern`.
    #[inline(always)]
    pub fn departures(&self, pattern: &Pattern) -> impl Iterator<Item = Time> + use<'a> {
        self.backward.passing_times()[pattern.slots()].iter().rev().map(|time| -time)
    }

    /// The negated latest times to arrive by vehicle with ride number `rides`.
    #[inline(always)]
    pub fn arrived(&self, rides: usize) -> &'a [Time] {
        &self.round(rides).ready
    }

    /// The negated latest times to be ready to board after `rides` rides.
    #[inline(always)]
    pub fn ready(&self, rides: usize) -> &'a [Time] {
        &self.round(rides).arrived
    }
}

impl Searches {
    /// Finds the Pareto set of arrival time, rides and walking time, or with `slacks` the restricted
    /// part of it. `mirrored` is the problem's schedule in the other direction.
    pub fn pareto(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        changes: &Changes,
        slacks: Option<Slacks>,
    ) {
        let Self { forward, backward, bag, deadlines, paths, .. } = self;
        let problem = &changes.narrow(problem);
        forward.run(problem, slacks.map_or(Slack::NONE, |slacks| slacks.arrival));
        paths.clear();
        if forward.anchors.is_empty() {
            return;
        }
        if slacks.is_none() {
            forward.loosen(problem);
        }
        deadlines.set(problem, &forward.anchors, slacks);
        let mirror = problem.mirror(mirrored);
        let fence = slacks.map(|_| Fence::new(&mirror, deadlines, forward, backward));
        if problem.is_overdue() {
            return;
        }
        bag.begin(&mut Scope { problem, deadlines, changes, lead: None }, fence);
        // A backward search costs a fraction of this many labels, and each gains less than the last.
        let mut labels = 2 * problem.schedule.slots.len().max(1);
        while !bag.advance(&mut Scope { problem, deadlines, changes, lead: None }, labels) {
            if !deadlines.found.is_empty() {
                let fence = Fence::new(&mirror, deadlines, forward, backward);
                bag.fence_in(problem.schedule, fence);
                labels *= 2;
            }
            if problem.is_overdue() {
                return;
            }
        }
        deadlines.found.iter().for_each(|found| bag.trace(problem, found, paths));
    }
}
