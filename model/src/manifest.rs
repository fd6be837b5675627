//! `manifest.json`: the one file that says what a network consists of.

use std::collections::BTreeMap;
use std::io;
use std::ops::RangeInclusive;
use std::path::Path;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::mode::Mode;
pub use crate::part::FORMAT;
use crate::part::{Digest, Sizes, StoreError, ensure};
use crate::rulebook::{PairWalks, Rulebook};
use crate::terms::{Terms, Wheelchair};
use crate::time::{Clock, Direction, LONGEST_JOURNEY, NEVER, SUPPORTED_DATES, Seconds, dates};
use crate::timetable::Timetable;

/// The manifest's file name.
pub const MANIFEST: &str = "manifest.json";
/// The file that maps each sorted part to the milliseconds that its sorting took. It is apart from
/// the manifest so that equal inputs give equal manifests.
pub const TIMINGS: &str = "timings.json";

/// An inclusive range of dates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct DateSpan {
    /// The first date.
    #[cfg_attr(feature = "schema", schemars(with = "String"))]
    pub first: Date,
    /// The last date.
    #[cfg_attr(feature = "schema", schemars(with = "String"))]
    pub last: Date,
}

impl DateSpan {
    /// The same dates as a range.
    pub fn range(self) -> RangeInclusive<Date> {
        self.first..=self.last
    }

    /// The smallest span that holds all of `spans`.
    pub fn around(spans: impl IntoIterator<Item = RangeInclusive<Date>>) -> Option<Self> {
        let spans = spans.into_iter().map(|span| Self { first: *span.start(), last: *span.end() });
        spans.reduce(|a, b| Self { first: a.first.min(b.first), last: a.last.max(b.last) })
    }
}

impl std::fmt::Display for DateSpan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.first == self.last {
            true => write!(f, "{}", self.first),
            false => write!(f, "{} to {}", self.first, self.last),
        }
    }
}

/// The settings that shape every answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Settings {
    /// The longest journey, counted from the requested time.
    pub max_duration: Seconds,
    /// Added to the walk of every transfer.
    pub change_time: Seconds,
    /// The service dates that the timetable was cut to.
    pub only_dates: Option<DateSpan>,
}

/// A GTFS feed that went into the network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Feed {
    /// Its name in `stop:FEED:ID` and in answers.
    pub name: String,
    /// The hash of the unpacked files that were read.
    #[cfg_attr(feature = "schema", schemars(with = "String"))]
    pub hash: Digest,
    /// Its first and last service date.
    pub dates: Option<DateSpan>,
}

/// The size of the timetable, with the service of one typical date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Statistics {
    /// Stops, served or not.
    pub stops: usize,
    /// Stations.
    pub stations: usize,
    /// GTFS lines.
    pub routes: usize,
    /// Pairs of stops with a transfer rule.
    pub rules: usize,
    /// The service date that the remaining counts describe.
    #[cfg_attr(feature = "schema", schemars(with = "String"))]
    pub date: Date,
    /// Stops at which a trip calls.
    pub stops_served: usize,
    /// Patterns.
    pub patterns: usize,
    /// Runs, with frequencies expanded.
    pub trips: usize,
    /// Calls of those runs.
    pub stop_events: usize,
}

/// A stored graph of transfers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TransfersPart {
    /// The part.
    pub part: Digest,
    /// Its number of edges.
    pub edges: usize,
}

/// The two kinds of shortcut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub enum ShortcutKind {
    /// Enough for arrival time and rides.
    Ultra,
    /// Enough for arrival time, rides and walking time.
    McUltra,
}

impl ShortcutKind {
    /// Both kinds.
    pub const ALL: [Self; 2] = [Self::Ultra, Self::McUltra];

    /// The name in the papers.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ultra => "ULTRA",
            Self::McUltra => "McULTRA",
        }
    }
}

