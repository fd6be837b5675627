//! Where a plan goes on.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use stoop_model::text::quoted;
use stoop_model::time::{Direction, LONGEST_JOURNEY, Seconds};

use crate::error::Error;

/// A journey, as far as a plan compares it with others. Its times are Unix times that face the query's
/// direction: for an arrive-by query it starts at its negated arrival, and ends at its negated departure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outline {
    pub start: i64,
    pub end: i64,
    pub walk: Seconds,
    pub rides: usize,
}

/// The earlier or the later journeys of a [`Plan`](crate::Plan), for [`Query::cursor`](crate::Query::cursor).
///
/// It displays as a short text that is safe in an address, and parses from that. It holds the time of the first
/// query, and none of its places and settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub(crate) requested: Timestamp,
    pub(crate) direction: Direction,
    /// Whether it goes on as the query does, which for an arrive-by query is to earlier journeys.
    pub(crate) is_onward: bool,
    /// The set of the picks for the requested time that lie behind it.
    pub(crate) shown: u8,
    /// The journey that it goes on from, unless that is the requested time.
    pub(crate) edge: Option<Outline>,
}

impl Cursor {
    /// The requested time, as it faces the query's direction.
    pub(crate) fn start(&self) -> i64 {
        if self.direction == Direction::Forward {
            self.requested.as_second()
        } else {
            -self.requested.as_second()
        }
    }
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = u8::from(self.direction == Direction::Backward) * 2 + u8::from(self.is_onward);
        write!(f, "c{kind}.{}.{}", self.requested.as_second(), self.shown)?;
        let start = self.start();
        self.edge.iter().try_for_each(|edge| {
            write!(
                f,
                ".{}.{}.{}.{}",
                edge.start - start,
                edge.end - edge.start,
                edge.walk,
                edge.rides
            )
        })
    }
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        const JOURNEY: i64 = LONGEST_JOURNEY as i64;
        let parse = || {
            let numbers =
                text.trim().strip_prefix('c')?.split('.').map(|number| number.parse().ok());
            let numbers: Vec<i64> = numbers.collect::<Option<_>>()?;
            let [kind @ 0..4, requested, shown, ref rest @ ..] = numbers[..] else { return None };
            let cursor = Self {
                requested: Timestamp::from_second(requested).ok()?,
                direction: if kind < 2 { Direction::Forward } else { Direction::Backward },
                is_onward: kind % 2 == 1,
                shown: shown.try_into().ok()?,
                edge: None,
            };
            match *rest {
                [] => Some(cursor),
                [since, seconds @ 0..=JOURNEY, walk @ 0..=JOURNEY, rides @ 0..1000] => {
                    let start = cursor.start() + i64::from(i32::try_from(since).ok()?);
                    Some(Self {
                        edge: Some(Outline {
                            start,
                            end: start + seconds,
                            walk: walk as Seconds,
                            rides: rides as usize,
                        }),
                        ..cursor
                    })
                }
                _ => None,
            }
        };
        parse().ok_or_else(|| {
            Error::invalid(format!(
                "{} is not a cursor\n  give `earlier` or `later` of a plan as it is",
                quoted(text)
            ))
        })
    }
}
