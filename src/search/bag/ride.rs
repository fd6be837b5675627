//! The bag search's rides.
//!
//! A bucket goes through short passes, in which little depends on a branch and cache misses overlap.

use std::hint::select_unpredictable;

use fearless_simd::Simd;
use stoop_model::ids::{SlotId, StopId};
use stoop_model::schedule::Schedule;
use stoop_model::time::{NEVER, Time};

use super::bags::{Key, Layer};
use super::label::{Arrival, Catch, Ride, RideId, Wait};
use super::state::{BagSearch, Scope};

impl BagSearch {
    /// Boards, at the stops of the bucket, each run that is earlier than all that have passed there.
    #[inline(always)]
    pub(super) fn board<S: Simd>(&mut self, simd: S, scope: &Scope) {
        let schedule = scope.problem.schedule;
        self.find_catches(simd, scope);
        let (bucket, mut waits) = (self.bucket.view(), self.waits.view_mut());
        let catches = &mut self.catches[..];
        for catch in catches.iter_mut() {
            let (pattern, position) = schedule.locate(catch.slot);
            catch.run = schedule.early_guess(pattern, position, bucket[catch.label].time);
            catch.position = position as u32;
        }
        for catch in catches.iter_mut() {
            catch.run = schedule.step(catch.run, catch.position as usize, bucket[catch.label].time);
        }
        let mut count = 0;
        for index in 0..catches.len() {
            let Catch { label, position, run, .. } = catches[index];
            let (wait, position) = (&mut waits[label], position as usize);
            let run = schedule.first_in_time(run, position, bucket[label].time);
            wait.missed = wait.missed.max(schedule.departure(run.previous(), position));
            catches[count] = Catch { run, ..catches[index] };
            count += usize::from(schedule.departure(run, position) < wait.until);
        }
        // Only a label that catches one of the runs that these have missed is of any use now.
        for (label, wait) in bucket.iter().zip(waits.iter()) {
            self.ready.layer(simd, wait.rides as usize).add(label.key.bag(), wait.missed + 1);
        }
        for index in 0..count {
            self.ride(simd, scope, self.catches[index]);
        }
    }

    #[inline(always)]
    fn find_catches<S: Simd>(&mut self, simd: S, scope: &Scope) {
        self.waits.clear();
        self.catches.clear();
        for (id, label) in self.bucket.entries() {
            let (stop, rides, time) = (label.key.bag::<StopId>(), self.rides_of(label), label.time);
            let too_late = scope.too_late(rides + 1) - scope.problem.lower_bounds.stops[stop];
            let until = self.ready.layer(simd, rides).earliest(stop).min(too_late);
            let slots =
                if time < until { &scope.problem.schedule.boardings[stop] } else { &[][..] };
            let (passed, room) = (self.passed.layer(simd, rides), self.catches.room(slots.len()));
            let (mut count, mut missed) = (0, if time < until { -NEVER } else { time });
            for &slot in slots {
                let limit = passed.earliest(slot);
                (room[count].label, room[count].slot) = (id, slot);
                count += usize::from(time <= limit);
                missed = missed.max(select_unpredictable(time <= limit, -NEVER, limit));
            }
            self.catches.keep(count);
            self.waits.push(Wait { rides: rides as u32, until, missed });
        }
    }

    #[inline(always)]
    fn ride<S: Simd>(&mut self, simd: S, scope: &Scope, catch: Catch) {
        let (schedule, board) = (scope.problem.schedule, catch.slot);
        let (from, rides) = (self.bucket[catch.label], self.waits[catch.label].rides as usize + 1);
        let (passed, arrived) =
            (self.passed.layer(simd, rides - 1), self.arrived.layer(simd, rides));
        // An earlier ride of this bucket may have come by.
        if passed.earliest(board) < from.time {
            return;
        }
        let room =
            self.arrivals.room(schedule.pattern_of(board).end_slot.index() - board.index() - 1);
        let ride = RideId::new(self.rides.len());
        let rider = Rider { catch, rides, ride, too_late: scope.too_late(rides) };
        // The loop is compiled twice, and needs fewer registers where it has one row to look at.
        let count = match passed.is_first() && arrived.is_first() {
            true => rider.follow(schedule, passed, arrived, room),
            false => rider.follow(schedule, passed, arrived, room),
        };
        self.arrivals.keep(count);
        self.rides.push(Ride {
            run: catch.run,
            board,
            rides: rides as u32,
            walked: from.walked,
            before: from.arrival,
        });
    }
}

/// A label on board.
#[derive(Clone, Copy, Debug)]
struct Rider {
    catch: Catch,
    /// Its rides, this one included.
    rides: usize,
    ride: RideId,
    too_late: Time,
}

impl Rider {
    /// Rides for as long as that can gain. `room` has a place for each slot ahead. Returns how many
    /// are taken by arrivals that no other dominates.
    #[inline(always)]
    fn follow<S: Simd>(
        self,
        schedule: &Schedule,
        mut passed: Layer<S, SlotId>,
        mut arrived: Layer<S, StopId>,
        room: &mut [Arrival],
    ) -> usize {
        let Catch { slot: board, position, run, .. } = self.catch;
        let (next, position, len) = (board.index() + 1, position as usize, room.len());
        let (times, ahead) = (schedule.times(run), schedule.times(run.previous()));
        passed.add(board, ahead.departure(position));
        let stops = &schedule.alight_at.as_slice()[next..][..len];
        let comes = &times.arrivals[position + 1..][..len];
        let leaves = &times.departures[position + 1..][..len];
        let left = &ahead.departures[position + 1..][..len];
        let mut count = 0;
        for index in 0..len {
            let (slot, stop) = (SlotId::new(next + index), stops[index]);
            let time = times.start + comes[index];
            room[count] = Arrival { key: Key::new(stop, self.rides), slot, time, ride: self.ride };
            count += usize::from(time < arrived.earliest(stop));
            arrived.add(stop, time);
            // From here on someone has had this run or an earlier one.
            if (passed.earliest(slot) < times.start + leaves[index]) | (time >= self.too_late) {
                break;
            }
            passed.add(slot, ahead.start + left[index]);
        }
        count
    }
}