/// Everything about one way of getting to, from and between stops.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BuiltMode {
    /// Which way that is.
    #[serde(rename = "name")]
    pub kind: Mode,
    /// In km/h.
    pub speed: f64,
    /// Vertices of the street graph.
    pub vertices: usize,
    /// Directed edges of the street graph.
    pub edges: usize,
    /// Stops that have no street nearby.
    pub stops_off_street: usize,
    /// The [`Streets`](crate::streets::Streets).
    pub streets: Digest,
    /// What coordinates need to know of the land around the streets. Format 1 has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub surroundings: Option<Digest>,
    /// The [`Hierarchy`](crate::hierarchy::Hierarchy).
    pub hierarchy: Digest,
    /// The [`PairWalks`], from format 3 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pair_walks: Option<Digest>,
    /// What formats 1 and 2 have in their place. It is kept for older programs, and not read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transfer_times: Option<Digest>,
    /// For a wheelchair, whether it uses the trips and stops of which the feeds say nothing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub allows_unknown: Option<bool>,
    /// The longest walk that joins two stops before the relation is closed.
    pub closure_threshold: Seconds,
    /// The closure.
    pub closure: TransfersPart,
    /// For each date, the shortcuts that follow a ride boarded on it.
    pub shortcuts: BTreeMap<ShortcutKind, BTreeMap<Date, TransfersPart>>,
}

impl BuiltMode {
    /// What it asks of trips and stops, if it is a wheelchair.
    pub fn wheelchair(&self) -> Option<Wheelchair> {
        let allows_unknown = self.allows_unknown.unwrap_or(true);
        (self.kind == Mode::Wheelchair).then_some(Wheelchair { allows_unknown, speed: self.speed })
    }

    /// The shortcuts whose union serves the rides of `dates`, if all of them have been built.
    pub fn shortcuts_for(&self, kind: ShortcutKind, dates: &[Date]) -> Option<Vec<TransfersPart>> {
        let built = self.shortcuts.get(&kind)?;
        dates.iter().map(|date| built.get(date).copied()).collect()
    }
}

/// The description of a network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The version of the stored format.
    pub format: u64,
    /// The IANA zone of times that have no offset.
    pub timezone: String,
    /// The first and last service date.
    pub dates: DateSpan,
    /// The latest time at which any trip ends, counted from its service date.
    pub latest_trip_time: Seconds,
    /// The build settings.
    pub settings: Settings,
    /// The feeds.
    pub feeds: Vec<Feed>,
    /// The hash of the OpenStreetMap file, if there was one.
    pub osm: Option<Digest>,
    /// The timetable's size.
    pub statistics: Statistics,
    /// The [`Stops`](crate::stops::Stops).
    pub stops: Digest,
    /// The [`Timetable`].
    pub timetable: Digest,
    /// The [`Rulebook`], from format 3 on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rulebook: Option<Digest>,
    /// The [`Details`](crate::details::Details). A network answers without them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub details: Option<Digest>,
    /// The [`Numbering`](crate::numbering::Numbering). Without it, live updates are matched by their stops.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub numbering: Option<Digest>,
    /// The [`Shapes`](crate::shapes::Shapes). Without them, rides are drawn from stop to stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shapes: Option<Digest>,
    /// The [`Names`](crate::names::Names). Without them, only stops are found by name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub names: Option<Digest>,
    /// The [`Scenery`](crate::scenery::Scenery). Without it, a base map has only streets.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scenery: Option<Digest>,
    /// Whether its city file lists live data. The addresses and their keys stay in that file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_realtime: bool,
    /// The transfer modes; the first is the default.
    pub modes: Vec<BuiltMode>,
}

/// The first transfer mode or kind of shortcut in a manifest that this version does not know.
fn unknown_name(manifest: &serde_json::Value) -> Option<(&'static str, &str)> {
    fn is_unknown<T: DeserializeOwned>(name: &&str) -> bool {
        !name.is_empty() && serde_json::from_value::<T>((*name).into()).is_err()
    }
    manifest["modes"].as_array()?.iter().find_map(|mode| {
        if let Some(name) = mode["name"].as_str().filter(is_unknown::<Mode>) {
            return Some(("transfer mode", name));
        }
        let mut kinds = mode["shortcuts"].as_object()?.keys().map(String::as_str);
        kinds.find(is_unknown::<ShortcutKind>).map(|name| ("kind of shortcut", name))
    })
}

