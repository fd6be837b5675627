//! The search over a window of departures: rRAPTOR, on the bag search's labels.
//!
//! Departures are taken latest first, and the bags are kept from one to the next. Whatever they
//! hold then leaves no earlier than the label at hand, so they dominate it just as they would by
//! walking less. The deadlines are the target's bag, so Early Pruning has a bound for each round.

use std::cmp::Reverse;

use stoop_model::ids::StopId;
use stoop_model::keyed::IdRange;
use stoop_model::time::{NEVER, Time};

use super::label::{Departure, Label};
use super::queue::Order;
use super::state::{BagSearch, Scope};
use crate::search::deadlines::Found;
use crate::search::problem::{Problem, Walks};

impl BagSearch {
    /// Gives `take` each journey with rides that is optimal in arrival and rides for some departure up
    /// to `last_start`, with that departure.
    pub fn run_range(
        &mut self,
        scope: &mut Scope,
        last_start: Time,
        take: &mut dyn FnMut(&Self, &Found, Time),
    ) {
        let problem = scope.problem;
        // Walking is no criterion here, but a search of the streets is far quicker in its order.
        let order = match problem.walks {
            Walks::Listed(_) => Order::AsAdded,
            Walks::Streets(_) => Order::ByWalking,
        };
        self.reset(problem, order, None);
        scope.deadlines.ignore_walking();
        let mut departures = std::mem::take(&mut self.departures);
        list_departures(problem, last_start, &mut departures);
        for together in departures.chunk_by(|a, b| a.time == b.time) {
            let start = together[0].time;
            scope.deadlines.tighten(0, start + problem.direct.min(problem.end - problem.start));
            for &Departure { stop, .. } in together {
                self.queue.extend(&[Label::first(stop, start, problem.access[stop])]);
            }
            self.advance(scope, usize::MAX);
            let found = &scope.deadlines.found;
            for (index, journey) in found.iter().enumerate() {
                // None is beaten by one found before it, which had tightened the deadlines.
                let beats =
                    |later: &Found| later.time <= journey.time && later.rides <= journey.rides;
                if !found[index + 1..].iter().any(beats) {
                    take(self, journey, start);
                }
            }
            scope.deadlines.found.clear();
            if problem.is_overdue() {
                break;
            }
        }
        self.departures = departures;
    }
}

/// Lists the stops to board at, each with when one must leave for it, the latest first.
fn list_departures(problem: &Problem, last_start: Time, departures: &mut Vec<Departure>) {
    let (schedule, longest) = (problem.schedule, problem.direct.min(problem.end - problem.start));
    let access = |stop: StopId| {
        let walk = problem.access[stop];
        if walk + problem.lower_bounds.stops[stop] < longest { walk } else { NEVER }
    };
    let is_near = |stop: &StopId| access(*stop) < NEVER;
    departures.clear();
    let near = schedule.stop_ids().filter(is_near);
    departures.extend(near.map(|stop| Departure { time: last_start, stop }));
    for pattern in &schedule.patterns {
        let stops = &schedule.board_at[pattern.slots()];
        let Some(last) = stops.iter().rposition(is_near) else { continue };
        let first_run = schedule.earliest_run(pattern, last, problem.start);
        for run in IdRange::new(first_run, pattern.end_run) {
            let times = schedule.times(run);
            // Whoever can board a run further back, leaving no earlier, has no need of this stop.
            let (mut latest, mut earliest) = (problem.start - 1, NEVER);
            for (position, &stop) in stops[..=last].iter().enumerate().filter(|(_, s)| is_near(s)) {
                let time = times.departure(position) - access(stop);
                if latest < time && time < last_start {
                    departures.push(Departure { time, stop });
                }
                (latest, earliest) = (latest.max(time), earliest.min(time));
            }
            if earliest >= last_start {
                break;
            }
        }
    }
    departures.sort_unstable_by_key(|departure| (Reverse(departure.time), departure.stop));
}
