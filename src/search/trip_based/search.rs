//! The Trip-Based search for each kind of answer.

use stoop_model::ids::StopId;
use stoop_model::time::Seconds;

use super::guides::Guide;
use super::index::TripIndex;
use super::reached::{FirstEvents, LeastWalking};
use super::rounds::Rounds;
use crate::search::deadlines::Found;
use crate::search::paths::Paths;
use crate::search::problem::Problem;
use crate::search::slack::{Anchor, Slacks};

#[derive(Debug, Default)]
pub struct TripSearch {
    rounds: Rounds,
    first_events: FirstEvents,
    least_walking: LeastWalking,
    anchors: Vec<Anchor>,
    /// A journey for each anchor.
    known: Vec<Found>,
    joined: Guide,
}

impl TripSearch {
    /// Finds the Pareto set of arrival time and rides. `targets` are the stops that the target consists
    /// of, if any.
    pub fn earliest(
        &mut self,
        problem: &Problem,
        TripIndex { graph, guides }: &TripIndex,
        targets: &[StopId],
        paths: &mut Paths,
    ) {
        let guide = guides.to(targets, &mut self.joined);
        self.rounds.begin(problem);
        self.rounds.run(problem, graph, guide, &mut self.first_events);
        self.rounds.trace(problem, graph, paths);
    }

    /// Finds that of arrival time, rides and walking time, or with `slacks` the restricted part of it.
    pub fn pareto(
        &mut self,
        problem: &Problem,
        TripIndex { graph, guides }: &TripIndex,
        targets: &[StopId],
        slacks: Option<Slacks>,
        paths: &mut Paths,
    ) {
        let Self { rounds, anchors, known, joined, .. } = self;
        let guide = guides.to(targets, joined);
        rounds.begin(problem);
        rounds.run(problem, graph, guide, &mut self.first_events);
        let with_walking = |found: &Found| {
            let (hops, egress) = rounds.rides.trace(problem, graph, found);
            Found { walk: egress + hops.map(|hop| hop.walk).sum::<Seconds>(), ..*found }
        };
        known.clear();
        known.extend(rounds.deadlines.found.iter().map(with_walking));
        anchors.clear();
        anchors.extend(
            known.iter().map(|found| Anchor { rides: found.rides as usize, arrival: found.time }),
        );
        if !known.is_empty() {
            rounds.deadlines.set(problem, anchors, slacks);
            rounds.take_for_granted(known);
            rounds.run(problem, graph, guide, &mut self.least_walking);
        }
        rounds.trace(problem, graph, paths);
    }

    /// The transfers that were looked at since the last call.
    #[cfg(feature = "cli")]
    pub fn take_relaxed(&mut self) -> u64 {
        std::mem::take(&mut self.rounds.relaxed)
    }
}
