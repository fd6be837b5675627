//! The bag search's walks after a ride: to the target, and along stored transfers.
//!
//! The journeys that walk least have no deadline to begin with, so their labels flood the network, and
//! most are soon fenced out. Their longer transfers are therefore put off: an arrival takes only those that
//! keep its walking below a *horizon*. Once no label below that is left, the horizon moves on, and the
//! arrivals that are still within the fence take their next transfers. Labels still leave the queue in
//! order of walking, since none beyond the horizon does until it has moved.

use stoop_model::graph::Edge;
use stoop_model::ids::Id;
use stoop_model::time::{NEVER, Seconds};

use super::bags::Key;
use super::label::{Arrival, Label};
use super::state::{BagSearch, Scope};
use crate::search::deadlines::{ArrivalId, Found};
use crate::search::problem::Walks;
use crate::search::transfer_graph::{EdgeView, TransferGraph};

/// The horizons, after which there is none. Beyond the first block of the queue, each ends a block.
pub const HORIZONS: [Seconds; 3] = [16, 64, 256];

impl BagSearch {
    /// Walks on from the arrivals from `first` on.
    #[inline(always)]
    pub(super) fn alight(&mut self, scope: &mut Scope, first: ArrivalId) {
        // A later ride of the same bucket may have come earlier.
        let arrived = self.arrived.glance();
        self.arrivals.retain_from(first.index(), |arrival| arrival.time <= arrived(arrival.key));
        self.finish(scope, first);
        if scope.problem.rules.along.has_easings() {
            self.take_easings(scope, first);
        }
        match scope.problem.walks {
            Walks::Listed(graphs) => {
                match scope.transfers {
                    Some(reduced) => {
                        self.relax_edges(scope, reduced.by_slot.view(), |end| end.slot, first, 0)
                    }
                    None => {
                        self.relax_edges(scope, graphs.along.edges.view(), Arrival::stop, first, 0)
                    }
                }
                if graphs.along.has_rules() {
                    self.follow_rules(scope, graphs.along, first);
                }
            }
            Walks::Streets(cores) => self.enter_streets(scope, cores.along, first),
        }
    }

    /// Moves the horizon on, and takes the transfers that this brings within it.
    pub(super) fn widen(&mut self, scope: &Scope) {
        let (done, reduced) = (self.horizon, scope.transfers.expect("only those are put off"));
        self.horizon = HORIZONS.into_iter().find(|&next| next > done).unwrap_or(NEVER);
        self.relax_edges(scope, reduced.by_slot.view(), |end| end.slot, ArrivalId(0), done);
    }

    /// Takes the last walks, to the target.
    #[inline(always)]
    fn finish(&self, scope: &mut Scope, first: ArrivalId) {
        let (egress, rides, mut rival) = (scope.problem.egress, self.rides.view(), Found::NONE);
        let mut latest = scope.deadlines.get(1);
        // A ride's later stops mostly beat its earlier ones, and a journey that has beaten one
        // mostly beats the next.
        for (arrival, end) in Self::arrivals_from(&self.arrivals, first).rev() {
            let egress = egress[end.stop()];
            if end.time + egress <= latest {
                let (ride, time) = (&rides[end.ride], end.time + egress);
                let new = Found { time, rides: ride.rides, walk: ride.walked + egress, arrival };
                if !rival.dominates(&new) {
                    rival = scope.deadlines.admit(new);
                    latest = scope.deadlines.get(1);
                }
            }
        }
    }

    /// Takes the transfers that need only their walk and the change time, and that bring the walking from
    /// `done` up to the horizon.
    #[inline(always)]
    fn relax_edges<K: Id>(
        &mut self,
        scope: &Scope,
        edges: EdgeView<K>,
        row: impl Fn(&Arrival) -> K,
        first: ArrivalId,
        done: Seconds,
    ) {
        let (problem, ready) = (scope.problem, self.ready.glance());
        let (arrivals, mut relaxed) = (Self::arrivals_from(&self.arrivals, first), 0);
        self.bucket.clear();
        for (arrival, end) in arrivals {
            let (ride, time) = (&self.rides[end.ride], end.time + problem.change_time());
            let (rides, walked) = (ride.rides as usize, ride.walked);
            let left = scope.too_late(rides + 1) - time;
            if left <= problem.lower_bounds.stops[end.stop()] {
                continue;
            }
            if done > 0
                && scope.fence.is_some_and(|fence| end.time > -fence.arrived(rides)[end.stop()])
            {
                continue;
            }
            let (room, mut count) = (self.bucket.room(edges.row(row(end)).len()), 0);
            relaxed += edges.relax_each(
                row(end),
                done - walked,
                left.min(self.horizon - walked),
                problem.early_pruning,
                #[inline(always)]
                |Edge { seconds, to }| {
                    let label = Label {
                        key: Key::new(to, rides),
                        time: time + seconds,
                        walked: walked + seconds,
                        arrival,
                    };
                    room[count] = label;
                    count += usize::from(label.time < ready(label.key));
                },
            );
            self.bucket.keep(count);
        }
        self.queue.extend(&self.bucket);
        self.relaxed += relaxed;
    }

    /// Takes the transfers that a rule shortens. Beside the labels on the streets, theirs are keyed by
    /// the numbers after the nodes' bags.
    fn take_easings(&mut self, scope: &Scope, first: ArrivalId) {
        let (rules, first_key) = (scope.problem.rules.along, 2 * scope.problem.walks.nodes());
        for (arrival, end) in Self::arrivals_from(&self.arrivals, first) {
            let (rides, walked) =
                (self.rides[end.ride].rides as usize, self.rides[end.ride].walked);
            for easing in &rules.easings[end.stop()] {
                let time = end.time + easing.needed;
                if time
                    < scope.too_late(rides + 1).min(self.ready.glance()(Key::new(easing.to, rides)))
                {
                    let key = Key::new(first_key + easing.to.index(), rides);
                    self.queue.extend(&[Label {
                        key,
                        time,
                        walked: walked + easing.walk,
                        arrival,
                    }]);
                }
            }
        }
    }

    /// Takes the transfers that a rule binds.
    fn follow_rules(&mut self, scope: &Scope, graph: &TransferGraph, first: ArrivalId) {
        for (arrival, end) in Self::arrivals_from(&self.arrivals, first) {
            let ride = &self.rides[end.ride];
            let too_late = scope.too_late(ride.rides as usize + 1).min(NEVER);
            for binding in graph.bound[end.stop()].iter().filter(|b| end.time + b.needed < too_late)
            {
                self.queue.extend(&[Label {
                    key: Key::new(binding.to, ride.rides as usize),
                    time: end.time + binding.needed,
                    walked: ride.walked + binding.walk,
                    arrival,
                }]);
            }
        }
    }
}
