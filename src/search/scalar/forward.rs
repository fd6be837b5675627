//! The scalar search from the source, with target pruning.

use fearless_simd::{Simd, dispatch};
use stoop_model::simd::level;
use stoop_model::time::Time;

use super::rounds::ScalarSearch;
use crate::search::lanes::{self, Pruning};
use crate::search::problem::{Ahead, Problem};
use crate::search::slack::{Anchor, Slack};

impl ScalarSearch {
    /// Finds the anchors, and all labels that are within `slack` of the best arrival.
    pub fn run(&mut self, problem: &Problem, slack: Slack) {
        self.begin(problem);
        self.forward_from_here(problem, slack);
    }

    /// Goes on from the last search, which was the same from a later start. All its labels count
    /// as having no ride, so the rounds do not tell the number of rides.
    pub fn run_earlier(&mut self, problem: &Problem) {
        self.rounds.swap(0, self.len - 1);
        self.len = 1;
        self.add_round_after_last(problem.schedule);
        self.forward_from_here(problem, Slack::NONE);
    }

    /// Turns the labels of a search without slack into lower bounds for all journeys. Whatever it
    /// left out could not have reached the target before the anchor of its round.
    pub fn loosen(&mut self, problem: &Problem) {
        for (rides, round) in self.rounds[..self.len].iter_mut().enumerate() {
            let anchor = self.anchors.iter().rfind(|anchor| anchor.rides <= rides);
            let Some(anchor) = anchor else { continue };
            let Ahead { stops, nodes } = problem.lower_bounds;
            let all: [(&mut [Time], &[Time]); 3] = [
                (&mut round.arrived, &stops),
                (&mut round.ready, &stops),
                (&mut round.walked, &nodes),
            ];
            for (times, bounds) in all {
                for (time, ahead) in times.iter_mut().zip(bounds) {
                    *time = (anchor.arrival - ahead).max(problem.start).min(*time);
                }
            }
        }
    }

    /// Keeps the rounds compiled once for both of their callers.
    fn forward_from_here(&mut self, problem: &Problem, slack: Slack) {
        dispatch!(level(), simd => self.rounds_forward(simd, problem, slack));
    }

    #[inline(always)]
    fn rounds_forward<S: Simd>(&mut self, simd: S, problem: &Problem, slack: Slack) {
        let Problem { start, end, .. } = *problem;
        // Without slack only an earlier arrival is of use; with it, an equal one is too.
        let bound_for = |best: Time| match slack {
            Slack::NONE => best,
            _ => (start + slack.floor(best - start) + 1).min(end),
        };
        let pruning = |best| Pruning { ahead: &problem.lower_bounds.stops, bound: bound_for(best) };
        let mut best = (start + problem.direct).min(end);
        self.anchors.extend((best < end).then_some(Anchor { rides: 0, arrival: best }));
        lanes::lower(&mut self.ready, start, &problem.access);
        loop {
            self.settle(simd, bound_for(best), pruning(best));
            if self.marked.is_empty() || self.len > problem.max_rides || problem.is_overdue() {
                break;
            }
            self.ride(simd, problem.schedule, bound_for(best));
            let arrival =
                lanes::earliest_after(&self.rounds[self.len - 1].arrived, &problem.egress);
            if arrival < best {
                best = arrival;
                self.anchors.push(Anchor { rides: self.len - 1, arrival });
            }
            self.mark_arrivals(simd, pruning(best));
            let at_nodes = Pruning { ahead: &problem.lower_bounds.nodes, ..pruning(best) };
            self.transfer(simd, problem, bound_for(best), at_nodes);
        }
    }
}
