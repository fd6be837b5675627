//! The part of a timetable that the shortcuts of one date depend on.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use jiff::civil::Date;
use stoop_model::graph::{Edge, Graph};
use stoop_model::hierarchy::{Hierarchy, Sweep};
use stoop_model::ids::StopId;
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::layout::Layout;
use stoop_model::part::Digest;
use stoop_model::rulebook::{Rule, Scope};
use stoop_model::rules::TransferTimes;
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::terms::Terms;
use stoop_model::time::{Clock, Direction, Time};

use super::service::{PatternPrint, RunPrint, Service};

/// The rides that begin on one date, and all that runs until the longest journey after them ends.
#[derive(Debug)]
pub struct RideDay {
    pub(super) clock: Clock,
    pub(super) window: RangeInclusive<Time>,
    runs: Runs,
    /// The number of real stops.
    real_stops: usize,
}

impl RideDay {
    /// Lays out the runs for `date`.
    pub fn new(terms: &Terms, date: Date) -> Self {
        let clock = Clock::new(&terms.timetable.zone(0), date);
        let window = clock.window(Direction::Forward, terms.max_duration);
        // A witness must hold whatever ride comes before it, so the rules for earlier trips count too.
        let is_for_trip = |rule: &Rule| matches!(rule.scopes[0], Scope::Trip(_));
        let before = if terms.rulebook.rules.items().iter().any(is_for_trip) {
            terms.max_duration
        } else {
            0
        };
        let wider = window.start() - before..=*window.end();
        let mut runs =
            Layout::on_terms(terms, &clock, &wider, |_| true).cut_to(&window).split_overtaking();
        // A date on which nothing can be boarded has no shortcuts, whatever follows it.
        if runs.all().iter().all(|run| run.start >= clock.day.end) {
            runs = Runs::default();
            runs.transfer_times = TransferTimes::new(0, terms.stops, Vec::new(), Vec::new());
        }
        Self { clock, window, runs, real_stops: terms.stops }
    }

    /// It is equal for dates with the same twins and the same rules between their stops.
    pub fn rules(&self) -> Digest {
        Digest::of(&(&self.runs.twins, &self.runs.transfer_times))
    }

    /// The number of stops, with the twins.
    pub fn stops(&self) -> usize {
        self.real_stops + self.runs.twins.len()
    }

    /// The walks of `graph` without the twins, which differ from one layout to the next.
    pub fn between_real_stops(&self, graph: &Graph<StopId>) -> Graph<StopId> {
        let twins = &self.runs.twins;
        let row = |from: StopId| {
            let edges = twins.family(from).flat_map(|stop| &graph[stop]);
            let real = edges.map(|&edge| Edge { to: twins.real(edge.to), ..edge });
            real.filter(|edge| edge.to != from).collect::<BTreeSet<_>>()
        };
        IdRange::below(self.real_stops).map(row).collect()
    }

    pub(super) fn transfer_times(&self) -> &TransferTimes {
        &self.runs.transfer_times
    }

    pub(super) fn sweep(&self, hierarchy: &Hierarchy, direction: Direction) -> Sweep {
        self.runs.twins.hang_on(Sweep::new(hierarchy, self.real_stops, direction))
    }

    /// Its stops and times, without ids or names.
    pub fn service(&self) -> Service {
        let mut profiles = IdVec::from(vec![None; self.runs.profiles()]);
        let patterns = self.runs.patterns().iter().map(|runs| {
            let times = runs.iter().map(|run| {
                let timings = self.runs.timings(run);
                let profile = *profiles[run.profile].get_or_insert_with(|| Digest::of(&timings));
                let end = run.start + timings.last().map_or(0, |timing| timing.departure);
                RunPrint { start: run.start + timings[0].arrival, end, profile }
            });
            PatternPrint { calls: Digest::of(&self.runs.calls(&runs[0])), runs: times.collect() }
        });
        Service {
            day: self.clock.day.clone(),
            window: self.window.clone(),
            patterns: patterns.collect(),
        }
    }

    pub(super) fn patterns(&self) -> usize {
        self.runs.patterns().len()
    }

    pub(super) fn schedule(&self) -> Schedule {
        Schedule::new(&self.runs, self.real_stops, Direction::Forward)
    }
}
