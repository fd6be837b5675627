//! The scalar search's scan of patterns.
//!
//! Each slot remembers what has passed it in any round, so a run is boarded only where it is
//! earlier than all before it, and only the arrivals that it improves go to their stops.

use fearless_simd::prelude::*;
use stoop_model::ids::RunId;
use stoop_model::schedule::Schedule;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Time};

use crate::search::lanes::{Offers, counting, load, load_indexes};

/// With fewer than one in this many stops to board at, their slots are set one by one.
const SPARSE: usize = 6;

/// A time for each slot, and one more vector.
#[derive(Debug, Default)]
pub struct Vehicles {
    /// When the passenger can board.
    ready: Vec<Time>,
    /// The latest ready time that catches an earlier run than has been boarded here or before.
    limits: Vec<Time>,
    /// When the earliest run that has been boarded comes.
    pub arrivals: Vec<Time>,
    /// For each stop, its ready time if that is new.
    offered: Vec<Time>,
    /// The first slot of each pattern that catches an earlier run, and that run.
    boardings: Vec<(usize, RunId)>,
}

impl Vehicles {
    pub fn begin(&mut self, schedule: &Schedule) {
        self.limits.clone_from(&schedule.last_departures);
        for times in [&mut self.ready, &mut self.arrivals] {
            times.clear();
            times.resize(self.limits.len(), NEVER);
        }
    }

    /// Brings the new ready times of `stops` to their slots.
    #[inline(always)]
    pub fn board(&mut self, schedule: &Schedule, stops: &[i32], ready: &[Time]) {
        let slots = &mut self.ready[..];
        if stops.len() * SPARSE < schedule.stops {
            for &stop in stops {
                schedule.boardings[stop as usize]
                    .iter()
                    .for_each(|&slot| slots[slot as usize] = ready[stop as usize]);
            }
            return;
        }
        // Going through all slots in order is quicker than jumping between many of them.
        self.offered.clear();
        self.offered.resize(ready.len(), NEVER);
        let offered = &mut self.offered[..];
        stops.iter().for_each(|&stop| offered[stop as usize] = ready[stop as usize]);
        for (slots, stops) in
            slots.as_chunks_mut::<8>().0.iter_mut().zip(schedule.board_at.as_chunks::<8>().0)
        {
            for (slot, &stop) in slots.iter_mut().zip(stops) {
                *slot = offered[stop as usize];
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
        let (ready, limits, earliest) =
            (&self.ready[..len], &mut self.limits[..], &mut self.arrivals[..len]);
        let (alight_at, mut offers) = (&schedule.alight_at[..len], Offers::new(arrived));
        // The runs are looked up in loops of their own, where their cache misses overlap.
        self.boardings.clear();
        let mut next = 0;
        while next < len - LANES {
            let catches = load(simd, ready, next).simd_le(load(simd, limits, next)).to_bitmask();
            if catches == 0 {
                next += LANES;
            } else {
                let slot = next + catches.trailing_zeros() as usize;
                let (pattern, position) = schedule.locate(slot);
                self.boardings.push((slot, schedule.early_guess(pattern, position, ready[slot])));
                next = pattern.slots().end;
            }
        }
        for (slot, run) in &mut self.boardings {
            *run = schedule.step(*run, schedule.locate(*slot).1, ready[*slot]);
        }
        for &(mut slot, mut run) in &self.boardings {
            let (pattern, position) = schedule.locate(slot);
            let slots = pattern.slots();
            run = schedule.first_in_time(run, position, ready[slot]);
            // Each turn boards at `slot`, and rides on until a still earlier run can be caught.
            'boarding: loop {
                let (times, ahead) = (schedule.times(run), schedule.times(RunId(run.0 - 1)));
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
                    offers.push_chosen(load_indexes(simd, alight_at, first), comes, is_better);

                    let catches =
                        (is_inside & load(simd, ready, first).simd_le(limit)).to_bitmask();
                    if catches != 0 {
                        slot = first + catches.trailing_zeros() as usize;
                        run = schedule.earliest_run(pattern, slot - slots.start, ready[slot]);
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
