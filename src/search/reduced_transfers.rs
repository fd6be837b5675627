//! Reduced transfers: those that are worth making after getting off at each slot.
//!
//! A stop has a transfer to every stop around it, but where two lines run side by side, one place to
//! change is as good as all the others:
//!
//! ```text
//!   first ride    A ──100 s── B ──100 s── C ──100 s── D
//!                              \         /
//!                        60 s   \       /   90 s
//!                                \     /
//!   second ride   W ──────────────── X ────────────── Y
//! ```
//!
//! Whoever gets off at C and walks to X could have got off at B, 100 s earlier, and walked 30 s less.
//! That catches the same run at X, whichever runs they are. So C keeps no transfer to X.
//!
//! What is stored is an edge from a slot to a *stop*, where a change without a walk is an edge of no
//! length. It is kept unless the transfer to every slot of that stop can be dropped.
//!
//! # Moves
//!
//! A *move* shifts one end of a transfer, or both, by one stop along its ride, and keeps both runs.
//! Each shifted end has a *gain*: the time that it is sure to leave to spare, on all runs of its pattern.
//!
//! - Getting off earlier or on later gains the least time from leaving the one stop to reaching the
//!   other. A wait at either stop can only add to that.
//! - Getting off later or on earlier costs the longest time from arrival to arrival, or from departure
//!   to departure. That is a negative gain.
//!
//! A transfer *loses* to a move if
//!
//! 1. the new walk exceeds the old one by no more than the two gains, so the second run is caught (the
//!    change time is the same for both); and
//! 2. the new walk is shorter, or it is as long and boards further along the second ride.
//!
//! One more move serves lines that share stops, where the gains are too cautious. A change without a
//! walk goes one stop further on both rides. That meets 2, and in place of 1 the timetable is checked
//! run by run: the second run must not reach that stop before the passenger is ready there.
//!
//! # Why no optimal journey is lost
//!
//! Take a journey that is optimal in arrival, rides and walking, with a transfer that was dropped, and
//! make the move that it lost to. By 1 the result is a journey with the same departure, arrival and
//! rides, and by 2 it walks no more. Its new transfer is a stored one. Repeat that. Each move shortens
//! the walking, or keeps it and boards later, and neither can go on for ever. So the moves end at an
//! equally good journey whose transfers were all kept.
//!
//! A move may leave nothing of a ride, by getting off where it was boarded or on where it is left. The
//! walks before and after that ride then join into one. A closure has that walk, being transitive, and
//! shortcuts stand for unlimited walking, which has it too. So there is a journey that is as good with a
//! ride less, the first was not optimal, and nothing is lost either. But the joined walk is a new
//! transfer, which a rule might lengthen or forbid, and it replaces one that a rule might have
//! shortened. Such a move therefore counts only if no rule can do either, or the rides that are left out
//! took as long as any rule there asks.
//!
//! Transfers that a rule binds are neither dropped nor moved to. They stay in
//! [`TransferGraph::bound`]. Those that a rule shortens are always taken.

use std::collections::BTreeSet;

