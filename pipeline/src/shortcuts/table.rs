//! The candidates of two runs, and finding a witness for each. [`cover`](super::cover) has the idea.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::ids::{PatternId, RunId};
use stoop_model::manifest::ShortcutKind;
use stoop_model::schedule::{Pattern, Times};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};

use super::changes::Change;
use super::crossings::Crossings;
use super::grid::{OpenGrid, Row};
use super::near::Near;
use super::setting::Setting;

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
    since: usize,
}

/// What one thread keeps from table to table.
#[derive(Debug, Default)]
pub struct Memory {
    /// What has worked, most recent first.
    remembered: Vec<Lines>,
    /// The patterns that the witnesses have ridden, each once.
    pub ridden: Vec<PatternId>,
    /// The set of the patterns from which a search's target can be walked to.
    near_target: Vec<u64>,
}

impl Memory {
    pub fn forget(&mut self) {
        self.remembered.clear();
    }

    #[inline(always)]
    fn note(&mut self, pattern: PatternId) {
        if !self.ridden.contains(&pattern) {
            self.ridden.push(pattern);
        }
    }
}

/// Two patterns, with all that the tables of their crossings share.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub setting: &'a Setting,
    pub near: &'a Near,
    pub crossings: &'a Crossings,
    /// The ways from the first pattern's stops into other patterns.
    pub entries: OpenGrid<'a>,
    /// The ways out of other patterns to the second one's stops.
    pub exits: OpenGrid<'a>,
    pub first: &'a Pattern,
    pub second: &'a Pattern,
}

