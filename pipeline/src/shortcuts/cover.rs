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
//! A search for each cell would be far too slow. But a witness is a choice of *lines*: none, one, or
//! two with the change between them. Its first line is boarded where that comes nearest to the source,
//! on the first run that can be caught, and its last is left where that comes nearest to the target.
//! So the same lines can be tried for any cell in a few steps, and they mostly serve a whole patch of
//! the table, and the same patch of the next table. The loop is:
//!
//! 1. take a cell that is still *open*;
//! 2. try the lines that have worked before, and only then search;
//! 3. close every cell that these lines serve.
//!
//! Both kinds of shortcut come from one pass. It asks for McULTRA's witnesses until a cell has none,
//! and from that cell on for ULTRA's.
//!
//! # Why this is safe
//!
//! - A cell is closed only for a real witness: every run of it is looked up in the timetable, and its
//!   walks and its arrival are compared with the cell's. A missed witness costs a spare shortcut.
//! - Of the runs of the first pattern that connect to one run of the second, only the last needs a
//!   table. Its witnesses leave no earlier than it does, and so no earlier than the others.
//! - Every witness for McULTRA is one for ULTRA, so the cells that were closed stay closed.
//! - The result does not depend on what was remembered, and so not on threads or shards. Remembered
//!   lines came from a search, and a search tries all lines that could serve its cell.

use std::ops::Range;

use fearless_simd::Simd;
use stoop_model::ids::RunId;
use stoop_model::manifest::ShortcutKind;

use super::bands::{BandClock, Bands};
use super::crossings::Crossing;
use super::table::{Memory, Pair, Table};

/// The columns of a table are the bits of one number. More targets make more tables.
const COLUMNS: usize = 64;

/// A run of the first pattern, and the run of the second that it connects to.
#[derive(Clone, Copy, Debug)]
struct Connection {
    first: RunId,
    second: RunId,
}

/// The memory of one thread.
#[derive(Debug, Default)]
pub struct Cover {
    pub memory: Memory,
    /// The latest first.
    connections: Vec<Connection>,
    /// For each source, the targets that are candidates on some runs.
    possible: Vec<u64>,
    /// Those that are open in the table at hand.
    open: Vec<u64>,
}

impl Cover {
    /// Looks at the candidates that are under way in some of `bands`. Returns how many of `kinds`,
    /// which go from the one with the fewest witnesses on, have a candidate without a witness.
    #[inline(always)]
    pub fn kinds_in_need<S: Simd>(
        &mut self,
        simd: S,
        pair: &Pair,
        crossing: &Crossing,
        bands: Bands,
        kinds: &[ShortcutKind],
    ) -> usize {
        self.set_connections(pair, crossing, bands);
        if self.connections.is_empty() {
            return 0;
        }
        let (schedule, mut in_need) = (&pair.setting.schedule, 0);
        for first_target in crossing.targets.clone().step_by(COLUMNS) {
            let targets = first_target..crossing.targets.end.min(first_target + COLUMNS);
            set_possible(&mut self.possible, pair, crossing, targets.clone());
            for &Connection { first, second } in &self.connections {
                let mut table = Table {
                    pair,
                    kind: kinds[in_need],
                    first_run: schedule.times(first),
                    second_run: schedule.times(second),
                    walk: crossing.walk,
                    first_source: crossing.sources.start,
                    first_target,
                };
                set_open(&mut self.open, &self.possible, &table, targets.len());
                while !table.cover(simd, &mut self.open, &mut self.memory) {
                    in_need += 1;
                    let Some(&kind) = kinds.get(in_need) else { return in_need };
                    table.kind = kind;
                }
            }
        }
        in_need
    }

