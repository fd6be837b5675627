//! What witnesses are made of: the patterns near each stop, and the changes between patterns.
//!
//! A witness walks from a stop to a line, may change to a second line, and walks from that to a stop.
//! Three kinds of list hold the parts, so that [`cover`](super::cover) never searches the streets:
//!
//! ```text
//!            S                                     entries of S:  first, at B, 40 s
//!            : 40 s
//!   A ------ B ------ C ------ D      first        changes of first:  C to X, 20 s
//!                     : 20 s   : 90 s
//!                     X ------ Y ------ Z  second
//!                                       : 30 s
//!                                       T          exits of T:  second, at Z, 30 s
//! ```
//!
//! A stop has one entry and one exit for each pattern, at the position that is nearest. A pattern has
//! a change wherever its walk to another pattern is shorter than from the positions before and after,
//! so D to Y is none.
//!
//! # Why this is safe
//!
//! Every item is a real walk between calls that allow getting on or off, with the time that the rules
//! ask. So whatever is put together from them is a journey. The lists are far from complete: they
//! have only the nearest positions, and are cut short. That can only hide a witness, and a hidden
//! witness costs a spare shortcut.
//!
//! An entry moves the end of the transfer before the candidate to another stop, where a rule may bind
//! it. So its time is its walk plus the most that a rule adds to any transfer to that stop, and a stop
//! that some transfer may not end at is an entry only for itself. Exits are the mirror image.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16};
use rayon::prelude::*;
use stoop_model::direction::ByDirection;
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::{PatternId, SlotId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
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
/// No journey has a walk of this length.
const TOO_FAR: Seconds = LONGEST_JOURNEY + 1;

/// The shortest walk between a stop and a pattern. Lists of them are in order of walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reach {
    pub walk: Seconds,
    pub pattern: PatternId,
    pub position: u32,
    /// The walk with the excess that rules may add.
    pub time: Seconds,
}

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

#[derive(Debug)]
pub struct Near {
    /// Where each stop can board.
    pub entries: Rows<Reach, StopId>,
    /// Where each stop can be walked to from.
    pub exits: Rows<Reach, StopId>,
    /// Each pattern's changes, in order of walk.
    pub changes: Rows<Change, PatternId>,
}

impl Near {
    pub fn new(
        level: Level,
        schedule: &Schedule,
        sweeps: &ByDirection<Sweep>,
        rules: &TransferTimes,
        excess: &Excess,
    ) -> Self {
        let way_in = Side {
            schedule,
            sweep: &sweeps.forward,
            usable: &schedule.board_at,
            excess: &excess.to,
            tie: Tie::FirstPosition,
        };
        let way_out = Side {
            schedule,
            sweep: &sweeps.backward,
            usable: &schedule.alight_at,
            excess: &excess.from,
            tie: Tie::LastPosition,
        };
        let (entries, exits) = (way_in.nearest(level), way_out.nearest(level));
        // Within a witness both stops of a transfer are known, so its true time applies.
        let no_excess = IdVec::from(vec![0; schedule.stops]);
        let uncharged =
            (excess.anywhere > 0).then(|| Side { excess: &no_excess, ..way_in }.nearest(level));
        let onward = uncharged.as_ref().unwrap_or(&entries);
        let changes: Vec<_> =
            schedule.patterns.par_iter().map(|p| changes(schedule, p, onward, rules)).collect();
        Self { entries, exits, changes: changes.into_iter().collect() }
    }
}

/// Which of two equally near positions is taken: the one that leaves more of the pattern to ride.
#[derive(Clone, Copy)]
enum Tie {
    FirstPosition,
    LastPosition,
}

/// The way into patterns, or the way out of them.
struct Side<'a> {
    schedule: &'a Schedule,
    sweep: &'a Sweep,
    /// The stop of each slot that can be used, or nowhere.
    usable: &'a IdVec<SlotId, StopId>,
    excess: &'a IdVec<StopId, Seconds>,
    tie: Tie,
}

