//! The timetable as the queries of one date see it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use jiff::civil::Date;
use stoop_model::coverage::Coverage;
use stoop_model::direction::ByDirection;
use stoop_model::graph::Transfers;
use stoop_model::ids::FeedId;
use stoop_model::keyed::IdVec;
use stoop_model::manifest::{Manifest, ShortcutKind, TransfersPart};
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, Direction, NEVER};

use super::cache::Weighed;
use super::laid_out::{LaidOut, Passenger};
use super::mode::ModeData;
use super::stored::Lazy;
use crate::error::{Error, ErrorKind, Result};
use crate::request::TransferMethod;
use crate::search::{
    GraphKind, LastWalks, LowerBounds, Problem, ReducedTransfers, TransferGraph, TripIndex, Walks,
};

/// What tells one layout from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayKey {
    pub date: Date,
    /// Whether journeys begin or end on the date.
    pub direction: Direction,
    pub passenger: Passenger,
}

/// The shortcuts that serve one date.
#[derive(Debug)]
pub struct Shortcuts {
    pub parts: Vec<TransfersPart>,
    graphs: Lazy<ByDirection<TransferGraph>>,
}

/// What follows from one way to transfer along stored edges.
#[derive(Debug, Default)]
struct Derived {
    reduced: OnceLock<ReducedTransfers>,
    trips: Lazy<TripIndex>,
}

#[derive(Debug)]
pub struct Day {
    pub key: DayKey,
    pub clock: Clock,
    pub laid_out: LaidOut,
    /// Whether each feed has a trip whose service date this is.
    pub running: IdVec<FeedId, bool>,
    /// The latest service date among each feed's runs, if it has any.
    pub last_service_dates: IdVec<FeedId, Option<Date>>,
    /// How it differs from what shortcuts are computed for, if it does. They are the walks that some
    /// optimal journey needs there, and after any change other walks may be needed.
    pub alteration: Option<&'static str>,
    /// The kinds that have been built for this date.
    shortcuts: BTreeMap<ShortcutKind, Shortcuts>,
    /// Towards the end at which the search finishes.
    pub lower_bounds: LowerBounds,
    derived: BTreeMap<TransferMethod, Derived>,
}

impl Day {
    pub fn new(manifest: &Manifest, terms: &Terms, coverage: &Coverage, key: DayKey) -> Self {
        let (clock, timetable) = (Clock::new(&manifest.zone(), key.date), terms.timetable);
        let window = clock.window(key.direction, manifest.settings.max_duration);
        let laid_out = LaidOut::new(terms, key.passenger.vehicles, &clock, &window);
        let mut last_service_dates = IdVec::from(vec![None; manifest.feeds.len()]);
        for run in laid_out.runs.all() {
            let last = &mut last_service_dates[terms.feed(run.trip)];
            *last = Some(run.service_date).max(*last);
        }
        let alterations = [
            (
                terms.updates.is_some(),
                "follow the live updates that touch this date, since shortcuts hold only for the timetable",
            ),
            (
                !laid_out.runs.is_as_timetabled(),
                "leave out kinds of vehicle, since shortcuts hold only for the whole timetable",
            ),
            (
                terms.max_walk < NEVER,
                "limit the walks, since shortcuts hold only for unlimited walking",
            ),
            (
                terms.change_time != manifest.settings.change_time,
                "take another change time, since shortcuts hold only for the network's own",
            ),
        ];
        // Beyond the timetable nothing is boarded, so no shortcuts are needed.
        let mut ride_dates = manifest.ride_dates(key.date, key.direction);
        ride_dates.retain(|date| coverage.dates.range().contains(date));
        let built = |kind| {
            let parts =
                manifest.modes[key.passenger.mode.index()].shortcuts_for(kind, &ride_dates)?;
            Some((kind, Shortcuts { parts, graphs: Lazy::default() }))
        };
        Self {
            key,
            clock,
            laid_out,
            running: timetable.feeds_running_on(key.date, manifest.feeds.len()),
            last_service_dates,
            alteration: alterations.into_iter().find_map(|(is_so, what)| is_so.then_some(what)),
            shortcuts: ShortcutKind::ALL.into_iter().filter_map(built).collect(),
            lower_bounds: LowerBounds::default(),
            derived: TransferMethod::STORED.map(|method| (method, Derived::default())).into(),
        }
    }

