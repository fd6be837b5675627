//! Looking for a witness to every candidate of a [crossing](super::crossings).
//!
//! Fix a run of the first pattern, and the run of the second that it connects to. Their candidates
//! form a *table*: a row for each source, where the first is boarded, and a column for each target,
//! where the second is left. The crossing's walk is a shortcut if one cell of one table has no witness.
//!
//! ```text
//!   first   A ---- B ---- C                      to Y   to Z
//!                         : 120 s       from A    1      1       1  a third line, B' Y Z, with
//!   second                X -- Y -- Z   from B    1      1          walks of 30 s from A and B
//! ```
//!
//! A search for each cell would be far too slow. But a witness is a choice of [`Lines`]: none, one, or
//! two with the change between them. Its first line is boarded where that comes nearest to the source,
//! on the first run that can be caught, and its last is left where that comes nearest to the target.
//! So the same lines can be tried for any cell in a few steps, and they mostly serve a whole patch of
//! the table, and the same patch of the next table. The loop is:
//!
//! 1. take a cell that is still *open*;
//! 2. try the lines that have worked before, and only then search;
//! 3. close every cell that these lines serve.
//!
//! # Why this is safe
//!
//! - A cell is closed only for a real witness: every run of it is looked up in the timetable, and its
//!   walks and its arrival are compared with the cell's. A missed witness costs a spare shortcut.
//! - Of the runs of the first pattern that connect to one run of the second, only the last needs a
//!   table. Its witnesses leave no earlier than it does, and so no earlier than the others.
//! - The result does not depend on what was remembered, and so not on threads or shards. Remembered
//!   lines came from a search, and a search tries all lines that could serve its cell.

use std::ops::Range;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::ids::{PatternId, RunId};
use stoop_model::manifest::ShortcutKind;
use stoop_model::schedule::{Pattern, Times};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};

use super::Search;
use super::crossings::{Crossing, Crossings};
use super::grid::{Grid, Row};
use super::near::Change;

/// The columns of a table are the bits of one number. More targets make more tables.
const COLUMNS: usize = 64;
/// How many choices of lines are remembered.
const REMEMBERED: usize = 48;

/// The lines that a witness takes.
#[derive(Clone, Copy, Debug)]
enum Lines {
    /// It only walks.
    None,
    One(PatternId),
    /// The change names the second.
    Two(PatternId, Change),
}

/// What a witness with some lines must keep to.
#[derive(Clone, Copy, Debug)]
struct Outline {
    /// The most that it may walk to its first line and from its last, together.
    walk: Seconds,
    first: PatternId,
    last: PatternId,
}

/// A witness on a run.
#[derive(Clone, Copy, Debug, PartialEq)]
struct OnBoard {
    run: RunId,
    /// The position at which it got on.
    since: u32,
}

/// The candidates of two runs, for up to [`COLUMNS`] targets.
#[derive(Clone, Copy)]
struct Table<'a> {
    search: &'a Search,
    crossings: &'a Crossings,
    entry_grid: &'a Grid,
    exit_grid: &'a Grid,
    first: &'a Pattern,
    second: &'a Pattern,
    first_run: Times<'a>,
    second_run: Times<'a>,
    /// The crossing's walk.
    walk: Seconds,
    /// The position of row 0 in the first pattern.
    first_source: usize,
    /// The position of column 0 in the second.
    first_target: usize,
}

#[derive(Debug, Default)]
pub struct Cover {
    first: PatternId,
    second: PatternId,
    /// The ways from the first pattern's stops into other patterns.
    entry_grid: Grid,
    /// The ways out of other patterns to the second one's stops.
    exit_grid: Grid,
    /// What has worked for these two patterns, most recent first.
    remembered: Vec<Lines>,
    /// For each source, the targets that are candidates on some runs.
    possible: Vec<u64>,
    /// For each source, the targets that have no witness yet.
    open: Vec<u64>,
}

impl Cover {
    pub fn set_first(&mut self, search: &Search, first: PatternId) {
        self.first = first;
        self.entry_grid.set(&search.schedule, first, &search.near.entries);
    }

    #[inline(always)]
    pub fn set_second(&mut self, search: &Search, second: PatternId) {
        self.second = second;
        self.exit_grid.set(&search.schedule, second, &search.near.exits);
        self.remembered.clear();
    }

