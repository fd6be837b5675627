//! The rounds of the Trip-Based search. Round `k` holds the parts of runs that are reached with `k` rides.
//!
//! Where few vehicles come to the target, a deadline is moved forward to the last of them that meets it.
//! In the country that is often hours, and a target without any settles the query at once.

use fearless_simd::dispatch;
use stoop_model::ids::{RunId, SlotId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::simd::level;
use stoop_model::time::{NEVER, Seconds, Time};

use super::graph::{EventGraph, EventId, TransferId};
use super::guides::Guide;
use super::reached::{FirstEvents, LeastWalking, Reached};
use crate::search::deadlines::{ArrivalId, Deadlines, Found};
use crate::search::lanes::{Column, StopList};
use crate::search::marks::Marks;
use crate::search::paths::{Hop, Paths};
use crate::search::problem::Problem;
use crate::search::slack::{Anchor, Slacks};

/// With more slots than this within a walk of the target, deadlines are left as they are.
const FEW_EXITS: usize = 48;

stoop_model::ids! {
    /// The number of a [`Segment`].
    SegmentId;
}

/// The events of one run that a boarding is the best way to so far.
#[derive(Clone, Copy, Debug)]
struct Segment {
    /// The event after the boarding.
    first: EventId,
    end: EventId,
    run: RunId,
    /// All walking before it, if walking counts.
    walked: Seconds,
    /// What it follows, unless it is a first ride.
    after: Change,
}

/// A transfer from a segment.
#[derive(Clone, Copy, Debug, Default)]
struct Change {
    from: SegmentId,
    transfer: TransferId,
}

impl Change {
    const NONE: Self = Self { from: SegmentId(u32::MAX), transfer: TransferId(0) };
}

#[derive(Debug, Default)]
pub struct TripSearch {
    rounds: Rounds,
    positions: FirstEvents,
    walking: LeastWalking,
    anchors: Vec<Anchor>,
    joined: Guide,
}

#[derive(Debug, Default)]
struct Rounds {
    segments: IdVec<SegmentId, Segment>,
    /// Where the last ride of each journey found ends.
    arrivals: IdVec<ArrivalId, (SegmentId, EventId)>,
    deadlines: Deadlines,
    /// Those that may lead to a segment of the next round.
    changes: Column<Change>,
    near: StopList,
    /// The patterns that have an exit, if exits are few.
    last_patterns: Marks,
    first_slots: Marks,
    /// The slots from which the target can be walked to, with that walk, unless they are many.
    exits: Vec<(SlotId, Seconds)>,
    /// Where a deadline was last moved to, and how many arrivals there were then.
    moved: Option<(Time, usize)>,
    relaxed: u64,
}

impl TripSearch {
    /// Finds the Pareto set of arrival time and rides. `targets` are the stops that the target consists
    /// of, if any.
    pub fn earliest(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        targets: &[StopId],
        paths: &mut Paths,
    ) {
        let guide = graph.guides.to(targets, &mut self.joined);
        self.rounds.find_anchors(problem, graph, guide, &mut self.positions);
        self.rounds.trace(problem, graph, paths);
    }

    /// Finds that of arrival time, rides and walking time, or with `slacks` the restricted part of it.
    pub fn pareto(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        targets: &[StopId],
        slacks: Option<Slacks>,
        paths: &mut Paths,
    ) {
        let Self { rounds, anchors, joined, .. } = self;
        let guide = graph.guides.to(targets, joined);
        rounds.find_anchors(problem, graph, guide, &mut self.positions);
        let found = rounds.deadlines.found.iter();
        anchors.clear();
        anchors
            .extend(found.map(|found| Anchor { rides: found.rides as usize, arrival: found.time }));
        if !anchors.is_empty() {
            rounds.deadlines.set(problem, anchors, slacks);
            rounds.run(problem, graph, guide, &mut self.walking);
        }
        rounds.trace(problem, graph, paths);
    }

    /// The transfers that were looked at since the last call.
    #[cfg(feature = "cli")]
    pub fn take_relaxed(&mut self) -> u64 {
        std::mem::take(&mut self.rounds.relaxed)
    }
}

/// What `walk` adds to a journey's criteria.
#[inline(always)]
fn counted<R: Reached>(walk: Seconds) -> Seconds {
    if R::COUNTS_WALKING { walk } else { 0 }
}

impl Rounds {
    fn find_anchors(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        guide: Option<&Guide>,
        reached: &mut FirstEvents,
    ) {
        self.find_exits(problem);
        self.deadlines.set(problem, &[], None);
        self.run(problem, graph, guide, reached);
    }

    fn run<R: Reached>(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        guide: Option<&Guide>,
        reached: &mut R,
    ) {
        self.segments.clear();
        self.arrivals.clear();
        self.moved = None;
        let (time, walk) = (problem.start + problem.direct, counted::<R>(problem.direct));
        self.deadlines.admit(Found { time, rides: 0, walk, ..Found::NONE });
        if !self.move_deadline::<R>(problem, 1) {
            return;
        }
        reached.forget(graph);
        self.board_first(problem, graph, reached);
        let mut round = self.segments.ids();
        for rides in 1.. {
            for id in round.clone() {
                let pattern = graph.courses[self.segments[id].run].pattern;
                if self.exits.len() > FEW_EXITS || self.last_patterns.has(pattern.index()) {
                    self.finish::<R>(problem, graph, id, rides);
                }
            }
            if round.len() == 0
                || !self.move_deadline::<R>(problem, rides + 1)
                || problem.is_overdue()
            {
                break;
            }
            self.changes.clear();
            round.for_each(|id| self.list_changes::<R>(graph, guide, id, rides));
            let first = SegmentId::new(self.segments.len());
            self.change(graph, guide, reached, rides);
            round = IdRange::new(first, SegmentId::new(self.segments.len()));
        }
    }

    fn find_exits(&mut self, problem: &Problem) {
        let Problem { schedule, egress, .. } = *problem;
        dispatch!(level(), simd => self.near.set_below(simd, &egress, NEVER));
        self.exits.clear();
        self.last_patterns.reset(schedule.patterns.len());
        for stop in self.near.iter() {
            for &slot in &schedule.alightings[stop] {
                self.exits.push((slot, egress[stop]));
                self.last_patterns.mark(schedule.slots[slot].pattern.index());
            }
            if self.exits.len() > FEW_EXITS {
                break;
            }
        }
    }

    /// Moves the deadline for `rides` and more to the last arrival that meets it. Returns whether a
    /// journey can still meet it.
    fn move_deadline<R: Reached>(&mut self, problem: &Problem, rides: usize) -> bool {
        let (schedule, deadline) = (problem.schedule, self.deadlines.get(rides));
        let now = Some((deadline, self.arrivals.len()));
        if self.exits.len() <= FEW_EXITS && deadline >= problem.start && self.moved != now {
            let last_arrival = |&(slot, walk): &(SlotId, Seconds)| {
                let (pattern, position) = schedule.locate(slot);
                let by = self.too_late::<R>(rides, walk) - 1 - walk;
                Some(schedule.arrival(schedule.latest_run(pattern, position, by)?, position) + walk)
            };
            let last = self.exits.iter().filter_map(last_arrival).max().unwrap_or(-NEVER);
            self.deadlines.tighten(rides, last + 1);
            self.moved = Some((last, self.arrivals.len()));
        }
        self.deadlines.get(rides) >= problem.start
    }

    /// Boards after the access walks. Each pattern's slots are taken in order, so that most need only
    /// one comparison.
    fn board_first<R: Reached>(&mut self, problem: &Problem, graph: &EventGraph, reached: &mut R) {
        let Problem { schedule, start, access, .. } = *problem;
        let left = self.deadlines.get(1) + 1 - start;
        dispatch!(level(), simd => self.near.set_below(simd, &access, left.min(problem.direct)));
        self.first_slots.reset(schedule.slots.len());
        for stop in self.near.iter() {
            schedule.boardings[stop].iter().for_each(|slot| self.first_slots.mark(slot.index()));
        }
        let mut next = self.first_slots.next(0);
        while let Some(first) = next {
            let pattern = schedule.pattern_of(SlotId::new(first));
            // The earliest run that has been boarded, with the least walking.
            let (mut run, mut least) = (pattern.end_run, NEVER);
            while let Some(slot) = next.filter(|&slot| slot < pattern.end_slot.index()) {
                next = self.first_slots.next(slot + 1);
                let (position, walk) = (
                    slot - pattern.first_slot.index(),
                    access[schedule.board_at[SlotId::new(slot)]],
                );
                let (ready, walked) = (start + walk, counted::<R>(walk));
                if walked < least || ready <= schedule.departure(run.previous(), position) {
                    (run, least) = (schedule.earliest_run(pattern, position, ready), walked);
                    let first = graph.courses[run].event(position + 1);
                    if run < pattern.end_run {
                        self.board(graph, reached, run, first, walked, Change::NONE);
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn board<R: Reached>(
        &mut self,
        graph: &EventGraph,
        reached: &mut R,
        run: RunId,
        first: EventId,
        walked: Seconds,
        after: Change,
    ) {
        if reached.is_new(run, first, walked) {
            let end = reached.ride(graph, run, first, walked);
            self.segments.push(Segment { first, end, run, walked, after });
        }
    }

    /// The first time at which it is of no use to arrive with `rides` rides, having `walked` so much.
    #[inline(always)]
    fn too_late<R: Reached>(&self, rides: usize, walked: Seconds) -> Time {
        let rivals =
            self.deadlines.found.iter().filter(|found| R::COUNTS_WALKING && found.walk <= walked);
        rivals.map(|found| found.time).fold(self.deadlines.get(rides) + 1, Time::min)
    }

    /// Walks from each event of a segment to the target.
    #[inline(always)]
    fn finish<R: Reached>(
        &mut self,
        problem: &Problem,
        graph: &EventGraph,
        id: SegmentId,
        rides: usize,
    ) {
        let Segment { first, end, walked, .. } = self.segments[id];
        let mut too_late = self.too_late::<R>(rides, walked);
        let events = IdRange::new(first, end);
        for (at, event) in events.clone().zip(&graph.events[events]) {
            let egress = problem.egress[event.stop];
            if event.arrival + egress < too_late {
                self.deadlines.admit(Found {
                    time: event.arrival + egress,
                    rides: rides as u32,
                    walk: walked + counted::<R>(egress),
                    arrival: self.arrivals.add((id, at)),
                });
                too_late = self.too_late::<R>(rides, walked);
            }
        }
    }

    /// Lists the transfers of a segment that the guide does not rule out.
    #[inline(always)]
    fn list_changes<R: Reached>(
        &mut self,
        graph: &EventGraph,
        guide: Option<&Guide>,
        from: SegmentId,
        rides: usize,
    ) {
        let Segment { first, end, walked, .. } = self.segments[from];
        let (too_late, transfers) =
            (self.too_late::<R>(rides + 1, walked), graph.transfers_of(first, end));
        let (room, mut count) = (self.changes.room(transfers.len()), 0);
        let mut list = |index: usize, is_of_use: bool| {
            room[count] = Change { from, transfer: TransferId::new(index) };
            count += usize::from(is_of_use);
        };
        match guide {
            Some(guide) if R::COUNTS_WALKING => {
                let rides_left = self.deadlines.most_rides - rides;
                for (index, &rest) in transfers.indexes.clone().zip(&guide.rests[transfers]) {
                    list(
                        index,
                        (guide.arrival(rest) < too_late) & (usize::from(rest.rides) <= rides_left),
                    );
                }
            }
            Some(guide) => guide.flagged.each_in(transfers.indexes, |index| list(index, true)),
            None => transfers.indexes.for_each(|index| list(index, true)),
        }
        self.changes.keep(count);
    }

    /// Makes the listed changes after ride number `rides`. Most lead to nothing new, and are sieved out
    /// first, in a loop without branches whose cache misses overlap.
    #[inline(always)]
    fn change<R: Reached>(
        &mut self,
        graph: &EventGraph,
        guide: Option<&Guide>,
        reached: &mut R,
        rides: usize,
    ) {
        self.relaxed += self.changes.len() as u64;
        let (deadline, segments, transfers) =
            (self.deadlines.get(rides + 1), self.segments.view(), graph.transfers.view());
        self.changes.retain_from(0, |change| {
            let to = transfers[change.transfer];
            let walked = counted::<R>(segments[change.from].walked + to.walk);
            reached.is_new(to.run, to.first, walked) & (to.arrival <= deadline)
        });
        for index in 0..self.changes.len() {
            let change = self.changes[index];
            let (to, walked) =
                (graph.transfers[change.transfer], self.segments[change.from].walked);
            let is_beaten = guide.filter(|_| R::COUNTS_WALKING).is_some_and(|guide| {
                let rest = guide.rests[change.transfer];
                guide.arrival(rest)
                    >= self.too_late::<R>(rides + usize::from(rest.rides), walked + rest.walk())
            });
            if !is_beaten {
                self.board(
                    graph,
                    reached,
                    to.run,
                    to.first,
                    walked + counted::<R>(to.walk),
                    change,
                );
            }
        }
    }

    fn trace(&self, problem: &Problem, graph: &EventGraph, paths: &mut Paths) {
        paths.clear();
        for found in &self.deadlines.found {
            let last = (found.rides > 0).then(|| self.arrivals[found.arrival]);
            let rides = std::iter::successors(last, |&(id, _)| {
                let Change { from, transfer } = self.segments[id].after;
                Some((from, graph.origin(transfer, self.segments.get(from.index())?.first)))
            });
            let hops = rides.map(|(id, event)| self.hop(problem, graph, id, event));
            let alighted = last.map_or(problem.start, |(_, event)| graph.events[event].arrival);
            paths.push(problem, hops, found.time - alighted);
        }
    }

    /// The ride on a segment up to `event`. A first ride begins at the nearest stop where its run is
    /// caught, and not at the first.
    fn hop(&self, problem: &Problem, graph: &EventGraph, id: SegmentId, event: EventId) -> Hop {
        let Segment { first, run, after, .. } = self.segments[id];
        let (schedule, course) = (problem.schedule, &graph.courses[run]);
        let (pattern, exit) = (&schedule.patterns[course.pattern], course.position(event));
        let (mut walk, mut board) = (NEVER, course.position(first) - 1);
        if after.from != Change::NONE.from {
            walk = graph.transfers[after.transfer].walk;
        } else {
            for position in board..exit {
                let access = problem.access[schedule.board_at[pattern.slot(position)]];
                if access < walk && problem.start + access <= schedule.departure(run, position) {
                    (walk, board) = (access, position);
                }
            }
        }
        Hop { walk, board: pattern.slot(board), alight: pattern.slot(exit), run }
    }
}
