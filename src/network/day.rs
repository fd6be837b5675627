//! The timetable as the queries of one date see it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use jiff::civil::Date;
use stoop_model::coverage::Coverage;
use stoop_model::direction::ByDirection;
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::{FeedId, ModeId};
use stoop_model::keyed::IdVec;
use stoop_model::layout::Layout;
use stoop_model::manifest::{BuiltMode, Manifest, ShortcutKind, TransfersPart};
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Clock, Direction, Time};
use stoop_model::timetable::{Route, Timetable};

use super::cache::Weighed;
use super::mode::ModeData;
use super::stored::Lazy;
use crate::error::{Error, ErrorKind, Result};
use crate::request::{TransferMethod, Vehicle, Vehicles};
use crate::search::{
    EventGraph, GraphKind, LastWalks, LowerBounds, Problem, ReducedTransfers, TransferGraph, Walks,
};

/// What tells one layout from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayKey {
    pub date: Date,
    /// Whether journeys begin or end on the date.
    pub direction: Direction,
    /// The only kinds of vehicle that run, unless that is all that the network has.
    pub vehicles: Option<Vehicles>,
}

/// The runs of a span of time, and their schedule in each direction once a search has needed it.
#[derive(Debug)]
pub struct LaidOut {
    pub runs: Arc<Runs>,
    schedules: ByDirection<OnceLock<Schedule>>,
    stops: usize,
}

impl LaidOut {
    /// Every step between the stored timetable and the searches is here.
    pub fn new(
        manifest: &Manifest,
        timetable: &Timetable,
        key: DayKey,
        clock: &Clock,
        window: &RangeInclusive<Time>,
    ) -> Self {
        let is_wanted = |route: &Route| {
            key.vehicles
                .is_none_or(|kinds| kinds.contains(Vehicle::of_route_type(route.route_type)))
        };
        let runs = Layout::collect(timetable, clock, window)
            .keep_routes(timetable, is_wanted)
            .cut_to(window)
            .split_overtaking();
        Self {
            runs: runs.into(),
            schedules: ByDirection::default(),
            stops: manifest.statistics.stops,
        }
    }

    pub fn schedule(&self, direction: Direction) -> &Schedule {
        self.schedules[direction].get_or_init(|| Schedule::new(&self.runs, self.stops, direction))
    }

    pub fn bytes(&self) -> usize {
        let schedules = self.schedules.both().into_iter().filter_map(OnceLock::get);
        self.runs.bytes() + schedules.map(Schedule::bytes).sum::<usize>()
    }
}

/// The shortcuts that serve one date.
#[derive(Debug)]
pub struct Shortcuts {
    pub parts: Vec<TransfersPart>,
    graphs: Lazy<ByDirection<TransferGraph>>,
}

impl Shortcuts {
    pub fn graphs(&self, mode: &ModeData) -> Result<&ByDirection<TransferGraph>> {
        self.graphs.get(|| {
            let union = mode.shortcut_union(&self.parts)?;
            Ok(TransferGraph::both(&union, mode.rules()?, GraphKind::Shortcuts))
        })
    }
}

/// What a date has for one transfer mode. All of it follows from the date's runs.
#[derive(Debug)]
struct ForMode {
    /// The kinds that have been built for this date.
    shortcuts: BTreeMap<ShortcutKind, Shortcuts>,
    /// Towards the end at which the search finishes.
    lower_bounds: LowerBounds,
    reduced: BTreeMap<TransferMethod, OnceLock<ReducedTransfers>>,
    events: BTreeMap<TransferMethod, OnceLock<EventGraph>>,
}