    #[inline(always)]
    pub fn has_candidate_without_witness<S: Simd>(
        &mut self,
        simd: S,
        search: &Search,
        crossings: &Crossings,
        crossing: &Crossing,
    ) -> bool {
        let schedule = &search.schedule;
        let (first, second) = (&schedule.patterns[self.first], &schedule.patterns[self.second]);
        let transfer_time = crossing.walk + search.rules.change_time;
        for first_target in crossing.targets.clone().step_by(COLUMNS) {
            let targets = first_target..crossing.targets.end.min(first_target + COLUMNS);
            self.set_possible(search, crossings, crossing, targets.clone());
            // What the run after the one at hand connects to.
            let mut last_connection = second.end_run;
            for run in search.first_runs(first).rev() {
                let ready = schedule.arrival(run, crossing.alight()) + transfer_time;
                let connection = schedule.earliest_run(second, crossing.board(), ready);
                debug_assert!(connection <= last_connection, "runs do not overtake");
                if std::mem::replace(&mut last_connection, connection) == connection {
                    continue;
                }
                let (first_run, second_run) = (schedule.times(run), schedule.times(connection));

                // A candidate begins on the date, and ends within the longest journey after it.
                let is_late = |&target: &usize| second_run.arrival(target) > search.last_arrival;
                let late = targets.clone().rev().take_while(is_late).count();
                let in_time = u64::MAX.unbounded_shr((COLUMNS - targets.len() + late) as u32);
                self.open.clear();
                for (source, possible) in crossing.sources.clone().zip(&self.possible) {
                    let is_today = first_run.departure(source) >= search.first_rides.start;
                    self.open.push(if is_today { possible & in_time } else { 0 });
                }

                let table = Table {
                    search,
                    crossings,
                    entry_grid: &self.entry_grid,
                    exit_grid: &self.exit_grid,
                    first,
                    second,
                    first_run,
                    second_run,
                    walk: crossing.walk,
                    first_source: crossing.sources.start,
                    first_target,
                };
                if !table.cover(simd, &mut self.open, &mut self.remembered) {
                    return true;
                }
            }
        }
        false
    }

    /// Leaves out the cells that allow no getting on or off, and those whose ends are no further
    /// apart than the crossing's. For those the plain walk is a witness on every run.
    fn set_possible(
        &mut self,
        search: &Search,
        crossings: &Crossings,
        crossing: &Crossing,
        targets: Range<usize>,
    ) {
        let (schedule, nowhere) = (&search.schedule, search.schedule.nowhere());
        let sources = &schedule.board_at[schedule.patterns[self.first].slots()];
        let targets = &schedule.alight_at[schedule.patterns[self.second].slots()][targets];
        self.possible.clear();
        self.possible.extend(crossing.sources.clone().map(|source| {
            let is_candidate = |to| {
                sources[source] != nowhere
                    && to != nowhere
                    && crossings.walk(source, to) + search.excess.anywhere > crossing.walk
            };
            targets.iter().rev().fold(0, |bits, &to| bits << 1 | u64::from(is_candidate(to)))
        }));
    }
}

/// The numbers of the bits that are set.
#[inline(always)]
fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

