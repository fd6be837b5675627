//! What came of a message.

use std::fmt;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use serde::{Serialize, Serializer};
use stoop_model::text::{Printable, counted, grouped};

use super::findings::Finding;

/// A smaller share of applied updates gets a warning.
const LOW_PERCENT: usize = 90;

/// How much of a [`Realtime`](crate::Realtime) message was applied, and why the rest was not.
///
/// It displays as the commands print it, and serialises as `/v1/info` has it.
#[derive(Clone, Debug)]
pub struct RealtimeReport(pub(crate) ReportJson);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
#[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the program polls"))]
#[serde(rename_all = "snake_case")]
pub enum State {
    #[default]
    Applied,
    Stale,
    Missing,
}

/// What came of the last message of a source of live data.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Realtime"))]
pub struct ReportJson {
    /// The name of its file or its server.
    pub source: String,
    /// Whether its message is applied, is too old, or has not come.
    pub state: State,
    /// When the message was made.
    pub timestamp: Option<String>,
    /// The feeds that it changes.
    pub feeds: Vec<String>,
    /// Its trip updates, with the entities that cannot be read.
    pub updates: usize,
    /// Those that are applied to a trip of the timetable.
    pub matched: usize,
    /// Those of the matched that cancel or delete their trip.
    pub cancelled: usize,
    /// Those that add a trip.
    pub added: usize,
    /// Its alerts.
    pub alerts: usize,
    /// Those that name something in the network.
    pub alerts_matched: usize,
    pub findings: Vec<Finding>,
    /// What is wrong, if it is not applied or too little of it is.
    pub warning: Option<String>,
    /// Why the last attempt to read the source failed, if it did.
    pub error: Option<String>,
}

impl ReportJson {
    pub fn new(source: &str, made: Option<Timestamp>, zone: &TimeZone) -> Self {
        let timestamp = made.map(|made| made.display_with_offset(zone.to_offset(made)).to_string());
        Self { source: source.into(), timestamp, ..Self::default() }
    }

    /// Sets the warning from the counts.
    pub(super) fn judge(&mut self) {
        let (applied, source) = (self.matched + self.added, Printable(&self.source));
        self.warning = if 100 * applied < LOW_PERCENT * self.updates {
            Some(format!(
                "only {}% of the trip updates of {source} apply; \
                 check that the network is built from the feed that they are made for",
                100 * applied / self.updates
            ))
        } else if self.alerts > 0 && self.alerts_matched == 0 {
            Some(format!("no alert of {source} names anything in the network"))
        } else {
            None
        };
    }
}

impl RealtimeReport {
    /// The number of trip updates in the message.
    pub fn updates(&self) -> usize {
        self.0.updates
    }

    /// How many of them are applied to a trip of the timetable.
    pub fn matched(&self) -> usize {
        self.0.matched
    }

    /// How many add a trip.
    pub fn added(&self) -> usize {
        self.0.added
    }

    /// What a user should be warned of, such as that under 90% of the updates apply.
    pub fn warning(&self) -> Option<&str> {
        self.0.warning.as_deref()
    }
}

impl Serialize for RealtimeReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

impl fmt::Display for RealtimeReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(ReportJson {
            source, timestamp, updates, matched, cancelled, added, alerts, ..
        }) = self;
        write!(f, "{}", Printable(source))?;
        timestamp.iter().try_for_each(|made| write!(f, " as of {made}"))?;
        let number = |count: &usize| grouped(*count as u64);
        let parts = [
            (updates > added).then(|| {
                format!("{} of {} matched", number(matched), counted(updates - added, "trip"))
            }),
            (*cancelled > 0).then(|| format!("{} cancelled", number(cancelled))),
            (*added > 0).then(|| format!("{} added", counted(*added, "trip"))),
            (*alerts > 0).then(|| {
                format!(
                    "{} of {} matched",
                    number(&self.0.alerts_matched),
                    counted(*alerts, "alert")
                )
            }),
        ];
        let parts = Vec::from_iter(parts.into_iter().flatten());
        match self.0.state {
            State::Applied if parts.is_empty() => {
                f.write_str(": it has no trip update and no alert")?
            }
            State::Applied => write!(f, ": {}", parts.join(", "))?,
            State::Stale | State::Missing => f.write_str(": not applied")?,
        }
        self.0.findings.iter().try_for_each(
            |Finding { meaning, applied, count, examples, .. }| {
                let verdict = if *applied { "odd" } else { "not applied" };
                write!(
                    f,
                    "\n  {verdict}, {}: {meaning}: {}",
                    counted(*count, "time"),
                    examples.join(", ")
                )
            },
        )
    }
}
