//! How late a journey may arrive and still belong to the answer.
//!
//! Whether the restricted set keeps a journey depends only on its rides and its arrival, through a
//! deadline that never rises with more rides. So whatever dominates a kept journey is kept too, and
//! the restricted set is the Pareto set of the journeys that meet their deadline.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::Problem;
use super::lanes::{load, lower};
use super::scalar::Anchor;

/// A factor in millionths, so that `1.1` times 10 is exactly 11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slack(u64);

const MILLION: u64 = 1_000_000;

impl Slack {
    /// Marks a search that wants nothing but the anchors.
    pub(super) const NONE: Self = Self(0);
    /// No answer changes beyond this.
    const LARGEST: Self = Self(MILLION * MILLION);

    /// Fails unless `factor` is at least 1.
    pub fn new(factor: f64) -> Option<Self> {
        (factor >= 1.0)
            .then(|| Self(((factor * MILLION as f64).round() as u64).min(Self::LARGEST.0)))
    }

    pub(super) fn floor(self, seconds: Seconds) -> Seconds {
        (seconds as u64 * self.0 / MILLION).min(NEVER as u64) as Seconds
    }

    fn ceil(self, rides: usize) -> usize {
        (rides as u64 * self.0).div_ceil(MILLION) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slacks {
    pub arrival: Slack,
    pub trip: Slack,
}

/// A journey that the bag search has found.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub time: Time,
    pub rides: u32,
    /// Its walking, or in a window how long before the window's end it leaves.
    pub walk: Seconds,
    /// The search's number for the end of its last ride.
    pub arrival: u32,
}

impl Found {
    /// Dominates no journey.
    pub const NONE: Self = Self { time: NEVER, rides: u32::MAX, walk: NEVER, arrival: 0 };

    #[inline(always)]
    pub fn dominates(&self, other: &Self) -> bool {
        (self.time <= other.time) & (self.rides <= other.rides) & (self.walk <= other.walk)
    }
}

/// The latest arrival that is of use, for each number of rides.
#[derive(Debug, Default)]
pub struct Deadlines {
    /// The last one holds from there on.
    times: Vec<Time>,
    pub most_rides: usize,
    /// The anchors up to the last that still meets its deadline.
    anchors: Vec<Anchor>,
    /// How much every label that is left has walked.
    pub walked: Seconds,
    /// The least walking beyond that, of the journeys found.
    next_walk: Seconds,
    /// The Pareto set of the journeys found.
    pub found: Vec<Found>,
}

impl Deadlines {
    /// Sets those of the restricted set, or without slacks those of the full one.
    pub fn set(&mut self, problem: &Problem, anchors: &[Anchor], slacks: Option<Slacks>) {
        anchors.clone_into(&mut self.anchors);
        self.times.clear();
        self.found.clear();
        (self.walked, self.next_walk) = (0, NEVER);
        let Some(slacks) = slacks else {
            self.times.push(problem.end - 1);
            self.most_rides = problem.max_rides;
            return;
        };
        let most_in_anchor = anchors.last().map_or(0, |anchor| anchor.rides);
        self.most_rides = slacks.trip.ceil(most_in_anchor).min(problem.max_rides);
        let deadline = |rides: usize| {
            let own = anchors.iter().rposition(|anchor| anchor.rides <= rides).unwrap_or(0);
            // Anchors with more rides arrive earlier, so the first that fits is the laxest.
            let fit = anchors[own..].iter().find(|anchor| rides <= slacks.trip.ceil(anchor.rides));
            let duration = fit.map_or(0, |fit| slacks.arrival.floor(fit.arrival - problem.start));
            (problem.start + duration).min(problem.end - 1)
        };
        self.times.extend((0..=most_in_anchor).map(deadline));
    }

    #[inline(always)]
    pub fn get(&self, rides: usize) -> Time {
        if rides > self.most_rides { -NEVER } else { self.times[rides.min(self.times.len() - 1)] }
    }

    /// The number of rides from which the deadlines stay the same.
    pub fn level_from(&self) -> usize {
        self.found.iter().map(|found| found.rides as usize).fold(self.times.len() - 1, usize::max)
    }

    /// Adds a journey, unless it is late or dominated. Returns one that is at least as good, or
    /// as late.
    pub fn admit(&mut self, new: Found) -> Found {
        let latest = self.get(new.rides as usize);
        if new.time > latest {
            return Found { time: latest + 1, walk: 0, ..new };
        }
        if let Some(old) = self.found.iter().rev().find(|old| old.dominates(&new)) {
            return *old;
        }
        self.found.retain(|old| !new.dominates(old));
        self.found.push(new);
        self.take_note(new);
        new
    }

    /// Goes on to labels that have `walked` so much. Returns whether any can meet its deadline.
    #[inline(always)]
    pub fn reach(&mut self, walked: Seconds) -> bool {
        self.walked = walked;
        if self.next_walk <= walked {
            self.next_walk = NEVER;
            (0..self.found.len()).for_each(|index| self.take_note(self.found[index]));
        }
        !self.anchors.is_empty()
    }

    fn take_note(&mut self, found: Found) {
        match found.walk <= self.walked {
            true => self.beat(found.rides as usize, found.time),
            false => self.next_walk = self.next_walk.min(found.walk),
        }
    }

    /// Lowers `times` to the negated latest times to get off ride number `rides` and walk to the
    /// target. The further a stop is, the more journeys it must beat.
    #[inline(always)]
    pub fn lower_exits<S: Simd>(
        &self,
        simd: S,
        rides: usize,
        egress: &[Seconds],
        times: &mut [Time],
    ) {
        if self.found.is_empty() {
            return lower(times, -self.get(rides), egress);
        }
        for first in (0..egress.len()).step_by(LANES) {
            let walks = load(simd, egress, first);
            if walks.simd_lt(NEVER).any_true() {
                let mut deadline = i32x16::splat(simd, self.get(rides));
                for found in self.found.iter().filter(|found| found.rides as usize <= rides) {
                    deadline = walks
                        .simd_ge(found.walk - self.walked)
                        .select(deadline.min(found.time - 1), deadline);
                }
                let old = load(simd, times, first);
                walks
                    .simd_lt(NEVER)
                    .select(old.min(walks - deadline), old)
                    .store_slice(&mut times[first..first + LANES]);
            }
        }
    }

    /// Takes note of a journey that walks no more than any that is still to be found. Those must
    /// now have fewer rides or arrive earlier.
    pub fn beat(&mut self, rides: usize, arrival: Time) {
        self.times.resize(self.times.len().max(rides + 1), self.times[self.times.len() - 1]);
        self.times[rides..].iter_mut().for_each(|time| *time = (arrival - 1).min(*time));
        // Nothing arrives before the last anchor, so once it is matched its rides are too many.
        while let Some(&last) =
            self.anchors.last().filter(|last| self.get(last.rides) < last.arrival)
        {
            self.most_rides = last.rides.saturating_sub(1);
            self.anchors.pop();
        }
    }
}
