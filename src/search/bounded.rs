//! The bounded driver: two scalar searches that fence in the bag search.
//!
//! 1. The forward search finds the anchors, which give the [deadlines](super::deadlines).
//! 2. The backward search turns the deadlines into a [fence](super::fence).
//! 3. The bag search runs within the fence.
//!
//! The journeys that step 3 finds tighten the deadlines, so step 2 is repeated now and then. That is
//! how the full Pareto set gets a fence too, though it has no slack to begin with.

use stoop_model::schedule::Schedule;

use super::bag::Scope;
use super::fence::Fence;
use super::problem::Problem;
use super::reduced_transfers::ReducedTransfers;
use super::searches::Searches;
use super::slack::{Slack, Slacks};

impl Searches {
    /// Finds the Pareto set of arrival time, rides and walking time, or with `slacks` the restricted
    /// part of it. `mirrored` is the problem's schedule in the other direction.
    pub fn pareto(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        transfers: &ReducedTransfers,
        slacks: Option<Slacks>,
    ) {
        let Self { forward, backward, bag, deadlines, paths, .. } = self;
        let problem = &transfers.narrow(problem);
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
        let mut scope = Scope { problem, deadlines, transfers };
        bag.begin(&mut scope, fence);
        // A backward search costs a fraction of this many labels, and each gains less than the last.
        let mut labels = 2 * problem.schedule.slots.len().max(1);
        while !bag.advance(&mut scope, labels) {
            if !scope.deadlines.found.is_empty() {
                let fence = Fence::new(&mirror, scope.deadlines, forward, backward);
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
