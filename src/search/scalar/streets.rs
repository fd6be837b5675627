//! The scalar search's transfers by street search: up the hierarchy's core, and down again.
//!
//! Each node keeps the earliest time of all rounds so far. A label goes on from a node only if it is
//! earlier than that, and can still be of use by the node's bound. So a round touches only the nodes
//! that it improves, within the area between the source and the target.
//!
//! # Why no walk is missed
//!
//! Take a useful journey, and the path of one of its transfers that first rises and then falls. Being
//! useful, it passes the bound at each node. If the label at one of those nodes is not earlier than a
//! label from before, that one came with no more rides, and its own round has taken it on the shortest
//! way to every node where it was of use. Bounds only tighten, so that includes the rest of the path.
//!
//! Times at nodes include the change time and ignore rules. So where the best walk to a stop is one
//! that a rule binds, the stop is *held up*, and a search back from it finds its best origin all told.
//! That is repeated in each round, since a better origin may hide behind the one that is bound. It ends
//! once no vehicle leaves between the time at the node and the best that is known: nothing is to be won.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use stoop_model::core::{Core, CoreDijkstra};
use stoop_model::direction::Facing;
use stoop_model::graph::Edge;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::keyed::{IdSlice, IdVec};
use stoop_model::rules::Binding;
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level};
use stoop_model::time::{NEVER, Seconds, Time};

use crate::search::lanes::{Pruning, StopList, load};
use crate::search::marks::Marks;
use crate::search::problem::{Problem, StopTimes};

#[derive(Debug, Default)]
pub struct StreetSearch {
    /// For each node, the time that a label of this round must beat. It is padded to whole vectors.
    limits: Vec<Time>,
    /// The same, lowered by those that have.
    times: Vec<Time>,
    held_up: Marks,
    pub dijkstra: CoreDijkstra,
}

/// What one round's walks begin with, and what they improve.
#[derive(Debug)]
pub struct Labels<'a> {
    pub marked: &'a StopList,
    pub arrived: StopTimes<'a>,
    pub walked: &'a mut IdVec<NodeId, Time>,
    pub ready: &'a mut IdVec<StopId, Time>,
}

impl StreetSearch {
    pub fn begin(&mut self, stops: usize) {
        self.held_up.reset(stops);
    }

    /// Returns how many edges it has looked at.
    pub fn run(
        &mut self,
        problem: &Problem,
        cores: Facing<Core>,
        mut labels: Labels,
        pruning: Pruning,
    ) -> u64 {
        let looked_at = dispatch!(level(), simd => self.sweep(simd, problem, cores.along, &mut labels, pruning));
        let Labels { arrived, walked, ready, .. } = labels;
        let (walked, mut from) = (walked.view(), 0);
        while let Some(stop) = self.held_up.next(from).map(StopId::new) {
            let node = cores.along.node(stop);
            let too_late = (pruning.bound - pruning.ahead[node.index()]).min(ready[stop]);
            let is_slower = |from: &Binding| {
                arrived[from.to] + problem.change_time() + from.walk > walked[node]
            };
            if walked[node] >= too_late {
                self.held_up.unmark(stop.index());
            } else if problem.rules.against.bindings[stop].iter().all(is_slower) {
                ready[stop] = walked[node];
                self.held_up.unmark(stop.index());
            } else {
                // A bound origin needs no search, and mostly leaves little room for another.
                ready[stop] = by_rule(problem, arrived, stop).min(ready[stop]);
                let too_late = too_late.min(ready[stop]);
                if has_departure(problem.schedule, stop, walked[node]..too_late) {
                    let best = self.best_origin(problem, cores, arrived, walked, stop, too_late);
                    ready[stop] = best.min(ready[stop]);
                } else {
                    self.held_up.unmark(stop.index());
                }
            }
            from = stop.index() + 1;
        }
        looked_at
    }

