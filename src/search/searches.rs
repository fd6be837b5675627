//! The memory of all searches, and those drivers that need only one of them.

use stoop_model::ids::StopId;
use stoop_model::schedule::Schedule;
use stoop_model::time::Time;

use super::bag::BagSearch;
use super::deadlines::Deadlines;
use super::lower_bounds::Bounds;
use super::paths::Paths;
use super::problem::{Problem, StopTimes};
use super::scalar::ScalarSearch;
use super::slack::{Slack, Slacks};
use super::trace;
use super::trip_based::{TripIndex, TripSearch};

/// A warm search allocates nothing.
#[derive(Debug, Default)]
pub struct Searches {
    pub(super) forward: ScalarSearch,
    pub(super) backward: ScalarSearch,
    pub(super) bag: BagSearch,
    trips: TripSearch,
    pub(super) deadlines: Deadlines,
    /// The journeys of the last search.
    pub paths: Paths,
    pub(super) mirrored_paths: Paths,
    pub(super) no_bounds: Bounds,
}

impl Searches {
    /// Finds the Pareto set of arrival time and rides.
    pub fn earliest(&mut self, problem: &Problem) {
        self.forward.run(problem, Slack::NONE);
        self.paths.clear();
        if !problem.is_overdue() {
            trace::journeys(&mut self.forward, problem, &mut self.paths);
        }
    }

    /// The same by the Trip-Based search. `targets` are the stops that the target consists of, if any.
    pub fn earliest_by_trips(&mut self, problem: &Problem, index: &TripIndex, targets: &[StopId]) {
        self.trips.earliest(problem, index, targets, &mut self.paths);
    }

    /// [`Self::pareto`] by the Trip-Based search. `index` must count walking.
    pub fn pareto_by_trips(
        &mut self,
        problem: &Problem,
        index: &TripIndex,
        targets: &[StopId],
        slacks: Option<Slacks>,
    ) {
        self.trips.pareto(problem, index, targets, slacks, &mut self.paths);
    }

    /// The earliest arrival, unless there is none or the search gives up.
    pub fn earliest_arrival(&mut self, problem: &Problem) -> Option<Time> {
        self.forward.run(problem, Slack::NONE);
        self.forward.anchors.last().map(|anchor| anchor.arrival).filter(|_| !problem.is_overdue())
    }

    /// The latest departure that arrives by `arrival`. The problem's lower bounds must be all zeros,
    /// since they also serve the search on the `mirrored` schedule.
    pub fn latest_departure(
        &mut self,
        problem: &Problem,
        mirrored: &Schedule,
        arrival: Time,
    ) -> Option<Time> {
        let mirror = Problem { end: arrival + 1, ..*problem }.mirror(mirrored);
        self.earliest_arrival(&mirror).map(|time| -time)
    }

    /// Finds the earliest arrival by vehicle at each stop.
    pub fn everywhere(&mut self, problem: &Problem) -> StopTimes<'_> {
        self.forward.run(problem, Slack::NONE);
        self.forward.round(usize::MAX).arrived.view()
    }

    /// The same, where the last search was this one from a later start. Its labels are kept, unless
    /// rides are limited: a kept label does not tell how many it took.
    pub fn everywhere_earlier(&mut self, problem: &Problem) -> StopTimes<'_> {
        if problem.max_rides < usize::MAX {
            return self.everywhere(problem);
        }
        self.forward.run_earlier(problem);
        self.forward.round(usize::MAX).arrived.view()
    }

    /// The transfer edges that were looked at since the last call.
    #[cfg(feature = "cli")]
    pub fn take_edges_relaxed(&mut self) -> u64 {
        [&mut self.forward.relaxed, &mut self.backward.relaxed, &mut self.bag.relaxed]
            .into_iter()
            .map(std::mem::take)
            .sum::<u64>()
            + self.trips.take_relaxed()
    }
}