    #[inline(always)]
    fn set_connections(&mut self, pair: &Pair, crossing: &Crossing, bands: Bands) {
        let (setting, schedule) = (pair.setting, &pair.setting.schedule);
        let (transfer_time, clock) =
            (crossing.walk + setting.rules.change_time, BandClock::of(setting));
        let (alight, board, firsts) =
            (crossing.alight(), crossing.board(), setting.first_runs(pair.first));
        self.connections.clear();
        // What the run after the one at hand connects to.
        let mut last_second = pair.second.end_run;
        for first in firsts.rev() {
            let ready = schedule.arrival(first, alight) + transfer_time;
            if schedule.departure(last_second.previous(), board) < ready {
                continue;
            }
            let second = schedule.earliest_run(pair.second, board, ready);
            debug_assert!(second < last_second, "runs do not overtake");
            last_second = second;
            let under_way = || {
                let leaves = schedule.departure(first, crossing.sources.start);
                clock.bands(leaves, schedule.arrival(second, crossing.targets.end - 1))
            };
            if bands == Bands::ALL || bands.meet(under_way()) {
                self.connections.push(Connection { first, second });
            }
        }
    }
}

/// Leaves out the cells that allow no getting on or off, and those whose ends are no further apart
/// than the crossing's. For those the plain walk is a witness on every run.
#[inline(always)]
fn set_possible(possible: &mut Vec<u64>, pair: &Pair, crossing: &Crossing, targets: Range<usize>) {
    let (schedule, nowhere) = (&pair.setting.schedule, pair.setting.schedule.nowhere());
    possible.clear();
    possible.resize(crossing.sources.len(), 0);
    let (sources, saving) =
        (&schedule.board_at[pair.first.slots()][crossing.sources.clone()], &pair.setting.saving);
    let saved =
        sources.iter().filter_map(|stop| saving.to.get(stop.index())).fold(0, |a, &b| a.max(b));
    let shortest = crossing.walk - pair.setting.excess.anywhere - saved;
    for (column, &to) in schedule.alight_at[pair.second.slots()][targets].iter().enumerate() {
        if to != nowhere {
            let walks = &pair.crossings.walks_to(to)[crossing.sources.clone()];
            let shortest = shortest - saving.from[to];
            for (row, &walk) in possible.iter_mut().zip(walks) {
                *row |= u64::from(walk > shortest) << column;
            }
        }
    }
    possible
        .iter_mut()
        .zip(sources)
        .filter(|(_, stop)| **stop == nowhere)
        .for_each(|(row, _)| *row = 0);
}

/// Opens those of `cells` that begin on the date, and end within the longest journey after it.
#[inline(always)]
fn set_open(open: &mut Vec<u64>, cells: &[u64], table: &Table, columns: usize) {
    let setting = table.pair.setting;
    let is_late = |&column: &usize| {
        table.second_run.arrival(table.first_target + column) > setting.last_arrival
    };
    let late = (0..columns).rev().take_while(is_late).count();
    let in_time = u64::MAX.unbounded_shr((COLUMNS - columns + late) as u32);
    open.clear();
    open.extend(cells.iter().map(|row| row & in_time));
    for (source, row) in (table.first_source..).zip(open) {
        if table.first_run.departure(source) >= setting.first_rides.start {
            break;
        }
        *row = 0;
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};
    use stoop_model::time::Seconds;

    use super::*;
    use crate::progress::Progress;
    use crate::shortcuts::{Search, toy};

    /// The drawing above, with this run on the third line, whose first stop is Q.
    fn with_third_line(run: &str, walk: Seconds) -> Toy {
        let lines = Toy::new().run("A 0, B 100, C 200").run("X 400, Y 500, Z 600").run(run);
        lines.walk('C', 'X', 120).walk('A', 'Q', walk).walk('B', 'Q', walk)
    }

    fn is_shortcut(toy: &Toy, kind: ShortcutKind) -> bool {
        let search = Search::new(&toy::day(toy), &toy::hierarchy(toy), &ShortcutKind::ALL, None);
        search.run(None, Progress::Silent, "", &|| false, |_| Ok(())).unwrap();
        search.finish().0.graph(kind)[stop('C')].iter().any(|edge| edge.to == stop('X'))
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
