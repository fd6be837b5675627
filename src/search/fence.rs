//! The fence: how late a journey can be at each stop and still meet its deadline.
//!
//! Three runs go from A to C. The anchor arrives at 200, so a slack of 1.25 makes the deadline 250:
//!
//! ```text
//!             A ───────── B ───────── C
//!   run 1     0           100         200    the anchor
//!   run 2     50          150         250    just in time
//!   ═══════════════════════════════════════  the fence
//!   run 3     100         200         300
//! ```
//!
//! Whoever is ready at A after 50, or at B after 150, cannot be at C by 250. The bag search drops such
//! a label at once, where the deadline alone would let it board run 3 and get off at B.
//!
//! # Why no journey is lost
//!
//! The times come from a [backward scalar search](super::scalar::ScalarSearch::run_back), which for
//! each number of rides behind the passenger finds the latest time from which *some* way on meets its
//! deadline, however much it walks. Take a label on a journey that belongs to the answer. The rest of
//! that journey is one such way on, so the label is not later than the fence.
//!
//! - The backward search does not go on from a stop that it reaches earlier than the forward search
//!   could. The journey in question passes no such stop, since it comes from the source.
//! - For runs the fence does not count rides: it has the last that is of use with any number, which is
//!   never stricter than the true one.
//! - Deadlines fall when the bag search finds a journey, and never rise. So a fence stays true while
//!   the search goes on, and a new one is only closer.
//!
//! # Reading it
//!
//! The backward search runs on the mirror image, where times are negated and boarding and alighting
//! swap. So its `ready` times are when to *get off*, and its `arrived` times are when to be *ready*.
//! Its round 0 is for a passenger who has used up all rides, and its last round for one who has not
//! boarded yet.
//!
//! Above some number of rides, `level_from`, nothing that it is given changes, and it skips the rounds
//! that would repeat. Say that 6 rides are allowed, `level_from` is 2, and its last round is 4:
//!
//! ```text
//!   rides behind the passenger   6   5   4   3   2   1   0
//!   round of the search          0   1   2   2   2   3   4
//!                                └───────┘       └───────┘
//!                        counted from round 0    counted from the last round
//! ```
//!
//! Any later round is safe in place of a skipped one, since it allows more rides ahead and so no
//! earlier times.

use stoop_model::ids::NodeId;
use stoop_model::keyed::IdSlice;
use stoop_model::schedule::Pattern;
use stoop_model::time::Time;

use super::deadlines::Deadlines;
use super::problem::{Problem, StopTimes};
use super::scalar::{Round, ScalarSearch};

#[derive(Clone, Copy, Debug)]
pub struct Fence<'a> {
    forward: &'a ScalarSearch,
    backward: &'a ScalarSearch,
    most_rides: usize,
    /// From these rides on, neither the deadlines nor the forward search's times change.
    level_from: usize,
}

impl<'a> Fence<'a> {
    /// Runs `backward` on `mirror`, the mirror image of the problem that `forward` has solved.
    pub fn new(
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &'a ScalarSearch,
        backward: &'a mut ScalarSearch,
    ) -> Self {
        let level_from = forward.rounds().max(deadlines.level_from());
        backward.run_back(mirror, deadlines, forward, level_from);
        debug_assert!(backward.rounds() - 1 <= deadlines.most_rides);
        debug_assert!(
            mirror.is_overdue() || backward.rounds() > level_from.min(deadlines.most_rides),
            "only rounds above the level are skipped"
        );
        Self { forward, backward, most_rides: deadlines.most_rides, level_from }
    }

    /// The round for a passenger with `rides` rides behind them.
    #[inline(always)]
    fn round(&self, rides: usize) -> &'a Round {
        let from_the_end = (self.backward.rounds() - 1).saturating_sub(rides.min(self.level_from));
        let from_the_start = self.most_rides.saturating_sub(rides);
        self.backward.round(from_the_end.min(from_the_start))
    }

    /// The latest departure of a run that is worth being on, for each slot of `pattern`.
    #[inline(always)]
    pub fn departures(&self, pattern: &Pattern) -> impl Iterator<Item = Time> + use<'a> {
        self.backward.passing_times()[pattern.slots()].iter().rev().map(|time| -time)
    }

    /// The negated latest times to arrive by vehicle with ride number `rides`.
    #[inline(always)]
    pub fn arrived(&self, rides: usize) -> StopTimes<'a> {
        self.round(rides).ready.view()
    }

    /// The negated latest times to pass each street node after ride number `rides`, less the change time.
    #[inline(always)]
    pub fn walked(&self, rides: usize) -> IdSlice<'a, NodeId, Time> {
        self.round(rides).walked.view()
    }

    /// No transfer that is of use passes a street node before this.
    #[inline(always)]
    pub fn earliest_at(&self, node: NodeId) -> Time {
        self.forward.round(usize::MAX).walked[node]
    }

    /// The negated latest times to be ready to board after `rides` rides.
    #[inline(always)]
    pub fn ready(&self, rides: usize) -> StopTimes<'a> {
        self.round(rides).arrived.view()
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};
    use stoop_model::time::NEVER;

    use super::super::toy::{Case, slacks};
    use super::*;

    /// The latest times to be ready at A and B, after each number of rides.
    fn fence(toy: &Toy, arrival_slack: f64, trip_slack: f64) -> Vec<[Time; 2]> {
        let (case, slacks) = (Case::new(toy, 'A', 'C'), slacks(arrival_slack, trip_slack));
        let (problem, mut deadlines) = (case.problem(), Deadlines::default());
        let (mut forward, mut backward) = (ScalarSearch::default(), ScalarSearch::default());
        forward.run(&problem, slacks.arrival);
        deadlines.set(&problem, &forward.anchors, Some(slacks));
        let mirror = problem.mirror(&case.schedules.backward);
        let fence = Fence::new(&mirror, &deadlines, &forward, &mut backward);
        let latest = |rides| ['A', 'B'].map(|letter| -fence.ready(rides)[stop(letter)]);
        (0..=deadlines.most_rides).map(latest).collect()
    }

    fn three_runs() -> Toy {
        Toy::new().run("A 0, B 100, C 200").run("A 50, B 150, C 250").run("A 100, B 200, C 300")
    }

    #[test]
    fn it_follows_the_last_run_that_meets_the_deadline() {
        assert_eq!(fence(&three_runs(), 1.24, 1.0)[0], [0, 100]);
        assert_eq!(fence(&three_runs(), 1.25, 1.0)[0], [50, 150]);
    }

    #[test]
    fn it_closes_in_as_the_rides_are_used_up() {
        // With two rides to go, one can leave A at 90 and change to an express at B.
        let toy = three_runs().run("A 90, B 190").run("B 195, C 240");
        assert_eq!(fence(&toy, 1.25, 2.0), [[90, 195], [50, 195], [-NEVER; 2]]);
    }
}
