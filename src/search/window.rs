//! The journeys of a window of departures.

use stoop_model::schedule::Schedule;
use stoop_model::time::Time;

use super::bag::Scope;
use super::{Changes, Problem, Searches, Slack, trace};

impl Searches {
    /// Finds each journey that is optimal in arrival and rides for some departure from the problem's
    /// start to `last_start`, leaving as late as it can. The direct walk is there once.
    pub fn window(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        changes: &Changes,
        last_start: Time,
    ) {
        let Self { backward, bag, deadlines, paths, spare_paths, no_horizon, .. } = self;
        let last = Problem { end: problem.end - problem.start + last_start, ..*problem };
        deadlines.set(&last, &[], None);
        bag.run_range(&mut Scope { problem, deadlines, changes, lead: Some(0) }, last_start);
        paths.clear();
        if problem.start + problem.direct < problem.end {
            paths.push(problem, std::iter::empty(), problem.direct);
        }
        no_horizon.resize(problem.horizon.len(), 0);
        for found in &deadlines.found {
            // A journey for the window's last moment may leave later still, and only a search back
            // from its arrival can tell how late.
            if found.walk > 0 {
                bag.trace(problem, found, paths);
                continue;
            }
            let (start, end, max_rides) = (-found.time, 1 - last_start, found.rides as usize);
            let mirror =
                Problem { horizon: no_horizon, start, end, max_rides, ..problem.mirror(mirrored) };
            backward.run(&mirror, Slack::NONE);
            spare_paths.clear();
            if !problem.is_overdue() {
                trace::journeys(backward, &mirror, spare_paths);
            }
            spare_paths.iter().for_each(|path| paths.push_mirrored(problem, path));
        }
    }
}
