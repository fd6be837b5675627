//! The memory of all searches, and those drivers that need only one of them.

use stoop_model::graph::Edge;
use stoop_model::ids::StopId;
use stoop_model::schedule::Schedule;
use stoop_model::time::Time;

use super::bag::BagSearch;
use super::deadlines::Deadlines;
use super::lower_bounds::Bounds;
use super::paths::{Path, Paths};
use super::problem::{Problem, StopTimes};
use super::scalar::{Layers, ScalarSearch};
use super::slack::{Anchor, Slack, Slacks};
use super::trace;
use super::trip_based::{TripIndex, TripSearch};

/// A warm search allocates nothing.
#[derive(Debug, Default)]
pub struct Searches {
    pub(super) forward: ScalarSearch,
    pub(super) backward: ScalarSearch,
    layers: Layers,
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

    /// The same for one start of several, latest first. Unless it `is_first`, the last search was this
    /// one from a later start, and its labels are kept.
    pub fn everywhere_in_turn(&mut self, problem: &Problem, is_first: bool) -> StopTimes<'_> {
        match (problem.max_rides, is_first) {
            (usize::MAX, true) => self.forward.run(problem, Slack::NONE),
            (usize::MAX, false) => self.forward.run_earlier(problem),
            _ => {
                if is_first {
                    self.layers.begin(problem);
                }
                self.layers.run(problem);
                return self.layers.arrived.view();
            }
        }
        self.forward.round(usize::MAX).arrived.view()
    }

    /// After [`Self::everywhere`]: the earliest arrival by vehicle at `stop`, and the fewest rides for it.
    pub fn arrival_at(&self, stop: StopId) -> (Time, usize) {
        let arrival = |rides| self.forward.round(rides).arrived[stop];
        let earliest = arrival(usize::MAX);
        (earliest, (0..).take_while(|&rides| arrival(rides) > earliest).count())
    }

    /// After [`Self::everywhere`]: a journey with that arrival and those rides, which ends at `stop`.
    pub fn path_to(&mut self, problem: &Problem, stop: StopId) -> Path<'_> {
        let (arrival, rides) = self.arrival_at(stop);
        self.paths.clear();
        let exit = Edge { seconds: 0, to: stop };
        trace::journey(
            &mut self.forward,
            problem,
            Anchor { rides, arrival },
            exit,
            &mut self.paths,
        );
        self.paths.iter().next().expect("it has just been added")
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
