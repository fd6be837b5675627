//! The walks between two patterns that are worth a look at the timetable.
//!
//! Take two lines that pass each other, and the walks from the first to the second:
//!
//! ```text
//!   first    A ---- B ---- C ---- D        Every hop takes 100 s.
//!                    \     |     /
//!                150 s \ 60 s  / 150 s
//!                        \ | /
//!   second   W ----------- X ----------- Y
//! ```
//!
//! A candidate that walks from B to X has a witness made of its own two runs, whichever those are:
//! if riding on to C and walking from there were quicker than the walk from B, it would do. Here it
//! is not (160 s against 150 s), so B to X is a *crossing*, like C to X. The walk from D is none:
//! whoever came from A, B or C does better to get off at C. Only crossings go on to
//! [`cover`](super::cover), and they are a few for each place where two lines come close.
//!
//! # Why the other walks have witnesses
//!
//! A candidate boards the first pattern at a *source*, gets off at position `i`, walks `w`, boards
//! the second at position `j`, and leaves that at a *target*. There are four moves, two at each end.
//! Each keeps both runs, so the departure and the arrival stay the same, and each walks strictly less.
//!
//! 1. *Ride on* to a later position. If the slowest run's time to there, plus what the transfer from
//!    there needs, is less than `w`, the passenger is at `j` earlier on every run. The walk is
//!    dropped for all sources.
//! 2. *Get off earlier*, at a position whose walk is shorter and whose transfer needs at most `w`.
//!    The run is there no later than at `i`, so again the second run is caught. That takes a source
//!    before this position, so only the sources from it onward remain.
//! 3. *Board earlier*, the mirror image of 1.
//! 4. *Board later*, the mirror image of 2: only the targets up to that position remain.
//!
//! Lastly a source is no use if walking straight from it to `j` takes at most `w`: that saves the
//! first ride, and is no later. The same holds for a target. As such a witness alters the transfer
//! before or after the candidate, it is charged the most that a rule could add to that, or had taken off
//! it. Within a candidate, a rule that shortens is ignored: searches always know its transfer.

use std::ops::Range;

use fearless_simd::Simd;
use stoop_model::ids::{PatternId, SlotId, StopId};
use stoop_model::rows::Rows;
use stoop_model::schedule::Pattern;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};
use stoop_model::walks::LaneWalks;

use super::setting::Setting;

/// A walk from one pattern to another, with the ends that its candidates can have.
#[derive(Clone, Debug)]
pub struct Crossing {
    /// The positions at which the first pattern can be boarded. It is left at the range's end.
    pub sources: Range<usize>,
    pub walk: Seconds,
    /// The positions at which the second can be left. It is boarded just before the range's start.
    pub targets: Range<usize>,
    /// The stop where the walk begins.
    pub from: StopId,
    /// The stop where it ends.
    pub to: StopId,
}

impl Crossing {
    pub fn alight(&self) -> usize {
        self.sources.end
    }

    pub fn board(&self) -> usize {
        self.targets.start - 1
    }
}

/// What moves 1 and 2 leave of the walks to one stop: a position to get off at, and its sources.
#[derive(Clone, Copy, Debug)]
struct WayOff {
    first_source: u16,
    alight: u16,
}

/// The walks from one first pattern to every stop, and the crossings among them.
#[derive(Debug, Default)]
pub struct Crossings {
    first_slot: SlotId,
    lanes: LaneWalks,
    /// The number of positions, in whole vectors.
    width: usize,
    /// For each stop, the walk from each position.
    walks: Vec<Seconds>,
    /// By the stop that is walked to. They do not depend on the second pattern.
    ways_off: Rows<WayOff, StopId>,
}

impl Crossings {
    /// The walk from a position of the first pattern to a stop.
    #[inline(always)]
    pub fn walk(&self, position: usize, stop: StopId) -> Seconds {
        self.walks[stop.index() * self.width + position]
    }

