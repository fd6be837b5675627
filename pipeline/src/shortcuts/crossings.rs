//! The walks between two patterns that are worth a look at the timetable.
//!
//! Most walks from one pattern to another have a witness on every run, made of the same two runs:
//! get off earlier or later, or get on earlier or later, and walk less. What is left are the few
//! places where the two patterns come closest.

use std::ops::Range;

use fearless_simd::Simd;
use stoop_model::ids::StopId;
use stoop_model::schedule::{Pattern, Schedule};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};
use stoop_model::walks::LaneWalks;

use super::Search;

/// A walk from one pattern to another, with the ends that its candidates can have.
#[derive(Clone, Debug)]
pub struct Crossing {
    /// Where the first pattern can be boarded. It is left at the range's end.
    pub sources: Range<usize>,
    pub walk: Seconds,
    /// Where the second pattern can be left. It is boarded just before the range's start.
    pub targets: Range<usize>,
}

impl Crossing {
    pub fn alight(&self) -> usize {
        self.sources.end
    }

    pub fn board(&self) -> usize {
        self.targets.start - 1
    }

    pub fn stops(&self, schedule: &Schedule, first: usize, second: usize) -> (StopId, StopId) {
        let stop = |pattern: usize, position: usize| {
            schedule.slots[schedule.patterns[pattern].slots().start + position].stop
        };
        (stop(first, self.alight()), stop(second, self.board()))
    }
}

/// For each position, a time such that no run takes longer between two positions than the
/// difference of theirs, from arrival to arrival or from departure to departure.
pub fn slowest(schedule: &Schedule, pattern: &Pattern) -> Vec<Seconds> {
    let mut hops = vec![0; pattern.len as usize];
    for run in pattern.runs() {
        let times = schedule.times(run);
        for offsets in [times.arrivals, times.departures] {
            for (hop, pair) in hops[1..].iter_mut().zip(offsets.windows(2)) {
                *hop = (pair[1] - pair[0]).max(*hop);
            }
        }
    }
    // A sum that reaches NEVER is not used.
    let sums = hops.into_iter().scan(0, |sum: &mut Seconds, hop| {
        *sum = (*sum + hop).min(NEVER);
        Some(*sum)
    });
    sums.collect()
}

/// A position of the first pattern at which to get off for some stop.
#[derive(Clone, Copy, Debug)]
struct Exit {
    first_source: u16,
    alight: u16,
}

/// The walks from one pattern to every stop.
#[derive(Debug, Default)]
pub struct Exits {
    first_slot: usize,
    stops: usize,
    lanes: LaneWalks,
    /// For each vector's worth of positions, the walks to each stop.
    walks: Vec<[Seconds; LANES]>,
    /// Where each stop's exits begin.
    starts: Vec<u32>,
    exits: Vec<Exit>,
    column: Vec<Seconds>,
}

impl Exits {
    /// The walk from a position to a stop.
    #[inline(always)]
    pub fn walk(&self, position: usize, stop: StopId) -> Seconds {
        self.walks[position / LANES * self.stops + stop.index()][position % LANES]
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, search: &Search, first: usize) {
        let (schedule, pattern) = (&search.schedule, &search.schedule.patterns[first]);
        (self.first_slot, self.stops) = (pattern.first_slot as usize, schedule.stops);
        self.walks.clear();
        for slots in schedule.slots[pattern.slots()].chunks(LANES) {
            self.lanes.start(&search.sweep, slots.iter().map(|slot| slot.stop.index()).zip(0..));
            self.lanes.sweep(simd, &search.sweep);
            self.walks.extend((0..self.stops).map(|stop| *self.lanes.at(&search.sweep, stop)));
        }
        self.starts.clear();
        self.exits.clear();
        for stop in 0..self.stops {
            self.starts.push(self.exits.len() as u32);
            if !schedule.boardings[stop].is_empty() {
                self.add_exits(search, pattern, StopId::new(stop));
            }
        }
        self.starts.push(self.exits.len() as u32);
    }

