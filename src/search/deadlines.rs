//! How late a journey may arrive and still belong to the answer.
//!
//! # The restricted set
//!
//! Take two anchors, and slacks of 1.25. Each anchor lends its slack to the journeys that have up to
//! 1.25 times its rides, rounded up:
//!
//! ```text
//!   rides      1        2        3        4        5
//!   anchor     60 min            40 min
//!   deadline   75 min   75 min   50 min   50 min   none
//! ```
//!
//! So whether the set keeps a journey depends only on its rides and its arrival, through a deadline
//! that never rises with more rides. Whatever dominates a kept journey has no more rides and arrives
//! no later, so it meets its own deadline. The restricted set is therefore the Pareto set of the
//! journeys that meet their deadline, and a search may drop any label that cannot. For the full set,
//! the only deadline at first is the problem's end.
//!
//! # Tightening
//!
//! The bag search takes its labels in order of walking, and walking only grows. Say that it has found
//! a journey of 2 rides, 55 min and 10 min on foot. Once all labels that are left have walked 10 min,
//! any journey that they lead to walks at least as much. It is dominated unless it has fewer rides or
//! arrives earlier, so the deadline for 2 rides and more falls to just under 55 min. That again never
//! rises with more rides. Before that moment the journey tightens nothing.
//!
//! No journey arrives before the anchor of its rides. Once a deadline falls below the last anchor's
//! arrival, its rides and all higher numbers are ruled out. The search ends when no number is left.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::lanes::{load, lower};
use super::price::Price;
use super::problem::Problem;
use super::slack::{Anchor, Slacks};

stoop_model::ids! {
    /// The bag search's number for an end of a ride.
    ArrivalId;
}

/// A journey that the bag search has found.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub time: Time,
    pub rides: u32,
    pub walk: Seconds,
    /// The end of its last ride.
    pub arrival: ArrivalId,
}

impl Found {
    /// Dominates no journey.
    pub const NONE: Self =
        Self { time: NEVER, rides: u32::MAX, walk: NEVER, arrival: ArrivalId(0) };

    #[inline(always)]
    pub fn dominates(&self, other: &Self) -> bool {
        (self.time <= other.time) & (self.rides <= other.rides) & (self.walk <= other.walk)
    }
}

/// The latest arrival that is of use, for each number of rides.
#[derive(Debug, Default)]
pub struct Deadlines {
    /// They never rise, and the last one holds from there on.
    times: Vec<Time>,
    pub most_rides: usize,
    /// The anchors up to the last that still meets its deadline.
    anchors: Vec<Anchor>,
    /// The journeys found that walk no more than this have tightened the deadlines.
    walked: Seconds,
    /// The least walking of the others.
    next_walk: Seconds,
    /// The Pareto set of the journeys found.
    pub found: Vec<Found>,
    /// If only the [cheapest](super::cheapest) journey is wanted: the most that it can cost.
    budget: Option<(Price, Time)>,
}

impl Deadlines {
    /// Sets those of the restricted set, or without slacks those of the full one.
    pub fn set(&mut self, problem: &Problem, anchors: &[Anchor], slacks: Option<Slacks>) {
        debug_assert!(anchors.is_sorted_by(|a, b| a.rides < b.rides && a.arrival > b.arrival));
        anchors.clone_into(&mut self.anchors);
        self.times.clear();
        self.found.clear();
        (self.walked, self.next_walk, self.budget) = (0, NEVER, None);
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
        debug_assert!(self.times.is_sorted_by(|fewer, more| fewer >= more));
    }

    /// Sets those of the journeys that cost at most `budget`, and with `slacks` of the restricted set too.
    pub fn set_by_price(
        &mut self,
        problem: &Problem,
        anchors: &[Anchor],
        slacks: Option<Slacks>,
        price: Price,
        budget: Time,
    ) {
        self.set(problem, anchors, slacks);
        let Anchor { rides, arrival } = *anchors.last().expect("the budget is an anchor's");
        let affordable = (budget - arrival)
            .checked_div(price.ride)
            .map_or(usize::MAX, |rides| rides as usize)
            .min(problem.max_rides);
        let restricted = slacks.map(|_| self.most_rides);
        self.most_rides = restricted.unwrap_or(0).max(affordable);
        // A deadline that holds from some number of rides on is only looser for the higher ones.
        self.times.resize(
            self.most_rides.min(rides + 2).max(rides) + 1,
            self.times[self.times.len() - 1],
        );
        for (rides, time) in self.times.iter_mut().enumerate() {
            let own = if restricted.is_some_and(|most| rides <= most) { *time } else { -NEVER };
            *time = own.max(budget - price.of(0, rides)).min(problem.end - 1);
        }
        self.budget = slacks.is_none().then_some((price, budget));
        self.drop_anchors();
    }

