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
//! have only the nearest positions of the nearest patterns. That can only hide a witness, and a hidden
//! witness costs a spare shortcut.
//!
//! A stop's lists reach as far as a fixed number of other stops, and not as far as a number of
//! patterns. So whether a pattern is listed does not depend on which others run, and a witness of one
//! day is in the lists of every other day that has its patterns. [Proofs](super::proof) rely on that.
//! The exception is a list that is longer than memory allows; [`Near::is_cut`] tells of those.
//!
//! An entry moves the end of the transfer before the candidate to another stop, where a rule may bind
//! it. So its time is its walk plus the most that a rule adds to any transfer to that stop, and a stop
//! that some transfer may not end at is an entry only for itself. Its walk also has the most that a rule takes off
//! a transfer to the stop that it starts from. Exits are the mirror image.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16};
use rayon::prelude::*;
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::{PatternId, SlotId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::rows::Rows;
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level};
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};
use stoop_model::walks::LaneWalks;

use super::changes::Changes;
use super::reach::{POSITION_BITS, Reach, keep_least};
use super::setting::Setting;

/// A stop lists the patterns that call at one of this many stops around it.
const STOPS_NEAR: i32 = 512;
/// The longest list of a stop, which bounds the memory where thousands of patterns meet.
const MOST_PATTERNS: usize = 512;
/// No journey has a walk of this length.
const TOO_FAR: Seconds = LONGEST_JOURNEY + 1;

#[derive(Debug)]
pub struct Near {
    /// Where each stop can board.
    pub entries: Rows<Reach, StopId>,
    /// Where each stop can be walked to from.
    pub exits: Rows<Reach, StopId>,
    pub changes: Changes,
    /// Whether a list of the pattern, or of one of its stops, may have lost items for its length.
    pub is_cut: IdVec<PatternId, bool>,
}

impl Near {
    /// `backward` is the setting's sweep the other way round.
    pub fn new(setting: &Setting, backward: &Sweep) -> Self {
        let (Setting { schedule, sweep, rules, excess, saving, .. }, level) = (setting, level());
        let way_in = Side {
            schedule,
            sweep,
            usable: &schedule.board_at,
            excess: &excess.to,
            saving: &saving.to,
            tie: Tie::FirstPosition,
        };
        let way_out = Side {
            schedule,
            sweep: backward,
            usable: &schedule.alight_at,
            excess: &excess.from,
            saving: &saving.from,
            tie: Tie::LastPosition,
        };
        let (entries, exits) = (way_in.nearest(level), way_out.nearest(level));
        // Within a witness both stops of a transfer are known, so its true time applies.
        let no_excess = IdVec::from(vec![0; schedule.stops]);
        let uncharged = (excess.anywhere > 0 || rules.has_easings())
            .then(|| Side { excess: &no_excess, saving: &no_excess, ..way_in }.nearest(level));
        let onward = uncharged.as_ref().unwrap_or(&entries);
        let changes = Changes::new(schedule, onward, rules);
        let is_full = |stop| {
            [&entries, &exits, onward].iter().any(|lists| lists[stop].len() == MOST_PATTERNS)
        };
        let is_cut = schedule.patterns.entries().map(|(id, pattern)| {
            changes.is_full(id)
                || schedule.slots[pattern.slots()].iter().any(|slot| is_full(slot.stop))
        });
        Self { is_cut: is_cut.collect(), entries, exits, changes }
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
    saving: &'a IdVec<StopId, Seconds>,
    tie: Tie,
}

impl Side<'_> {
    fn nearest(&self, level: Level) -> Rows<Reach, StopId> {
        if self.schedule.patterns.is_empty() {
            return self.schedule.stop_ids().map(|_| []).collect();
        }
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
        let saved =
            i32x16::from_fn(simd, |lane| self.saving.get(first + lane).copied().unwrap_or(0));
        // A key is a walk above a position, so the least is the nearest. Flipping the position's bits
        // turns the order of ties round.
        let flip = match self.tie {
            Tie::FirstPosition => 0,
            Tie::LastPosition => (1 << POSITION_BITS) - 1,
        };
        let no_key = i32x16::splat(simd, TOO_FAR << POSITION_BITS);
        let (mut lists, radii) = (vec![Vec::new(); stops.len()], self.radii(simd, walks));
        for (id, pattern) in schedule.patterns.entries() {
            let (usable, mut least) = (&self.usable[pattern.slots()], no_key);
            for (position, &stop) in usable.iter().enumerate() {
                if stop == schedule.nowhere() {
                    continue;
                }
                let walk = i32x16::load_array_ref(simd, walks.at(self.sweep, stop));
                let walk = own.simd_eq(stop.0 as i32).select(walk, walk + saved);
                let key = (walk.min(TOO_FAR) << POSITION_BITS) | (position as i32 ^ flip);
                least = least.min(match self.excess[stop] {
                    NEVER => own.simd_eq(stop.0 as i32).select(key, no_key),
                    _ => key,
                });
            }
            let is_near = (least >> POSITION_BITS).simd_le(radii);
            if !is_near.any_true() {
                continue;
            }
            let keys = is_near.select(least, no_key).to_array();
            for ((list, own), key) in lists.iter_mut().zip(stops.clone()).zip(keys) {
                let walk = key >> POSITION_BITS;
                let position = (key ^ flip) as u32 % (1 << POSITION_BITS);
                if walk < TOO_FAR {
                    let stop = usable[position as usize];
                    let time = walk + if stop == own { 0 } else { self.excess[stop] };
                    debug_assert!(time < NEVER, "no way leads through a stop with a ban");
                    list.extend((time < TOO_FAR).then_some(Reach {
                        walk,
                        pattern: id,
                        position,
                        time,
                    }));
                }
            }
        }
        for (list, stop) in lists.iter_mut().zip(stops) {
            let is_served = schedule.boardings[stop].len() + schedule.alightings[stop].len() > 0;
            keep_least(list, if is_served { MOST_PATTERNS } else { 0 });
        }
        lists
    }

