//! The bag search's scan of patterns.
//!
//! In place of a bag for each pattern, each slot remembers the last label that tried to board there
//! and the last that rode past. In order of walking those beat nearly all that a bag would, and
//! what they let through is stopped by the bags of the stops.

use std::ops::Range;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::ids::{RunId, SlotId};
use stoop_model::schedule::Schedule;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::{BagSearch, Boarding, Label, Prospect, TARGET};
use crate::search::Problem;
use crate::search::bags::Cost;
use crate::search::lanes::{Column, count, counting, load};

/// How many labels look for their runs at once. They cannot profit from each other's result.
const BATCH: usize = 64;

/// A run with the walking of someone on it.
#[derive(Clone, Copy, Debug)]
struct Rider {
    run: RunId,
    walk: Seconds,
}

impl Rider {
    #[inline(always)]
    fn beats(self, other: Self) -> bool {
        (self.run <= other.run) & (self.walk <= other.walk)
    }
}

/// A ready label's attempt to board at one slot.
#[derive(Clone, Copy, Debug, Default)]
struct Attempt {
    boarding: Boarding,
    entry: u32,
    position: u32,
    cost: Cost,
    /// From this time on the target has a journey that is as good.
    until: Time,
}

#[derive(Debug, Default)]
pub struct Vehicles {
    /// For each entry of the schedule's boardings: a label that walks `walks` or more gains nothing
    /// there unless it is ready by `limits`.
    walks: Vec<Seconds>,
    limits: Vec<Time>,
    /// For each slot, the last rider who left it.
    riders: Vec<Rider>,
    /// For each stop, and for nowhere, the last arrival there.
    arrived: Vec<Cost>,
    /// The entries that this batch tries, with their label and its [`Attempt::until`].
    tries: [Column; 3],
    attempts: Vec<Attempt>,
    /// The attempts that have found a run in time.
    promising: Column,
}

impl Vehicles {
    pub fn begin(&mut self, schedule: &Schedule) {
        self.walks.clear();
        self.walks.resize(schedule.boardings.items().len(), NEVER);
        self.limits.resize(self.walks.len(), NEVER);
        self.arrived.clear();
        self.arrived.resize(schedule.stops + 1, Cost { time: NEVER, walk: NEVER });
        self.riders.clear();
        self.riders.resize(schedule.slots.len(), Rider { run: RunId(0), walk: NEVER });
    }
}

impl BagSearch {
    /// Boards with the ready labels from `first` on, and appends the arrivals that may be new.
    /// The prospects are those of boarding and of arriving.
    #[inline(always)]
    pub(super) fn scan<S: Simd>(
        &mut self,
        simd: S,
        problem: &Problem,
        first: usize,
        prospects: [Prospect; 2],
    ) {
        let first_arrival = self.arrivals.len;
        for batch in (first..self.readies.len).step_by(BATCH) {
            self.choose_entries(
                simd,
                problem.schedule,
                batch..self.readies.len.min(batch + BATCH),
                prospects[0],
            );
            self.find_runs(problem.schedule, prospects[0]);
            self.ride(simd, problem.schedule, prospects[1]);
        }
        let arrived = &mut self.vehicles.arrived[..];
        self.arrivals.retain_from(
            first_arrival,
            #[inline(always)]
            |label| {
                let last = &mut arrived[label.stop as usize];
                let is_new = (label.cost.time < last.time) | (label.cost.walk < last.walk);
                *last = std::hint::select_unpredictable(is_new, label.cost, *last);
                is_new
            },
        );
    }

    /// Lists the entries at which some ready labels may gain.
    #[inline(always)]
    fn choose_entries<S: Simd>(
        &mut self,
        simd: S,
        schedule: &Schedule,
        batch: Range<usize>,
        prospect: Prospect,
    ) {
        let Vehicles { walks, limits, tries: [entries, labels, untils], .. } = &mut self.vehicles;
        (entries.len, labels.len, untils.len) = (0, 0, 0);
        for (index, label) in batch.clone().zip(&self.readies.values()[batch]) {
            let until = self.target.covered_from(simd, TARGET, label.cost.walk);
            let row = schedule.boardings.range(label.stop as usize);
            let is_admitted = prospect.until(until).admits(label.stop as usize, label.cost.time);
            let (mut next, end) = (row.start, if is_admitted { row.end } else { row.start });
            loop {
                let here = counting(simd, next);
                let may_gain = load(simd, walks, next).simd_gt(label.cost.walk)
                    | load(simd, limits, next).simd_ge(label.cost.time);
                let chosen = may_gain & here.simd_lt(end as i32);
                entries.push(here.compress(chosen), count(chosen));
                labels.push(i32x16::splat(simd, index as i32), count(chosen));
                untils.push(i32x16::splat(simd, until), count(chosen));
                next += LANES;
                if next >= end {
                    break;
                }
            }
        }
    }

