//! The bag search's transfers over the streets: up the hierarchy, and down again.

use fearless_simd::Simd;
use foldhash::HashSet;
use stoop_model::core::Core;
use stoop_model::ids::StopId;
use stoop_model::time::NEVER;

use super::bags::Bags;
use super::{Arrival, BagSearch, Label, Scope, Step};

#[derive(Debug, Default)]
pub struct Walkers {
    /// Each node's labels from below.
    risen: Bags,
    /// Each node's labels from either side.
    passed: Bags,
    /// The arrivals at stops with rules, each with the nodes that it has passed and from which side.
    /// Their labels enter the bags too late to dominate themselves.
    seen: HashSet<(u32, u32, bool)>,
}

impl Walkers {
    pub fn reset(&mut self, core: &Core) {
        self.risen.reset(core.sweep.nodes);
        self.passed.reset(core.sweep.nodes);
        self.seen.clear();
    }

    /// A label from above cannot rise again, so it must be strictly better than one from below.
    #[inline(always)]
    fn is_new(&self, label: Label) -> bool {
        let (node, rides) = (label.place as usize, label.rides as usize);
        let passed = self.passed.earliest(node, rides);
        match label.step {
            Step::Rise => (label.time <= passed) & (label.time < self.risen.earliest(node, rides)),
            _ => label.time < passed,
        }
    }
}

impl BagSearch {
    /// Returns the label that boards at the node's stop.
    #[inline(always)]
    pub(super) fn pass_node<S: Simd>(
        &mut self,
        simd: S,
        scope: &Scope,
        core: &Core,
        label: Label,
    ) -> Option<Label> {
        let Arrival { stop: from, time: arrival, walk, .. } =
            self.arrivals.values()[label.arrival as usize];
        let (node, rides, from) = (label.place as usize, label.rides as usize, StopId(from));
        let (rules, is_rising) = (scope.problem.rules[0], label.step == Step::Rise);
        if !(self.walkers.is_new(label) & scope.alighting(rides).admits(from.index(), arrival)) {
            return None;
        }
        // A rule may hold this label up wherever it goes, so it dominates only with that delay.
        let excess = rules.worst_excess_from(from);
        if excess > 0 && !self.walkers.seen.insert((label.arrival, label.place, is_rising)) {
            return None;
        }
        let assured = (label.time + excess).min(NEVER);
        self.walkers.passed.add(simd, node, rides, assured);
        if is_rising {
            self.walkers.risen.add(simd, node, rides, assured);
        }

        let now = self.agenda.now();
        let cutoff = scope.too_late(rides + 1) - label.time;
        for (pass, step) in
            core.passes.iter().zip([Step::Rise, Step::Fall]).skip(usize::from(!is_rising))
        {
            for edge in pass[node].iter().take_while(|edge| edge.seconds < cutoff) {
                let next = Label { step, place: edge.to, time: label.time + edge.seconds, ..label };
                if self.walkers.is_new(next) {
                    self.agenda.push(now + edge.seconds, next);
                }
                self.relaxed += 1;
            }
        }
        let (to, step) =
            (core.stop_at[node]?, if excess > 0 { Step::BoardRuled } else { Step::Board });
        Some(Label {
            step,
            place: to.0,
            time: arrival + rules.needed(from, to, now - walk),
            ..label
        })
    }
}