    /// Edges rise to smaller numbers, so in the order of each pass a node is final when its turn comes.
    /// An edge lowers a time whatever comes of it, which takes no branch, and the nodes that are improved
    /// are found by comparing vectors.
    #[inline(always)]
    fn sweep<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        core: &Core,
        labels: &mut Labels,
        pruning: Pruning,
    ) -> u64 {
        let Labels { marked, arrived, walked, ready } = labels;
        debug_assert!(pruning.ahead.len() >= walked.len(), "every node has a bound");
        self.limits.clear();
        self.limits.extend(
            walked
                .iter()
                .zip(pruning.ahead)
                .map(|(&known, ahead)| known.min(pruning.bound - ahead)),
        );
        self.limits.resize(walked.len().next_multiple_of(LANES), NEVER);
        self.limits.clone_into(&mut self.times);
        let (limits, times, mut looked_at) = (&self.limits[..], &mut self.times[..], 0);
        for stop in marked.iter() {
            let time = &mut times[core.node(stop).index()];
            *time = (arrived[stop] + problem.change_time()).min(*time);
        }
        for first in (0..times.len()).step_by(LANES).rev() {
            let mut lanes_left = u64::MAX;
            while let Some(lane) =
                (improved(simd, times, limits, first) & lanes_left).checked_ilog2()
            {
                let node = first + lane as usize;
                looked_at += relax(times, node, &core.rising[NodeId::new(node)]);
                lanes_left = (1 << lane) - 1;
            }
        }
        for first in (0..times.len()).step_by(LANES) {
            let mut lanes_left = u64::MAX;
            while let lanes @ 1.. = improved(simd, times, limits, first) & lanes_left {
                let node = NodeId::new(first + lanes.trailing_zeros() as usize);
                looked_at += relax(times, node.index(), &core.falling[node]);
                walked[node] = times[node.index()];
                match core.stop_at[node] {
                    Some(stop) if problem.rules.against.is_bound(stop) => {
                        self.held_up.mark(stop.index())
                    }
                    Some(stop) => ready[stop] = walked[node].min(ready[stop]),
                    None => {}
                }
                lanes_left = u64::MAX << lanes.trailing_zeros() << 1;
            }
        }
        looked_at
    }

    /// The earliest time to be ready at `stop` with all rules obeyed, if that is before `too_late`. The
    /// times at the nodes say where no better origin can lie.
    fn best_origin(
        &mut self,
        problem: &Problem,
        cores: Facing<Core>,
        arrived: StopTimes,
        walked: IdSlice<NodeId, Time>,
        stop: StopId,
        too_late: Time,
    ) -> Time {
        let (rules, best) = (problem.rules, Cell::new(NEVER));
        let is_wanted =
            |node: NodeId, walk: Seconds| walked[node] + walk < too_late.min(best.get());
        self.dijkstra.explore_within(cores.against, stop, is_wanted, |node, walk| {
            if let Some(from) = cores.along.stop_at[node] {
                let needed = rules.along.needed(from, stop, walk);
                if needed < NEVER && arrived[from] < NEVER {
                    best.set(best.get().min(arrived[from] + needed));
                }
            }
            is_wanted(node, walk)
        });
        best.get()
    }
}

/// The earliest time to be ready at `stop` by a transfer that a rule binds.
fn by_rule(problem: &Problem, arrived: StopTimes, stop: StopId) -> Time {
    let origins = problem.rules.against.bindings[stop].iter();
    let possible = origins.filter(|from| from.needed < NEVER && arrived[from.to] < NEVER);
    possible.map(|from| arrived[from.to] + from.needed).fold(NEVER, Time::min)
}

fn has_departure(schedule: &Schedule, stop: StopId, times: Range<Time>) -> bool {
    schedule.boardings[stop].iter().any(|&slot| {
        let (pattern, position) = schedule.locate(slot);
        schedule.departure(schedule.earliest_run(pattern, position, times.start), position)
            < times.end
    })
}

/// A bit for each of the nodes from `first` on that has beaten its limit.
#[inline(always)]
fn improved<S: Simd>(simd: S, times: &[Time], limits: &[Time], first: usize) -> u64 {
    load(simd, times, first).simd_lt(load(simd, limits, first)).to_bitmask()
}

#[inline(always)]
fn relax(times: &mut [Time], node: usize, edges: &[Edge<NodeId>]) -> u64 {
    let time = times[node];
    for edge in edges {
        let known = &mut times[edge.to.index()];
        *known = (time + edge.seconds).min(*known);
    }
    edges.len() as u64
}
