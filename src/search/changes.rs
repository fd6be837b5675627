//! The transfers that are worth making after getting off at each slot.
//!
//! Most of a stop's transfers lose, on every run, to getting off or on one stop earlier or later: that
//! walks less, or as much to a later stop of the second ride, and still catches its run. What is left
//! are the places where two patterns come closest or part. Each such move shortens the walk or goes
//! on along the second ride, so the moves end at a transfer that is kept. If a move leaves nothing of
//! a ride, the journey was not optimal, since walking past that ride would do.

use std::collections::BTreeSet;

use stoop_model::graph::{Edge, Transfers};
use stoop_model::ids::StopId;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{NEVER, Seconds};

use super::links::{Edges, Links};
use super::{Problem, Walks};

/// Which of three slots in a row.
const EARLIER: usize = 0;
const SAME: usize = 1;
const LATER: usize = 2;

/// A slot, or one next to it, as an end of a transfer.
#[derive(Clone, Copy, Debug)]
struct End {
    /// Nowhere, if it cannot serve.
    stop: u32,
    /// The least time that it leaves to spare, compared with the slot itself.
    gain: Seconds,
}

/// The stored transfers that some optimal journey may need.
#[derive(Debug)]
pub struct Changes {
    /// After getting off at each slot.
    pub by_slot: Edges,
    /// After getting off at each stop, and the same reversed. Street search has none.
    by_stop: Option<[Links; 2]>,
}

impl Changes {
    pub fn new(problem: &Problem) -> Self {
        let Walks::Listed([out, back]) = problem.walks else {
            return Self { by_slot: Edges::new(0), by_stop: None };
        };
        let schedule = problem.schedule;
        let by_slot = needed(schedule, out, problem.rules);
        let of_stop = |stop: usize| {
            let slots = schedule.alightings[stop].iter();
            slots.flat_map(|&slot| by_slot.view().of(slot as usize)).collect::<BTreeSet<_>>()
        };
        let all = Transfers::sorted((0..schedule.stops).map(of_stop).collect());
        let by_stop = [(&all, out), (&all.reversed(), back)].map(|(transfers, links)| {
            let mut edges = Edges::new(schedule.stops);
            transfers.graph().iter().for_each(|row| edges.push(row.iter().copied()));
            Links { edges, bound: links.bound.clone() }
        });
        Self { by_slot, by_stop: Some(by_stop) }
    }

    /// `problem` with no other transfers than these.
    pub fn narrow<'a>(&'a self, problem: &Problem<'a>) -> Problem<'a> {
        let walks =
            self.by_stop.as_ref().map_or(problem.walks, |both| Walks::Listed(both.each_ref()));
        Problem { walks, ..*problem }
    }
}

/// For each slot, those of its stop's `links` that some optimal journey may need.
fn needed(schedule: &Schedule, links: &Links, rules: [&TransferTimes; 2]) -> Edges {
    let (offs, ons): (Vec<_>, Vec<_>) =
        (0..schedule.slots.len()).map(|slot| ends(schedule, slot)).unzip();
    let (nowhere, has_rules) = (schedule.stops as u32, !rules[0].bindings.items().is_empty());
    let is_bound =
        |side: usize, stop: u32| has_rules && stop != nowhere && rules[side].is_bound(StopId(stop));
    let edges_of = |stop: u32| {
        (stop != nowhere).then(|| links.edges.view().of(stop as usize)).into_iter().flatten()
    };
    // To each stop, from each of the three slots at hand.
    let mut walks = vec![[NEVER; 3]; schedule.stops + 1];
    let mut changes = Edges::new(schedule.stops);
    for (slot, offs) in offs.iter().enumerate() {
        for (which, off) in offs.iter().enumerate() {
            edges_of(off.stop).for_each(|edge| walks[edge.to as usize][which] = edge.seconds);
        }
        let loses = |walk: Seconds, on: End, is_later: bool| {
            (EARLIER..=LATER).any(|which| {
                let other = walks[on.stop as usize][which];
                // Where a move leaves nothing of a ride, no rule may bind the walk past it.
                let can_walk_past = || match (which == EARLIER, is_later) {
                    (true, true) => !has_rules,
                    (true, false) => !is_bound(1, on.stop),
                    (false, true) => !is_bound(0, offs[which].stop),
                    (false, false) => true,
                };
                other < walk + i32::from(is_later)
                    && other - walk <= offs[which].gain + on.gain
                    && can_walk_past()
            })
        };
        let is_needed = |walk: Seconds, board: usize| {
            let [earlier, _, later] = ons[board];
            let can_wait = || {
                walk == 0
                    && walks[later.stop as usize][LATER] == 0
                    && !is_bound(0, offs[LATER].stop)
                    && keeps_ahead(schedule, slot, board, rules[0].change_time)
            };
            !loses(walk, earlier, false) && !loses(walk, later, true) && !can_wait()
        };
        changes.push(edges_of(offs[SAME].stop).filter(|&Edge { seconds, to }| {
            !loses(seconds, End { stop: to, gain: 0 }, false)
                && schedule.boardings[to as usize]
                    .iter()
                    .any(|&board| is_needed(seconds, board as usize))
        }));
        for (which, off) in offs.iter().enumerate() {
            edges_of(off.stop).for_each(|edge| walks[edge.to as usize][which] = NEVER);
        }
    }
    changes
}

/// The slot and its neighbours as ends for getting off, and for getting on. A pattern's first and
/// last stop count as both, since a move to them can only leave nothing of the ride.
fn ends(schedule: &Schedule, slot: usize) -> ([End; 3], [End; 3]) {
    let (pattern, position) = schedule.locate(slot);
    let none = End { stop: schedule.stops as u32, gain: 0 };
    let (mut offs, mut ons) = ([none; 3], [none; 3]);
    (offs[SAME].stop, ons[SAME].stop) = (schedule.alight_at[slot], schedule.board_at[slot]);
    if position > 0 {
        let (earlier, span) = (slot - 1, schedule.spans[slot]);
        let stop = if position == 1 {
            schedule.slots[earlier].stop.0
        } else {
            schedule.alight_at[earlier]
        };
        offs[EARLIER] = End { stop, gain: span.least };
        ons[EARLIER] = End { stop: schedule.board_at[earlier], gain: -span.most };
    }
    if slot + 1 < pattern.slots().end {
        let (later, span) = (slot + 1, schedule.spans[slot + 1]);
        let stop = if later + 1 == pattern.slots().end {
            schedule.slots[later].stop.0
        } else {
            schedule.board_at[later]
        };
        offs[LATER] = End { stop: schedule.alight_at[later], gain: -span.most };
        ons[LATER] = End { stop, gain: span.least };
    }
    (offs, ons)
}

/// Whether each run that can be caught at `board`, after getting off at `alight`, can be caught one
/// stop further on both patterns too.
fn keeps_ahead(schedule: &Schedule, alight: usize, board: usize, change_time: Seconds) -> bool {
    let ((first, off), (second, on)) = (schedule.locate(alight), schedule.locate(board));
    first.runs().all(|run| {
        let caught = schedule.earliest_run(second, on, schedule.arrival(run, off) + change_time);
        schedule.arrival(caught, on + 1) >= schedule.arrival(run, off + 1) + change_time
    })
}
