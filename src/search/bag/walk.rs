//! The bag search's walks after a ride: to the target, and along stored transfers.

use stoop_model::graph::Edge;
use stoop_model::ids::Id;
use stoop_model::time::NEVER;

use super::bags::Key;
use super::label::{Arrival, Label};
use super::state::{BagSearch, Scope};
use crate::search::deadlines::{ArrivalId, Found};
use crate::search::problem::Walks;
use crate::search::transfer_graph::{EdgeView, TransferGraph};

impl BagSearch {
    /// Walks on from the arrivals from `first` on.
    #[inline(always)]
    pub(super) fn alight(&mut self, scope: &mut Scope, first: ArrivalId) {
        // A later ride of the same bucket may have come earlier.
        let arrived = self.arrived.glance();
        self.arrivals.retain_from(first.index(), |arrival| arrival.time <= arrived(arrival.key));
        self.finish(scope, first);
        match scope.problem.walks {
            Walks::Listed(graphs) => {
                match scope.transfers {
                    Some(reduced) => {
                        self.relax_edges(scope, reduced.by_slot.view(), |end| end.slot, first)
                    }
                    None => {
                        self.relax_edges(scope, graphs.along.edges.view(), Arrival::stop, first)
                    }
                }
                if graphs.along.has_rules() {
                    self.follow_rules(scope, graphs.along, first);
                }
            }
            Walks::Streets(cores) => self.enter_streets(scope, cores.along, first),
        }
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

    /// Takes the transfers that need only their walk and the change time.
    #[inline(always)]
    fn relax_edges<K: Id>(
        &mut self,
        scope: &Scope,
        edges: EdgeView<K>,
        row: impl Fn(&Arrival) -> K,
        first: ArrivalId,
    ) {
        let (problem, ready) = (scope.problem, self.ready.glance());
        let (arrivals, mut relaxed) = (Self::arrivals_from(&self.arrivals, first), 0);
        let most = arrivals.clone().map(|(_, end)| edges.row(row(end)).len()).sum();
        self.bucket.clear();
        let (room, mut count) = (self.bucket.room(most), 0);
        for (arrival, end) in arrivals {
            let (ride, time) = (&self.rides[end.ride], end.time + problem.change_time());
            let (rides, walked) = (ride.rides as usize, ride.walked);
            let left = scope.too_late(rides + 1) - time;
            if left <= problem.lower_bounds.stops[end.stop()] {
                continue;
            }
            relaxed += edges.relax_each(
                row(end),
                left,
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
        }
        self.queue.extend(&room[..count]);
        self.relaxed += relaxed;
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
