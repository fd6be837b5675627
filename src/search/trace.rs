//! Finds the journeys behind the times of a scalar search, from the target backward.
//!
//! Where several would do, each step takes the shortest walk.

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use stoop_model::core::CoreDijkstra;
use stoop_model::direction::Facing;
use stoop_model::graph::Edge;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::simd::{LANES, level};
use stoop_model::time::{NEVER, Seconds, Time};

use super::lanes::load;
use super::paths::{Hop, Paths};
use super::problem::{Problem, Walks};
use super::scalar::{Round, ScalarSearch};
use super::slack::Anchor;

/// A stop that a vehicle must reach by some time.
#[derive(Clone, Copy, Debug)]
struct Goal {
    stop: StopId,
    by: Time,
}

/// Adds a journey for each anchor of `search`.
pub fn journeys(search: &mut ScalarSearch, problem: &Problem, paths: &mut Paths) {
    for index in 0..search.anchors.len() {
        let anchor = search.anchors[index];
        if anchor.rides == 0 {
            paths.push(problem, std::iter::empty(), problem.direct);
            continue;
        }
        let arrived = &search.round(anchor.rides).arrived;
        let exit = dispatch!(level(), simd => nearest_exit(simd, arrived, &problem.egress, anchor.arrival));
        journey(search, problem, anchor, exit, paths);
    }
}

/// Adds a journey with the arrival and the rides of `anchor`, whose last walk is `exit`.
pub fn journey(
    search: &mut ScalarSearch,
    problem: &Problem,
    anchor: Anchor,
    exit: Edge<StopId>,
    paths: &mut Paths,
) {
    let mut dijkstra = std::mem::take(&mut search.streets.dijkstra);
    let mut goal = Goal { stop: exit.to, by: anchor.arrival - exit.seconds };
    let hops = (0..anchor.rides).rev().map(|rides_before| {
        let before = (rides_before > 0).then(|| search.round(rides_before));
        let found = last_hop(problem, before, goal, &mut dijkstra);
        let hop;
        (hop, goal) = found.expect("every arrival comes from a ride");
        hop
    });
    paths.push(problem, hops, exit.seconds);
    search.streets.dijkstra = dijkstra;
}

/// The shortest walk that reaches the target by `arrival`, and the stop where it begins.
#[inline(always)]
fn nearest_exit<S: Simd>(
    simd: S,
    arrived: &[Time],
    egress: &[Seconds],
    arrival: Time,
) -> Edge<StopId> {
    let mut nearest = Edge { seconds: NEVER, to: StopId(0) };
    for first in (0..arrived.len()).step_by(LANES) {
        if (load(simd, arrived, first) + load(simd, egress, first)).simd_le(arrival).any_true() {
            let in_time =
                (first..first + LANES).filter(|&stop| arrived[stop] + egress[stop] <= arrival);
            nearest = in_time
                .map(|stop| Edge { seconds: egress[stop], to: StopId::new(stop) })
                .fold(nearest, Ord::min);
        }
    }
    nearest
}

/// A hop to `goal` that can follow the round `before`, or else the access walk, with the goal of
/// the ride before it.
fn last_hop(
    problem: &Problem,
    before: Option<&Round>,
    goal: Goal,
    dijkstra: &mut CoreDijkstra,
) -> Option<(Hop, Goal)> {
    let schedule = problem.schedule;
    let (mut best, mut shortest) = (None, NEVER);
    for &alight in &schedule.alightings[goal.stop] {
        let (pattern, exit) = schedule.locate(alight);
        let Some(run) = schedule.latest_run(pattern, exit, goal.by) else { continue };
        let times = schedule.times(run);
        for (position, &stop) in schedule.board_at[pattern.slots()][..exit].iter().enumerate().rev()
        {
            let boarding = Goal { stop, by: times.departure(position) };
            let found = match before {
                None => Some((problem.access[boarding.stop], boarding))
                    .filter(|&(walk, _)| walk < shortest && problem.start + walk <= boarding.by),
                Some(round) if round.ready[boarding.stop] > boarding.by => None,
                Some(round) => transfer_to(problem, round, boarding, shortest, dijkstra),
            };
            if let Some((walk, goal)) = found {
                let board = pattern.slot(position);
                (best, shortest) = (Some((Hop { walk, board, alight, run }, goal)), walk);
            }
        }
    }
    best
}

/// The shortest walk under `limit` that leads from an arrival of `round` to `boarding` in time.
fn transfer_to(
    problem: &Problem,
    round: &Round,
    boarding: Goal,
    mut limit: Seconds,
    dijkstra: &mut CoreDijkstra,
) -> Option<(Seconds, Goal)> {
    let mut best = None;
    for easing in &problem.rules.against.easings[boarding.stop] {
        let goal = Goal { stop: easing.to, by: boarding.by - easing.needed };
        if easing.walk < limit && round.arrived[goal.stop] <= goal.by {
            (best, limit) = (Some((easing.walk, goal)), easing.walk);
        }
    }
    // Returns whether a longer walk could still be taken.
    let mut consider = |from: Option<StopId>, walk: Seconds| {
        if let Some(from) = from.filter(|_| walk < limit) {
            let by = boarding.by - problem.rules.along.needed(from, boarding.stop, walk);
            if round.arrived[from] <= by {
                (best, limit) = (Some((walk, Goal { stop: from, by })), walk);
            }
        }
        walk < limit
    };
    match problem.walks {
        Walks::Listed(Facing { against: into, .. }) => {
            for edge in into.edges.view().of(boarding.stop) {
                if !consider(Some(edge.to), edge.seconds) {
                    break;
                }
            }
            for binding in &into.bound[boarding.stop] {
                consider(Some(binding.to), binding.walk);
            }
        }
        Walks::Streets(Facing { against: into, .. }) => {
            let is_in_time = |node: NodeId, walk: Seconds| round.walked[node] + walk <= boarding.by;
            dijkstra.explore_within(into, boarding.stop, is_in_time, |node, walk| {
                consider(into.stop_at[node], walk)
            });
        }
    }
    best
}