impl Manifest {
    /// Reads the published manifest of the network in `folder`.
    pub fn read(folder: &Path) -> Result<Self, StoreError> {
        let path = folder.join(MANIFEST);
        let bytes = std::fs::read(&path).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => {
                StoreError::NoNetwork(folder.into())
            }
            _ => StoreError::Unreadable { path: path.clone(), cause },
        })?;
        let damaged = |cause: String| StoreError::Damaged { path: path.clone(), cause };
        let json: serde_json::Value =
            serde_json::from_slice(&bytes).map_err(|cause| damaged(cause.to_string()))?;
        // The version comes first: a later format may differ in everything else.
        match json["format"].as_u64() {
            Some(1..=FORMAT) => {}
            Some(format) if format > FORMAT => {
                return Err(StoreError::NewerFormat { path, format });
            }
            _ => return Err(damaged("it states no valid format version".into())),
        }
        if let Some((what, name)) = unknown_name(&json) {
            return Err(StoreError::Unknown { path, what, name: name.into() });
        }
        let manifest = Self::deserialize(json).map_err(|cause| damaged(cause.to_string()))?;
        manifest.check().map_err(|cause| damaged(cause.into()))?;
        Ok(manifest)
    }

    fn check(&self) -> Result<(), &'static str> {
        ensure(TimeZone::get(&self.timezone).is_ok(), "unknown time zone")?;
        let shortcuts = self.modes.iter().flat_map(|mode| mode.shortcuts.values());
        let near = |date: &Date| (1969..=2200).contains(&date.year());
        let dates = [self.dates.first, self.dates.last, self.statistics.date];
        let supported = dates.iter().all(|date| SUPPORTED_DATES.contains(date))
            && shortcuts.flat_map(BTreeMap::keys).all(near);
        ensure(supported && self.dates.first <= self.dates.last, "dates out of range")?;
        let durations = (1..=LONGEST_JOURNEY).contains(&self.settings.max_duration)
            && (0..=LONGEST_JOURNEY).contains(&self.settings.change_time)
            && (0..=crate::time::LATEST_TRIP_TIME).contains(&self.latest_trip_time);
        ensure(durations, "duration out of range")?;
        let speeds = self.modes.iter().all(|mode| mode.speed > 0.0);
        ensure(speeds && !self.modes.is_empty(), "no usable transfer mode")
    }

    /// The network's zone.
    pub fn zone(&self) -> TimeZone {
        TimeZone::get(&self.timezone).expect("the zone is checked when a manifest is read")
    }

    /// What the parts of `mode` must agree on.
    pub fn sizes(&self, mode: &BuiltMode) -> Sizes {
        Sizes { feeds: self.feeds.len(), stops: self.statistics.stops, vertices: mode.vertices }
    }

    /// The terms that the network was built for, in one of its modes. `walks` are that mode's.
    pub fn terms<'a>(
        &self,
        mode: &BuiltMode,
        timetable: &'a Timetable,
        rulebook: &'a Rulebook,
        walks: &'a PairWalks,
    ) -> Terms<'a> {
        Terms {
            timetable,
            updates: None,
            rulebook,
            walks,
            stops: self.statistics.stops,
            change_time: self.settings.change_time,
            max_walk: NEVER,
            max_duration: self.settings.max_duration,
            wheelchair: mode.wheelchair(),
        }
    }

    /// Every part, some of them more than once.
    pub fn parts(&self) -> impl Iterator<Item = Digest> {
        let of_modes = self.modes.iter().flat_map(|mode| {
            let shortcuts = mode.shortcuts.values().flat_map(BTreeMap::values);
            [mode.streets, mode.hierarchy, mode.closure.part]
                .into_iter()
                .chain(
                    [mode.surroundings, mode.pair_walks, mode.transfer_times].into_iter().flatten(),
                )
                .chain(shortcuts.map(|shortcuts| shortcuts.part))
        });
        [self.stops, self.timetable]
            .into_iter()
            .chain([self.rulebook, self.details, self.numbering].into_iter().flatten())
            .chain([self.shapes, self.names, self.scenery].into_iter().flatten())
            .chain(of_modes)
    }

    /// The dates on which a journey requested on `date` can board a vehicle.
    pub fn ride_dates(&self, date: Date, direction: Direction) -> Vec<Date> {
        let zone = self.zone();
        let clock = Clock::new(&zone, date);
        let touched = clock.dates_of(&clock.window(direction, self.settings.max_duration));
        dates(touched).collect()
    }

    /// The dates on which departures can be answered with shortcuts of `kind`.
    pub fn dates_with_shortcuts(&self, mode: &BuiltMode, kind: ShortcutKind) -> Vec<Date> {
        let built = mode.shortcuts.get(&kind).into_iter().flat_map(BTreeMap::keys).copied();
        let served = |&date: &Date| {
            self.dates.range().contains(&date)
                && mode.shortcuts_for(kind, &self.ride_dates(date, Direction::Forward)).is_some()
        };
        built.filter(served).collect()
    }
}