    pub fn runs(&self) -> &Arc<Runs> {
        &self.laid_out.runs
    }

    pub fn schedule(&self, direction: Direction) -> &Schedule {
        self.laid_out.schedule(direction)
    }

    /// The shortcuts of a kind, if they hold and have been built.
    pub fn shortcuts(&self, kind: ShortcutKind) -> Option<&Shortcuts> {
        self.shortcuts.get(&kind).filter(|_| self.alteration.is_none())
    }

    /// How its searches get from ride to ride by `method`, whose shortcuts it must have.
    pub fn transfers<'a>(
        &'a self,
        mode: &'a ModeData,
        terms: &Terms,
        method: TransferMethod,
    ) -> Result<Walks<'a>> {
        let direction = self.key.direction;
        match method {
            TransferMethod::Closure => self.laid_out.closure(mode, direction),
            TransferMethod::Streets => self.laid_out.streets(mode, direction),
            TransferMethod::Shortcuts(kind) => {
                let Shortcuts { parts, graphs } =
                    self.shortcuts(kind).expect("the setup has seen them");
                let graphs = graphs.get(|| {
                    let both = [mode.shortcut_union(parts)?, terms.specific_walks()];
                    Ok(self
                        .laid_out
                        .graphs(&Transfers::union(terms.stops, both.iter()), GraphKind::Shortcuts))
                });
                Ok(Walks::Listed(graphs?.facing(direction)))
            }
        }
    }

    /// What an optimal journey may need of the problem's stored transfers, which are those of `method`.
    /// The reduction relies on walking past a ride, so under a limit on walks there is none.
    pub fn reduced_transfers(
        &self,
        method: TransferMethod,
        problem: &Problem,
    ) -> Option<&ReducedTransfers> {
        let Walks::Listed(graphs) = problem.walks else { return None };
        let reduce = || ReducedTransfers::new(problem.schedule, graphs, problem.rules);
        (self.key.passenger.max_walk == NEVER)
            .then(|| self.derived[&method].reduced.get_or_init(reduce))
    }

    /// The same transfers from event to event. Walking counts with McULTRA's shortcuts.
    pub fn trip_index(
        &self,
        mode: &ModeData,
        method: TransferMethod,
        problem: &Problem,
    ) -> Result<Option<&TripIndex>> {
        let Walks::Listed(graphs) = problem.walks else { return Ok(None) };
        let make = || {
            let stored = self
                .reduced_transfers(method, problem)
                .map_or(graphs.along, ReducedTransfers::by_stop);
            let (last_walks, counts_walking) = match method {
                TransferMethod::Shortcuts(kind) => {
                    let sweep = &self.laid_out.cores(mode)?[self.key.direction.reversed()].sweep;
                    (LastWalks::Streets(sweep), kind == ShortcutKind::McUltra)
                }
                _ => (LastWalks::Closure(graphs.against), false),
            };
            Ok(TripIndex::new(
                problem.schedule,
                stored,
                problem.rules.along,
                last_walks,
                counts_walking,
            ))
        };
        self.derived[&method].trips.get(make).map(Some)
    }
}

impl Weighed for Day {
    fn bytes(&self) -> usize {
        let graphs = self.shortcuts.values().filter_map(|shortcuts| shortcuts.graphs.made());
        let derived = self.derived.values().map(|Derived { reduced, trips }| {
            reduced.get().map_or(0, ReducedTransfers::bytes)
                + trips.made().map_or(0, TripIndex::bytes)
        });
        size_of::<Self>()
            + self.laid_out.bytes()
            + self.lower_bounds.bytes()
            + graphs.flat_map(ByDirection::both).map(TransferGraph::bytes).sum::<usize>()
            + derived.sum::<usize>()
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
