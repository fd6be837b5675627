//! The search for arrival time, rides and walking time: McRAPTOR, with bags of labels.
//!
//! It works on all rounds at once, in order of walking. No label is then beaten by one that walks
//! more, which makes a bag one vector, and each journey found tightens the deadlines of all that
//! are still to come.

mod agenda;
mod bags;
mod range;
mod ride;
mod streets;
mod walk;

use fearless_simd::{Simd, dispatch};
use stoop_model::ids::{RunId, SlotId};
use stoop_model::schedule::Schedule;
use stoop_model::simd::level;
use stoop_model::time::{NEVER, Seconds, Time};

use self::agenda::Agenda;
use self::bags::{Bags, Key};
use self::ride::{Catch, Wait};
use self::streets::Walkers;
use super::deadlines::{Deadlines, Found};
use super::fence::Fence;
use super::lanes::Column;
use super::{Changes, Hop, Paths, Problem, Walks};

/// In place of an arrival: the label has no ride behind it.
const SOURCE: u32 = u32::MAX;

/// A way to be at a stop, ready to board, or on the way there.
#[derive(Clone, Copy, Debug, Default)]
struct Label {
    key: Key,
    time: Time,
    walked: Seconds,
    /// The end of its last ride.
    arrival: u32,
}

impl Label {
    /// At `stop`, by an access walk that begins at `start`.
    #[inline(always)]
    fn first(stop: u32, start: Time, walked: Seconds) -> Self {
        Self { key: Key::new(stop, 0), time: start + walked, walked, arrival: SOURCE }
    }
}

/// A run that was boarded. Journeys are traced from these.
#[derive(Clone, Copy, Debug)]
struct Ride {
    run: RunId,
    board: u32,
    /// Its number in the journey.
    rides: u32,
    /// All walking before it.
    walked: Seconds,
    /// The end of the ride before.
    before: u32,
}

/// An end of a ride.
#[derive(Clone, Copy, Debug, Default)]
struct Arrival {
    key: Key,
    slot: u32,
    time: Time,
    ride: u32,
}

/// What the search is asked, and what it may leave out.
#[derive(Debug)]
pub struct Scope<'a> {
    pub problem: &'a Problem<'a>,
    pub deadlines: &'a mut Deadlines,
    /// The stored transfers to take, in place of the problem's.
    pub changes: &'a Changes,
    /// In a window, how long before its end the labels at hand leave. It stands in for walking.
    pub lead: Option<Seconds>,
}

impl Scope<'_> {
    /// The first time at which a journey of `rides` rides is of no use.
    #[inline(always)]
    fn too_late(&self, rides: usize) -> Time {
        self.deadlines.get(rides) + 1
    }
}

#[derive(Debug, Default)]
pub struct BagSearch {
    agenda: Agenda,
    /// For each stop, the ready times from which no run is caught that has not been boarded.
    ready: Bags,
    /// Each stop's arrivals by vehicle.
    arrived: Bags,
    /// For each slot, the latest ready times that catch an earlier run than has passed it.
    passed: Bags,
    rides: Vec<Ride>,
    arrivals: Column<Arrival>,
    /// The labels at hand.
    wave: Column<Label>,
    waits: Column<Wait>,
    catches: Column<Catch>,
    walkers: Walkers,
    /// The stops to set out for in a window, each after its lead.
    departures: Vec<(Seconds, u32)>,
    pub relaxed: u64,
}

impl BagSearch {
    fn reset(&mut self, scope: &Scope, fence: Option<Fence>) {
        let Problem { schedule, walks, start, end, .. } = *scope.problem;
        self.agenda.reset(end - start, scope.lead.is_none() || matches!(walks, Walks::Streets(_)));
        dispatch!(level(), simd => {
            self.ready.clear(schedule.stops + 1);
            self.arrived.clear(schedule.stops + 1);
            self.arrived.layer(simd, 0).add(schedule.stops, -NEVER);
            self.passed.reset(schedule.last_departures.iter().copied());
        });
        if let Some(fence) = fence {
            self.fence_in(schedule, fence);
        }
        if let Walks::Streets([core, _]) = walks {
            self.walkers.reset(core);
        }
        self.rides.clear();
        self.arrivals.len = 0;
    }

