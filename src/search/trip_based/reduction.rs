//! Which transfers a run keeps.
//!
//! A run is taken from its last stop to its first, and each stop's transfers shortest first. A transfer
//! is kept if the run that it catches brings the passenger to some stop better than staying seated or
//! a transfer kept before. Better is earlier, or where walking counts, earlier or with less of it.
//!
//! # Why no optimal journey is lost
//!
//! Take a journey's first transfer that was dropped, and the stop where the ride after it ends. The
//! passenger gets there at least as well by staying seated, or by a kept transfer from the same stop or
//! a later one. What can follow a ride depends only on the stop and the time, so the rest of the journey
//! can follow this one, with the same runs or earlier ones. The new journey is no worse, and has fewer
//! rides after its first dropped transfer. So repeating that ends at one with none.

use stoop_model::ids::StopId;
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::rulebook::Cost;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Seconds, Time};

use super::graph::{Course, Event, EventGraph, Transfer};
use crate::search::transfer_graph::TransferGraph;

/// A way to a stop by vehicle.
#[derive(Clone, Copy, Debug)]
struct Reach {
    time: Time,
    walk: Seconds,
}

pub struct Reduction<'a> {
    schedule: &'a Schedule,
    /// Its events, as yet without transfers.
    graph: &'a EventGraph,
    stored: &'a TransferGraph,
    rules: &'a TransferTimes,
    counts_walking: bool,
    /// The ways to each stop from the run at hand, of which none beats a later one.
    reached: IdVec<StopId, Vec<Reach>>,
    touched: Vec<StopId>,
}

impl<'a> Reduction<'a> {
    pub fn new(
        schedule: &'a Schedule,
        graph: &'a EventGraph,
        stored: &'a TransferGraph,
        rules: &'a TransferTimes,
        counts_walking: bool,
    ) -> Self {
        let reached = vec![Vec::new(); schedule.stops].into();
        Self { schedule, graph, stored, rules, counts_walking, reached, touched: Vec::new() }
    }

    /// The transfers at each position of a run.
    pub fn of_run(&mut self, course: &Course) -> Vec<Vec<Transfer>> {
        let events = &self.graph.events[course.events()];
        let mut kept = vec![Vec::new(); events.len()];
        for (&Event { arrival: time, stop }, row) in events.iter().zip(&mut kept).rev() {
            if stop != self.schedule.nowhere() {
                self.improves(stop, Reach { time, walk: 0 });
                self.transfer_from(stop, time, row);
            }
        }
        self.touched.drain(..).for_each(|stop| self.reached[stop].clear());
        kept
    }

    fn transfer_from(&mut self, stop: StopId, time: Time, kept: &mut Vec<Transfer>) {
        let Self { schedule, graph, stored, rules, .. } = *self;
        for (to, Cost { needed, walk }) in stored.transfers(stop, rules) {
            let ready = time + needed;
            for &slot in &schedule.boardings[to] {
                if ready <= schedule.last_departures[slot] {
                    let (pattern, position) = schedule.locate(slot);
                    let run = schedule.earliest_run(pattern, position, ready);
                    let first = graph.courses[run].event(position + 1);
                    let arrival = graph.events[first].arrival;
                    let transfer = Transfer { run, first, arrival, walk };
                    kept.extend(self.rides_better(transfer).then_some(transfer));
                }
            }
        }
    }

    /// Takes note of where the ride after a transfer goes. Returns whether that improves any stop.
    fn rides_better(&mut self, Transfer { run, first, walk, .. }: Transfer) -> bool {
        let (walk, mut is_better) = (if self.counts_walking { walk } else { 0 }, false);
        for &Event { arrival: time, stop } in
            &self.graph.events[IdRange::new(first, self.graph.ends[run])]
        {
            is_better |=
                stop != self.schedule.nowhere() && self.improves(stop, Reach { time, walk });
        }
        is_better
    }

    #[inline(always)]
    fn improves(&mut self, stop: StopId, new: Reach) -> bool {
        let known = &mut self.reached[stop];
        if known.iter().any(|old| old.time <= new.time && old.walk <= new.walk) {
            return false;
        }
        if known.is_empty() {
            self.touched.push(stop);
        }
        known.retain(|old| old.time < new.time || old.walk < new.walk);
        known.push(new);
        true
    }
}