    fn add_exits(&mut self, search: &Search, pattern: &Pattern, to: StopId) {
        let Search { schedule, rules, .. } = search;
        let mut walks = std::mem::take(&mut self.column);
        walks.clear();
        walks.extend((0..pattern.len as usize).map(|position| self.walk(position, to)));
        let (slots, slowest) = (&schedule.slots[pattern.slots()], &search.slowest[pattern.slots()]);
        let (board_at, alight_at) =
            (&schedule.board_at[pattern.slots()], &schedule.alight_at[pattern.slots()]);
        // What a transfer takes beyond the change time, if it can be made at all.
        let needed = |position: usize| match slots[position].stop {
            from if from.0 != alight_at[position] => NEVER,
            from if search.excess.to[to.index()] == 0 || !rules.is_bound(from) => walks[position],
            from => rules.needed(from, to, walks[position]) - rules.change_time,
        };
        let mut by_riding_on = Seconds::MAX;
        for alight in (1..walks.len()).rev() {
            let (walk, time) = (walks[alight], needed(alight));
            let is_beaten =
                by_riding_on < slowest[alight] + walk && slowest[walks.len() - 1] < NEVER;
            by_riding_on = by_riding_on.min(slowest[alight] + time);
            // Searches always know the transfers at one stop and those that a rule binds.
            if is_beaten || time != walk || walk > search.longest_walk() || slots[alight].stop == to
            {
                continue;
            }
            let nearer =
                (0..alight).rfind(|&earlier| walks[earlier] < walk && needed(earlier) <= walk);
            let is_worth_riding = |&source: &usize| {
                let on_foot = walks[source] + search.excess.to[to.index()];
                board_at[source] == slots[source].stop.0
                    && slots[source].stop != to
                    && on_foot > walk
            };
            if let Some(first_source) = (nearer.unwrap_or(0)..alight).find(is_worth_riding) {
                self.exits.push(Exit { first_source: first_source as u16, alight: alight as u16 });
            }
        }
        self.column = walks;
    }

    /// The crossings from the first pattern to `second`.
    #[inline(always)]
    pub fn crossings<'a>(
        &'a self,
        search: &'a Search,
        second: usize,
    ) -> impl Iterator<Item = Crossing> {
        let pattern = &search.schedule.patterns[second];
        let stops = search.schedule.board_at[pattern.slots()].iter().enumerate();
        stops.filter(|&(_, &stop)| (stop as usize) < self.stops).flat_map(move |(board, &stop)| {
            let exits =
                self.starts[stop as usize] as usize..self.starts[stop as usize + 1] as usize;
            self.exits[exits]
                .iter()
                .filter_map(move |&exit| self.crossing(search, exit, pattern, board))
        })
    }

    /// The mirror image of [`Self::add_exits`], for one walk.
    #[inline(always)]
    fn crossing(
        &self,
        search: &Search,
        exit: Exit,
        second: &Pattern,
        board: usize,
    ) -> Option<Crossing> {
        let Search { schedule, rules, .. } = search;
        let (slots, slowest) = (&schedule.slots[second.slots()], &search.slowest[second.slots()]);
        let (board_at, alight_at) =
            (&schedule.board_at[second.slots()], &schedule.alight_at[second.slots()]);
        let alight = usize::from(exit.alight);
        let from = schedule.slots[self.first_slot + alight].stop;
        let walk_to = |position: usize| self.walk(alight, slots[position].stop);
        let needed = |position: usize| match slots[position].stop {
            to if to.0 != board_at[position] => NEVER,
            to => rules.needed(from, to, walk_to(position)) - rules.change_time,
        };
        let walk = walk_to(board);
        let is_worth_riding = |&target: &usize| {
            let on_foot = walk_to(target) + search.excess.from[from.index()];
            alight_at[target] == slots[target].stop.0
                && slots[target].stop != from
                && on_foot > walk
        };
        let nearer =
            (board + 1..slots.len()).find(|&later| walk_to(later) < walk && needed(later) <= walk);
        let last_target = (board + 1..=nearer.unwrap_or(slots.len() - 1)).rfind(is_worth_riding)?;
        let spare = |earlier: usize| walk - (slowest[board] - slowest[earlier]);
        let mut earlier = (0..board).rev().take_while(|&earlier| spare(earlier) > 0);
        if slowest[board] < NEVER && earlier.any(|earlier| needed(earlier) < spare(earlier)) {
            return None;
        }
        Some(Crossing {
            sources: usize::from(exit.first_source)..alight,
            walk,
            targets: board + 1..last_target + 1,
        })
    }
}
