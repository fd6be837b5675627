//! The bag search's transfers over the streets: up the hierarchy, and down again.
//!
//! A label on the streets has two bags for each node in its key: an even one while it rises, and an
//! odd one once it has come down and cannot rise again.

use fearless_simd::Simd;
use foldhash::HashSet;
use stoop_model::core::Core;
use stoop_model::ids::StopId;
use stoop_model::time::NEVER;

use super::bags::{Bags, Key, Layer};
use super::{BagSearch, Label, SOURCE, Scope};

#[derive(Debug, Default)]
pub struct Walkers {
    /// Each node's labels from below, then those from either side.
    bags: Bags,
    /// The arrivals at stops with rules, each with the bags that it has passed. Their labels enter
    /// the bags too late to dominate themselves.
    seen: HashSet<(u32, usize)>,
}

impl Walkers {
    pub fn reset(&mut self, core: &Core) {
        self.bags.clear(2 * core.sweep.nodes);
        self.seen.clear();
    }
}

/// A label from above cannot rise again, so it must be strictly better than one from below.
#[inline(always)]
fn is_new<S: Simd>(bags: &Layer<S>, Label { key, time, .. }: Label) -> bool {
    (time < bags.earliest(key.bag())) & (time <= bags.earliest(key.bag() | 1))
}

impl BagSearch {
    /// Sets out from the arrivals from `first` on.
    pub(super) fn enter_streets(&mut self, scope: &Scope, core: &Core, first: usize) {
        for (end, arrival) in self.arrivals.values()[first..].iter().zip(first as u32..) {
            let (stop, ride) = (end.key.bag(), &self.rides[end.ride as usize]);
            let (time, rides) =
                (end.time + scope.problem.rules[0].change_time, ride.rides as usize);
            if time + scope.problem.horizon[stop] < scope.too_late(rides + 1) {
                let key = Key::new(2 * core.node(stop) as u32, rides);
                self.agenda.extend(&[Label { key, time, walked: ride.walked, arrival }]);
            }
        }
    }

    /// Takes the wave on from its nodes, and leaves in it the labels that board at a stop.
    #[inline(always)]
    pub(super) fn pass_nodes<S: Simd>(&mut self, simd: S, scope: &Scope, core: &Core) {
        let mut count = 0;
        for index in 0..self.wave.len {
            let boarding = match self.wave.values()[index] {
                label if label.arrival == SOURCE => Some(label),
                label => self.pass_node(simd, scope, core, label),
            };
            if let Some(label) = boarding {
                self.wave.values_mut()[count] = label;
                count += 1;
            }
        }
        self.wave.len = count;
    }

    #[inline(always)]
    fn pass_node<S: Simd>(
        &mut self,
        simd: S,
        scope: &Scope,
        core: &Core,
        label: Label,
    ) -> Option<Label> {
        let (bag, rides) = (label.key.bag(), self.rides_of(&label));
        let mut bags = self.walkers.bags.layer(simd, rides);
        if !is_new(&bags, label) {
            return None;
        }
        let end = self.arrivals.values()[label.arrival as usize];
        let (rules, from) = (scope.problem.rules[0], StopId::new(end.key.bag()));
        // A rule may hold this label up wherever it goes, so it dominates only with that delay.
        let excess = rules.worst_excess_from(from);
        if excess > 0 && !self.walkers.seen.insert((label.arrival, bag)) {
            return None;
        }
        for bag in [bag, bag | 1] {
            bags.add(bag, (label.time + excess).min(NEVER));
        }
        let (node, cutoff) = (bag / 2, scope.too_late(rides + 1) - label.time);
        for (pass, side) in core.passes.iter().zip(0..).skip(bag % 2) {
            for edge in pass[node].iter().take_while(|edge| edge.seconds < cutoff) {
                let (time, walked) = (label.time + edge.seconds, label.walked + edge.seconds);
                let next =
                    Label { key: Key::new(2 * edge.to + side, rides), time, walked, ..label };
                if is_new(&bags, next) {
                    self.agenda.extend(&[next]);
                }
                self.relaxed += 1;
            }
        }
        let (to, walk) = (core.stop_at[node]?, label.walked - self.rides[end.ride as usize].walked);
        let (key, time) = (Key::new(to.0, rides), end.time + rules.needed(from, to, walk));
        (time < self.ready.glance()(key)).then_some(Label { key, time, ..label })
    }
}