    /// Turns the entries into attempts, and finds the promising ones. It works in short loops, where
    /// the cache misses overlap.
    #[inline(always)]
    fn find_runs(&mut self, schedule: &Schedule, prospect: Prospect) {
        let Vehicles {
            walks,
            limits,
            tries: [entries, labels, untils],
            attempts,
            promising,
            riders,
            ..
        } = &mut self.vehicles;
        let (readies, walks, limits) = (self.readies.values(), &mut walks[..], &mut limits[..]);
        attempts.clear();
        attempts.resize(entries.len, Attempt::default());
        let tries = entries.values().iter().zip(labels.values()).zip(untils.values());
        for (attempt, ((&entry, &ready), &until)) in attempts.iter_mut().zip(tries) {
            let (slot, cost) =
                (SlotId(schedule.boardings.items()[entry as usize]), readies[ready as usize].cost);
            let (pattern, position) = schedule.locate(slot.index());
            let boarding = Boarding {
                slot,
                run: schedule.early_guess(pattern, position, cost.time),
                ready: ready as u32,
            };
            *attempt =
                Attempt { boarding, entry: entry as u32, position: position as u32, cost, until };
        }
        for Attempt { boarding, position, cost, .. } in attempts.iter_mut() {
            boarding.run = schedule.step(boarding.run, *position as usize, cost.time);
        }
        for Attempt { boarding, entry, position, cost, .. } in attempts.iter_mut() {
            boarding.run = schedule.first_in_time(boarding.run, *position as usize, cost.time);
            walks[*entry as usize] = cost.walk;
            limits[*entry as usize] =
                schedule.departure(RunId(boarding.run.0 - 1), *position as usize);
        }
        let riders = &riders[..];
        promising.len = 0;
        promising.extend_picked(
            attempts.iter().enumerate(),
            #[inline(always)]
            |(index, attempt)| {
                let Attempt { boarding: Boarding { slot, run, .. }, position, cost, until, .. } =
                    *attempt;
                let (stop, departure) = (
                    schedule.board_at[slot.index()] as usize,
                    schedule.departure(run, position as usize),
                );
                let is_in_time =
                    (departure < until) & prospect.until(until).admits(stop, departure);
                (
                    index as i32,
                    is_in_time & !riders[slot.index()].beats(Rider { run, walk: cost.walk }),
                )
            },
        );
    }

    /// Rides with each attempt for as long as it can gain.
    #[inline(always)]
    fn ride<S: Simd>(&mut self, simd: S, schedule: &Schedule, prospect: Prospect) {
        let nowhere = schedule.stops as u32;
        for &index in self.vehicles.promising.values() {
            let Attempt { boarding, position, cost: Cost { walk, .. }, until, .. } =
                self.vehicles.attempts[index as usize];
            let (own, parent) = (Rider { run: boarding.run, walk }, self.boardings.len as u32);
            let (slot, times) = (boarding.slot.index(), schedule.times(boarding.run));
            let ahead = slot + 1..schedule.locate(slot).0.slots().end;
            let [first, riders @ ..] = &mut self.vehicles.riders[slot..ahead.end] else { continue };
            if first.beats(own) {
                continue;
            }
            *first = own;
            let (room, mut count, outlook) =
                (self.arrivals.room(ahead.len()), 0, prospect.until(until));
            let calls = schedule.board_at[ahead.clone()].iter().zip(&schedule.alight_at[ahead]);
            for (((&board_at, &stop), &offset), rider) in
                calls.zip(&times.arrivals[position as usize + 1..]).zip(riders)
            {
                let (cost, here) =
                    (Cost { time: times.start + offset, walk }, board_at.min(stop) as usize);
                // Someone with fewer rides was here as cheaply, and could walk on or board this run.
                let is_covered = self.ready.is_free_within(simd, here, cost);
                let is_admitted = outlook.admits(here, cost.time);
                room[count] = Label { cost, stop, parent };
                count += usize::from((stop != nowhere) & !is_covered & is_admitted);
                // A horizon holds for staying on board too, but a fence only for getting off.
                let is_late = (cost.time >= until) | !is_admitted & !prospect.is_fence;
                if is_late | rider.beats(own) | is_covered & (board_at != nowhere) {
                    break;
                }
                *rider = own;
            }
            self.arrivals.len += count;
            self.boardings.push_if(boarding, count > 0);
        }
    }
}
