//! The bag search's transfers over the streets: a sweep of the hierarchy that carries bags.

use fearless_simd::Simd;
use stoop_model::graph::Edge;
use stoop_model::ids::StopId;
use stoop_model::time::NEVER;

use super::{BagSearch, Label, Prospect, TARGET};
use crate::search::Problem;
use crate::search::bags::{Bags, Cost};
use crate::search::marks::Marks;
use stoop_model::core::{Core, Explorer};

/// A label of this round at a node.
#[derive(Clone, Copy, Debug)]
struct Walker {
    cost: Cost,
    arrival: u32,
    /// The walker that came to the same node before it.
    next: u32,
}

const NOBODY: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct StreetSweep {
    /// The labels of all rounds at each node, with no rule applied.
    bags: Bags,
    walkers: Vec<Walker>,
    /// The last walker that came to each node.
    last: Vec<u32>,
    marks: Marks,
    explorer: Explorer,
}

impl StreetSweep {
    pub fn begin(&mut self, core: &Core) {
        self.bags.reset(core.sweep.nodes);
        self.last.resize(core.sweep.nodes, NOBODY);
    }

    #[inline(always)]
    fn reach<S: Simd>(&mut self, simd: S, node: usize, cost: Cost, arrival: u32) {
        if !self.bags.plainly_covers(simd, node, cost) && self.bags.insert(simd, node, cost) {
            let next = std::mem::replace(&mut self.last[node], self.walkers.len() as u32);
            self.walkers.push(Walker { cost, arrival, next });
            self.marks.mark_if(node, true);
        }
    }
}

impl BagSearch {
    /// Walks on from the arrivals from `first` on.
    #[inline(always)]
    pub(super) fn search_streets<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        [core, reversed]: [&Core; 2],
        first: usize,
        prospect: Prospect,
    ) {
        let [rules, rules_into] = problem.rules;
        self.arrivals.values_mut()[first..].sort_unstable_by_key(|label| label.stop);
        self.streets.walkers.clear();
        self.streets.marks.reset(core.sweep.nodes);
        for (index, arrival) in self.arrivals.values().iter().enumerate().skip(first) {
            let cost = arrival.cost.waiting(rules.change_time);
            self.streets.reach(simd, core.node(arrival.stop as usize), cost, index as u32);
        }
        let mut end = core.sweep.nodes;
        while let Some(node) = self.streets.marks.before(end) {
            self.leave(simd, problem, node, &core.passes[0][node], None, prospect);
            end = node;
        }
        let mut next = 0;
        while let Some(node) = self.streets.marks.next(next) {
            let stop = core.stop_at[node].filter(|&stop| !rules_into.is_bound(stop));
            self.leave(simd, problem, node, &core.passes[1][node], stop, prospect);
            (self.streets.last[node], next) = (NOBODY, node + 1);
        }
        if first < self.arrivals.len && !rules.bindings.items().is_empty() {
            for stop in (0..problem.schedule.stops).map(StopId::new) {
                if rules_into.is_bound(stop) {
                    self.look_back(simd, problem, reversed, stop, first, prospect);
                }
            }
        }
    }

    /// Sends the walkers at `node` along `edges`, and makes them ready at `stop`.
    #[inline(always)]
    fn leave<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        node: usize,
        edges: &[Edge],
        stop: Option<StopId>,
        prospect: Prospect,
    ) {
        let mut index = self.streets.last[node];
        while index != NOBODY {
            let Walker { cost, arrival, next } = self.streets.walkers[index as usize];
            index = next;
            if !self.streets.bags.contains(simd, node, cost) {
                continue;
            }
            if let Some(stop) = stop {
                let is_ruled = problem.rules[0]
                    .is_bound(StopId(self.arrivals.values()[arrival as usize].stop));
                self.ready.offer(
                    simd,
                    Label { cost, stop: stop.0, parent: arrival },
                    is_ruled,
                    prospect.until(NEVER),
                );
            }
            let cutoff = self.target.walk_until_covered(simd, TARGET, cost);
            for edge in edges.iter().take_while(|edge| edge.seconds < cutoff) {
                self.streets.reach(simd, edge.to as usize, cost.walking(edge.seconds), arrival);
                self.relaxed += 1;
            }
        }
    }

    /// A walker that a rule binds at `stop` may have beaten one that is free to board there. So
    /// this finds the walks to `stop` from their far end, going only where the sweep left a label
    /// that would be new at the stop.
    #[inline(always)]
    fn look_back<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        reversed: &Core,
        stop: StopId,
        first: usize,
        prospect: Prospect,
    ) {
        let Self { streets: StreetSweep { explorer, bags, .. }, ready, target, arrivals, .. } =
            self;
        let (rules, arrivals) = (problem.rules[0], arrivals.values());
        explorer.explore(reversed, stop.index(), |node, walk| {
            simd.vectorize(
                #[inline(always)]
                || {
                    if let Some(from) = reversed.stop_at[node] {
                        let skipped =
                            first + arrivals[first..].partition_point(|a| a.stop < from.0);
                        let here = arrivals[skipped..].iter().take_while(|a| a.stop == from.0);
                        for (parent, arrival) in (skipped as u32..).zip(here) {
                            let wait = rules.needed(from, stop, walk) - walk;
                            let cost = arrival.cost.walking(walk).waiting(wait);
                            if !target.covers(simd, TARGET, cost) {
                                let label = Label { cost, stop: stop.0, parent };
                                ready.offer(
                                    simd,
                                    label,
                                    rules.is_bound(from),
                                    prospect.until(NEVER),
                                );
                            }
                        }
                    }
                    for member in bags.members(node) {
                        let cost = member.walking(walk);
                        if prospect.until(NEVER).admits(stop.index(), cost.time)
                            && !target.covers(simd, TARGET, cost)
                            && !ready.covers(simd, stop.index(), cost)
                        {
                            return true;
                        }
                    }
                    false
                },
            )
        });
    }
}
