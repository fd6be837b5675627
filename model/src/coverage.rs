//! The times about which a network can be asked.

use jiff::Timestamp;

use crate::manifest::{DateSpan, Manifest};
use crate::time::{Clock, Direction, Seconds};
use crate::timetable::Timetable;

/// The service dates, and the hours around them in which a trip can be under way: trips of the last
/// date go on into the night, and the dates of other zones begin earlier or end later.
#[derive(Debug)]
pub struct Coverage {
    start: Timestamp,
    end: Timestamp,
    /// The dates that it touches in the network's zone.
    pub dates: DateSpan,
}

impl Coverage {
    /// The coverage of a network.
    pub fn new(manifest: &Manifest, timetable: &Timetable) -> Self {
        let (first, last) = (manifest.dates.first, manifest.dates.last);
        let clocks =
            |date| (0..timetable.zones.len()).map(move |i| Clock::new(&timetable.zone(i), date));
        let [own_first, own_last] = [first, last].map(|date| Clock::new(&manifest.zone(), date));
        let start = clocks(first)
            .map(|clock| clock.instant(0))
            .fold(own_first.instant(own_first.day.start), Timestamp::min);
        let end = clocks(last)
            .map(|clock| clock.instant(manifest.latest_trip_time))
            .fold(own_last.instant(own_last.day.end - 1), Timestamp::max);
        let [first, last] = [start, end].map(|instant| manifest.zone().to_datetime(instant).date());
        Self { start, end, dates: DateSpan { first, last } }
    }

    /// Whether it has any of the `reach` seconds that a search passes from `instant` on.
    pub fn meets(&self, instant: Timestamp, reach: Seconds, direction: Direction) -> bool {
        let (at, reach) = (instant.as_second(), i64::from(reach));
        let (from, to) = match direction {
            Direction::Forward => (at, at + reach),
            Direction::Backward => (at - reach, at),
        };
        from <= self.end.as_second() && to >= self.start.as_second()
    }
}
