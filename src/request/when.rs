//! The time of a query.

use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{Timestamp, ZonedDateTime};
use stoop_model::text::quoted;

use crate::error::Error;

/// An instant, or a local time in the network's zone.
///
/// It parses from `2024-10-02T08:00`, with or without seconds and an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct When(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Local(DateTime),
    Instant(Timestamp),
}

impl When {
    /// The instant, with a note if a clock change made it a matter of choice.
    pub(crate) fn resolve(self, zone: &TimeZone) -> (Timestamp, Option<String>) {
        let local = match self.0 {
            Kind::Instant(instant) => return (instant, None),
            Kind::Local(local) => local,
        };
        let candidates = zone.to_ambiguous_timestamp(local);
        // Only the very ends of time fail, and they are outside every timetable either way.
        let end_of_time = if local.year() < 0 { Timestamp::MIN } else { Timestamp::MAX };
        let instant = candidates.compatible().unwrap_or(end_of_time);
        let problem = match candidates.offset() {
            AmbiguousOffset::Unambiguous { .. } => return (instant, None),
            AmbiguousOffset::Gap { .. } => "skip",
            AmbiguousOffset::Fold { .. } => "pass twice",
        };
        let taken = instant.display_with_offset(zone.to_offset(instant));
        (instant, Some(format!("the clocks {problem} {local}, which is taken as {taken}")))
    }
}

impl From<DateTime> for When {
    fn from(local: DateTime) -> Self {
        Self(Kind::Local(local))
    }
}

impl From<Timestamp> for When {
    fn from(instant: Timestamp) -> Self {
        Self(Kind::Instant(instant))
    }
}

impl From<ZonedDateTime> for When {
    fn from(zoned: ZonedDateTime) -> Self {
        zoned.timestamp().into()
    }
}

impl FromStr for When {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut padded = text.trim().to_owned();
        if matches!(padded.as_bytes().get(4..8), Some([b'/', _, _, b'/'])) {
            padded = padded.replacen('/', "-", 2);
        }
        // Spreadsheets drop the zero of 08:00.
        if matches!(padded.as_bytes().get(10..13), Some([b'T' | b' ', b'0'..=b'9', b':'])) {
            padded.insert(11, '0');
        }
        let parse = || {
            let pieces = Pieces::parse(&padded).ok()?;
            let local = pieces.date().to_datetime(pieces.time()?);
            match (pieces.to_numeric_offset(), pieces.time_zone_annotation()) {
                (Some(offset), _) => offset.to_timestamp(local).ok().map(Self::from),
                (None, Some(_)) => padded.parse::<ZonedDateTime>().ok().map(Self::from),
                (None, None) => Some(local.into()),
            }
        };
        parse().ok_or_else(|| {
            let hint = "write it as 2024-10-02T08:00, or with an offset as 2024-10-02T08:00+01:00";
            Error::invalid(format!("{} is not a date with a time\n  {hint}", quoted(text)))
        })
    }
}