use stoop_model::direction::{ByDirection, Facing};
use stoop_model::graph::{Edge, Transfers};
use stoop_model::ids::{SlotId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::problem::{Problem, Walks};
use super::transfer_graph::{Edges, TransferGraph};

/// The stored transfers that some optimal journey may need. They hold for one layout of the timetable.
#[derive(Debug)]
pub struct ReducedTransfers {
    /// After getting off at each slot, which the bag search knows.
    pub(super) by_slot: Edges<SlotId>,
    /// After getting off at any slot of each stop, for the scalar search. Forward is the way that the
    /// problem goes.
    by_stop: ByDirection<TransferGraph>,
}

impl ReducedTransfers {
    pub fn new(
        schedule: &Schedule,
        graphs: Facing<TransferGraph>,
        rules: Facing<TransferTimes>,
    ) -> Self {
        let by_slot = Reduction::new(schedule, graphs.along, rules).run();
        let of_stop = |stop: StopId| {
            let slots = schedule.alightings[stop].iter();
            slots.flat_map(|&slot| by_slot.view().of(slot)).collect::<BTreeSet<_>>()
        };
        let all = Transfers::sorted(schedule.stop_ids().map(of_stop).collect());
        let by_stop = ByDirection {
            forward: graphs.along.with_edges(&all),
            backward: graphs.against.with_edges(&all.reversed()),
        };
        Self { by_slot, by_stop }
    }

    /// Those after getting off at any slot of each stop.
    pub fn by_stop(&self) -> &TransferGraph {
        &self.by_stop.forward
    }

    /// `problem` with no other transfers than these.
    pub fn narrow<'a>(&'a self, problem: &Problem<'a>) -> Problem<'a> {
        Problem { walks: Walks::Listed(self.by_stop.facing(Direction::Forward)), ..*problem }
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        let by_stop = self.by_stop.both().into_iter().map(TransferGraph::bytes);
        self.by_slot.bytes() + by_stop.sum::<usize>()
    }
}

/// Where a move takes one end of a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shift {
    Earlier,
    Same,
    Later,
}

impl Shift {
    const ALL: [Self; 3] = [Self::Earlier, Self::Same, Self::Later];
}

/// A value for each [`Shift`].
#[derive(Clone, Copy, Debug)]
struct ByShift<T>([T; 3]);

impl<T> std::ops::Index<Shift> for ByShift<T> {
    type Output = T;

    fn index(&self, shift: Shift) -> &T {
        &self.0[shift as usize]
    }
}

impl<T> std::ops::IndexMut<Shift> for ByShift<T> {
    fn index_mut(&mut self, shift: Shift) -> &mut T {
        &mut self.0[shift as usize]
    }
}

/// One end of a transfer, after a shift.
#[derive(Clone, Copy, Debug)]
struct End {
    /// Nowhere, if it cannot serve.
    stop: StopId,
    gain: Seconds,
}

/// A slot and its neighbours as ends of a transfer.
#[derive(Clone, Copy, Debug)]
struct Ends {
    off: ByShift<End>,
    on: ByShift<End>,
}

impl Ends {
    /// A pattern's first stop counts as one to get off at, and its last as one to get on at, since a
    /// move there can only leave nothing of the ride.
    fn around(schedule: &Schedule, slot: SlotId) -> Self {
        let (pattern, position) = schedule.locate(slot);
        let none = ByShift([End { stop: schedule.nowhere(), gain: 0 }; 3]);
        let (mut off, mut on) = (none, none);
        off[Shift::Same].stop = schedule.alight_at[slot];
        on[Shift::Same].stop = schedule.board_at[slot];
        if position > 0 {
            let (earlier, span) = (slot.previous(), schedule.spans[slot]);
            debug_assert!(0 <= span.least && span.least <= span.most);
            let stop = match earlier == pattern.first_slot {
                true => schedule.slots[earlier].stop,
                false => schedule.alight_at[earlier],
            };
            off[Shift::Earlier] = End { stop, gain: span.least };
            on[Shift::Earlier] = End { stop: schedule.board_at[earlier], gain: -span.most };
        }
        if slot.next() < pattern.end_slot {
            let (later, span) = (slot.next(), schedule.spans[slot.next()]);
            let stop = match later.next() == pattern.end_slot {
                true => schedule.slots[later].stop,
                false => schedule.board_at[later],
            };
            off[Shift::Later] = End { stop: schedule.alight_at[later], gain: -span.most };
            on[Shift::Later] = End { stop, gain: span.least };
        }
        Self { off, on }
    }
}

struct Reduction<'a> {
    schedule: &'a Schedule,
    graph: &'a TransferGraph,
    rules: Facing<'a, TransferTimes>,
    has_rules: bool,
    /// For each stop, the most that a rule asks of any transfer that ends where one from there does,
    /// less the walk of that one. Nowhere has [`NEVER`].
    rules_ahead: IdVec<StopId, Seconds>,
    ends: IdVec<SlotId, Ends>,
    /// To each stop, from the slot at hand and its two neighbours.
    walks: IdVec<StopId, ByShift<Seconds>>,
}

