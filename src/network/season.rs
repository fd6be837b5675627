//! The timetable of many dates in one layout, in which an empty answer looks for the next journey.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use stoop_model::manifest::Manifest;
use stoop_model::terms::Terms;
use stoop_model::time::{
    Clock, DAY, Direction, HOUR, SUPPORTED_DATES, Time, add_days, days_between,
};
use stoop_model::timetable::Timetable;

use super::cache::Weighed;
use super::day::DayKey;
use super::laid_out::LaidOut;

/// The most runs that a block of dates has, unless that would make it shorter than a week.
const RUNS_PER_BLOCK: u64 = 250_000;

/// How many dates a block has: a week for a large timetable, and up to a year for a small one.
pub fn block_days(timetable: &Timetable) -> i32 {
    // No date has more runs than all trips together.
    let runs: u64 = timetable.starts.items().iter().map(|starts| u64::from(starts.count)).sum();
    (RUNS_PER_BLOCK / runs.max(1)).clamp(7, 366) as i32
}

/// The calendar is cut into blocks, so that the queries of many dates share a season. That holds
/// their block and the next one in their direction, and what a journey from there can reach.
#[derive(Debug)]
pub struct Season {
    /// That of the block's first date.
    pub clock: Clock,
    /// The furthest date of the next block.
    pub until: Date,
    pub laid_out: LaidOut,
}

impl Season {
    /// The key that all dates of the block of `key` share.
    pub fn key(key: DayKey, block_days: i32) -> DayKey {
        let into_block = days_between(*SUPPORTED_DATES.start(), key.date).rem_euclid(block_days);
        DayKey { date: add_days(key.date, -into_block), ..key }
    }

    /// The clock of the season of `key`, and the times on it that the season holds.
    pub fn span(
        manifest: &Manifest,
        key: DayKey,
        block_days: i32,
    ) -> (Clock, RangeInclusive<Time>) {
        let (block, reach) = (block_days * DAY, manifest.settings.max_duration);
        // A day of margin covers changes of the clocks.
        let window = match key.direction {
            Direction::Forward => -DAY..=2 * block + reach + DAY,
            Direction::Backward => -block - reach - DAY..=block + DAY,
        };
        (Clock::new(&manifest.zone(), key.date), window)
    }

    pub fn new(manifest: &Manifest, terms: &Terms, key: DayKey, block_days: i32) -> Self {
        let (clock, window) = Self::span(manifest, key, block_days);
        let days =
            if key.direction == Direction::Forward { 2 * block_days - 1 } else { -block_days };
        Self {
            laid_out: LaidOut::new(terms, key.passenger.vehicles, &clock, &window),
            clock,
            until: add_days(key.date, days),
        }
    }

    /// A time just after [`Self::until`], as a search in `direction` has it.
    pub fn end(&self, direction: Direction) -> Time {
        let days = days_between(self.clock.date, self.until);
        HOUR + if direction == Direction::Forward { (days + 1) * DAY } else { -days * DAY }
    }
}

impl Weighed for Season {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.laid_out.bytes()
    }
}
