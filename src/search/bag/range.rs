//! The search over a window of departures: rRAPTOR, on the bag search's labels.
//!
//! Departures are taken latest first, and the bags are kept from one to the next. Whatever they
//! hold then leaves no earlier than the label at hand, so they dominate it just as they would by
//! walking less. The deadlines are the target's bag, so Early Pruning has a bound for each round.

use stoop_model::ids::RunId;
use stoop_model::time::{NEVER, Seconds, Time};

use super::{BagSearch, Label, Scope};
use crate::search::Problem;

impl BagSearch {
    /// Finds the journeys with rides that are optimal for some departure up to `last_start`. Each
    /// has, in place of its walking, how much earlier than that it leaves.
    pub fn run_range(&mut self, scope: &mut Scope, last_start: Time) {
        let problem = scope.problem;
        self.reset(scope, None);
        let mut departures = std::mem::take(&mut self.departures);
        list_departures(problem, last_start, &mut departures);
        for together in departures.chunk_by(|a, b| a.0 == b.0) {
            let start = last_start - together[0].0;
            scope.lead = Some(together[0].0);
            scope.deadlines.walked = together[0].0;
            scope.deadlines.beat(0, start + problem.direct.min(problem.end - problem.start));
            for &(_, stop) in together {
                self.agenda.extend(&[Label::first(stop, start, problem.access[stop as usize])]);
            }
            self.advance(scope, usize::MAX);
            if problem.is_overdue() {
                break;
            }
        }
        self.departures = departures;
    }
}

/// Lists the stops to board at, each with how long before `last_start` one must leave for it.
fn list_departures(problem: &Problem, last_start: Time, departures: &mut Vec<(Seconds, u32)>) {
    let (schedule, longest) = (problem.schedule, problem.direct.min(problem.end - problem.start));
    let access = |stop: u32| {
        let walk = problem.access[stop as usize];
        if walk + problem.horizon[stop as usize] < longest { walk } else { NEVER }
    };
    departures.clear();
    departures.extend(
        (0..schedule.stops as u32).filter(|&stop| access(stop) < NEVER).map(|stop| (0, stop)),
    );
    for pattern in &schedule.patterns {
        let stops = &schedule.board_at[pattern.slots()];
        let Some(last) = stops.iter().rposition(|&stop| access(stop) < NEVER) else { continue };
        for run in schedule.earliest_run(pattern, last, problem.start).0..pattern.end_run {
            let times = schedule.times(RunId(run));
            // Whoever can board a run further back, leaving no earlier, has no need of this stop.
            let (mut latest, mut earliest) = (problem.start - 1, NEVER);
            for (position, &stop) in
                stops[..=last].iter().enumerate().filter(|&(_, &stop)| access(stop) < NEVER)
            {
                let leave = times.departure(position) - access(stop);
                if latest < leave && leave < last_start {
                    departures.push((last_start - leave, stop));
                }
                (latest, earliest) = (latest.max(leave), earliest.min(leave));
            }
            if earliest >= last_start {
                break;
            }
        }
    }
    departures.sort_unstable();
}
