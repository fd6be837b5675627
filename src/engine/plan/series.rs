//! The journeys that follow each other through the day.

use stoop_model::time::{DAY, HOUR, LONGEST_JOURNEY, Seconds};

use super::picks::{TWIN_SECONDS, longest_walk};
use super::scout::{Found, Scout};
use crate::error::Result;
use crate::request::Outline;

/// So many journeys in a row are passed over, or those of a day, before the series is taken to have ended.
const MOST_PASSED: usize = 40;
/// A journey that waits no longer than this in all is not checked for a later start.
const LONG_WAIT: Seconds = 4 * 60;
/// The span that is searched at a time for journeys before a given one, unless it has none.
const STEP_BACK: i64 = 45 * 60;
const FURTHEST_BACK: i64 = 7 * DAY as i64;

pub struct Series<'a> {
    pub scout: Scout<'a>,
    /// The requested time.
    pub start: i64,
    /// The cheapest journey for that.
    pub best: Option<Found>,
}

impl<'a> Series<'a> {
    pub fn new(mut scout: Scout<'a>, start: i64, best: Option<Found>) -> Result<Self> {
        // Nobody takes a ride to save less than a quarter of the walk.
        let sensible = best.as_ref().map_or(scout.longest_walk, |best| longest_walk(best.outline));
        scout.limit_walking(sensible.min(scout.direct / 4 * 3));
        let mut series = Self { scout, start, best: None };
        series.best = best.map(|best| series.without_waiting(best, false)).transpose()?;
        Ok(series)
    }

    /// `found`, or one that starts later and costs no more. Where it `may_pay`, one that arrives as early will also
    /// do if it gains more time than it costs. Only a journey with a wait in it is likely to have either, and the
    /// search for those is the next of the series anyway.
    fn without_waiting(&mut self, mut found: Found, may_pay: bool) -> Result<Found> {
        while found.journey.wait_seconds() > LONG_WAIT {
            let own = found.outline;
            let Some(later) = self.scout.cheapest(own.start + TWIN_SECONDS + 1)? else { break };
            let (other, dearer) =
                (later.outline, self.scout.cost(later.outline) - self.scout.cost(own));
            let is_worth_it = may_pay
                && other.end <= own.end + TWIN_SECONDS
                && dearer < other.start - own.start
                && self.is_sensible(other);
            if dearer > 0 && !is_worth_it {
                break;
            }
            found = later;
        }
        Ok(found)
    }

    /// Whether it walks no more than it should, does not sit out the night, and is not far worse than walking all
    /// the way.
    fn is_sensible(&self, own: Outline) -> bool {
        let Scout { direct, price, longest_walk, .. } = self.scout;
        let on_foot = || i64::from(direct) + i64::from(price.of(direct, 0));
        let takes = |one: Outline| one.end - one.start;
        own.walk <= longest_walk
            && self
                .best
                .as_ref()
                .is_none_or(|best| takes(own) <= 2 * takes(best.outline) + 2 * i64::from(HOUR))
            && (direct > LONGEST_JOURNEY || self.scout.cost(own) - own.start <= on_foot() + 10 * 60)
    }

    /// Whether `own` is a choice of its own after `before`, which starts earlier and costs less. The time that it
    /// leaves later must make up for its further walking and rides.
    fn adds_to(&self, own: Outline, before: Outline) -> bool {
        let effort = |one: Outline| self.scout.cost(one) - one.end;
        let gained = own.start - before.start;
        gained > effort(own) - effort(before)
            && (own.end > before.end + TWIN_SECONDS || gained >= 10 * 60)
    }

    /// The first that is worth showing of those from `start` on and before `limit`.
    fn first_from(
        &mut self,
        mut start: i64,
        before: Option<Outline>,
        limit: i64,
        looks_far: bool,
    ) -> Result<Option<Found>> {
        let mut first = None;
        for _ in 0..MOST_PASSED {
            let found = match self.scout.cheapest(start)? {
                None if looks_far => self.scout.cheapest_beyond(start)?,
                found => found,
            };
            let Some(found) = found.filter(|found| found.outline.start < limit) else { break };
            let found = self.without_waiting(found, true)?;
            let own = found.outline;
            if self.is_sensible(own) && before.is_none_or(|before| self.adds_to(own, before)) {
                return Ok(Some(found).filter(|_| own.start < limit));
            }
            start = own.start + 1;
            if own.start > *first.get_or_insert(own.start) + i64::from(DAY) {
                break;
            }
        }
        Ok(None)
    }

    /// The journey after `before`, or the first for the requested time. Unless it `looks_far`, it arrives within
    /// the longest duration.
    pub fn after(&mut self, before: Option<Outline>, looks_far: bool) -> Result<Option<Found>> {
        match before {
            Some(before) if before.start >= self.start => {
                self.first_from(before.start + TWIN_SECONDS + 1, Some(before), i64::MAX, looks_far)
            }
            // The series passes through the best journey, wherever it comes from.
            Some(before) => match self.first_from(
                before.start + TWIN_SECONDS + 1,
                Some(before),
                self.start,
                looks_far,
            )? {
                None => self.after(None, looks_far),
                found => Ok(found),
            },
            None => match self.best.clone().filter(|best| best.outline.rides > 0) {
                None => self.first_from(self.start, None, i64::MAX, looks_far),
                best => Ok(best),
            },
        }
    }

    /// At least the last `count` journeys that start before `limit`, in order, as far as there are any.
    pub fn before(&mut self, limit: i64, count: usize) -> Result<Vec<Found>> {
        let mut all: Vec<Found> = Vec::new();
        if limit > self.start {
            while let Some(next) = self
                .after(all.last().map(|last| last.outline), true)?
                .filter(|next| next.outline.start < limit)
            {
                all.push(next);
            }
        }
        // The series can only be followed onward, so it is taken up again and again further back.
        let (mut end, mut step) = (limit.min(self.start), STEP_BACK);
        let furthest = end - FURTHEST_BACK;
        while all.len() < count && end > furthest {
            let (from, mut span) = (end - step, Vec::<Found>::new());
            let mut start = from;
            while let Some(next) =
                self.first_from(start, span.last().map(|last| last.outline), end, false)?
            {
                start = next.outline.start + TWIN_SECONDS + 1;
                span.push(next);
            }
            span.retain(|own| {
                all.first().is_none_or(|next| next.outline.start - own.outline.start > TWIN_SECONDS)
            });
            step = if span.is_empty() {
                (2 * step).min(self.scout.longest() / 2).max(STEP_BACK)
            } else {
                STEP_BACK
            };
            all.splice(..0, span);
            end = from;
        }
        Ok(all)
    }
}
