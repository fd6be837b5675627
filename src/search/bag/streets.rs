//! The bag search's transfers over the streets: up the hierarchy, and down again.
//!
//! Each node has two bags. The even one holds the labels that came from below, and may still rise.
//! The odd one holds those from either side; a label that has come down to it cannot rise again.

use fearless_simd::Simd;
use stoop_model::core::Core;
use stoop_model::ids::NodeId;
use stoop_model::time::NEVER;

use super::bags::{Key, Layer};
use super::label::{Label, LabelId, NodeBag, SOURCE};
use super::state::{BagSearch, Scope};
use super::useful_edges::NodeEdges;
use crate::search::deadlines::ArrivalId;
use crate::search::lanes::Pruning;

impl NodeBag {
    #[inline(always)]
    fn rising(node: NodeId) -> Self {
        Self(2 * node.0)
    }

    #[inline(always)]
    fn falling(node: NodeId) -> Self {
        Self(2 * node.0 + 1)
    }

    #[inline(always)]
    fn node(self) -> NodeId {
        NodeId(self.0 / 2)
    }

    #[inline(always)]
    fn is_rising(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

/// A label from above cannot rise again, so it must be strictly better than one from below.
#[inline(always)]
fn is_new<S: Simd>(bags: &Layer<S, NodeBag>, Label { key, time, .. }: Label) -> bool {
    let bag: NodeBag = key.bag();
    (time < bags.earliest(bag)) & (time <= bags.earliest(NodeBag::falling(bag.node())))
}

impl<'a> Scope<'a> {
    /// Where on the streets a label with `rides` rides is of use.
    #[inline(always)]
    fn at_nodes(&self, rides: usize) -> Pruning<'a> {
        match self.fence {
            // The label and the fence have both counted the change time.
            Some(fence) => {
                Pruning { ahead: *fence.walked(rides), bound: 1 + self.problem.change_time() }
            }
            None => {
                Pruning { ahead: *self.problem.lower_bounds.nodes, bound: self.too_late(rides + 1) }
            }
        }
    }
}

impl BagSearch {
    /// Sets out from the arrivals from `first` on.
    pub(super) fn enter_streets(&mut self, scope: &Scope, core: &Core, first: ArrivalId) {
        for (arrival, end) in Self::arrivals_from(&self.arrivals, first) {
            let (stop, ride) = (end.stop(), &self.rides[end.ride]);
            let (time, rides) = (end.time + scope.problem.change_time(), ride.rides as usize);
            let Pruning { ahead, bound } = scope.at_nodes(rides);
            if time + scope.problem.lower_bounds.stops[stop] < scope.too_late(rides + 1)
                && time + ahead[core.node(stop).index()] < bound
            {
                let key = Key::new(NodeBag::rising(core.node(stop)), rides);
                self.queue.extend(&[Label { key, time, walked: ride.walked, arrival }]);
            }
        }
    }

    /// Takes the bucket on from its nodes, and leaves in it the labels that board at a stop.
    #[inline(always)]
    pub(super) fn pass_nodes<S: Simd>(&mut self, simd: S, scope: &Scope, core: &Core) {
        let mut end = LabelId(0);
        for id in self.bucket.ids() {
            let boarding = match self.bucket[id] {
                label if label.arrival == SOURCE => Some(label),
                label => match label.key.bag::<usize>().checked_sub(2 * core.sweep.nodes) {
                    // It has come by a rule, and is at its stop already.
                    Some(stop) => {
                        Some(Label { key: Key::new(stop, self.rides_of(&label)), ..label })
                    }
                    None => self.pass_node(simd, scope, core, label),
                },
            };
            if let Some(label) = boarding {
                self.bucket[end] = label;
                end = end.next();
            }
        }
        self.bucket.clear();
        self.bucket.keep(end.index());
    }

    #[inline(always)]
    fn pass_node<S: Simd>(
        &mut self,
        simd: S,
        scope: &Scope,
        core: &Core,
        label: Label,
    ) -> Option<Label> {
        let (bag, rides): (NodeBag, _) = (label.key.bag(), self.rides_of(&label));
        let mut bags = self.walking.layer(simd, rides);
        if !is_new(&bags, label) {
            return None;
        }
        let end = self.arrivals[label.arrival];
        let (rules, from) = (scope.problem.rules.along, end.stop());
        // A rule may hold this label up wherever it goes, so it dominates only with that delay.
        let excess = rules.worst_excess_from(from);
        if excess > 0 && !self.seen.insert((label.arrival, bag)) {
            return None;
        }
        let (node, cutoff) = (bag.node(), scope.too_late(rides + 1) - label.time);
        let Pruning { ahead, bound } = scope.at_nodes(rides);
        for bag in [bag, NodeBag::falling(node)] {
            bags.add(bag, (label.time + excess).min(NEVER));
        }
        let NodeEdges { rising, falling } =
            self.useful_edges.of(node, core, scope.fence, scope.problem.change_time());
        for (edges, rises) in
            [(rising, true), (falling, false)].into_iter().skip(usize::from(!bag.is_rising()))
        {
            for edge in edges.iter().take_while(|edge| edge.seconds < cutoff) {
                let bag = if rises { NodeBag::rising(edge.to) } else { NodeBag::falling(edge.to) };
                let (time, walked) = (label.time + edge.seconds, label.walked + edge.seconds);
                let next = Label { key: Key::new(bag, rides), time, walked, ..label };
                if time + ahead[edge.to.index()] < bound && is_new(&bags, next) {
                    self.queue.extend(&[next]);
                }
                self.relaxed += 1;
            }
        }
        let (to, walk) = (core.stop_at[node]?, label.walked - self.rides[end.ride].walked);
        let (key, time) = (Key::new(to, rides), end.time + rules.needed(from, to, walk));
        (time < self.ready.glance()(key)).then_some(Label { key, time, ..label })
    }
}