impl<'a> Reduction<'a> {
    fn new(
        schedule: &'a Schedule,
        graph: &'a TransferGraph,
        rules: Facing<'a, TransferTimes>,
    ) -> Self {
        let most = |to: StopId| {
            rules.against.bindings[to].iter().map(|rule| rule.needed).max().unwrap_or(0)
        };
        let most: IdVec<StopId, Seconds> = schedule.stop_ids().map(most).collect();
        let ahead =
            |stop| graph.walks(stop).map(|edge| most[edge.to] - edge.seconds).max().unwrap_or(0);
        Self {
            rules_ahead: schedule.stop_ids().map(ahead).chain([NEVER]).collect(),
            schedule,
            graph,
            rules,
            has_rules: !rules.along.bindings.items().is_empty() || rules.along.has_easings(),
            ends: schedule.slots.ids().map(|slot| Ends::around(schedule, slot)).collect(),
            walks: vec![ByShift([NEVER; 3]); schedule.stops + 1].into(),
        }
    }

    fn run(mut self) -> Edges<SlotId> {
        let mut kept = Edges::new(self.schedule.stops);
        for slot in self.schedule.slots.ids() {
            self.set_walks(slot, |edge| edge.seconds);
            let edges = self.edges_of(self.ends[slot].off[Shift::Same].stop);
            kept.push(edges.filter(|&edge| self.is_needed(slot, edge)));
            self.set_walks(slot, |_| NEVER);
        }
        debug_assert!(self.walks.iter().all(|walks| walks.0 == [NEVER; 3]));
        kept
    }

