//! The bag search's rides.
//!
//! A wave goes through short passes, in which little depends on a branch and cache misses overlap.

use std::hint::select_unpredictable;

use fearless_simd::Simd;
use stoop_model::ids::RunId;
use stoop_model::schedule::Schedule;
use stoop_model::time::{NEVER, Time};

use super::bags::{Key, Layer};
use super::{Arrival, BagSearch, Ride, Scope};

/// What a label of the wave finds at its stop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    rides: u32,
    /// A run that leaves at this time or later is of no use.
    until: Time,
    /// The last departure that it has missed, of those that are earlier than all boarded.
    missed: Time,
}

/// A slot at which a label of the wave catches an earlier run than has passed there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Catch {
    label: u32,
    slot: u32,
    position: u32,
    run: RunId,
}

impl BagSearch {
    /// Boards, at the stops of the wave, each run that is earlier than all that have passed there.
    #[inline(always)]
    pub(super) fn board<S: Simd>(&mut self, simd: S, scope: &Scope) {
        let schedule = scope.problem.schedule;
        self.find_catches(simd, scope);
        let (wave, waits) = (self.wave.values(), self.waits.values_mut());
        let catches = self.catches.values_mut();
        for catch in catches.iter_mut() {
            let (pattern, position) = schedule.locate(catch.slot as usize);
            catch.run = schedule.early_guess(pattern, position, wave[catch.label as usize].time);
            catch.position = position as u32;
        }
        for catch in catches.iter_mut() {
            let time = wave[catch.label as usize].time;
            catch.run = schedule.step(catch.run, catch.position as usize, time);
        }
        let mut count = 0;
        for index in 0..catches.len() {
            let Catch { label, position, run, .. } = catches[index];
            let (wait, position) = (&mut waits[label as usize], position as usize);
            let run = schedule.first_in_time(run, position, wave[label as usize].time);
            wait.missed = wait.missed.max(schedule.departure(RunId(run.0 - 1), position));
            catches[count] = Catch { run, ..catches[index] };
            count += usize::from(schedule.departure(run, position) < wait.until);
        }
        // Only a label that catches one of the runs that these have missed is of any use now.
        for (label, wait) in wave.iter().zip(&*waits) {
            self.ready.layer(simd, wait.rides as usize).add(label.key.bag(), wait.missed + 1);
        }
        for index in 0..count {
            self.ride(simd, scope, self.catches.values()[index]);
        }
    }

    #[inline(always)]
    fn find_catches<S: Simd>(&mut self, simd: S, scope: &Scope) {
        (self.waits.len, self.catches.len) = (0, 0);
        for (label, number) in self.wave.values().iter().zip(0..) {
            let (stop, rides, time) = (label.key.bag(), self.rides_of(label), label.time);
            let too_late = scope.too_late(rides + 1) - scope.problem.horizon[stop];
            let until = self.ready.layer(simd, rides).earliest(stop).min(too_late);
            let slots =
                if time < until { &scope.problem.schedule.boardings[stop] } else { &[][..] };
            let (passed, room) = (self.passed.layer(simd, rides), self.catches.room(slots.len()));
            let (mut count, mut missed) = (0, if time < until { -NEVER } else { time });
            for &slot in slots {
                let limit = passed.earliest(slot as usize);
                (room[count].label, room[count].slot) = (number, slot);
                count += usize::from(time <= limit);
                missed = missed.max(select_unpredictable(time <= limit, -NEVER, limit));
            }
            self.catches.len += count;
            self.waits.push(Wait { rides: rides as u32, until, missed });
        }
    }

    #[inline(always)]
    fn ride<S: Simd>(&mut self, simd: S, scope: &Scope, catch: Catch) {
        let (schedule, board) = (scope.problem.schedule, catch.slot as usize);
        let from = self.wave.values()[catch.label as usize];
        let rides = self.waits.values()[catch.label as usize].rides as usize + 1;
        let (passed, arrived) =
            (self.passed.layer(simd, rides - 1), self.arrived.layer(simd, rides));
        // An earlier ride of this wave may have come by.
        if passed.earliest(board) < from.time {
            return;
        }
        let room = self.arrivals.room(schedule.locate(board).0.slots().end - board - 1);
        let rider = Rider {
            catch,
            rides,
            number: self.rides.len() as u32,
            too_late: scope.too_late(rides),
        };
        // The loop is compiled twice, and needs fewer registers where it has one row to look at.
        self.arrivals.len += match passed.is_first() && arrived.is_first() {
            true => rider.follow(schedule, passed, arrived, room),
            false => rider.follow(schedule, passed, arrived, room),
        };
        self.rides.push(Ride {
            run: catch.run,
            board: catch.slot,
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
    /// Where this ride is in the list of all.
    number: u32,
    too_late: Time,
}

impl Rider {
    /// Rides for as long as that can gain. `room` has a place for each slot ahead. Returns how many
    /// are taken by arrivals that no other dominates.
    #[inline(always)]
    fn follow<S: Simd>(
        self,
        schedule: &Schedule,
        mut passed: Layer<S>,
        mut arrived: Layer<S>,
        room: &mut [Arrival],
    ) -> usize {
        let Catch { slot: board, position, run, .. } = self.catch;
        let (board, position, len) = (board as usize, position as usize, room.len());
        let (times, ahead) = (schedule.times(run), schedule.times(RunId(run.0 - 1)));
        passed.add(board, ahead.departure(position));
        let stops = &schedule.alight_at[board + 1..][..len];
        let comes = &times.arrivals[position + 1..][..len];
        let leaves = &times.departures[position + 1..][..len];
        let left = &ahead.departures[position + 1..][..len];
        let mut count = 0;
        for index in 0..len {
            let (slot, stop, time) = (board + 1 + index, stops[index], times.start + comes[index]);
            room[count] = Arrival {
                key: Key::new(stop, self.rides),
                slot: slot as u32,
                time,
                ride: self.number,
            };
            count += usize::from(time < arrived.earliest(stop as usize));
            arrived.add(stop as usize, time);
            // From here on someone has had this run or an earlier one.
            if (passed.earliest(slot) < times.start + leaves[index]) | (time >= self.too_late) {
                break;
            }
            passed.add(slot, ahead.start + left[index]);
        }
        count
    }
}
