//! Times as whole seconds, and how they map to dates and instants.

use std::ops::{Range, RangeInclusive};

use jiff::civil::{Date, date};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

/// Seconds from a date's noon minus 12 hours.
pub type Time = i32;
/// A duration.
pub type Seconds = i32;

/// Later than every time and longer than every duration. Three of them add without overflow.
pub const NEVER: i32 = 1 << 29;
/// An hour.
pub const HOUR: Seconds = 3600;
/// A day on which the clocks do not change.
pub const DAY: Seconds = 24 * HOUR;
/// The largest `max_duration`, and so the longest walk or wait that can matter.
pub const LONGEST_JOURNEY: Seconds = 3 * DAY;
/// The latest time of a trip, counted from its service date.
pub const LATEST_TRIP_TIME: Time = 10 * DAY;
/// The dates that a timetable can cover.
pub const SUPPORTED_DATES: RangeInclusive<Date> = date(1970, 1, 1)..=date(2199, 12, 31);

/// Which way a search runs through time. A backward search is a forward search on the mirror
/// image: every time negated, every pattern and edge reversed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From the origin, with the clock.
    Forward,
    /// From the destination, against the clock.
    Backward,
}

impl Direction {
    /// The other direction.
    pub fn reversed(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

/// The date `days` after `date`.
pub fn add_days(date: Date, days: i32) -> Date {
    date.saturating_add(SignedDuration::from_hours(24 * i64::from(days)))
}

/// The number of days from `from` to `to`.
pub fn days_between(from: Date, to: Date) -> i32 {
    (to.duration_since(from).as_hours() / 24) as i32
}

/// Every date of `range`.
pub fn dates(range: RangeInclusive<Date>) -> impl DoubleEndedIterator<Item = Date> + Clone {
    let (first, last) = range.into_inner();
    (0..=days_between(first, last)).map(move |days| add_days(first, days))
}

fn unix_seconds(zone: &TimeZone, date: Date, hour: i8) -> i64 {
    let instant = zone.to_timestamp(date.at(hour, 0, 0, 0));
    instant.expect("supported dates are far from the ends of time").as_second()
}

/// The clock of one date: the instant that its [`Time`]s count from.
#[derive(Clone, Debug)]
pub struct Clock {
    /// The date.
    pub date: Date,
    /// From the date's midnight to the next. It starts at 0 unless the clocks change that day.
    pub day: Range<Time>,
    zone: TimeZone,
    origin: i64,
}

impl Clock {
    /// The clock of `date`, which lies in or near [`SUPPORTED_DATES`].
    pub fn new(zone: &TimeZone, date: Date) -> Self {
        let origin = unix_seconds(zone, date, 12) - i64::from(12 * HOUR);
        let midnight = |date| (unix_seconds(zone, date, 0) - origin) as Time;
        Self { date, day: midnight(date)..midnight(add_days(date, 1)), zone: zone.clone(), origin }
    }

    /// The time of a nearby instant.
    pub fn time(&self, instant: Timestamp) -> Time {
        (instant.as_second() - self.origin) as Time
    }

    /// The instant of a time.
    pub fn instant(&self, time: Time) -> Timestamp {
        Timestamp::constant(self.origin + i64::from(time), 0)
    }

    /// The time on this clock at which `other` reads zero.
    pub fn offset_of(&self, other: &Self) -> Time {
        (other.origin - self.origin) as Time
    }

    /// The times that a journey requested on this date can touch.
    pub fn window(&self, direction: Direction, max_duration: Seconds) -> RangeInclusive<Time> {
        match direction {
            Direction::Forward => self.day.start..=self.day.end - 1 + max_duration,
            Direction::Backward => self.day.start - max_duration..=self.day.end - 1,
        }
    }

    /// The dates that `window` overlaps.
    pub fn dates_of(&self, window: &RangeInclusive<Time>) -> RangeInclusive<Date> {
        let date = |time| self.zone.to_datetime(self.instant(time)).date();
        date(*window.start())..=date(*window.end())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_day_with_a_clock_change_starts_an_hour_off_its_origin() {
        let lisbon = TimeZone::get("Europe/Lisbon").unwrap();
        assert_eq!(Clock::new(&lisbon, date(2024, 3, 31)).day, HOUR..DAY);
        assert_eq!(Clock::new(&lisbon, date(2024, 10, 27)).day, -HOUR..DAY);
        assert_eq!(Clock::new(&lisbon, date(2024, 10, 28)).day, 0..DAY);
    }

    #[test]
    fn a_short_next_day_lets_a_journey_touch_three_dates() {
        let clock = Clock::new(&TimeZone::get("Europe/Lisbon").unwrap(), date(2024, 3, 30));
        let touched = clock.dates_of(&clock.window(Direction::Forward, DAY));
        assert_eq!(touched, date(2024, 3, 30)..=date(2024, 4, 1));
    }
}
