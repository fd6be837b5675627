//! The bag search's walks after a ride: to the target, and along stored transfers.

use stoop_model::graph::Edge;
use stoop_model::time::NEVER;

use super::bags::Key;
use super::{Arrival, BagSearch, Label, Scope};
use crate::search::deadlines::Found;
use crate::search::{Links, Walks};

impl BagSearch {
    /// Walks on from the arrivals from `first` on.
    #[inline(always)]
    pub(super) fn alight(&mut self, scope: &mut Scope, first: usize) {
        // A later ride of the same wave may have come earlier.
        let arrived = self.arrived.glance();
        self.arrivals.retain_from(first, |arrival| arrival.time <= arrived(arrival.key));
        self.finish(scope, first);
        match scope.problem.walks {
            Walks::Listed([links, _]) => {
                self.change(scope, first);
                if links.has_rules() {
                    self.follow_rules(scope, links, first);
                }
            }
            Walks::Streets([core, _]) => self.enter_streets(scope, core, first),
        }
    }

    /// Takes the last walks, to the target.
    #[inline(always)]
    fn finish(&self, scope: &mut Scope, first: usize) {
        let (egress, rides, mut rival) = (scope.problem.egress, &self.rides[..], Found::NONE);
        let mut latest = scope.deadlines.get(1);
        // A ride's later stops mostly beat its earlier ones, and a journey that has beaten one
        // mostly beats the next.
        for (arrival, end) in self.arrivals.values().iter().enumerate().skip(first).rev() {
            let egress = egress[end.key.bag()];
            if end.time + egress <= latest {
                let ride = &rides[end.ride as usize];
                let walk = scope.lead.unwrap_or(ride.walked + egress);
                let new = Found {
                    time: end.time + egress,
                    rides: ride.rides,
                    walk,
                    arrival: arrival as u32,
                };
                if !rival.dominates(&new) {
                    rival = scope.deadlines.admit(new);
                    latest = scope.deadlines.get(1);
                }
            }
        }
    }

    /// Takes the transfers that need only their walk and the change time.
    #[inline(always)]
    fn change(&mut self, scope: &Scope, first: usize) {
        let (problem, edges, ready) =
            (scope.problem, scope.changes.by_slot.view(), self.ready.glance());
        let (arrivals, mut relaxed) = (&self.arrivals.values()[first..], 0);
        let most = arrivals.iter().map(|end| edges.row(end.slot as usize).len()).sum();
        self.wave.len = 0;
        let (room, mut count) = (self.wave.room(most), 0);
        for (end, arrival) in arrivals.iter().zip(first as u32..) {
            let (ride, time) =
                (&self.rides[end.ride as usize], end.time + problem.rules[0].change_time);
            let (rides, walked) = (ride.rides as usize, ride.walked);
            let left = scope.too_late(rides + 1) - time;
            if left <= problem.horizon[end.key.bag()] {
                continue;
            }
            relaxed += edges.relax_each(
                end.slot as usize,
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
        self.agenda.extend(&room[..count]);
        self.relaxed += relaxed;
    }

    /// Takes the transfers that a rule binds.
    fn follow_rules(&mut self, scope: &Scope, links: &Links, first: usize) {
        for (&Arrival { key, time, ride, .. }, arrival) in
            self.arrivals.values()[first..].iter().zip(first as u32..)
        {
            let ride = &self.rides[ride as usize];
            let too_late = scope.too_late(ride.rides as usize + 1).min(NEVER);
            for link in links.bound[key.bag()].iter().filter(|link| time + link.needed < too_late) {
                let key = Key::new(link.to.0, ride.rides as usize);
                self.agenda.extend(&[Label {
                    key,
                    time: time + link.needed,
                    walked: ride.walked + link.walk,
                    arrival,
                }]);
            }
        }
    }
}
