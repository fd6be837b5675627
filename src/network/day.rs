//! The timetable as the queries of one date see it.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use jiff::civil::Date;
use stoop_model::manifest::{Manifest, ShortcutKind, TransfersPart};
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::text::Printable;
use stoop_model::time::{Clock, DAY, Direction, add_days};
use stoop_model::timetable::Timetable;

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
    /// What every answer on this date should say.
    pub notes: Vec<String>,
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
    /// Fails, naming the dates covered, if no trip can run on `date`.
    pub fn check(manifest: &Manifest, date: Date) -> Result<()> {
        let last = add_days(manifest.dates.last, manifest.latest_trip_time / DAY);
        if (manifest.dates.first..=last).contains(&date) {
            Ok(())
        } else {
            Err(not_covered(manifest, date))
        }
    }

    pub fn new(manifest: &Manifest, timetable: &Timetable, key: DayKey) -> Self {
        let clock = Clock::new(&manifest.zone(), key.date);
        let window = clock.window(key.direction, manifest.settings.max_duration);
        let shortcuts = manifest.modes.iter().map(|mode| {
            let built = |kind| {
                let parts = manifest.shortcuts_for(mode, kind, key.date, key.direction)?;
                Some((kind, Shortcuts { parts, links: Lazy::default() }))
            };
            ShortcutKind::ALL
                .into_iter()
                .filter(|_| key.vehicles.is_none())
                .filter_map(built)
                .collect()
        });
        Self {
            runs: Runs::collect(timetable, &clock, &window, |route| {
                key.vehicles
                    .is_none_or(|kinds| kinds.contains(Vehicle::of_route_type(route.route_type)))
            }),
            clock,
            notes: idle_feeds(manifest, timetable, key.date),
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

/// A note for each feed that runs nothing on `date`, lest a walk be taken for the best there is.
fn idle_feeds(manifest: &Manifest, timetable: &Timetable, date: Date) -> Vec<String> {
    let running = timetable.feeds_running_on(date, manifest.feeds.len());
    let idle = manifest.feeds.iter().zip(running).filter(|(_, running)| !running);
    idle.map(|(feed, _)| {
        let covers = feed.dates.map_or(String::new(), |dates| format!("; it covers {dates}"));
        format!("feed {} has no service on {date}{covers}", Printable(&feed.name))
    })
    .collect()
}
