//! The bag search's scan of patterns.

use fearless_simd::Simd;
use stoop_model::ids::{RunId, SlotId};
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::time::{Seconds, Time};

use super::{BagSearch, Boarding, Label, TARGET, is_outside};
use crate::search::bags::Cost;

/// A label on board.
#[derive(Clone, Copy, Debug)]
pub struct Rider {
    run: RunId,
    walk: Seconds,
    /// From this time on the target has a journey that is as good.
    until: Time,
    boarding: u32,
}

impl BagSearch {
    /// Boards with the fresh labels, and appends the arrivals that are new to their stop.
    #[inline(always)]
    pub(super) fn ride<S: Simd>(&mut self, simd: S, schedule: &Schedule, fence: Option<&[Time]>) {
        self.marks.reset(schedule.slots.len());
        for &stop in &self.fresh_stops {
            for slot in &schedule.boardings[stop as usize] {
                self.marks.mark_if(slot.index(), true);
            }
        }
        let mut next = 0;
        while let Some(slot) = self.marks.next(next) {
            let (pattern, mut position) = schedule.locate(slot);
            self.riders.clear();
            loop {
                self.board(simd, schedule, pattern, position);
                position += 1;
                if self.riders.is_empty() || position == pattern.len as usize {
                    break;
                }
                self.alight(simd, schedule, pattern, position, fence);
            }
            next = pattern.first_slot as usize + position;
        }
    }

    #[inline(always)]
    fn board<S: Simd>(&mut self, simd: S, schedule: &Schedule, pattern: &Pattern, position: usize) {
        let slot = pattern.first_slot as usize + position;
        let Some(&(first, end)) = self.fresh.get(schedule.board_at[slot] as usize) else { return };
        for ready in first..end {
            let Cost { time, walk } = self.readies[ready as usize].cost;
            let is_as_good = |rider: &Rider| {
                rider.walk <= walk && schedule.departure(RunId(rider.run.0 - 1), position) < time
            };
            if self.riders.iter().any(is_as_good) {
                continue;
            }
            let run = schedule.earliest_run(pattern, position, time);
            let until = self.target.margin(simd, TARGET, Cost { time: 0, walk }, false);
            if schedule.departure(run, position) < until {
                self.riders.retain(|rider| rider.run < run || rider.walk < walk);
                self.riders.push(Rider { run, walk, until, boarding: self.boardings.len() as u32 });
                self.boardings.push(Boarding { slot: SlotId::new(slot), run, ready });
            }
        }
    }

    #[inline(always)]
    fn alight<S: Simd>(
        &mut self,
        simd: S,
        schedule: &Schedule,
        pattern: &Pattern,
        position: usize,
        fence: Option<&[Time]>,
    ) {
        let slot = pattern.first_slot as usize + position;
        let stop = schedule.slots[slot].stop.index();
        let (can_board, can_alight) =
            (schedule.board_at[slot] as usize == stop, schedule.alight_at[slot] as usize == stop);
        let mut index = 0;
        while let Some(&rider) = self.riders.get(index) {
            let cost = Cost { time: schedule.arrival(rider.run, position), walk: rider.walk };
            let stays = if cost.time >= rider.until {
                false
            } else if is_outside(fence, stop, cost) {
                true
            } else if self.ready.free.covers(simd, stop, cost) {
                // Someone with fewer rides was here as cheaply, and could walk on or board this run.
                !can_board
            } else {
                if can_alight && self.arrived.insert(simd, stop, cost) {
                    self.arrivals.push(Label { cost, stop: stop as u32, parent: rider.boarding });
                }
                true
            };
            if stays {
                index += 1;
            } else {
                self.riders.swap_remove(index);
            }
        }
    }
}
