//! The scalar search from the target, which finds how late one can be at each stop.
//!
//! It is RAPTOR on the mirror image: the *earliest* negated time is the *latest* real one. Below, all
//! is said in the passenger's terms and real times.
//!
//! # One search for all deadlines
//!
//! Each number of rides has a deadline of its own, which would take a search for each. But number the
//! rides from the source, and go through them from the last that is allowed down to the first:
//!
//! ```text
//!                deadline(3)           deadline(2)           deadline(1)
//!                     │ walk                │ walk                │ walk
//!                     ▼                     ▼                     ▼
//!   get off:       ride 3      ┌──────►  ride 2      ┌──────►  ride 1
//!                     │        │ transfer   │        │ transfer   │
//!   get on:           └────────┘            └────────┘            └──►  ready with no ride
//! ```
//!
//! After ride `k` a passenger either walks to the target, by the deadline for `k` rides, or transfers
//! to ride `k + 1`, whose times the round before has found. The later of the two is the latest time to
//! get off ride `k`, and a scan of the patterns turns that into the latest time to get on. Times that
//! are carried over from the round before stay true: who has fewer rides behind can do all that
//! someone with more can, and has a deadline that is no earlier.
//!
//! # What it leaves out
//!
//! - The forward search knows how early one can be at a stop with `k` rides. If the latest useful time
//!   there is earlier still, no journey passes, and the stop is not marked. Its time is stored all the
//!   same. A later round, with fewer rides behind, can be there no earlier, so it need not mark it either.
//! - Above `level_from` rides, the deadlines and the forward times are the same in every round. Once
//!   such a round marks nothing, all down to `level_from` would repeat it, and they are skipped. So
//!   the rides need no limit.

use fearless_simd::{Simd, dispatch};
use stoop_model::simd::level;
use stoop_model::time::Time;

use super::rounds::ScalarSearch;
use crate::search::deadlines::Deadlines;
use crate::search::lanes::Pruning;
use crate::search::problem::Problem;

/// Keeps a negated latest time `-t` if `-t + earliest < 1`, which is to say `earliest <= t`.
#[inline(always)]
fn not_before(earliest: &[Time]) -> Pruning<'_> {
    Pruning { ahead: earliest, bound: 1 }
}

impl ScalarSearch {
    /// Runs on the mirror image of the problem that `forward` has solved. The
    /// [fence](crate::search::fence) says how to read its rounds.
    pub fn run_back(
        &mut self,
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &Self,
        level_from: usize,
    ) {
        debug_assert!(level_from >= forward.rounds().max(deadlines.level_from()));
        self.begin(mirror);
        dispatch!(level(), simd => self.rounds_back(simd, mirror, deadlines, forward, level_from));
    }

    #[inline(always)]
    fn rounds_back<S: Simd>(
        &mut self,
        simd: S,
        mirror: &Problem,
        deadlines: &Deadlines,
        forward: &Self,
        level_from: usize,
    ) {
        let mut ride = deadlines.most_rides;
        while ride > 0 && !mirror.is_overdue() {
            // When to get off: for the walk to the target, or for a transfer to the next ride.
            deadlines.lower_exits(simd, ride.min(level_from + 1), &mirror.access, &mut self.ready);
            // On the streets both searches have counted the change time.
            let at_nodes =
                Pruning { ahead: &forward.round(ride).walked, bound: 1 + mirror.change_time() };
            self.transfer(simd, mirror, mirror.end, at_nodes);
            self.settle(simd, mirror.end, not_before(&forward.round(ride).arrived));
            // When to get on.
            self.ride(simd, mirror.schedule, mirror.end);
            self.mark_arrivals(simd, not_before(&forward.round(ride - 1).ready));
            debug_assert!(self.is_no_stricter_than_the_round_before());
            ride = if self.marked.is_empty() { level_from.min(ride - 1) } else { ride - 1 };
        }
    }

    fn is_no_stricter_than_the_round_before(&self) -> bool {
        let [before, round] = [2, 1].map(|back| &self.rounds[self.len - back].arrived);
        round.iter().zip(before).all(|(time, before)| time <= before)
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};
    use stoop_model::time::NEVER;

    use super::*;
    use crate::search::toy::{Case, slacks};

    /// A direct run arrives at 1,000, and a change at B at 400. Each has a later twin.
    fn search_back(trip_slack: f64) -> ScalarSearch {
        let direct = Toy::new().run("A 0, C 1000").run("A 200, C 1200");
        let toy =
            direct.run("A 0, B 100").run("A 300, B 400").run("B 300, C 400").run("B 900, C 1000");
        let (case, slacks) = (Case::new(&toy, 'A', 'C'), slacks(1.25, trip_slack));
        let (problem, mut deadlines) = (case.problem(), Deadlines::default());
        let (mut forward, mut backward) = (ScalarSearch::default(), ScalarSearch::default());
        forward.run(&problem, slacks.arrival);
        deadlines.set(&problem, &forward.anchors, Some(slacks));
        let mirror = problem.mirror(&case.schedules.backward);
        backward.run_back(&mirror, &deadlines, &forward, forward.rounds());
        backward
    }

    fn latest_to_board(search: &ScalarSearch, round: usize) -> [Time; 2] {
        ['A', 'B'].map(|letter| -search.round(round).arrived[stop(letter)])
    }

    #[test]
    fn each_ride_gets_the_deadline_of_its_number() {
        let search = search_back(1.0);
        // As a second ride, only what arrives by 500 will do.
        assert_eq!(latest_to_board(&search, 1), [-NEVER, 300]);
        // A first ride has until 1,250. The run from A at 300 is too late for the second ride.
        assert_eq!(latest_to_board(&search, 2), [200, 900]);
    }

    #[test]
    fn rounds_that_would_repeat_are_skipped() {
        let search = search_back(1000.0);
        assert!(search.rounds() < 10, "2,000 rides are allowed");
        assert_eq!(latest_to_board(&search, usize::MAX), [200, 900]);
    }
}
