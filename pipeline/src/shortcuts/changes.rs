//! The places where each pattern comes closest to the others, at which a witness may change lines.

use rayon::prelude::*;
use stoop_model::ids::{PatternId, StopId};
use stoop_model::rows::Rows;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::time::{NEVER, Seconds};

use super::reach::{Reach, keep_least};

/// The most changes that a pattern has.
const MOST_CHANGES: usize = 4096;

/// A transfer from one pattern to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change {
    pub walk: Seconds,
    /// The other pattern.
    pub pattern: PatternId,
    pub alight: u16,
    pub board: u16,
    /// The time from getting off to being ready.
    pub needed: Seconds,
}

/// The changes between any two patterns. Most pairs have none, which one bit tells.
#[derive(Debug)]
pub struct Changes {
    /// The number of words in a set of patterns.
    words: usize,
    /// For each pattern, the set of those that it has a change to.
    onward: Vec<u64>,
    /// For each word of those, the number of bits that are set before it.
    ranks: Vec<u32>,
    /// A row for each bit that is set, in order of walk.
    pairs: Rows<Change>,
    counts: Vec<usize>,
}

impl Changes {
    /// `entries` are charged nothing for rules.
    pub fn new(schedule: &Schedule, entries: &Rows<Reach, StopId>, rules: &TransferTimes) -> Self {
        let lists: Vec<_> = schedule
            .patterns
            .par_iter()
            .map(|from| changes_of(schedule, from, entries, rules))
            .collect();
        let (words, counts) = (lists.len().div_ceil(64), lists.iter().map(Vec::len).collect());
        let (mut onward, mut pairs) = (vec![0u64; lists.len() * words], Rows::default());
        for (from, list) in lists.into_iter().enumerate() {
            for pair in list.chunk_by(|a, b| a.pattern == b.pattern) {
                let to = pair[0].pattern.index();
                onward[from * words + to / 64] |= 1 << (to % 64);
                pairs.push(pair.iter().copied());
            }
        }
        let rank = |before: &mut u32, word: &u64| {
            Some(std::mem::replace(before, *before + word.count_ones()))
        };
        Self { words, ranks: onward.iter().scan(0, rank).collect(), onward, pairs, counts }
    }

    /// The set of the patterns that `from` has a change to.
    #[inline(always)]
    pub fn onward(&self, from: PatternId) -> &[u64] {
        &self.onward[from.index() * self.words..][..self.words]
    }

    #[inline(always)]
    pub fn between(&self, from: PatternId, to: PatternId) -> &[Change] {
        let (index, bit) = (from.index() * self.words + to.index() / 64, 1 << (to.index() % 64));
        match self.onward[index] {
            word if word & bit == 0 => &[],
            word => &self.pairs[(self.ranks[index] + (word & (bit - 1)).count_ones()) as usize],
        }
    }

    /// Whether `from` has as many as it can.
    pub fn is_full(&self, from: PatternId) -> bool {
        self.counts[from.index()] == MOST_CHANGES
    }
}

/// In order of the other pattern, and then of walk.
fn changes_of(
    schedule: &Schedule,
    pattern: &Pattern,
    entries: &Rows<Reach, StopId>,
    rules: &TransferTimes,
) -> Vec<Change> {
    let mut all = Vec::new();
    let ways_off = (0..).zip(&schedule.alight_at[pattern.slots()]);
    for (alight, &from) in ways_off.filter(|&(_, &stop)| stop != schedule.nowhere()) {
        for &Reach { walk, pattern, position, .. } in &entries[from] {
            let to = schedule.slots[schedule.patterns[pattern].slot(position as usize)].stop;
            let needed = rules.needed(from, to, walk);
            debug_assert!(needed >= walk, "no rule shortens a walk");
            let change = Change { walk, pattern, alight, board: position as u16, needed };
            all.extend((needed < NEVER).then_some(change));
        }
    }
    all.sort_unstable_by_key(|change| (change.pattern, change.alight));
    let mut kept = Vec::new();
    // The changes to one pattern from positions in a row.
    for row in all.chunk_by(|a, b| a.pattern == b.pattern && a.alight + 1 == b.alight) {
        for (index, change) in row.iter().enumerate() {
            let walk_at = |index: usize| row.get(index).map_or(NEVER, |other| other.walk);
            let (before, after) = (walk_at(index.wrapping_sub(1)), walk_at(index + 1));
            // Of a stretch that two patterns share, the two ends will do.
            if change.walk <= before.min(after) && change.walk < before.max(after) {
                kept.push(*change);
            }
        }
    }
    keep_least(&mut kept, MOST_CHANGES);
    kept.sort_by_key(|change| change.pattern);
    kept
}
