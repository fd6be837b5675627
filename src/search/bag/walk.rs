//! The bag search's walks after a ride: to the target, and along stored transfers.

use fearless_simd::prelude::*;
use stoop_model::simd::LANES;

use super::{Arrival, BagSearch, Label, Scope, Step};
use crate::search::{Links, Walks};

impl BagSearch {
    /// Returns the label that boards again where it got off, if that need not wait in the agenda.
    #[inline(always)]
    pub(super) fn alight<S: Simd>(
        &mut self,
        simd: S,
        scope: &mut Scope,
        label: Label,
    ) -> Option<Label> {
        let (stop, rides, problem) = (label.place as usize, label.rides as usize, scope.problem);
        if label.time > self.arrived.earliest(stop, rides) {
            return None;
        }
        self.finish(scope, label, problem.egress[stop]);
        let (time, too_late) =
            (label.time + problem.rules[0].change_time, scope.too_late(rides + 1));
        let is_covered = (time >= self.ready.earliest(stop, rides)) & scope.walks_chain();
        if is_covered | (time + problem.horizon[stop] >= too_late) {
            return None;
        }
        match problem.walks {
            Walks::Listed([links, _]) => {
                for link in
                    links.bound[stop].iter().filter(|link| label.time + link.needed < too_late)
                {
                    let (step, time) = (Step::BoardRuled, label.time + link.needed);
                    self.agenda.push(
                        self.agenda.now() + link.walk,
                        Label { step, place: link.to.0, time, ..label },
                    );
                }
                // The first edge of a stop without rules leads to itself.
                let is_free = links.bound[stop].is_empty();
                let place = (links.edges.view().row(stop).start + usize::from(is_free)) as u32;
                self.walk_on(
                    simd,
                    scope,
                    links,
                    Label { step: Step::WalkOn, place, time, ..label },
                );
                is_free.then_some(Label { step: Step::Board, time, ..label })
            }
            Walks::Streets([core, _]) => {
                let place = core.node(stop) as u32;
                self.pass_node(simd, scope, core, Label { step: Step::Rise, place, time, ..label })
            }
        }
    }

    /// Relaxes the next few edges. The longer ones wait for their turn, when the deadlines and the
    /// bags can tell more about them.
    #[inline(always)]
    pub(super) fn walk_on<S: Simd>(&mut self, simd: S, scope: &Scope, links: &Links, label: Label) {
        let Arrival { stop, time, walk, .. } = self.arrivals.values()[label.arrival as usize];
        let (stop, rides, edges) = (stop as usize, label.rides as usize, links.edges.view());
        if !scope.alighting(rides).admits(stop, time) {
            return;
        }
        let (rest, cutoff) =
            (label.place as usize..edges.row(stop).end, scope.too_late(rides + 1) - label.time);
        let some = edges.relax(simd, rest.clone(), cutoff, scope.problem.early_pruning);
        let (now, outlook) = (self.agenda.now(), scope.boarding(rides));
        let soon = some.seconds.simd_le(now + now / 2 - walk).to_bitmask().trailing_ones() as usize;
        let (stops, seconds, mut new) = (some.stops.to_array(), some.seconds.to_array(), 0u32);
        for lane in 0..some.count.min(soon).min(LANES) {
            let (to, time) = (stops[lane] as usize, label.time + seconds[lane]);
            new |= u32::from((time < self.ready.earliest(to, rides)) & outlook.admits(to, time))
                << lane;
        }
        let step = if links.bound[stop].is_empty() { Step::Board } else { Step::BoardRuled };
        while new != 0 {
            let lane = new.trailing_zeros() as usize % LANES;
            let (place, time) = (stops[lane] as u32, label.time + seconds[lane]);
            self.agenda.push(walk + seconds[lane], Label { step, place, time, ..label });
            new &= new - 1;
        }
        let (taken, turn) = match soon < some.count {
            true => (soon, walk + seconds[soon % LANES]),
            false => (some.looked_at as usize, now),
        };
        self.relaxed += taken as u64;
        if soon < some.count || !some.is_last {
            self.agenda.push(turn, Label { place: (rest.start + taken) as u32, ..label });
        }
    }
}
