//! The labels of the scalar search, and the steps of a round that both directions share.

use fearless_simd::Simd;
use stoop_model::ids::{NodeId, SlotId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::schedule::Schedule;
use stoop_model::simd::padded;
use stoop_model::time::{NEVER, Time};

use super::scan::PatternScan;
use super::streets::StreetSearch;
use crate::search::lanes::{self, Pruning, StopList};
use crate::search::problem::Problem;
use crate::search::slack::Anchor;

/// The best times with at most some number of rides. Rules make the two differ by more than a
/// constant, so neither can stand in for the other.
#[derive(Debug, Default)]
pub struct Round {
    /// When a vehicle can bring the passenger to each stop.
    pub arrived: IdVec<StopId, Time>,
    /// When the passenger can board at each stop.
    pub ready: IdVec<StopId, Time>,
    /// For street search, when a transfer can pass each node, with the change time spent.
    pub walked: IdVec<NodeId, Time>,
}

#[derive(Debug, Default)]
pub struct ScalarSearch {
    /// The first `len` are in use; the others keep their memory.
    pub(super) rounds: Vec<Round>,
    pub(super) len: usize,
    /// The earliest time to board at each stop so far.
    pub(super) ready: IdVec<StopId, Time>,
    /// The stops that the last step improved.
    pub(super) marked: StopList,
    pub(super) scan: PatternScan,
    pub streets: StreetSearch,
    pub anchors: Vec<Anchor>,
    pub relaxed: u64,
}

impl ScalarSearch {
    /// The labels with at most `rides` rides.
    pub fn round(&self, rides: usize) -> &Round {
        &self.rounds[rides.min(self.len - 1)]
    }

    /// The number of rounds that the last search made, the one without a ride included.
    pub fn rounds(&self) -> usize {
        self.len
    }

    /// For each slot, when the earliest run that was boarded before it comes.
    pub fn passing_times(&self) -> &IdVec<SlotId, Time> {
        &self.scan.arrivals
    }

    /// Starts afresh, with a round in which nothing is reached.
    pub(super) fn begin(&mut self, problem: &Problem) {
        let (schedule, stops) = (problem.schedule, padded(problem.schedule.stops));
        self.len = 0;
        self.add_round(stops);
        self.ready.refill(stops, NEVER);
        self.rounds[0].arrived.refill(stops, NEVER);
        self.rounds[0].walked.refill(problem.walks.nodes(), NEVER);
        self.streets.begin(stops);
        self.scan.begin(schedule);
        self.marked.clear();
        self.anchors.clear();
    }

    fn add_round(&mut self, stops: usize) {
        if self.len == self.rounds.len() {
            self.rounds.push(Round::default());
        }
        self.rounds[self.len].ready.resize(stops, NEVER);
        self.len += 1;
    }

    pub(super) fn add_round_after_last(&mut self, schedule: &Schedule) {
        self.add_round(padded(schedule.stops));
        let [before, round] = &mut self.rounds[self.len - 2..self.len] else { return };
        before.arrived.as_slice().clone_into(&mut round.arrived);
        before.walked.as_slice().clone_into(&mut round.walked);
    }

    /// Ends a round: fixes its ready times before `bound`, and marks those that improved.
    #[inline(always)]
    pub(super) fn settle<S: Simd>(&mut self, simd: S, bound: Time, pruning: Pruning) {
        let (before, [round, ..]) = self.rounds.split_at_mut(self.len - 1) else { return };
        lanes::copy_before(&mut round.ready, &self.ready, bound);
        let old = before.last().map_or(&round.arrived, |before| &before.ready);
        self.marked.set_improved(simd, &round.ready, old, pruning);
    }

    /// Begins a round: boards at the marked stops, and rides until `bound`.
    #[inline(always)]
    pub(super) fn ride<S: Simd>(&mut self, simd: S, schedule: &Schedule, bound: Time) {
        self.add_round_after_last(schedule);
        let [before, round] = &mut self.rounds[self.len - 2..self.len] else { return };
        self.scan.board(schedule, &self.marked, before.ready.view());
        self.scan.ride(simd, schedule, bound, &mut round.arrived);
        round.arrived[schedule.nowhere()] = NEVER;
    }

    /// Marks the arrivals that this round improved.
    #[inline(always)]
    pub(super) fn mark_arrivals<S: Simd>(&mut self, simd: S, pruning: Pruning) {
        let [before, round] = &self.rounds[self.len - 2..self.len] else { return };
        self.marked.set_improved(simd, &round.arrived, &before.arrived, pruning);
    }
}
