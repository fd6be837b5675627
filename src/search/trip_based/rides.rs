//! The rides that a search has made, and tracing a journey in them.

use stoop_model::ids::RunId;
use stoop_model::keyed::IdVec;
use stoop_model::time::{NEVER, Seconds};

use super::graph::{EventGraph, EventId, TransferId};
use crate::search::deadlines::{ArrivalId, Found};
use crate::search::paths::Hop;
use crate::search::problem::Problem;

stoop_model::ids! {
    /// The number of a [`Segment`].
    SegmentId;
}

/// The events of one run that a boarding is the best way to so far.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// The event after the boarding.
    pub first: EventId,
    pub end: EventId,
    pub run: RunId,
    /// All walking before it, if walking counts.
    pub walked: Seconds,
    pub after: Change,
}

/// A transfer from a segment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Change {
    pub from: SegmentId,
    pub transfer: TransferId,
}

impl Change {
    /// What a first ride comes after.
    pub const NONE: Self = Self { from: SegmentId(u32::MAX), transfer: TransferId(0) };
}

#[derive(Debug, Default)]
pub struct Rides {
    pub segments: IdVec<SegmentId, Segment>,
    /// Where the last ride of each journey found ends.
    pub arrivals: IdVec<ArrivalId, (SegmentId, EventId)>,
}

impl Rides {
    /// The hops of a journey, last one first, and the walk after them.
    pub fn trace(
        &self,
        problem: &Problem,
        graph: &EventGraph,
        found: &Found,
    ) -> (impl Iterator<Item = Hop>, Seconds) {
        let last = (found.rides > 0).then(|| self.arrivals[found.arrival]);
        let rides = std::iter::successors(last, |&(id, _)| {
            let Change { from, transfer } = self.segments[id].after;
            Some((from, graph.origin(transfer, self.segments.get(from.index())?.first)))
        });
        let alighted = last.map_or(problem.start, |(_, event)| graph.events[event].arrival);
        (rides.map(|(id, event)| self.hop(problem, graph, id, event)), found.time - alighted)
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
            for position in course.position(first) - 1..exit {
                let access = problem.access[schedule.board_at[pattern.slot(position)]];
                if access < walk && problem.start + access <= schedule.departure(run, position) {
                    (walk, board) = (access, position);
                }
            }
        }
        Hop { walk, board: pattern.slot(board), alight: pattern.slot(exit), run }
    }
}