    fn edges_of(&self, stop: StopId) -> impl Iterator<Item = Edge<StopId>> + use<'a> {
        let edges = self.graph.edges.view();
        (stop != self.schedule.nowhere()).then(|| edges.of(stop)).into_iter().flatten()
    }

    fn set_walks(&mut self, slot: SlotId, seconds: impl Fn(Edge<StopId>) -> Seconds) {
        for shift in Shift::ALL {
            let edges = self.edges_of(self.ends[slot].off[shift].stop);
            edges.for_each(|edge| self.walks[edge.to][shift] = seconds(edge));
        }
    }

    /// Whether the transfer leads to a slot for which it loses to no move. The moves that keep the
    /// stop of boarding are the same for all its slots, so they come first.
    fn is_needed(&self, alight: SlotId, Edge { seconds: walk, to }: Edge<StopId>) -> bool {
        let loses = |on: End, shift: Shift| self.loses(alight, walk, on, shift);
        !loses(End { stop: to, gain: 0 }, Shift::Same)
            && self.schedule.boardings[to].iter().any(|&board| {
                let on = &self.ends[board].on;
                !(loses(on[Shift::Earlier], Shift::Earlier)
                    || loses(on[Shift::Later], Shift::Later)
                    || (walk == 0 && self.can_wait(alight, board)))
            })
    }

    /// Whether a transfer of `walk` seconds loses to a move that boards at `on`.
    #[inline(always)]
    fn loses(&self, alight: SlotId, walk: Seconds, on: End, on_shift: Shift) -> bool {
        let boards_later = on_shift == Shift::Later;
        Shift::ALL.into_iter().any(|off_shift| {
            let (off, new_walk) =
                (self.ends[alight].off[off_shift], self.walks[on.stop][off_shift]);
            // Without the first ride the joined walk ends at `on`, without the second it begins at
            // `off`, and without both it ends a transfer away from `on`, with the time of both to spare.
            let can_walk_past = || match (off_shift == Shift::Earlier, boards_later) {
                (true, true) => {
                    let is_eased = || {
                        !self.rules.against.easings[off.stop].is_empty()
                            || !self.rules.along.easings[on.stop].is_empty()
                    };
                    self.rules_ahead[on.stop] <= off.gain + walk + on.gain && !is_eased()
                }
                (true, false) => self.joins(self.rules.against, off.stop, on.stop),
                (false, true) => self.joins(self.rules.along, on.stop, off.stop),
                (false, false) => true,
            };
            new_walk < walk + i32::from(boards_later)
                && new_walk - walk <= off.gain + on.gain
                && can_walk_past()
        })
    }

    /// Whether each run that can be caught at `board` without a walk, after getting off at `alight`,
    /// can be caught one stop further on both patterns too.
    fn can_wait(&self, alight: SlotId, board: SlotId) -> bool {
        let (off, on) = (self.ends[alight].off[Shift::Later], self.ends[board].on[Shift::Later]);
        if self.walks[on.stop][Shift::Later] > 0 || !self.joins(self.rules.along, on.stop, off.stop)
        {
            return false;
        }
        let (schedule, change_time) = (self.schedule, self.rules.along.change_time);
        let ((first, off), (second, on)) = (schedule.locate(alight), schedule.locate(board));
        debug_assert!(off + 1 < first.positions() && on + 1 < second.positions());
        first.runs().all(|run| {
            let caught =
                schedule.earliest_run(second, on, schedule.arrival(run, off) + change_time);
            schedule.arrival(caught, on + 1) >= schedule.arrival(run, off + 1) + change_time
        })
    }

    /// Whether the transfers that begin at `old`, as `rules` go, can begin at `new` with the walk between
    /// the two added: no rule shortens one from `old`, and none lengthens one from `new`.
    fn joins(&self, rules: &TransferTimes, old: StopId, new: StopId) -> bool {
        !self.has_rules
            || old.max(new) != self.schedule.nowhere()
                && rules.easings[old].is_empty()
                && !rules.is_bound(new)
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::{Toy, letter};

    use super::super::toy::Case;
    use super::*;

    /// The transfers that are kept from the first pattern, as `BX` for one from B to X.
    fn kept(toy: &Toy) -> Vec<String> {
        let case = Case::new(toy, 'A', 'Y');
        let Problem { schedule, walks: Walks::Listed(graphs), rules, .. } = case.problem() else {
            panic!("a toy has a closure")
        };
        let reduced = ReducedTransfers::new(schedule, graphs, rules);
        let from = |slot: SlotId| {
            let from = letter(schedule.slots[slot].stop);
            reduced.by_slot.view().of(slot).map(move |edge| format!("{from}{}", letter(edge.to)))
        };
        schedule.patterns.as_slice()[0].slots().flat_map(from).collect()
    }

    /// The drawing at the top of this file, with other walks to X.
    fn side_by_side(from_b: Seconds, from_c: Seconds) -> Toy {
        let toy = Toy::new().run("A 0, B 100, C 200, D 300").run("W 0, X 500, Y 900");
        toy.walk('B', 'X', from_b).walk('C', 'X', from_c)
    }

    #[test]
    fn a_transfer_loses_to_a_shorter_one_from_the_stop_before() {
        assert_eq!(kept(&side_by_side(60, 90)), ["BX"]);
    }

    #[test]
    fn a_shorter_one_from_the_stop_after_must_also_make_up_for_the_ride_there() {
        assert_eq!(kept(&side_by_side(159, 60)), ["BX", "CX"]);
        assert_eq!(kept(&side_by_side(160, 60)), ["CX"]);
    }

    #[test]
    fn a_rule_on_the_joined_walk_keeps_the_transfer() {
        // Someone who came to Q by vehicle may not change to X, but may ride from B to C and then do.
        let toy = side_by_side(60, 90).walk('Q', 'B', 10).ban('Q', 'X');
        assert!(kept(&toy).contains(&"CX".into()));
    }

    #[test]
    fn lines_that_share_stops_are_changed_where_they_part() {
        let toy = Toy::new().run("A 0, B 100, C 200, D 300").run("W 0, B 150, C 220, Y 400");
        assert_eq!(kept(&toy), ["CC"]);
    }
}