    /// The same from every position.
    #[inline(always)]
    pub fn walks_to(&self, stop: StopId) -> &[Seconds] {
        &self.walks[stop.index() * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn set_first<S: Simd>(&mut self, simd: S, setting: &Setting, first: PatternId) {
        let (schedule, pattern) = (&setting.schedule, &setting.schedule.patterns[first]);
        (self.first_slot, self.width) =
            (pattern.first_slot, pattern.positions().next_multiple_of(LANES));
        self.walks.resize(schedule.stops * self.width, NEVER);
        for (vector, slots) in schedule.slots[pattern.slots()].chunks(LANES).enumerate() {
            self.lanes.start(&setting.sweep, slots.iter().map(|slot| slot.stop).zip(0..));
            self.lanes.sweep(simd, &setting.sweep);
            for (stop, walks) in schedule.stop_ids().zip(self.walks.chunks_exact_mut(self.width)) {
                walks.as_chunks_mut().0[vector] = *self.lanes.at(&setting.sweep, stop);
            }
        }
        self.ways_off.clear();
        let mut ways = Vec::new();
        for to in schedule.stop_ids() {
            if !schedule.boardings[to].is_empty() {
                find_ways_off(
                    setting,
                    pattern,
                    to,
                    &self.walks_to(to)[..pattern.positions()],
                    &mut ways,
                );
            }
            self.ways_off.push(ways.drain(..));
        }
    }

    /// The crossings from the first pattern to `second`.
    #[inline(always)]
    pub fn to<'a>(
        &'a self,
        setting: &'a Setting,
        second: PatternId,
    ) -> impl Iterator<Item = Crossing> {
        let (schedule, second) = (&setting.schedule, &setting.schedule.patterns[second]);
        let stops = schedule.board_at[second.slots()].iter().enumerate();
        stops.filter(|&(_, &stop)| stop != schedule.nowhere()).flat_map(move |(board, &stop)| {
            let ways = self.ways_off[stop].iter();
            ways.filter_map(move |&way| self.crossing(setting, way, second, board))
        })
    }

    /// What moves 3 and 4 leave of the walk from `way` to position `board` of `second`.
    #[inline(always)]
    fn crossing(
        &self,
        setting: &Setting,
        way: WayOff,
        second: &Pattern,
        board: usize,
    ) -> Option<Crossing> {
        let Setting { schedule, rules, excess, saving, .. } = setting;
        let slots = &schedule.slots[second.slots()];
        let slowest = &setting.slowest[second.slots()];
        let board_at = &schedule.board_at[second.slots()];
        let alight_at = &schedule.alight_at[second.slots()];
        let alight = usize::from(way.alight);
        let from = schedule.slots[SlotId::new(self.first_slot.index() + alight)].stop;
        let walk_to = |position: usize| self.walk(alight, slots[position].stop);
        // What the transfer to a position takes beyond the change time, if it can be made at all.
        let needed = |position: usize| match slots[position].stop {
            to if to != board_at[position] => NEVER,
            to => rules.needed(from, to, walk_to(position)) - rules.change_time,
        };
        let walk = walk_to(board);

        // Move 4.
        let is_better_way_on = |&later: &usize| walk_to(later) < walk && needed(later) <= walk;
        let furthest = (board + 1..slots.len()).find(is_better_way_on).unwrap_or(slots.len() - 1);
        let is_worth_riding_to = |&target: &usize| {
            let stop = slots[target].stop;
            alight_at[target] == stop
                && stop != from
                && walk_to(target) + excess.from[from] + saving.from[stop] > walk
        };
        let last_target = (board + 1..=furthest).rfind(is_worth_riding_to)?;

        // Move 3. The time to spare shrinks with each position further back.
        let spare = |earlier: usize| walk - (slowest[board] - slowest[earlier]);
        let mut in_reach = (0..board).rev().take_while(|&earlier| spare(earlier) > 0);
        if slowest[board] < NEVER && in_reach.any(|earlier| needed(earlier) < spare(earlier)) {
            return None;
        }

        let (sources, targets) = (way.first_source.into()..alight, board + 1..last_target + 1);
        debug_assert!(!sources.is_empty() && !targets.is_empty(), "both rides go somewhere");
        debug_assert_eq!(needed(board), walk, "no rule binds a crossing");
        Some(Crossing { sources, walk, targets, from, to: slots[board].stop })
    }
}

/// Adds to `ways` what moves 1 and 2 leave of the `walks` from each position of `first` to `to`.
fn find_ways_off(
    setting: &Setting,
    first: &Pattern,
    to: StopId,
    walks: &[Seconds],
    ways: &mut Vec<WayOff>,
) {
    let Setting { schedule, rules, excess, saving, .. } = setting;
    let slots = &schedule.slots[first.slots()];
    let slowest = &setting.slowest[first.slots()];
    let board_at = &schedule.board_at[first.slots()];
    let alight_at = &schedule.alight_at[first.slots()];
    // What the transfer from a position takes beyond the change time, if it can be made at all.
    let needed = |position: usize| match slots[position].stop {
        from if from != alight_at[position] => NEVER,
        from if excess.to[to] == 0 || !rules.is_bound(from) => walks[position],
        from => rules.needed(from, to, walks[position]) - rules.change_time,
    };
    let has_running_times = slowest[walks.len() - 1] < NEVER;
    // The earliest time to be ready at `to` from a later position, on the clock of `slowest`.
    let mut by_riding_on = Seconds::MAX;
    for alight in (1..walks.len()).rev() {
        let (walk, time) = (walks[alight], needed(alight));

        // Move 1.
        let is_beaten = has_running_times && by_riding_on < slowest[alight] + walk;
        by_riding_on = by_riding_on.min(slowest[alight] + time);
        // Searches always know the transfers at one stop and those that a rule binds.
        let needs_no_shortcut = slots[alight].stop == to || time != walk;
        if is_beaten || needs_no_shortcut || walk > setting.longest_walk() {
            continue;
        }

        // Move 2.
        let is_better_way_off = |&earlier: &usize| walks[earlier] < walk && needed(earlier) <= walk;
        let furthest_back = (0..alight).rfind(is_better_way_off).unwrap_or(0);
        let is_worth_riding_from = |&source: &usize| {
            let stop = slots[source].stop;
            board_at[source] == stop
                && stop != to
                && walks[source] + excess.to[to] + saving.to[stop] > walk
        };
        if let Some(first_source) = (furthest_back..alight).find(is_worth_riding_from) {
            ways.push(WayOff { first_source: first_source as u16, alight: alight as u16 });
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use stoop_fixtures::toy::{Toy, letter};

    use super::*;
    use crate::shortcuts::toy;

    /// The drawing above, with another walk from B.
    fn passing_lines(from_b: Seconds) -> Toy {
        let lines = Toy::new().run("A 0, B 100, C 200, D 300").run("W 500, X 600, Y 700");
        lines.walk('B', 'X', from_b).walk('C', 'X', 60).walk('D', 'X', 150)
    }

    /// The stops at which crossings from the first line to the second begin.
    fn crossings_from(toy: &Toy) -> String {
        let (setting, mut crossings) = (toy::setting(toy), Crossings::default());
        dispatch!(stoop_model::simd::level(), simd => crossings.set_first(simd, &setting, PatternId(0)));
        crossings.to(&setting, PatternId(1)).map(|crossing| letter(crossing.from)).collect()
    }

    #[test]
    fn a_walk_is_no_crossing_if_getting_off_earlier_walks_less() {
        assert_eq!(crossings_from(&passing_lines(150)), "CB");
    }

    #[test]
    fn a_walk_is_no_crossing_if_riding_on_is_strictly_quicker() {
        assert_eq!(crossings_from(&passing_lines(160)), "CB");
        assert_eq!(crossings_from(&passing_lines(161)), "C");
    }

    #[test]
    fn a_forbidden_transfer_is_no_witness() {
        assert_eq!(crossings_from(&passing_lines(161).ban('C', 'X')), "DB");
    }
}
