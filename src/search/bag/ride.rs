//! The bag search's rides.

use fearless_simd::Simd;
use stoop_model::ids::{RunId, SlotId};
use stoop_model::time::NEVER;

use super::{Arrival, BagSearch, Label, Scope, Step};
use crate::search::Hop;

impl BagSearch {
    /// Boards, at the label's stop, each run that is earlier than all that have passed there.
    #[inline(always)]
    pub(super) fn board<S: Simd>(&mut self, simd: S, scope: &Scope, label: Label) {
        let (stop, rides, time) = (label.place as usize, label.rides as usize, label.time);
        let is_new = (time < self.ready.earliest(stop, rides).min(scope.too_late(rides + 1)))
            & scope.boarding(rides).admits(stop, time);
        if !is_new {
            return;
        }
        if label.step == Step::Board {
            self.ready.add(simd, stop, rides, time);
        }
        for slots in scope.problem.schedule.boardings[stop].chunks(u64::BITS as usize) {
            let mut catching = 0u64;
            for (index, &slot) in slots.iter().enumerate() {
                catching |= u64::from(time <= self.limits.earliest(slot as usize, rides)) << index;
            }
            while catching != 0 {
                self.ride(simd, scope, label, slots[catching.trailing_zeros() as usize] as usize);
                catching &= catching - 1;
            }
        }
    }

    /// Rides from `board` for as long as that can gain.
    #[inline(always)]
    fn ride<S: Simd>(&mut self, simd: S, scope: &Scope, label: Label, board: usize) {
        let (schedule, rides) = (scope.problem.schedule, label.rides as usize);
        let (pattern, position) = schedule.locate(board);
        let run = schedule.earliest_run(pattern, position, label.time);
        let (times, ahead) = (schedule.times(run), schedule.times(RunId(run.0 - 1)));
        self.limits.add(simd, board, rides, ahead.departure(position));
        if !scope.boarding(rides).admits(label.place as usize, times.departure(position)) {
            return;
        }

        let (too_late, outlook) = (scope.too_late(rides + 1), scope.alighting(rides + 1));
        let (slots, first, now) =
            (board + 1..pattern.slots().end, self.arrivals.len, self.agenda.now());
        let walked = now
            - self.arrivals.values().get(label.arrival as usize).map_or(0, |before| before.walk);
        let (walk, walks_chain) = (if scope.lead.is_some() { 0 } else { now }, scope.walks_chain());
        let (room, mut count) = (self.arrivals.room(slots.len()), 0);
        for (slot, position) in slots.zip(position + 1..) {
            let (stop, time) = (schedule.alight_at[slot] as usize, times.arrival(position));
            if time >= too_late {
                break;
            }
            // Whoever is here no later, by vehicle or free to walk on, can do all that this can.
            let on_foot = if walks_chain { self.ready.earliest(stop, rides + 1) } else { NEVER };
            let best = self.arrived.earliest(stop, rides + 1).min(on_foot);
            let hop =
                Hop { walk: walked, board: SlotId::new(board), alight: SlotId::new(slot), run };
            room[count] = Arrival { stop: stop as u32, time, walk, hop, before: label.arrival };
            count +=
                usize::from((time < best) & (stop < schedule.stops) & outlook.admits(stop, time));
            // From here on someone has had this run or an earlier one.
            if self.limits.earliest(slot, rides) < times.departure(position) {
                break;
            }
            self.limits.add(simd, slot, rides, ahead.departure(position));
        }
        self.arrivals.len += count;
        for arrival in &self.arrivals.values()[first..] {
            self.arrived.add(simd, arrival.stop as usize, rides + 1, arrival.time);
        }
        if scope.lead.is_none() {
            self.queue_arrivals(first, label.rides + 1);
        }
    }

    /// Makes labels of the arrivals from `first` on.
    #[inline(always)]
    pub(super) fn queue_arrivals(&mut self, first: usize, rides: u32) {
        // The agenda turns them round again. In travel order, one boarding spares those further on.
        for arrival in (first..self.arrivals.len).rev() {
            let Arrival { stop: place, time, walk, .. } = self.arrivals.values()[arrival];
            self.agenda.push(
                walk,
                Label { step: Step::Alight, place, time, rides, arrival: arrival as u32 },
            );
        }
    }
}