impl Table<'_> {
    /// Whether every cell of `open` has a witness. It begins with the shortest candidate, which is
    /// the likeliest to have none.
    #[inline(always)]
    fn cover<S: Simd>(&self, simd: S, open: &mut [u64], remembered: &mut Vec<Lines>) -> bool {
        for row in (0..open.len()).rev() {
            while open[row] != 0 {
                let column = open[row].trailing_zeros() as usize;
                let (source, target) = (self.first_source + row, self.first_target + column);
                match remembered.iter().position(|&lines| self.serves(lines, source, target)) {
                    Some(index) => remembered[..=index].rotate_right(1),
                    None => {
                        let Some(lines) = self.search(source, target) else { return false };
                        remembered.truncate(REMEMBERED - 1);
                        remembered.insert(0, lines);
                    }
                }
                self.close(simd, remembered[0], &mut open[..=row]);
                debug_assert!(open[row] >> column & 1 == 0, "lines close the cell that they serve");
            }
        }
        true
    }

    /// The most that a witness with fewer than two rides may walk.
    #[inline(always)]
    fn walk_with_fewer_rides(&self) -> Seconds {
        match self.search.kind {
            ShortcutKind::Ultra => NEVER - 1,
            ShortcutKind::McUltra => self.walk,
        }
    }

    /// There is none for a witness that only walks.
    #[inline(always)]
    fn outline(&self, lines: Lines) -> Option<Outline> {
        match lines {
            Lines::None => None,
            Lines::One(line) => {
                Some(Outline { walk: self.walk_with_fewer_rides(), first: line, last: line })
            }
            // With as many rides, it must walk strictly less.
            Lines::Two(first, change) => {
                Some(Outline { walk: self.walk - change.walk - 1, first, last: change.pattern })
            }
        }
    }

    /// Whether the plain walk is a witness for one cell.
    #[inline(always)]
    fn walks_in_time(&self, source: usize, target: usize) -> bool {
        let to = self.search.schedule.slots[self.second.slot(target)].stop;
        let walk = self.crossings.walk(source, to);
        let arrival = self.first_run.departure(source) + walk + self.search.excess.anywhere;
        walk <= self.walk_with_fewer_rides() && arrival <= self.second_run.arrival(target)
    }

    /// Boards the first run of `pattern` that can be walked to from `source`.
    #[inline(always)]
    fn enter(&self, pattern: PatternId, entries: Row, source: usize) -> OnBoard {
        let (schedule, way) = (&self.search.schedule, entries.ways[source]);
        let ready = self.first_run.departure(source) + way.time;
        let run = schedule.earliest_run(&schedule.patterns[pattern], way.position as usize, ready);
        OnBoard { run, since: way.position }
    }

    /// Makes `change`, unless that lies behind the witness or is too late.
    #[inline(always)]
    fn change(&self, on_board: OnBoard, change: Change) -> Option<OnBoard> {
        let schedule = &self.search.schedule;
        let ready = schedule.arrival(on_board.run, change.alight.into()) + change.needed;
        (on_board.since < change.alight.into() && ready <= self.search.last_arrival).then(|| {
            let pattern = &schedule.patterns[change.pattern];
            let run = schedule.earliest_run(pattern, change.board.into(), ready);
            OnBoard { run, since: change.board.into() }
        })
    }

    /// From the first run of `lines` to their last.
    #[inline(always)]
    fn last_run(&self, lines: Lines, first: OnBoard) -> Option<OnBoard> {
        match lines {
            Lines::Two(_, change) => self.change(first, change),
            _ => Some(first),
        }
    }

    /// Whether a witness on its last run gets to `target` no later than the candidate.
    #[inline(always)]
    fn is_in_time(&self, on_board: OnBoard, exits: Row, target: usize) -> bool {
        let way = exits.ways[target];
        let arrival = self.search.schedule.arrival(on_board.run, way.position as usize) + way.time;
        (way.position > on_board.since) & (arrival <= self.second_run.arrival(target))
    }

    /// Whether `lines` give a witness for one cell.
    #[inline(always)]
    fn serves(&self, lines: Lines, source: usize, target: usize) -> bool {
        let Some(Outline { walk, first, last }) = self.outline(lines) else {
            return self.walks_in_time(source, target);
        };
        let (entries, exits) = (self.entry_grid.row(first), self.exit_grid.row(last));
        entries.walks[source] + exits.walks[target] <= walk
            && self
                .last_run(lines, self.enter(first, entries, source))
                .is_some_and(|on_board| self.is_in_time(on_board, exits, target))
    }

    /// Closes every cell that `lines` serve. It is [`Self::serves`] for a row at a time.
    #[inline(always)]
    fn close<S: Simd>(&self, simd: S, lines: Lines, open: &mut [u64]) {
        let rows = (self.first_source..).zip(open).filter(|(_, open)| **open != 0);
        let Some(Outline { walk, first, last }) = self.outline(lines) else {
            for (source, open) in rows {
                let is_walked =
                    |column: &usize| self.walks_in_time(source, self.first_target + column);
                *open &= !bits(*open).filter(is_walked).fold(0, |set, column| set | 1 << column);
            }
            return;
        };
        let (entries, exits) = (self.entry_grid.row(first), self.exit_grid.row(last));
        // Neighbouring sources mostly end up on the same runs, whose columns are then known: of those
        // that are `tested`, the ones that are `in_time`.
        let (mut first_run, mut last_run, mut tested, mut in_time) = (None, None, 0, 0);
        for (source, open) in rows {
            // The open columns for which the witness walks little enough.
            let (spare, mut near) = (walk - entries.walks[source], 0);
            for column in (0..=open.ilog2() as usize).step_by(LANES) {
                let walks = &exits.walks[self.first_target + column..][..LANES];
                near |= i32x16::from_slice(simd, walks).simd_le(spare).to_bitmask() << column;
            }
            near &= *open;
            if near == 0 {
                continue;
            }
            let entered = self.enter(first, entries, source);
            let what_matters = Some(match lines {
                // Only whether the change still lies ahead.
                Lines::Two(_, change) => {
                    OnBoard { since: u32::from(entered.since < change.alight.into()), ..entered }
                }
                _ => entered,
            });
            if std::mem::replace(&mut first_run, what_matters) != what_matters {
                let reached = self.last_run(lines, entered);
                if last_run != reached {
                    (last_run, tested, in_time) = (reached, 0, 0);
                }
            }
            let Some(on_board) = last_run else { continue };
            for column in bits(near & !tested) {
                let is_in_time = self.is_in_time(on_board, exits, self.first_target + column);
                in_time |= u64::from(is_in_time) << column;
            }
            tested |= near;
            *open &= !(near & in_time);
        }
    }

    /// Lines that serve one cell, trying those nearest to the source first.
    #[inline(always)]
    fn search(&self, source: usize, target: usize) -> Option<Lines> {
        if self.walks_in_time(source, target) {
            return Some(Lines::None);
        }
        let Search { schedule, near, .. } = self.search;
        let own = schedule.slots[self.first.slot(source)];
        let arrival = self.second_run.arrival(target);
        let furthest = self.walk_with_fewer_rides().min(arrival - self.first_run.departure(source));
        let in_reach = near.entries[own.stop].iter().take_while(|entry| entry.walk <= furthest);
        let others = in_reach.map(|entry| entry.pattern).filter(|&other| other != own.pattern);
        for first in std::iter::once(own.pattern).chain(others) {
            if self.serves(Lines::One(first), source, target) {
                return Some(Lines::One(first));
            }
            let entries = self.entry_grid.row(first);
            // The change and the last walk must take less than this.
            let spare = self.walk - entries.walks[source];
            if spare <= 0 {
                continue;
            }
            let on_board = self.enter(first, entries, source);
            if schedule.departure(on_board.run, on_board.since as usize) > arrival {
                continue;
            }
            for &change in near.changes[first].iter().take_while(|change| change.walk < spare) {
                let exits = self.exit_grid.row(change.pattern);
                // These tests need no timetable, and few changes pass them.
                let can_serve = (change.walk + exits.walks[target] < spare)
                    & (on_board.since < change.alight.into())
                    & (exits.ways[target].position > change.board.into());
                let is_in_time = |on_board| self.is_in_time(on_board, exits, target);
                if can_serve && self.change(on_board, change).is_some_and(is_in_time) {
                    return Some(Lines::Two(first, change));
                }
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};

    use super::*;
    use crate::progress::Progress;

    /// The drawing above, with this run on the third line, whose first stop is Q.
    fn with_third_line(run: &str, walk: Seconds) -> Toy {
        let lines = Toy::new().run("A 0, B 100, C 200").run("X 400, Y 500, Z 600").run(run);
        lines.walk('C', 'X', 120).walk('A', 'Q', walk).walk('B', 'Q', walk)
    }

    fn is_shortcut(toy: &Toy, kind: ShortcutKind) -> bool {
        let search = Search::of_toy(toy, kind);
        search.run(None, Progress::Silent, "", &|| false, |_| Ok(())).unwrap();
        search.into_graph()[stop('C')].iter().any(|edge| edge.to == stop('X'))
    }

    #[test]
    fn one_line_can_cover_a_whole_table() {
        assert!(!is_shortcut(&with_third_line("Q 130, Y 500, Z 600", 30), ShortcutKind::McUltra));
    }

    #[test]
    fn one_open_cell_makes_a_shortcut() {
        // The first is missed from B, and the second is late at Y.
        for run in ["Q 129, Y 500, Z 600", "Q 130, Y 501, Z 600"] {
            assert!(is_shortcut(&with_third_line(run, 30), ShortcutKind::McUltra), "{run}");
        }
    }

    #[test]
    fn only_for_ultra_may_a_witness_with_fewer_rides_walk_more() {
        let toy = with_third_line("Q 300, Y 500, Z 600", 121);
        assert!(
            !is_shortcut(&toy, ShortcutKind::Ultra) && is_shortcut(&toy, ShortcutKind::McUltra)
        );
    }
}