    /// For each lane, the least number of whole minutes within which [`STOPS_NEAR`] stops lie.
    #[inline(always)]
    fn radii<S: Simd>(&self, simd: S, walks: &LaneWalks) -> i32x16<S> {
        const MINUTE: Seconds = 60;
        let (none, one) = (i32x16::splat(simd, 0), i32x16::splat(simd, 1));
        // Bit by bit, the most minutes that are still too few.
        let mut too_few = none;
        for bit in (0..=(TOO_FAR / MINUTE).ilog2()).rev() {
            let (minutes, mut within) = (too_few | (1 << bit), none);
            for stop in self.schedule.stop_ids() {
                let walk = i32x16::load_array_ref(simd, walks.at(self.sweep, stop));
                within += walk.simd_le(minutes * MINUTE).select(one, none);
            }
            too_few = within.simd_lt(STOPS_NEAR).select(minutes, too_few);
        }
        (too_few + 1) * MINUTE
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, stop};
    use stoop_model::time::Direction;

    use super::*;
    use crate::shortcuts::changes::Change;
    use crate::shortcuts::toy;

    const FIRST: PatternId = PatternId(0);
    const SECOND: PatternId = PatternId(1);

    /// The drawing above. A third line makes S and T stops with service.
    fn drawing() -> Toy {
        let lines = Toy::new().run("A 0, B 100, C 200, D 300").run("X 0, Y 100, Z 200");
        let walks = lines.walk('S', 'B', 40).walk('C', 'X', 20).walk('D', 'Y', 90);
        walks.walk('Z', 'T', 30).walk('S', 'A', 70).run("T 0, S 900")
    }

    fn near(toy: &Toy) -> Near {
        Near::new(
            &toy::setting(toy),
            &toy::day(toy).sweep(&toy::hierarchy(toy), Direction::Backward),
        )
    }

    #[test]
    fn each_list_has_the_places_that_are_nearest() {
        let near = near(&drawing());
        let reach = |walk, pattern, position| Reach { walk, pattern, position, time: walk };
        assert_eq!(near.entries[stop('S')], [reach(40, FIRST, 1)]);
        assert_eq!(near.exits[stop('T')], [reach(30, SECOND, 2)]);
        let change = Change { walk: 20, pattern: SECOND, alight: 2, board: 0, needed: 20 };
        assert_eq!(near.changes.between(FIRST, SECOND), [change]);
    }

    #[test]
    fn a_stop_that_a_ban_names_is_an_entry_only_for_itself() {
        let near = near(&drawing().ban('A', 'B'));
        let entry = |from| (near.entries[stop(from)][0].walk, near.entries[stop(from)][0].position);
        assert_eq!([entry('S'), entry('B')], [(70, 0), (0, 1)]);
    }
}
