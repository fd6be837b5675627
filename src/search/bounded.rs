//! The bounded driver: two scalar searches that fence in the bag search.
//!
//! 1. The forward search finds the anchors, which give the [deadlines](super::deadlines).
//! 2. The backward search turns the deadlines into a [fence](super::fence).
//! 3. The bag search runs within the fence.
//!
//! BM-RAPTOR's forward search goes on to the end of the slack, so that its times can prune the backward
//! one. Ours stops at the anchors and takes lower bounds for the rest, which saves more than it costs.
//!
//! The journeys that step 3 finds tighten the deadlines, so step 2 is repeated now and then. That is
//! how the full Pareto set gets a fence too, though it has no slack to begin with.

use stoop_model::schedule::Schedule;

use super::bag::Scope;
use super::fence::Fence;
use super::problem::{Problem, StopTimes};
use super::reduced_transfers::ReducedTransfers;
use super::searches::Searches;
use super::slack::{Slack, Slacks};

impl Searches {
    /// Finds the Pareto set of arrival time, rides and walking time, or with `slacks` the restricted
    /// part of it. `mirrored` is the problem's schedule in the other direction, and `transfers` take
    /// the place of its stored ones.
    pub fn pareto(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        transfers: Option<&ReducedTransfers>,
        slacks: Option<Slacks>,
    ) {
        let Self { forward, deadlines, paths, .. } = self;
        let problem = &transfers.map_or(*problem, |transfers| transfers.narrow(problem));
        paths.clear();
        forward.anchors.clear();
        let slack = match (problem.is_plain, slacks) {
            (false, _) => Some(Slack::NONE),
            (true, slacks) => slacks.map(|slacks| slacks.arrival),
        };
        if let Some(slack) = slack {
            forward.run(problem, slack);
            if forward.anchors.is_empty() {
                return;
            }
        }
        if !problem.is_plain {
            forward.loosen(problem);
        }
        deadlines.set(problem, &forward.anchors, slacks);
        self.search_bags(problem, mirrored, transfers, slacks.map(|_| problem.egress));
    }

    /// Steps 2 and 3, once the deadlines are set. The first fence takes the last walks to be `egress`, and without
    /// those there is none at first.
    pub(super) fn search_bags(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        transfers: Option<&ReducedTransfers>,
        egress: Option<StopTimes>,
    ) {
        let Self { forward, backward, bag, deadlines, paths, .. } = self;
        let mirror = problem.mirror(mirrored);
        let first = egress.map(|access| Problem { access, ..mirror });
        let mut fence = first.map(|first| Fence::new(&first, deadlines, forward, backward));
        if problem.is_overdue() {
            return;
        }
        bag.begin(&mut Scope { problem, deadlines, transfers, fence });
        // A backward search costs a fraction of this many labels, and each gains less than the last.
        let mut labels = 2 * problem.schedule.slots.len().max(1);
        while !bag.advance(&mut Scope { problem, deadlines, transfers, fence }, labels) {
            if !deadlines.found.is_empty() && !problem.is_plain {
                let closer = Fence::new(&mirror, deadlines, forward, backward);
                bag.fence_in(problem.schedule, closer);
                (fence, labels) = (Some(closer), 2 * labels);
            }
            if problem.is_overdue() {
                return;
            }
        }
        deadlines.found.iter().for_each(|found| bag.trace(problem, found, paths));
    }
}
