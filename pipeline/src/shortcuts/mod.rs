//! The shortcut stage: the pairs of stops that some optimal journey walks between two rides.
//!
//! A *candidate* boards a run, rides, walks to another stop, boards the first run of some pattern
//! there and rides on. A *witness* goes between the same two stops, leaves no earlier and arrives
//! no later, with fewer rides or else with less walking. If a journey contains a candidate that
//! has a witness, swapping the two gives a better journey. So the walks of the candidates without
//! a witness are enough, and a witness that is overlooked only costs a spare shortcut.
//!
//! For McULTRA a witness may never walk more than its candidate. For ULTRA one with fewer rides
//! may: among the journeys with the best arrival for their rides, the one that walks least still
//! contains no candidate with a witness. Both tests are strict, so no tie needs breaking.
//!
//! The search goes pattern by pattern. `crossings` finds the few walks between two patterns that no
//! neighbouring walk beats on every run. `cover` then tries to find, run by run, a witness for
//! every pair of a first and a last stop, mostly by reusing the lines that worked before.

mod cover;
mod crossings;
mod day;
mod grid;
mod near;
mod share;

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard};

use fearless_simd::{Level, Simd};
use stoop_model::direction::ByDirection;
use stoop_model::graph::{Edge, Graph};
use stoop_model::hierarchy::{Hierarchy, Sweep};
use stoop_model::ids::{PatternId, RunId, SlotId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::manifest::ShortcutKind;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::time::{Seconds, Time};

use self::cover::Cover;
use self::crossings::Crossings;
pub use self::day::RideDay;
use self::near::Near;
pub use self::share::{Shard, Share};

/// The search for one kind of shortcut on one date.
#[derive(Debug)]
pub struct Search {
    kind: ShortcutKind,
    level: Level,
    schedule: Schedule,
    /// When a candidate's first ride may begin.
    first_rides: Range<Time>,
    /// When a candidate must have arrived.
    last_arrival: Time,
    sweep: Sweep,
    rules: TransferTimes,
    excess: Excess,
    near: Near,
    /// The longest that any run takes from its pattern's first stop to each slot, hop by hop.
    slowest: IdVec<SlotId, Seconds>,
    found: IdVec<StopId, Mutex<Vec<Edge<StopId>>>>,
    /// Whether each pattern has been searched from.
    done: IdVec<PatternId, AtomicBool>,
}

/// The most that a rule adds to a transfer. A witness is charged it wherever it changes a stop of
/// the transfer before or after its candidate, so that it holds whatever ride comes there.
#[derive(Debug)]
struct Excess {
    from: IdVec<StopId, Seconds>,
    to: IdVec<StopId, Seconds>,
    anywhere: Seconds,
}

/// The memory of one thread.
#[derive(Debug, Default)]
struct Worker {
    crossings: Crossings,
    cover: Cover,
}

impl Search {
    /// Prepares the search.
    pub fn new(
        day: &RideDay,
        hierarchy: &Hierarchy,
        rules: TransferTimes,
        kind: ShortcutKind,
    ) -> Self {
        let stops = rules.bindings.len();
        let (schedule, level) = (day.schedule(stops), stoop_model::simd::level());
        let (from, to) = (rules.worst_excess(), rules.reversed().worst_excess());
        let excess = Excess { anywhere: from.iter().copied().max().unwrap_or(0), from, to };
        let sweeps = ByDirection::new(|direction| Sweep::new(hierarchy, stops, direction));
        let near = Near::new(level, &schedule, &sweeps, &rules, &excess);
        Self {
            kind,
            level,
            slowest: schedule
                .patterns
                .iter()
                .flat_map(|p| crossings::slowest(&schedule, p))
                .collect(),
            done: schedule.patterns.iter().map(|_| AtomicBool::new(false)).collect(),
            schedule,
            first_rides: day.clock.day.clone(),
            last_arrival: *day.window.end(),
            sweep: sweeps.forward,
            rules,
            excess,
            near,
            found: (0..stops).map(|_| Mutex::default()).collect(),
        }
    }

    /// About how long the search from `pattern` takes, beside the others.
    fn work(&self, pattern: &Pattern) -> u64 {
        (pattern.positions() * self.first_runs(pattern).len()) as u64
    }

    /// The runs of `pattern` that can be a candidate's first ride.
    fn first_runs(&self, pattern: &Pattern) -> IdRange<RunId> {
        let first =
            self.schedule.earliest_run(pattern, pattern.positions() - 2, self.first_rides.start);
        let end = self.schedule.earliest_run(pattern, 0, self.first_rides.end);
        IdRange::new(first, end)
    }

    /// The shortcuts found. They do not depend on the order in which patterns were taken.
    pub fn into_graph(self) -> Graph<StopId> {
        self.found.ids().map(|stop| std::mem::take(&mut *self.row(stop))).collect()
    }

    /// Adds the shortcuts that follow a ride on `first`. Returns whether it got through.
    #[inline(always)]
    fn search_from<S: Simd>(
        &self,
        simd: S,
        worker: &mut Worker,
        first: PatternId,
        is_over: &dyn Fn() -> bool,
    ) -> bool {
        let Worker { crossings, cover } = worker;
        crossings.set_first(simd, self, first);
        cover.set_first(self, first);
        for second in self.schedule.patterns.ids() {
            let mut is_set = false;
            for crossing in crossings.to(self, second) {
                if self.is_found(crossing.from, crossing.to) {
                    continue;
                }
                if !std::mem::replace(&mut is_set, true) {
                    if is_over() {
                        return false;
                    }
                    cover.set_second(self, second);
                }
                if cover.has_candidate_without_witness(simd, self, crossings, &crossing) {
                    self.add(crossing.from, Edge { seconds: crossing.walk, to: crossing.to });
                }
            }
        }
        true
    }

    fn longest_walk(&self) -> Seconds {
        self.last_arrival + 1 - self.first_rides.end
    }

    fn row(&self, from: StopId) -> MutexGuard<'_, Vec<Edge<StopId>>> {
        self.found[from].lock().expect("no thread has panicked")
    }

    fn is_found(&self, from: StopId, to: StopId) -> bool {
        self.row(from).iter().any(|edge| edge.to == to)
    }

    fn add(&self, from: StopId, edge: Edge<StopId>) {
        let mut row = self.row(from);
        if !row.contains(&edge) {
            row.push(edge);
        }
    }
}

#[cfg(test)]
impl Search {
    fn of_toy(toy: &stoop_fixtures::toy::Toy, kind: ShortcutKind) -> Self {
        use stoop_fixtures::toy::{DATE, STOPS};
        let progress = crate::progress::Progress::Silent;
        let hierarchy = crate::hierarchy::contract(&toy.streets(), STOPS, progress);
        let day = RideDay::new(&toy.timetable, DATE, stoop_model::time::DAY);
        Self::new(&day, &hierarchy, toy.rules(), kind)
    }
}
