//! What witnesses are made of: the patterns near each stop, and the changes between patterns.
//!
//! The lists are cut short, which can only hide a witness.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16};
use rayon::prelude::*;
use stoop_model::hierarchy::Sweep;
use stoop_model::rows::Rows;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::simd::LANES;
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};
use stoop_model::walks::LaneWalks;

use super::Excess;

/// How many patterns are listed for a stop.
const PATTERNS_NEAR: usize = 128;
/// How many changes are listed for a pattern.
const CHANGES: usize = 1024;
/// A position fits below a walk in one number.
const POSITION_BITS: u32 = 12;

/// The shortest walk between a stop and a pattern. Lists of them are in order of walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach {
    pub walk: Seconds,
    pub pattern: u32,
    pub position: u32,
    /// The walk with the excess that rules may add.
    pub time: Seconds,
}

/// A transfer from one pattern to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    pub walk: Seconds,
    pub pattern: u32,
    pub alight: u16,
    pub board: u16,
    pub needed: Seconds,
}

#[derive(Debug)]
pub struct Near {
    /// Where each stop can board.
    pub entries: Rows<Reach>,
    /// Where each stop can be walked to from.
    pub exits: Rows<Reach>,
    /// Each pattern's changes, in order of walk.
    pub changes: Rows<Change>,
}

impl Near {
    pub fn new(
        level: Level,
        schedule: &Schedule,
        [forward, backward]: &[Sweep; 2],
        rules: &TransferTimes,
        excess: &Excess,
    ) -> Self {
        let nearest = |sweep, at, excess, prefer_last| {
            Side { schedule, sweep, at, excess, prefer_last }.nearest(level)
        };
        let entries = nearest(forward, &schedule.board_at, &excess.to, false);
        let exits = nearest(backward, &schedule.alight_at, &excess.from, true);
        // Within a witness both stops of a transfer are known, so its true time applies.
        let no_excess = vec![0; schedule.stops];
        let uncharged =
            (excess.anywhere > 0).then(|| nearest(forward, &schedule.board_at, &no_excess, false));
        let onward = uncharged.as_ref().unwrap_or(&entries);
        let changes: Vec<_> =
            schedule.patterns.par_iter().map(|p| changes(schedule, p, onward, rules)).collect();
        Self { entries, exits, changes: changes.into_iter().collect() }
    }
}

/// The way into patterns, or the way out of them.
struct Side<'a> {
    schedule: &'a Schedule,
    sweep: &'a Sweep,
    /// The stop of each slot that can be used.
    at: &'a [u32],
    excess: &'a [Seconds],
    /// Which of two equally near positions is taken.
    prefer_last: bool,
}

impl Side<'_> {
    fn nearest(&self, level: Level) -> Rows<Reach> {
        let firsts = (0..self.schedule.stops).into_par_iter().step_by(LANES);
        let batch =
            |walks: &mut LaneWalks, first| dispatch!(level, simd => self.batch(simd, walks, first));
        let batches: Vec<_> = firsts.map_init(LaneWalks::default, batch).collect();
        batches.into_iter().flatten().collect()
    }

    /// The lists of a vector's worth of stops from `first` on.
    #[inline(always)]
    fn batch<S: Simd>(&self, simd: S, walks: &mut LaneWalks, first: usize) -> Vec<Vec<Reach>> {
        let stops = first..self.schedule.stops.min(first + LANES);
        walks.start(self.sweep, stops.clone().zip(0..));
        walks.sweep(simd, self.sweep);
        let own = i32x16::from_fn(simd, |lane| (first + lane) as i32);
        let (too_far, flip) =
            (LONGEST_JOURNEY + 1, if self.prefer_last { (1 << POSITION_BITS) - 1 } else { 0 });
        let mut lists = vec![Vec::new(); stops.len()];
        for (index, pattern) in self.schedule.patterns.iter().enumerate() {
            let (at, none) =
                (&self.at[pattern.slots()], i32x16::splat(simd, too_far << POSITION_BITS));
            let mut best = none;
            for (position, &stop) in at.iter().enumerate() {
                let Some(&excess) = self.excess.get(stop as usize) else { continue };
                let walk = i32x16::load_array_ref(simd, walks.at(self.sweep, stop as usize));
                let key = (walk.min(too_far) << POSITION_BITS) | (position as i32 ^ flip);
                best = best.min(if excess < NEVER {
                    key
                } else {
                    own.simd_eq(stop as i32).select(key, none)
                });
            }
            for ((list, own), key) in lists.iter_mut().zip(stops.clone()).zip(best.to_array()) {
                let (walk, position) =
                    (key >> POSITION_BITS, (key ^ flip) as u32 % (1 << POSITION_BITS));
                if walk < too_far {
                    let stop = at[position as usize] as usize;
                    let time = walk + if stop == own { 0 } else { self.excess[stop] };
                    list.push(Reach { walk, pattern: index as u32, position, time });
                }
            }
        }
        for (list, stop) in lists.iter_mut().zip(stops) {
            let is_served =
                self.schedule.boardings[stop].len() + self.schedule.alightings[stop].len() > 0;
            keep_least(list, if is_served { PATTERNS_NEAR } else { 0 });
        }
        lists
    }
}

fn keep_least<T: Ord>(list: &mut Vec<T>, most: usize) {
    if list.len() > most {
        list.select_nth_unstable(most);
        list.truncate(most);
    }
    list.sort_unstable();
    list.shrink_to_fit();
}

/// The places where `pattern` comes closest to each other pattern.
fn changes(
    schedule: &Schedule,
    pattern: &Pattern,
    entries: &Rows<Reach>,
    rules: &TransferTimes,
) -> Vec<Change> {
    let mut all = Vec::new();
    for (alight, slot) in pattern.slots().enumerate() {
        let from = schedule.slots[slot].stop;
        if schedule.alight_at[slot] == from.0 {
            all.extend(entries[from.index()].iter().filter_map(|entry| {
                let first_slot = schedule.patterns[entry.pattern as usize].first_slot;
                let to = schedule.slots[(first_slot + entry.position) as usize].stop;
                let needed =
                    Some(rules.needed(from, to, entry.walk)).filter(|&needed| needed < NEVER)?;
                let (alight, board) = (alight as u16, entry.position as u16);
                Some(Change { walk: entry.walk, pattern: entry.pattern, alight, board, needed })
            }));
        }
    }
    all.sort_unstable_by_key(|change| (change.pattern, change.alight));
    let mut kept = Vec::new();
    for stretch in all.chunk_by(|a, b| a.pattern == b.pattern && a.alight + 1 == b.alight) {
        for (index, change) in stretch.iter().enumerate() {
            let walk_at = |index: usize| stretch.get(index).map_or(NEVER, |other| other.walk);
            let (before, after) = (walk_at(index.wrapping_sub(1)), walk_at(index + 1));
            // Of a stretch that two patterns share, the two ends will do.
            if change.walk <= before.min(after) && change.walk < before.max(after) {
                kept.push(*change);
            }
        }
    }
    keep_least(&mut kept, CHANGES);
    kept
}
