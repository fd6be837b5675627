//! The restricted Pareto set: two scalar searches that fence in the bag search.
//!
//! Whether a journey is kept depends only on its rides and its arrival, through a deadline that
//! never rises with more rides. So whatever dominates a kept journey is kept too, and the
//! restricted set is the Pareto set of the journeys that meet their deadline.

use stoop_model::schedule::Schedule;
use stoop_model::time::{NEVER, Seconds, Time};

use super::scalar::{Anchor, Round, ScalarSearch};
use super::{Problem, Searches, Walks};

/// A factor in millionths, so that `1.1` times 10 is exactly 11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slack(u64);

const MILLION: u64 = 1_000_000;

impl Slack {
    /// Marks a search that wants nothing but the anchors.
    pub(super) const NONE: Self = Self(0);

    /// Fails unless `factor` is at least 1. No answer changes beyond a million.
    pub fn new(factor: f64) -> Option<Self> {
        (factor >= 1.0).then(|| Self((factor.min(1e6) * MILLION as f64).round() as u64))
    }

    pub(super) fn floor(self, seconds: Seconds) -> Seconds {
        (seconds as u64 * self.0 / MILLION).min(NEVER as u64) as Seconds
    }

    fn ceil(self, rides: usize) -> usize {
        (rides as u64 * self.0).div_ceil(MILLION) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slacks {
    pub arrival: Slack,
    pub trip: Slack,
}

/// The latest arrival that keeps a journey, for each number of rides.
#[derive(Debug, Default)]
pub struct Deadlines {
    /// Up to the rides of the fastest anchor, whose deadline holds from there on.
    times: Vec<Time>,
    pub most_rides: usize,
}

impl Deadlines {
    fn set(&mut self, problem: &Problem, anchors: &[Anchor], slacks: Slacks) {
        let most_in_anchor = anchors.last().map_or(0, |anchor| anchor.rides);
        self.most_rides = slacks.trip.ceil(most_in_anchor).min(problem.max_rides);
        let deadline = |rides: usize| {
            let own = anchors.iter().rposition(|anchor| anchor.rides <= rides).unwrap_or(0);
            // Anchors with more rides arrive earlier, so the first that fits is the laxest.
            let fit = anchors[own..].iter().find(|anchor| rides <= slacks.trip.ceil(anchor.rides));
            let duration = fit.map_or(0, |fit| slacks.arrival.floor(fit.arrival - problem.start));
            (problem.start + duration).min(problem.end - 1)
        };
        self.times.clear();
        self.times.extend((0..=most_in_anchor).map(deadline));
    }

    pub fn get(&self, rides: usize) -> Time {
        self.times[rides.min(self.times.len() - 1)]
    }
}

/// How late a journey of the restricted set can be at each stop.
#[derive(Clone, Copy, Debug)]
pub struct Fence<'a> {
    pub deadlines: &'a Deadlines,
    forward: &'a ScalarSearch,
    backward: &'a ScalarSearch,
}

impl<'a> Fence<'a> {
    fn round(&self, rides: usize) -> &'a Round {
        // The backward search skips the rounds that would repeat, all beyond the forward search's.
        let from_its_end = self.backward.rounds() - 1 - rides.min(self.forward.rounds());
        self.backward.round(from_its_end.min(self.deadlines.most_rides - rides))
    }

    /// The negated latest times to arrive by vehicle with ride number `rides`.
    pub fn arrived(&self, rides: usize) -> &'a [Time] {
        &self.round(rides).ready
    }

    /// The negated latest times to be ready to board after `rides` rides.
    pub fn ready(&self, rides: usize) -> &'a [Time] {
        &self.round(rides).arrived
    }
}

impl Searches {
    /// Finds the restricted Pareto set. `mirrored` is the problem's schedule in the other direction.
    pub fn restricted(&mut self, problem: &Problem, mirrored: &Schedule, slacks: Slacks) {
        let Self { forward, backward, bag, deadlines, paths } = self;
        forward.run(problem, slacks.arrival);
        paths.clear();
        if forward.anchors.is_empty() {
            return;
        }
        deadlines.set(problem, &forward.anchors, slacks);
        backward.run_back(&mirror(problem, mirrored), deadlines, forward);
        if !problem.is_overdue() {
            bag.run(problem, Some(Fence { deadlines, forward, backward }), paths);
        }
    }
}

fn mirror<'a>(problem: &Problem<'a>, schedule: &'a Schedule) -> Problem<'a> {
    let walks = match problem.walks {
        Walks::Listed([out, back]) => Walks::Listed([back, out]),
        Walks::Streets([out, back]) => Walks::Streets([back, out]),
    };
    Problem {
        schedule,
        walks,
        rules: [problem.rules[1], problem.rules[0]],
        access: problem.egress,
        egress: problem.access,
        start: 1 - problem.end,
        end: 1 - problem.start,
        ..*problem
    }
}
