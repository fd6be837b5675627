//! The scalar search's scan of patterns.
//!
//! Each slot remembers what has passed it in any round, so a run is boarded only where it is
//! earlier than all before it, and only the arrivals that it improves go to their stops.

use fearless_simd::prelude::*;
use stoop_model::ids::{RunId, SlotId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::schedule::Schedule;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Time};

use crate::search::lanes::{Offers, StopList, counting, load, load_stops};
use crate::search::problem::StopTimes;

/// With fewer than one in this many stops to board at, their slots are set one by one.
const SPARSE: usize = 6;

/// A time for each slot, and one more vector.
#[derive(Debug, Default)]
pub struct PatternScan {
    /// When the passenger can board.
    ready: IdVec<SlotId, Time>,
    /// The latest ready time that catches an earlier run than has been boarded here or before.
    limits: IdVec<SlotId, Time>,
    /// When the earliest run that has been boarded comes.
    pub arrivals: IdVec<SlotId, Time>,
    /// For each stop, its ready time if that is new.
    offered: IdVec<StopId, Time>,
    boardings: Vec<Boarding>,
}

/// The first slot of a pattern that catches an earlier run, and that run.
#[derive(Clone, Copy, Debug)]
struct Boarding {
    slot: SlotId,
    run: RunId,
}

impl PatternScan {
    pub fn begin(&mut self, schedule: &Schedule) {
        schedule.last_departures.as_slice().clone_into(&mut self.limits);
        self.ready.refill(self.limits.len(), NEVER);
        self.arrivals.refill(self.limits.len(), NEVER);
    }

    /// Brings the new ready times of `stops` to their slots.
    #[inline(always)]
    pub fn board(&mut self, schedule: &Schedule, stops: &StopList, ready: StopTimes) {
        let mut slots = self.ready.view_mut();
        if stops.iter().len() * SPARSE < schedule.stops {
            for stop in stops.iter() {
                schedule.boardings[stop].iter().for_each(|&slot| slots[slot] = ready[stop]);
            }
            return;
        }
        // Going through all slots in order is quicker than jumping between many of them.
        self.offered.refill(ready.len(), NEVER);
        let mut offered = self.offered.view_mut();
        stops.iter().for_each(|stop| offered[stop] = ready[stop]);
        for (slots, stops) in
            slots.as_chunks_mut::<8>().0.iter_mut().zip(schedule.board_at.as_chunks::<8>().0)
        {
            for (slot, &stop) in slots.iter_mut().zip(stops) {
                *slot = offered[stop];
            }
        }
    }

    /// Rides from every slot that catches an earlier run, and lowers `arrived` where that comes
    /// before `bound`.
    #[inline(always)]
    pub fn ride<S: Simd>(
        &mut self,
        simd: S,
        schedule: &Schedule,
        bound: Time,
        arrived: &mut [Time],
    ) {
        let len = self.limits.len();
        let (ready, alight_at) =
            (&self.ready.as_slice()[..len], &schedule.alight_at.as_slice()[..len]);
        let (limits, earliest) =
            (self.limits.as_mut_slice(), &mut self.arrivals.as_mut_slice()[..len]);
        let mut offers = Offers::new(arrived);
        // The runs are looked up in loops of their own, where their cache misses overlap.
        self.boardings.clear();
        let mut next = 0;
        while next < len - LANES {
            let catches = load(simd, ready, next).simd_le(load(simd, limits, next)).to_bitmask();
            if catches == 0 {
                next += LANES;
            } else {
                let slot = SlotId::new(next + catches.trailing_zeros() as usize);
                let (pattern, position) = schedule.locate(slot);
                let run = schedule.early_guess(pattern, position, ready[slot.index()]);
                self.boardings.push(Boarding { slot, run });
                next = pattern.end_slot.index();
            }
        }
        for Boarding { slot, run } in &mut self.boardings {
            *run = schedule.step(*run, schedule.position_of(*slot), ready[slot.index()]);
        }
        for &Boarding { slot, mut run } in &self.boardings {
            let (pattern, position) = schedule.locate(slot);
            let (mut slot, slots) = (slot.index(), pattern.slots().indexes);
            run = schedule.first_in_time(run, position, ready[slot]);
            // Each turn boards at `slot`, and rides on until a still earlier run can be caught.
            'boarding: loop {
                let (times, ahead) = (schedule.times(run), schedule.times(run.previous()));
                let mut first = slot;
                while first < slots.end {
                    let (position, here) = (first - slots.start, counting(simd, first));
                    let is_inside = here.simd_lt(slots.end as i32);
                    let (old, leaves) = (
                        load(simd, limits, first),
                        load(simd, ahead.departures, position) + ahead.start,
                    );
                    let limit = is_inside.select(leaves.min(old), old);
                    limit.store_slice(&mut limits[first..first + LANES]);

                    let (old, comes) = (
                        load(simd, earliest, first),
                        load(simd, times.arrivals, position) + times.start,
                    );
                    let is_better =
                        is_inside & here.simd_gt(slot as i32) & comes.simd_lt(old.min(bound));
                    is_better.select(comes, old).store_slice(&mut earliest[first..first + LANES]);
                    offers.push_chosen(load_stops(simd, alight_at, first), comes, is_better);

                    let catches =
                        (is_inside & load(simd, ready, first).simd_le(limit)).to_bitmask();
                    if catches != 0 {
                        slot = first + catches.trailing_zeros() as usize;
                        run =
                            schedule.earliest_from(run.previous(), slot - slots.start, ready[slot]);
                        continue 'boarding;
                    }
                    first += LANES;
                }
                break;
            }
        }
        offers.apply();
    }
}