impl Side<'_> {
    fn nearest(&self, level: Level) -> Rows<Reach, StopId> {
        let firsts = (0..self.schedule.stops).into_par_iter().step_by(LANES);
        let batch =
            |walks: &mut LaneWalks, first| dispatch!(level, simd => self.batch(simd, walks, first));
        let batches: Vec<_> = firsts.map_init(LaneWalks::default, batch).collect();
        batches.into_iter().flatten().collect()
    }

    /// The lists of a vector's worth of stops from `first` on, one in each lane.
    #[inline(always)]
    fn batch<S: Simd>(&self, simd: S, walks: &mut LaneWalks, first: usize) -> Vec<Vec<Reach>> {
        let schedule = self.schedule;
        let end = schedule.stops.min(first + LANES);
        let stops = IdRange::new(StopId::new(first), StopId::new(end));
        walks.start(self.sweep, stops.clone().zip(0..));
        walks.sweep(simd, self.sweep);
        let own = i32x16::from_fn(simd, |lane| (first + lane) as i32);
        // A key is a walk above a position, so the least is the nearest. Flipping the position's bits
        // turns the order of ties round.
        let flip = match self.tie {
            Tie::FirstPosition => 0,
            Tie::LastPosition => (1 << POSITION_BITS) - 1,
        };
        let no_key = i32x16::splat(simd, TOO_FAR << POSITION_BITS);
        let mut lists = vec![Vec::new(); stops.len()];
        for (id, pattern) in schedule.patterns.entries() {
            let (usable, mut least) = (&self.usable[pattern.slots()], no_key);
            for (position, &stop) in usable.iter().enumerate() {
                if stop == schedule.nowhere() {
                    continue;
                }
                let walk = i32x16::load_array_ref(simd, walks.at(self.sweep, stop));
                let key = (walk.min(TOO_FAR) << POSITION_BITS) | (position as i32 ^ flip);
                least = least.min(match self.excess[stop] {
                    NEVER => own.simd_eq(stop.0 as i32).select(key, no_key),
                    _ => key,
                });
            }
            for ((list, own), key) in lists.iter_mut().zip(stops.clone()).zip(least.to_array()) {
                let walk = key >> POSITION_BITS;
                let position = (key ^ flip) as u32 % (1 << POSITION_BITS);
                if walk < TOO_FAR {
                    let stop = usable[position as usize];
                    let time = walk + if stop == own { 0 } else { self.excess[stop] };
                    debug_assert!(time < NEVER, "no way leads through a stop with a ban");
                    list.push(Reach { walk, pattern: id, position, time });
                }
            }
        }
        for (list, stop) in lists.iter_mut().zip(stops) {
            let is_served = schedule.boardings[stop].len() + schedule.alightings[stop].len() > 0;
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
    keep_least(&mut kept, CHANGES);
    kept
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};
    use stoop_model::manifest::ShortcutKind;

    use super::*;
    use crate::shortcuts::Search;

    const FIRST: PatternId = PatternId(0);
    const SECOND: PatternId = PatternId(1);

    /// The drawing above. A third line makes S and T stops with service.
    fn drawing() -> Toy {
        let lines = Toy::new().run("A 0, B 100, C 200, D 300").run("X 0, Y 100, Z 200");
        let walks = lines.walk('S', 'B', 40).walk('C', 'X', 20).walk('D', 'Y', 90);
        walks.walk('Z', 'T', 30).walk('S', 'A', 70).run("T 0, S 900")
    }

    fn near(toy: &Toy) -> Near {
        Search::of_toy(toy, ShortcutKind::McUltra).near
    }

    #[test]
    fn each_list_has_the_places_that_are_nearest() {
        let near = near(&drawing());
        let reach = |walk, pattern, position| Reach { walk, pattern, position, time: walk };
        assert_eq!(near.entries[stop('S')], [reach(40, FIRST, 1)]);
        assert_eq!(near.exits[stop('T')], [reach(30, SECOND, 2)]);
        let to_second = near.changes[FIRST].iter().filter(|change| change.pattern == SECOND);
        let change = Change { walk: 20, pattern: SECOND, alight: 2, board: 0, needed: 20 };
        assert_eq!(to_second.collect::<Vec<_>>(), [&change]);
    }

    #[test]
    fn a_stop_that_a_ban_names_is_an_entry_only_for_itself() {
        let near = near(&drawing().ban('A', 'B'));
        let entry = |from| (near.entries[stop(from)][0].walk, near.entries[stop(from)][0].position);
        assert_eq!([entry('S'), entry('B')], [(70, 0), (0, 1)]);
    }
}