    /// Lowers the deadlines to what is left of the budget after the walking so far.
    fn economise(&mut self, price: Price, budget: Time) {
        for (rides, time) in self.times.iter_mut().enumerate() {
            *time = (budget - price.of(self.walked, rides)).min(*time);
        }
        self.drop_anchors();
    }

    #[inline(always)]
    pub fn get(&self, rides: usize) -> Time {
        if rides > self.most_rides { -NEVER } else { self.times[rides.min(self.times.len() - 1)] }
    }

    /// The number of rides from which the deadlines stay the same, whatever tightens them next.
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
        if let Some((price, budget)) = &mut self.budget {
            *budget = (new.time + price.of(new.walk, new.rides as usize)).min(*budget);
        }
        new
    }

    /// Goes on to labels that have `walked` so much. Returns whether any can meet its deadline.
    #[inline(always)]
    pub fn reach(&mut self, walked: Seconds) -> bool {
        self.walked = walked.max(self.walked);
        if self.next_walk <= walked {
            self.next_walk = NEVER;
            (0..self.found.len()).for_each(|index| self.take_note(self.found[index]));
        }
        if let Some((price, budget)) = self.budget {
            self.economise(price, budget);
        }
        self.most_rides > 0
    }

    /// Makes each journey tighten the deadlines as soon as it is found, whatever it walks.
    pub fn ignore_walking(&mut self) {
        self.walked = NEVER;
    }

    fn take_note(&mut self, found: Found) {
        match found.walk <= self.walked {
            true => self.tighten(found.rides as usize, found.time),
            false => self.next_walk = self.next_walk.min(found.walk),
        }
    }

    /// Demands that journeys from now on have fewer `rides`, or come before `arrival`.
    pub fn tighten(&mut self, rides: usize, arrival: Time) {
        self.times.resize(self.times.len().max(rides + 1), self.times[self.times.len() - 1]);
        self.times[rides..].iter_mut().for_each(|time| *time = (arrival - 1).min(*time));
        debug_assert!(self.times.is_sorted_by(|fewer, more| fewer >= more));
        self.drop_anchors();
    }

    /// Rules out the numbers of rides whose anchors miss their deadlines.
    fn drop_anchors(&mut self) {
        while let Some(&last) =
            self.anchors.last().filter(|last| self.get(last.rides) < last.arrival)
        {
            self.anchors.pop();
            // No journey has fewer rides than the first anchor.
            self.most_rides =
                if self.anchors.is_empty() { 0 } else { self.most_rides.min(last.rides - 1) };
        }
    }

    /// Lowers `times` to the negated latest times to get off ride number `rides` and walk to the
    /// target. A journey from a stop walks that stop's `egress` more than the labels have so far, so
    /// the further a stop is, the more of the journeys found it must beat.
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
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::Toy;

    use super::super::toy::{Case, slacks};
    use super::*;

    const MIN: Seconds = 60;

    /// The example at the top of this file.
    fn example(trip_slack: f64) -> Deadlines {
        let anchors =
            [(1, 60 * MIN), (3, 40 * MIN)].map(|(rides, arrival)| Anchor { rides, arrival });
        let (case, mut deadlines) = (Case::new(&Toy::new(), 'A', 'B'), Deadlines::default());
        deadlines.set(&case.problem(), &anchors, Some(slacks(1.25, trip_slack)));
        deadlines
    }

    fn journey(rides: u32, time: Time, walk: Seconds) -> Found {
        Found { time, rides, walk, ..Found::NONE }
    }

    fn by_rides(deadlines: &Deadlines) -> Vec<Time> {
        (1..=deadlines.most_rides).map(|rides| deadlines.get(rides)).collect()
    }

    #[test]
    fn each_number_of_rides_gets_the_slack_of_the_laxest_anchor_that_allows_it() {
        assert_eq!(by_rides(&example(1.25)), [75 * MIN, 75 * MIN, 50 * MIN, 50 * MIN]);
        assert_eq!(by_rides(&example(1.0)), [75 * MIN, 50 * MIN, 50 * MIN]);
    }

    #[test]
    fn a_journey_tightens_them_only_once_every_label_has_walked_as_much() {
        let mut deadlines = example(1.25);
        deadlines.admit(journey(2, 55 * MIN, 10 * MIN));
        deadlines.reach(10 * MIN - 1);
        assert_eq!(by_rides(&deadlines), by_rides(&example(1.25)));
        deadlines.reach(10 * MIN);
        assert_eq!(by_rides(&deadlines), [75 * MIN, 55 * MIN - 1, 50 * MIN, 50 * MIN]);
    }

    #[test]
    fn the_search_ends_when_every_anchor_is_matched() {
        let mut deadlines = example(1.25);
        deadlines.admit(journey(3, 40 * MIN, 100));
        deadlines.admit(journey(1, 60 * MIN, 200));
        assert!(deadlines.reach(100));
        assert_eq!(deadlines.most_rides, 2);
        assert!(!deadlines.reach(200));
    }
}
