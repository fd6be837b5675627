//! The bag search's main loop: take a bucket, ride, walk on.

use fearless_simd::{Simd, dispatch};
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level};
use stoop_model::time::NEVER;

use super::label::{Label, LabelId, SOURCE};
use super::queue::Order;
use super::state::{BagSearch, Scope};
use super::walk::HORIZONS;
use crate::search::deadlines::{ArrivalId, Found};
use crate::search::fence::Fence;
use crate::search::problem::{Problem, Walks};

impl BagSearch {
    pub(super) fn reset(&mut self, problem: &Problem, order: Order, fence: Option<Fence>) {
        let Problem { schedule, walks, start, end, .. } = *problem;
        self.queue.reset(end - start, order);
        self.horizon = NEVER;
        dispatch!(level(), simd => {
            match fence {
                None => {
                    self.ready.clear(schedule.stops + 1);
                    self.arrived.clear(schedule.stops + 1);
                    self.passed.reset(schedule.last_departures.iter().copied());
                }
                // Writing the bags is much of a small search, so they are written once.
                Some(fence) => {
                    self.ready.reset_by_rides(simd, schedule.stops + 1, |rides| *fence.ready(rides));
                    self.arrived.reset_by_rides(simd, schedule.stops + 1, |rides| *fence.arrived(rides));
                    self.passed.clear(0);
                    for pattern in &schedule.patterns {
                        let last_runs = &schedule.last_departures[pattern.slots()];
                        self.passed.extend(fence.departures(pattern).zip(last_runs).map(|(a, &b)| a.min(b)));
                    }
                    self.passed.extend(std::iter::repeat_n(-NEVER, LANES));
                }
            }
            self.arrived.layer(simd, 0).add(schedule.nowhere(), -NEVER);
        });
        self.useful_edges.forget(walks.nodes());
        if let Walks::Streets(cores) = walks {
            self.walking.clear(2 * cores.along.sweep.nodes);
            self.seen.clear();
        }
        self.rides.clear();
        self.arrivals.clear();
    }

    /// Takes the direct walk and the access walks.
    pub fn begin(&mut self, scope: &mut Scope) {
        let Problem { schedule, start, direct, access, .. } = *scope.problem;
        self.reset(scope.problem, Order::ByWalking, scope.fence);
        // A fence from the start leaves too few labels for putting off to pay.
        if scope.fence.is_none() && scope.transfers.is_some() {
            self.horizon = HORIZONS[0];
        }
        let on_foot = Found { time: start + direct, rides: 0, walk: direct, arrival: SOURCE };
        scope.deadlines.admit(on_foot);
        let (cutoff, ready) = (direct.min(scope.too_late(1) - start), self.ready.glance());
        self.bucket.clear();
        let (room, mut count) = (self.bucket.room(schedule.stops), 0);
        for (stop, &walk) in schedule.stop_ids().zip(access.iter()) {
            let label = Label::first(stop, start, walk);
            room[count] = label;
            count += usize::from((walk < cutoff) & (label.time < ready(label.key)));
        }
        self.queue.extend(&room[..count]);
    }

    /// Rules out the times and the runs that are too late for `fence`.
    pub fn fence_in(&mut self, schedule: &Schedule, fence: Fence) {
        self.useful_edges.forget(fence.walked(0).len());
        dispatch!(level(), simd => {
            self.ready.cap_by_rides(simd, |rides| *fence.ready(rides));
            self.arrived.cap_by_rides(simd, |rides| *fence.arrived(rides));
            for pattern in &schedule.patterns {
                self.passed.cap(simd, pattern.first_slot, fence.departures(pattern));
            }
        });
    }

    /// Goes on until about `labels` more have been made. Returns whether the search has ended.
    pub fn advance(&mut self, scope: &mut Scope, labels: usize) -> bool {
        let pause = self.queue.added.saturating_add(labels);
        dispatch!(level(), simd => self.take_buckets(simd, scope, pause))
    }

    #[inline(always)]
    fn take_buckets<S: Simd>(&mut self, simd: S, scope: &mut Scope, pause: usize) -> bool {
        while self.queue.added < pause {
            let has_bucket = match (scope.problem.walks, self.ready.glance()) {
                (Walks::Listed(_), ready) => {
                    self.queue
                        .pop(&mut self.bucket, self.horizon, |label| label.time < ready(label.key))
                }
                (Walks::Streets(_), _) => self.queue.pop(&mut self.bucket, self.horizon, |_| true),
            };
            if !has_bucket && self.horizon < NEVER {
                if !scope.deadlines.reach(self.horizon) {
                    return true;
                }
                self.widen(scope);
                continue;
            }
            if !has_bucket || !scope.deadlines.reach(self.bucket[LabelId(0)].walked) {
                return true;
            }
            let first = ArrivalId::new(self.arrivals.len());
            if let Walks::Streets(cores) = scope.problem.walks {
                self.pass_nodes(simd, scope, cores.along);
            }
            self.board(simd, scope);
            if first.index() < self.arrivals.len() {
                self.alight(scope, first);
            }
        }
        false
    }
}
