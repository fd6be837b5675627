//! The dates on which trips run.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use crate::time::dates;

/// A weekly rhythm between two dates.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Period {
    /// The first date.
    pub first: Date,
    /// The last date.
    pub last: Date,
    /// Bit 0 is Monday.
    pub weekdays: u8,
}

impl Period {
    fn includes(&self, date: Date) -> bool {
        (self.first..=self.last).contains(&date)
            && self.weekdays >> date.weekday().to_monday_zero_offset() & 1 == 1
    }
}

/// A set of dates, kept as GTFS states it so that a calendar without an end costs nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Service {
    /// The regular dates.
    pub period: Option<Period>,
    /// Further dates, sorted.
    pub added: Vec<Date>,
    /// Dates taken out of the period, sorted. None of them is in `added`.
    pub removed: Vec<Date>,
}

impl Service {
    /// Whether `date` is in the set.
    pub fn runs_on(&self, date: Date) -> bool {
        self.added.binary_search(&date).is_ok()
            || self.period.as_ref().is_some_and(|period| period.includes(date))
                && self.removed.binary_search(&date).is_err()
    }

    /// The first and last date of the set, unless it is empty.
    pub fn span(&self) -> Option<RangeInclusive<Date>> {
        let mut ends: Vec<Date> =
            self.added.first().into_iter().chain(self.added.last()).copied().collect();
        if let Some(period) = self.period.as_ref().filter(|period| period.weekdays != 0) {
            let regular = dates(period.first..=period.last).filter(|&date| self.runs_on(date));
            ends.extend(regular.clone().next().into_iter().chain(regular.clone().next_back()));
        }
        Some(*ends.iter().min()?..=*ends.iter().max()?)
    }

    /// Drops every date outside `range`.
    pub fn restrict(&mut self, range: &RangeInclusive<Date>) {
        self.added.retain(|date| range.contains(date));
        self.removed.retain(|date| range.contains(date));
        self.period = self.period.take().and_then(|period| {
            let (first, last) = (period.first.max(*range.start()), period.last.min(*range.end()));
            (first <= last).then_some(Period { first, last, ..period })
        });
    }
}