#[derive(Debug)]
pub struct Day {
    pub key: DayKey,
    pub clock: Clock,
    laid_out: LaidOut,
    /// Whether each feed has a trip whose service date this is.
    pub running: IdVec<FeedId, bool>,
    /// The latest service date among each feed's runs, if it has any.
    pub last_service_dates: IdVec<FeedId, Option<Date>>,
    modes: IdVec<ModeId, ForMode>,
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
        let laid_out = LaidOut::new(manifest, timetable, key, &clock, &window);
        let mut last_service_dates = IdVec::from(vec![None; manifest.feeds.len()]);
        for run in laid_out.runs.all() {
            let last = &mut last_service_dates[timetable.feed_of(run.trip)];
            *last = Some(run.service_date).max(*last);
        }
        // Beyond the timetable nothing is boarded, so no shortcuts are needed.
        let mut ride_dates = manifest.ride_dates(key.date, key.direction);
        ride_dates.retain(|date| coverage.dates.range().contains(date));
        let for_mode = |mode: &BuiltMode| {
            let built = |kind| {
                let parts = mode.shortcuts_for(kind, &ride_dates)?;
                Some((kind, Shortcuts { parts, graphs: Lazy::default() }))
            };
            ForMode {
                shortcuts: ShortcutKind::ALL.into_iter().filter_map(built).collect(),
                lower_bounds: LowerBounds::default(),
                reduced: TransferMethod::STORED.map(|method| (method, OnceLock::new())).into(),
                events: TransferMethod::STORED.map(|method| (method, OnceLock::new())).into(),
            }
        };
        Self {
            key,
            clock,
            laid_out,
            running: timetable.feeds_running_on(key.date, manifest.feeds.len()),
            last_service_dates,
            modes: manifest.modes.iter().map(for_mode).collect(),
        }
    }

    pub fn runs(&self) -> &Arc<Runs> {
        &self.laid_out.runs
    }

    pub fn schedule(&self, direction: Direction) -> &Schedule {
        self.laid_out.schedule(direction)
    }

    /// Whether shortcuts can serve these runs. They are the walks that some optimal journey of the
    /// stored timetable needs, and without even one of its runs, other walks may be needed.
    pub fn shortcuts_hold(&self) -> bool {
        self.runs().is_as_timetabled()
    }

    /// The shortcuts of a kind, if they hold and have been built.
    pub fn shortcuts(&self, mode: ModeId, kind: ShortcutKind) -> Option<&Shortcuts> {
        self.modes[mode].shortcuts.get(&kind).filter(|_| self.shortcuts_hold())
    }

    pub fn lower_bounds(&self, mode: ModeId) -> &LowerBounds {
        &self.modes[mode].lower_bounds
    }

    /// What an optimal journey may need of the problem's stored transfers, which are those of `method`.
    pub fn reduced_transfers(
        &self,
        mode: ModeId,
        method: TransferMethod,
        problem: &Problem,
    ) -> Option<&ReducedTransfers> {
        let Walks::Listed(graphs) = problem.walks else { return None };
        let reduce = || ReducedTransfers::new(problem.schedule, graphs, problem.rules);
        Some(self.modes[mode].reduced[&method].get_or_init(reduce))
    }

    /// The same transfers from event to event. Walking counts with McULTRA's shortcuts. `sweep`
    /// runs against the problem's direction.
    pub fn event_graph(
        &self,
        mode: ModeId,
        method: TransferMethod,
        problem: &Problem,
        sweep: &Sweep,
    ) -> Option<&EventGraph> {
        let Walks::Listed(graphs) = problem.walks else { return None };
        let stored = self.reduced_transfers(mode, method, problem)?.by_stop();
        let (last_walks, counts_walking) = match method {
            TransferMethod::Shortcuts(kind) => {
                (LastWalks::Streets(sweep), kind == ShortcutKind::McUltra)
            }
            _ => (LastWalks::Closure(graphs.against), false),
        };
        let change_time = problem.rules.along.change_time;
        let make =
            || EventGraph::new(problem.schedule, stored, change_time, last_walks, counts_walking);
        Some(self.modes[mode].events[&method].get_or_init(make))
    }
}

impl Weighed for Day {
    fn bytes(&self) -> usize {
        let of_mode = |mode: &ForMode| {
            let graphs = mode.shortcuts.values().filter_map(|shortcuts| shortcuts.graphs.made());
            let reduced = mode.reduced.values().filter_map(OnceLock::get);
            size_of::<ForMode>()
                + mode.lower_bounds.bytes()
                + graphs.flat_map(ByDirection::both).map(TransferGraph::bytes).sum::<usize>()
                + reduced.map(ReducedTransfers::bytes).sum::<usize>()
                + mode
                    .events
                    .values()
                    .filter_map(OnceLock::get)
                    .map(EventGraph::bytes)
                    .sum::<usize>()
        };
        size_of::<Self>() + self.laid_out.bytes() + self.modes.iter().map(of_mode).sum::<usize>()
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
