//! The journeys of a window of departures.

use stoop_model::schedule::Schedule;
use stoop_model::time::Time;

use super::bag::Scope;
use super::problem::Problem;
use super::reduced_transfers::ReducedTransfers;
use super::searches::Searches;
use super::slack::Slack;
use super::trace;

impl Searches {
    /// Finds each journey that is optimal in arrival and rides for some departure from the problem's
    /// start to `last_start`, leaving as late as it can. The direct walk is there once.
    pub fn window(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        transfers: Option<&ReducedTransfers>,
        last_start: Time,
    ) {
        let Self { backward, bag, deadlines, paths, mirrored_paths, no_bounds, .. } = self;
        let last = Problem { end: problem.end - problem.start + last_start, ..*problem };
        deadlines.set(&last, &[], None);
        paths.clear();
        if problem.start + problem.direct < problem.end {
            paths.push(problem, std::iter::empty(), problem.direct);
        }
        no_bounds.fill(problem.schedule.stops, problem.walks, 0);
        let scope = &mut Scope { problem, deadlines, transfers, fence: None };
        bag.run_range(scope, last_start, &mut |bag, found, departure| {
            if departure < last_start {
                return bag.trace(problem, found, paths);
            }
            // A journey for the window's last moment may leave later still, and only a search back
            // from its arrival can tell how late.
            let mirror = Problem {
                lower_bounds: no_bounds.view(),
                start: -found.time,
                end: 1 - last_start,
                max_rides: found.rides as usize,
                ..problem.mirror(mirrored)
            };
            backward.run(&mirror, Slack::NONE);
            mirrored_paths.clear();
            if !problem.is_overdue() {
                trace::journeys(backward, &mirror, mirrored_paths);
            }
            mirrored_paths.iter().for_each(|path| paths.push_mirrored(problem, path));
        });
    }
}
