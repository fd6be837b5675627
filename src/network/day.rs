//! The timetable as the queries of one date see it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use jiff::civil::Date;
use stoop_model::coverage::Coverage;
use stoop_model::manifest::{Manifest, ShortcutKind, TransfersPart};
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Clock, Direction};
use stoop_model::timetable::{Route, Timetable};

use super::ground::Ground;
use super::stored::Lazy;
use crate::algorithm::Transfer;
use crate::error::{Error, ErrorKind, Result};
use crate::search::{Changes, Horizons, Links, Pair, Problem};
use crate::vehicle::{Vehicle, Vehicles};

/// What tells one layout from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayKey {
    pub date: Date,
    /// Whether journeys begin or end on the date.
    pub direction: Direction,
    /// The only kinds of vehicle that run.
    pub vehicles: Option<Vehicles>,
}

impl DayKey {
    /// Whether the vehicles of `route` run.
    pub fn admits(&self, route: &Route) -> bool {
        self.vehicles.is_none_or(|kinds| kinds.contains(Vehicle::of_route_type(route.route_type)))
    }
}

/// The shortcuts that serve one date.
#[derive(Debug)]
pub struct Shortcuts {
    pub parts: Vec<TransfersPart>,
    links: Lazy<Pair<Links>>,
}

impl Shortcuts {
    pub fn links(&self, ground: &Ground) -> Result<&Pair<Links>> {
        self.links.get(|| ground.links(&ground.shortcut_union(&self.parts)?, false))
    }
}

#[derive(Debug)]
pub struct Day {
    pub clock: Clock,
    pub runs: Runs,
    /// Whether each feed has a trip whose service date this is.
    pub running: Vec<bool>,
    /// The latest service date among each feed's runs, if it has any.
    pub last_service_dates: Vec<Option<Date>>,
    /// For each transfer mode, the kinds that have been built for this date.
    pub shortcuts: Vec<BTreeMap<ShortcutKind, Shortcuts>>,
    /// For each transfer mode, towards the end at which the search finishes.
    pub horizons: Vec<Horizons>,
    schedules: Pair<OnceLock<Schedule>>,
    /// For each transfer mode and way to transfer.
    changes: Vec<[OnceLock<Changes>; 4]>,
    stops: usize,
}

impl Day {
    pub fn new(
        manifest: &Manifest,
        timetable: &Timetable,
        coverage: &Coverage,
        key: DayKey,
    ) -> Self {
        let clock = Clock::new(&manifest.zone(), key.date);
        let window = clock.window(key.direction, manifest.settings.max_duration);
        // Beyond the timetable nothing is boarded, so no shortcuts are needed.
        let mut ride_dates = manifest.ride_dates(key.date, key.direction);
        ride_dates.retain(|date| coverage.dates.range().contains(date));
        let shortcuts = manifest.modes.iter().map(|mode| {
            let built = |kind| {
                let parts = mode.shortcuts_for(kind, &ride_dates)?;
                Some((kind, Shortcuts { parts, links: Lazy::default() }))
            };
            ShortcutKind::ALL
                .into_iter()
                .filter(|_| key.vehicles.is_none())
                .filter_map(built)
                .collect()
        });
        let runs = Runs::collect(timetable, &clock, &window, |route| key.admits(route));
        let mut last_service_dates = vec![None; manifest.feeds.len()];
        for run in runs.patterns.items() {
            let last = &mut last_service_dates[timetable.feed_of(run.trip).index()];
            *last = Some(run.service_date).max(*last);
        }
        Self {
            clock,
            runs,
            running: timetable.feeds_running_on(key.date, manifest.feeds.len()),
            last_service_dates,
            shortcuts: shortcuts.collect(),
            horizons: manifest.modes.iter().map(|_| Horizons::default()).collect(),
            schedules: Pair::default(),
            changes: manifest.modes.iter().map(|_| Default::default()).collect(),
            stops: manifest.statistics.stops,
        }
    }

    /// What an optimal journey may need of the problem's walks, which are those of `transfer`.
    pub fn changes(&self, mode: usize, transfer: Transfer, problem: &Problem) -> &Changes {
        let index = match transfer {
            Transfer::Closure => 0,
            Transfer::Streets => 1,
            Transfer::Shortcuts(kind) => 2 + kind as usize,
        };
        self.changes[mode][index].get_or_init(|| Changes::new(problem))
    }

    pub fn schedule(&self, timetable: &Timetable, direction: Direction) -> &Schedule {
        let schedule = self.schedules.get(direction);
        schedule.get_or_init(|| Schedule::new(timetable, &self.runs, self.stops, direction))
    }
}

pub fn not_covered(manifest: &Manifest, date: Date) -> Error {
    let remedy = match manifest.settings.only_dates {
        Some(_) => "build without --only-dates",
        None => "build from another feed",
    };
    let message = format!(
        "the timetable has no service on {date}\n  it covers {}; ask for one of those dates, or {remedy}",
        manifest.dates
    );
    Error::new(ErrorKind::DateNotCovered, message)
}