/// A row for each source and a column for each of up to 64 targets. The cells that are *open*, which
/// have no witness yet, are a number for each row with a bit for each column.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub pair: &'a Pair<'a>,
    /// Whose witnesses count.
    pub kind: ShortcutKind,
    pub first_run: Times<'a>,
    pub second_run: Times<'a>,
    /// The crossing's walk.
    pub walk: Seconds,
    /// The position of row 0 in the first pattern.
    pub first_source: usize,
    /// The position of column 0 in the second.
    pub first_target: usize,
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
    /// Closes cells until it meets one without a witness, and returns whether none is left. It begins
    /// with the shortest candidate, which is the likeliest to have none.
    #[inline(always)]
    pub fn cover<S: Simd>(&self, simd: S, open: &mut [u64], memory: &mut Memory) -> bool {
        for row in (0..open.len()).rev() {
            while open[row] != 0 {
                let column = open[row].trailing_zeros() as usize;
                let Some(lines) = self.lines_for(row, column, memory) else { return false };
                self.close(simd, lines, &mut open[..=row]);
                debug_assert!(open[row] >> column & 1 == 0, "lines close the cell that they serve");
                if let Some(Outline { first, last, .. }) = self.outline(lines) {
                    memory.note(first);
                    memory.note(last);
                }
            }
        }
        true
    }

    #[inline(always)]
    fn lines_for(&self, row: usize, column: usize, memory: &mut Memory) -> Option<Lines> {
        let (source, target) = (self.first_source + row, self.first_target + column);
        let remembered = &mut memory.remembered;
        for index in 0..remembered.len() {
            let lines = remembered[index];
            if self.serves(lines, source, target) {
                if index > 0 {
                    remembered.copy_within(..index, 1);
                    remembered[0] = lines;
                }
                return Some(lines);
            }
        }
        let lines = self.search(source, target, &mut memory.near_target)?;
        remembered.truncate(REMEMBERED - 1);
        remembered.insert(0, lines);
        Some(lines)
    }

    /// The most that a witness with fewer than two rides may walk.
    #[inline(always)]
    fn walk_with_fewer_rides(&self) -> Seconds {
        match self.kind {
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
        let Pair { setting: Setting { schedule, saving, .. }, first, second, .. } = *self.pair;
        let [from, to] =
            [first.slot(source), second.slot(target)].map(|slot| schedule.slots[slot].stop);
        let walk = self.pair.crossings.walk(source, to) + saving.to[from] + saving.from[to];
        let arrival = self.first_run.departure(source) + walk + self.pair.setting.excess.anywhere;
        walk <= self.walk_with_fewer_rides() && arrival <= self.second_run.arrival(target)
    }

    /// Boards the first run of `pattern` that can be walked to from `source`.
    #[inline(always)]
    fn enter(&self, pattern: PatternId, entries: Row, source: usize) -> OnBoard {
        let (schedule, way) = (&self.pair.setting.schedule, entries.ways[source]);
        let ready = self.first_run.departure(source) + way.time();
        let run = schedule.earliest_run(&schedule.patterns[pattern], way.position(), ready);
        OnBoard { run, since: way.position() }
    }

    /// The same, by steps from the run that another source has boarded, which mostly is the right one.
    #[inline(always)]
    fn enter_near(
        &self,
        pattern: PatternId,
        entries: Row,
        source: usize,
        other: Option<OnBoard>,
    ) -> OnBoard {
        let Some(OnBoard { run, .. }) = other else { return self.enter(pattern, entries, source) };
        let (schedule, way) = (&self.pair.setting.schedule, entries.ways[source]);
        let (since, ready) = (way.position(), self.first_run.departure(source) + way.time());
        let run = schedule.earliest_from(schedule.first_in_time(run, since, ready), since, ready);
        OnBoard { run, since }
    }

    /// Makes `change`, unless that lies behind the witness or is too late.
    #[inline(always)]
    fn change(&self, on_board: OnBoard, change: Change) -> Option<OnBoard> {
        let schedule = &self.pair.setting.schedule;
        let ready = schedule.arrival(on_board.run, change.alight.into()) + change.needed;
        if on_board.since >= change.alight.into() || ready > self.pair.setting.last_arrival {
            return None;
        }
        let run =
            schedule.earliest_run(&schedule.patterns[change.pattern], change.board.into(), ready);
        Some(OnBoard { run, since: change.board.into() })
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
        let arrival = self.pair.setting.schedule.arrival(on_board.run, way.position()) + way.time();
        (way.position() > on_board.since) & (arrival <= self.second_run.arrival(target))
    }

    /// Whether `lines` give a witness for one cell.
    #[inline(always)]
    fn serves(&self, lines: Lines, source: usize, target: usize) -> bool {
        let Some(Outline { walk, first, last }) = self.outline(lines) else {
            return self.walks_in_time(source, target);
        };
        let (entries, exits) = (self.pair.entries.row(first), self.pair.exits.row(last));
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
        let (entries, exits) = (self.pair.entries.row(first), self.pair.exits.row(last));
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
            let entered = self.enter_near(first, entries, source, first_run);
            let what_matters = Some(match lines {
                // Only whether the change still lies ahead.
                Lines::Two(_, change) => {
                    OnBoard { since: usize::from(entered.since < change.alight.into()), ..entered }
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

    /// Lines that serve one cell, trying those nearest to the source and the target first.
    #[inline(always)]
    fn search(&self, source: usize, target: usize, near_target: &mut Vec<u64>) -> Option<Lines> {
        if self.walks_in_time(source, target) {
            return Some(Lines::None);
        }
        let Pair { setting: Setting { schedule, .. }, near, first, second, .. } = *self.pair;
        let (from, to) = (schedule.slots[first.slot(source)], schedule.slots[second.slot(target)]);
        let arrival = self.second_run.arrival(target);
        let exits = &near.exits[to.stop];
        near_target.clear();
        near_target.resize(schedule.patterns.len().div_ceil(64), 0);
        let in_reach =
            exits.iter().take_while(|exit| exit.walk < self.walk).map(|exit| exit.pattern);
        in_reach
            .chain([to.pattern])
            .for_each(|last| near_target[last.index() / 64] |= 1 << (last.index() % 64));

        let furthest = self.walk_with_fewer_rides().min(arrival - self.first_run.departure(source));
        let in_reach = near.entries[from.stop].iter().take_while(|entry| entry.walk <= furthest);
        let others = in_reach.map(|entry| entry.pattern).filter(|&other| other != from.pattern);
        for first in std::iter::once(from.pattern).chain(others) {
            if self.serves(Lines::One(first), source, target) {
                return Some(Lines::One(first));
            }
            let (entries, onward) = (self.pair.entries.row(first), near.changes.onward(first));
            // The change and the last walk must take less than this.
            let spare = self.walk - entries.walks[source];
            if spare <= 0
                || onward.iter().zip(&*near_target).fold(0, |any, (a, b)| any | a & b) == 0
            {
                continue;
            }
            let on_board = self.enter(first, entries, source);
            let time_left = arrival - schedule.departure(on_board.run, on_board.since);
            if time_left < 0 {
                continue;
            }
            let in_reach =
                exits.iter().take_while(|exit| exit.walk < spare && exit.walk <= time_left);
            for last in std::iter::once(to.pattern).chain(in_reach.map(|exit| exit.pattern)) {
                for &change in near.changes.between(first, last) {
                    let exits = self.pair.exits.row(last);
                    if change.walk + exits.walks[target] >= spare {
                        break;
                    }
                    let is_in_time = |on_board| self.is_in_time(on_board, exits, target);
                    if exits.ways[target].position() > change.board.into()
                        && self.change(on_board, change).is_some_and(is_in_time)
                    {
                        return Some(Lines::Two(first, change));
                    }
                }
            }
        }
        None
    }
}
