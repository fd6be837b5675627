//! Looking for a witness to every candidate of a crossing.
//!
//! The candidates of two runs form a table: a row for each stop where the first is boarded, a
//! column for each where the second is left. The lines of one witness, with their nearest stops,
//! serve a whole patch of that table, and mostly serve the next runs too. So only a few cells need
//! a search. The search tries all the lines that could be remembered, so the result does not depend
//! on what was tried before.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::ids::RunId;
use stoop_model::manifest::ShortcutKind;
use stoop_model::schedule::{Pattern, Times};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::Search;
use super::crossings::{Crossing, Exits};
use super::grid::{Grid, Row};
use super::near::Change;

/// The columns of a table are the bits of one number.
const COLUMNS: usize = 64;
/// How many plans are remembered.
const PLANS: usize = 48;

/// The lines that a witness takes.
#[derive(Clone, Copy, Debug)]
enum Plan {
    Walk,
    Ride(u32),
    Change(u32, Change),
}

/// A witness on board its last run.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Seat {
    run: RunId,
    boarded: u32,
}

/// The candidates of two runs, for up to [`COLUMNS`] targets.
#[derive(Clone, Copy)]
struct Table<'a> {
    search: &'a Search,
    exits: &'a Exits,
    entry_grid: &'a Grid,
    exit_grid: &'a Grid,
    patterns: [&'a Pattern; 2],
    runs: [Times<'a>; 2],
    walk: Seconds,
    first_source: usize,
    first_target: usize,
}

#[derive(Debug, Default)]
pub struct Cover {
    patterns: [usize; 2],
    entry_grid: Grid,
    exit_grid: Grid,
    /// What has worked for these two patterns, most recent first.
    plans: Vec<Plan>,
    /// For each source, the targets that are candidates on some runs.
    possible: Vec<u64>,
    /// For each source, the targets that have no witness yet.
    open: Vec<u64>,
}

impl Cover {
    pub fn set_first(&mut self, search: &Search, first: usize) {
        self.patterns[0] = first;
        self.entry_grid.set(&search.schedule, first, &search.near.entries);
    }

    #[inline(always)]
    pub fn set_second(&mut self, search: &Search, second: usize) {
        self.patterns[1] = second;
        self.exit_grid.set(&search.schedule, second, &search.near.exits);
        self.plans.clear();
    }

    #[inline(always)]
    pub fn has_candidate_without_witness<S: Simd>(
        &mut self,
        simd: S,
        search: &Search,
        exits: &Exits,
        crossing: &Crossing,
    ) -> bool {
        let schedule = &search.schedule;
        let [first, second] = self.patterns.map(|pattern| &schedule.patterns[pattern]);
        for first_target in crossing.targets.clone().step_by(COLUMNS) {
            let targets = first_target..crossing.targets.end.min(first_target + COLUMNS);
            self.set_possible(search, exits, crossing, targets.clone());
            let mut caught = RunId(second.end_run);
            for run in search.first_runs(first).rev() {
                let ready = schedule.arrival(run, crossing.alight())
                    + crossing.walk
                    + search.rules.change_time;
                let next = schedule.earliest_run(second, crossing.board(), ready);
                // A witness for a later run with the same connection serves this one too.
                if std::mem::replace(&mut caught, next) == next {
                    continue;
                }
                let runs = [run, next].map(|run| schedule.times(run));
                let late =
                    targets.clone().rev().take_while(|&t| runs[1].arrival(t) > search.last_arrival);
                let in_time =
                    u64::MAX.unbounded_shr((COLUMNS - targets.len() + late.count()) as u32);
                self.open.clear();
                for (source, possible) in crossing.sources.clone().zip(&self.possible) {
                    let is_today = runs[0].departure(source) >= search.first_rides.start;
                    self.open.push(if is_today { possible & in_time } else { 0 });
                }
                let table = Table {
                    search,
                    exits,
                    entry_grid: &self.entry_grid,
                    exit_grid: &self.exit_grid,
                    patterns: [first, second],
                    runs,
                    walk: crossing.walk,
                    first_source: crossing.sources.start,
                    first_target,
                };
                if !table.cover(simd, &mut self.open, &mut self.plans) {
                    return true;
                }
            }
        }
        false
    }

    fn set_possible(
        &mut self,
        search: &Search,
        exits: &Exits,
        crossing: &Crossing,
        targets: std::ops::Range<usize>,
    ) {
        let schedule = &search.schedule;
        let [first, second] = self.patterns.map(|pattern| schedule.patterns[pattern].slots());
        let targets = &schedule.alight_at[second][targets];
        self.possible.clear();
        self.possible.extend(crossing.sources.clone().map(|source| {
            let from = schedule.board_at[first.start + source];
            let is_candidate = |to: u32| {
                let is_usable = (from.max(to) as usize) < schedule.stops;
                is_usable
                    && exits.walk(source, stoop_model::ids::StopId(to)) + search.excess.anywhere
                        > crossing.walk
            };
            targets.iter().rev().fold(0, |bits, &to| bits << 1 | u64::from(is_candidate(to)))
        }));
    }
}

#[inline(always)]
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Table<'_> {
    /// Whether every cell of `open` has a witness.
    #[inline(always)]
    fn cover<S: Simd>(&self, simd: S, open: &mut [u64], plans: &mut Vec<Plan>) -> bool {
        for row in (0..open.len()).rev() {
            while open[row] != 0 {
                let (source, target) = (
                    self.first_source + row,
                    self.first_target + open[row].trailing_zeros() as usize,
                );
                match plans.iter().position(|&plan| self.serves(plan, source, target)) {
                    Some(index) => plans[..=index].rotate_right(1),
                    None => {
                        let Some(plan) = self.search(source, target) else { return false };
                        plans.truncate(PLANS - 1);
                        plans.insert(0, plan);
                    }
                }
                self.apply(simd, plans[0], &mut open[..=row]);
            }
        }
        true
    }

    /// The most that a witness may walk outside its change, and its first and last pattern.
    #[inline(always)]
    fn shape(&self, plan: Plan) -> (Seconds, u32, u32) {
        let with_fewer_rides =
            if self.search.kind == ShortcutKind::Ultra { NEVER - 1 } else { self.walk };
        match plan {
            Plan::Walk => (with_fewer_rides, 0, 0),
            Plan::Ride(pattern) => (with_fewer_rides, pattern, pattern),
            Plan::Change(first, change) => (self.walk - change.walk - 1, first, change.pattern),
        }
    }

    #[inline(always)]
    fn walks_in_time(&self, source: usize, target: usize) -> bool {
        let to = self.search.schedule.slots[self.patterns[1].slots().start + target].stop;
        let walk = self.exits.walk(source, to);
        walk <= self.shape(Plan::Walk).0
            && self.runs[0].departure(source) + walk + self.search.excess.anywhere
                <= self.runs[1].arrival(target)
    }

    /// Boards the first run of `pattern` that can be walked to from `source`.
    #[inline(always)]
    fn enter(&self, pattern: u32, entries: Row, source: usize) -> Seat {
        let (schedule, way) = (&self.search.schedule, entries.ways[source]);
        let ready = self.runs[0].departure(source) + way.time;
        let run = schedule.earliest_run(
            &schedule.patterns[pattern as usize],
            way.position as usize,
            ready,
        );
        Seat { run, boarded: way.position }
    }

    /// The seat that `change` leads to.
    #[inline(always)]
    fn change(&self, seat: Seat, change: Change) -> Option<Seat> {
        let schedule = &self.search.schedule;
        let ready = schedule.arrival(seat.run, change.alight.into()) + change.needed;
        (seat.boarded < change.alight.into() && ready <= self.search.last_arrival).then(|| {
            let pattern = &schedule.patterns[change.pattern as usize];
            Seat {
                run: schedule.earliest_run(pattern, change.board.into(), ready),
                boarded: change.board.into(),
            }
        })
    }

    #[inline(always)]
    fn last_seat(&self, plan: Plan, first: Seat) -> Option<Seat> {
        match plan {
            Plan::Change(_, change) => self.change(first, change),
            _ => Some(first),
        }
    }

    #[inline(always)]
    fn is_in_time(&self, seat: Seat, exits: Row, target: usize) -> bool {
        let way = exits.ways[target];
        (way.position > seat.boarded)
            & (self.search.schedule.arrival(seat.run, way.position as usize) + way.time
                <= self.runs[1].arrival(target))
    }

    /// Whether `plan` gives a witness for one cell.
    #[inline(always)]
    fn serves(&self, plan: Plan, source: usize, target: usize) -> bool {
        if let Plan::Walk = plan {
            return self.walks_in_time(source, target);
        }
        let (most, first, last) = self.shape(plan);
        let (entries, exits) = (self.entry_grid.row(first), self.exit_grid.row(last));
        entries.walks[source] + exits.walks[target] <= most
            && self
                .last_seat(plan, self.enter(first, entries, source))
                .is_some_and(|seat| self.is_in_time(seat, exits, target))
    }

    /// Closes every cell that `plan` gives a witness for.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, plan: Plan, open: &mut [u64]) {
        let (most, first, last) = self.shape(plan);
        let (entries, exits) = (self.entry_grid.row(first), self.exit_grid.row(last));
        // Neighbouring sources mostly end up in the same seat, whose columns are then known.
        let (mut first_seat, mut seat, mut tested, mut in_time) = (None, None, 0, 0);
        for (source, open) in (self.first_source..).zip(open).filter(|(_, open)| **open != 0) {
            if let Plan::Walk = plan {
                let walked = bits(*open)
                    .filter(|column| self.walks_in_time(source, self.first_target + column));
                *open &= !walked.fold(0, |set, column| set | 1 << column);
                continue;
            }
            let (spare, mut near) = (most - entries.walks[source], 0);
            for column in (0..=open.ilog2() as usize).step_by(LANES) {
                let walks =
                    i32x16::from_slice(simd, &exits.walks[self.first_target + column..][..LANES]);
                near |= walks.simd_le(spare).to_bitmask() << column;
            }
            near &= *open;
            if near == 0 {
                continue;
            }
            let entered = self.enter(first, entries, source);
            let key = |seat: Seat| Some((seat.run, self.side_of_change(plan, seat)));
            if first_seat != key(entered) {
                first_seat = key(entered);
                let last_seat = self.last_seat(plan, entered);
                if seat != last_seat {
                    (seat, tested, in_time) = (last_seat, 0, 0);
                }
            }
            let Some(seat) = seat else { continue };
            for column in bits(near & !tested) {
                in_time |=
                    u64::from(self.is_in_time(seat, exits, self.first_target + column)) << column;
            }
            tested |= near;
            *open &= !(near & in_time);
        }
    }

    /// What matters about the position at which a plan's first run is boarded.
    #[inline(always)]
    fn side_of_change(&self, plan: Plan, seat: Seat) -> u32 {
        match plan {
            Plan::Change(_, change) => u32::from(seat.boarded < change.alight.into()),
            _ => seat.boarded,
        }
    }

    /// A plan that serves one cell, trying the lines nearest to the source first.
    #[inline(always)]
    fn search(&self, source: usize, target: usize) -> Option<Plan> {
        if self.walks_in_time(source, target) {
            return Some(Plan::Walk);
        }
        let Search { schedule, near, .. } = self.search;
        let slot = schedule.slots[self.patterns[0].slots().start + source];
        let spare_time: Time = self.runs[1].arrival(target) - self.runs[0].departure(source);
        let furthest = self.shape(Plan::Walk).0.min(spare_time);
        let others =
            near.entries[slot.stop.index()].iter().take_while(|entry| entry.walk <= furthest);
        for first in std::iter::once(slot.pattern.0)
            .chain(others.map(|e| e.pattern).filter(|&p| p != slot.pattern.0))
        {
            if self.serves(Plan::Ride(first), source, target) {
                return Some(Plan::Ride(first));
            }
            let entries = self.entry_grid.row(first);
            let spare = self.walk - entries.walks[source];
            if spare <= 0 {
                continue;
            }
            let seat = self.enter(first, entries, source);
            if schedule.departure(seat.run, seat.boarded as usize) > self.runs[1].arrival(target) {
                continue;
            }
            for &change in
                near.changes[first as usize].iter().take_while(|change| change.walk < spare)
            {
                let exits = self.exit_grid.row(change.pattern);
                let is_near = (change.walk + exits.walks[target] < spare)
                    & (seat.boarded < change.alight.into())
                    & (exits.ways[target].position > change.board.into());
                if is_near
                    && self
                        .change(seat, change)
                        .is_some_and(|seat| self.is_in_time(seat, exits, target))
                {
                    return Some(Plan::Change(first, change));
                }
            }
        }
        None
    }
}