    /// Takes the direct walk and the access walks.
    pub fn begin(&mut self, scope: &mut Scope, fence: Option<Fence>) {
        let Problem { schedule, start, direct, access, .. } = *scope.problem;
        self.reset(scope, fence);
        scope.deadlines.admit(Found {
            time: start + direct,
            rides: 0,
            walk: direct,
            arrival: SOURCE,
        });
        let (cutoff, ready) = (direct.min(scope.too_late(1) - start), self.ready.glance());
        self.wave.len = 0;
        let (room, mut count) = (self.wave.room(schedule.stops), 0);
        for (&walk, stop) in access[..schedule.stops].iter().zip(0..) {
            let label = Label::first(stop, start, walk);
            room[count] = label;
            count += usize::from((walk < cutoff) & (label.time < ready(label.key)));
        }
        self.agenda.extend(&room[..count]);
    }

    /// Rules out the times and the runs that are too late for `fence`.
    pub fn fence_in(&mut self, schedule: &Schedule, fence: Fence) {
        dispatch!(level(), simd => {
            self.ready.cap_by_rides(simd, |rides| fence.ready(rides));
            self.arrived.cap_by_rides(simd, |rides| fence.arrived(rides));
            for pattern in &schedule.patterns {
                self.passed.cap(simd, pattern.first_slot as usize, fence.departures(pattern));
            }
        });
    }

    /// Goes on until about `labels` more have been made. Returns whether the search has ended.
    pub fn advance(&mut self, scope: &mut Scope, labels: usize) -> bool {
        let pause = self.agenda.added.saturating_add(labels);
        dispatch!(level(), simd => self.take_waves(simd, scope, pause))
    }

    #[inline(always)]
    fn take_waves<S: Simd>(&mut self, simd: S, scope: &mut Scope, pause: usize) -> bool {
        while self.agenda.added < pause {
            let has_wave = match (scope.problem.walks, self.ready.glance()) {
                (Walks::Listed(_), ready) => {
                    self.agenda.next_wave(&mut self.wave, |label| label.time < ready(label.key))
                }
                (Walks::Streets(_), _) => self.agenda.next_wave(&mut self.wave, |_| true),
            };
            if !has_wave
                || (scope.lead.is_none() && !scope.deadlines.reach(self.wave.values()[0].walked))
            {
                return true;
            }
            let first = self.arrivals.len;
            if let Walks::Streets([core, _]) = scope.problem.walks {
                self.pass_nodes(simd, scope, core);
            }
            self.board(simd, scope);
            if first < self.arrivals.len {
                self.alight(scope, first);
            }
        }
        false
    }

    /// The ride that ends at `arrival`, unless that is [`SOURCE`].
    #[inline(always)]
    fn ride_to(&self, arrival: u32) -> Option<(&Ride, &Arrival)> {
        let end = self.arrivals.values().get(arrival as usize)?;
        Some((&self.rides[end.ride as usize], end))
    }

    #[inline(always)]
    fn rides_of(&self, label: &Label) -> usize {
        let counted = || self.ride_to(label.arrival).map_or(0, |(ride, _)| ride.rides as usize);
        label.key.rides().unwrap_or_else(counted)
    }

    /// Adds a journey that was found.
    pub fn trace(&self, problem: &Problem, found: &Found, paths: &mut Paths) {
        let last = self.ride_to(found.arrival);
        let rides = std::iter::successors(last, |(ride, _)| self.ride_to(ride.before));
        let hops = rides.map(|(&Ride { run, board, walked, before, .. }, end)| Hop {
            walk: walked - self.ride_to(before).map_or(0, |(ride, _)| ride.walked),
            board: SlotId(board),
            alight: SlotId(end.slot),
            run,
        });
        paths.push(problem, hops, found.time - last.map_or(problem.start, |(_, end)| end.time));
    }
}
