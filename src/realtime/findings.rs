//! What can be odd about a message, and what is done about it.

use std::collections::BTreeMap;

use serde::Serialize;

/// How many cases of a finding are named.
const EXAMPLES: usize = 3;

/// A kind of finding. Those that lose a whole update sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    is_mended: bool,
    code: &'static str,
    meaning: &'static str,
}

const fn lost(code: &'static str, meaning: &'static str) -> Kind {
    Kind { is_mended: false, code, meaning }
}

const fn mended(code: &'static str, meaning: &'static str) -> Kind {
    Kind { is_mended: true, code, meaning }
}

pub const UNREADABLE: Kind = lost("unreadable_entity", "an entity cannot be decoded");
pub const UNKNOWN_TRIP: Kind = lost("unknown_trip", "the timetable has no such trip");
pub const NOT_RUNNING: Kind = lost("trip_not_running", "the trip does not run at that time");
pub const AMBIGUOUS_TRIP: Kind = lost("ambiguous_trip", "several trips fit");
pub const AMBIGUOUS_FEED: Kind = lost("ambiguous_feed", "several feeds fit, so name the feed");
pub const NO_START: Kind = lost("missing_start", "it needs a start_time, and has none");
pub const NO_USABLE_STOP: Kind = lost("no_usable_stop", "none of its stops is found on the trip");
pub const TOO_FEW_STOPS: Kind =
    lost("too_few_stops", "a new trip has under two known stops with times");
pub const UNKNOWN_RELATIONSHIP: Kind =
    lost("unknown_relationship", "its schedule_relationship is unknown");
pub const MODIFICATIONS: Kind =
    lost("trip_modifications", "detours by trip modifications are not applied");
pub const ALERT_UNMATCHED: Kind =
    lost("alert_not_matched", "an alert names nothing in the network, or has no text");

pub const OTHER_VERSION: Kind =
    mended("other_feed_version", "it is made for another version of the feed");
pub const FOUND_BY_START: Kind =
    mended("trip_found_by_start", "the trip_id is unknown, so its route and start are used");
pub const PREVIOUS_DATE: Kind =
    mended("start_date_after_midnight", "the service date is the day before the start_date");
pub const REPEATED_TRIP: Kind =
    mended("repeated_trip", "a trip has two updates, of which one is used");
pub const GUESSED_ROUTE: Kind =
    mended("route_guessed", "a new trip has no known route, so it gets that of its stops");
pub const LAST_STOP: Kind =
    mended("only_last_stop", "a new trip has one stop left, so nobody can ride it");
pub const WRONG_SEQUENCE: Kind =
    mended("sequence_contradicts_stop", "stop_sequence is not that of stop_id, which is trusted");
pub const NO_NUMBERING: Kind = mended(
    "sequence_not_stored",
    "a stop has only a stop_sequence, and is skipped until the network is built again",
);
pub const STOP_NOT_ON_TRIP: Kind =
    mended("stop_not_on_trip", "a stop is unknown or not on its trip, and is skipped");
pub const REPEATED_STOP: Kind =
    mended("repeated_stop", "a call has two updates, of which the first is used");
pub const UNKNOWN_PLATFORM: Kind =
    mended("unknown_assigned_stop", "an assigned stop is unknown, so the scheduled one stays");
pub const NO_TIME: Kind =
    mended("stop_without_time", "a stop of a new trip has no time, and is skipped");
pub const DELAY_DIFFERS: Kind =
    mended("time_contradicts_delay", "time and delay disagree, and time is trusted");
pub const WILD_TIME: Kind = mended("implausible_time", "a time is over a day off, and is ignored");
pub const BACKWARDS: Kind =
    mended("times_run_backwards", "a trip's times run backwards, and are clamped");

/// All cases of one kind.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "RealtimeFinding"))]
pub struct Finding {
    /// A word for programs.
    pub code: &'static str,
    /// What is odd, and what is done about it.
    pub meaning: &'static str,
    /// Whether the update is applied all the same.
    pub applied: bool,
    pub count: usize,
    pub examples: Vec<String>,
}

#[derive(Debug, Default)]
pub struct Findings(BTreeMap<Kind, Finding>);

impl Findings {
    pub fn add(&mut self, kind: Kind, example: impl FnOnce() -> String) {
        let Kind { is_mended, code, meaning } = kind;
        let new = || Finding { code, meaning, applied: is_mended, count: 0, examples: Vec::new() };
        let finding = self.0.entry(kind).or_insert_with(new);
        finding.count += 1;
        if finding.count <= EXAMPLES {
            finding.examples.push(example());
        }
    }

    pub fn into_list(self) -> Vec<Finding> {
        self.0.into_values().collect()
    }
}

/// The findings of one trip update.
pub struct TripLog<'a> {
    pub findings: &'a mut Findings,
    /// Names the trip.
    pub trip: &'a dyn Fn() -> String,
}

impl TripLog<'_> {
    pub fn add(&mut self, kind: Kind) {
        self.findings.add(kind, self.trip);
    }

    pub fn add_at(&mut self, kind: Kind, stop: impl FnOnce() -> String) {
        self.findings.add(kind, || format!("{} at {}", (self.trip)(), stop()));
    }
}
