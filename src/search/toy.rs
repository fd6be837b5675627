//! A [`Toy`] as a [`Problem`], for the unit tests.

use stoop_fixtures::toy::{STOPS, Toy};
use stoop_model::direction::ByDirection;
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{DAY, Direction, NEVER, Seconds};

use super::lower_bounds::Bounds;
use super::problem::{Problem, Walks};
use super::slack::{Slack, Slacks};
use super::transfer_graph::{GraphKind, TransferGraph};

/// A query that leaves at midnight, with the closure of all walks and no direct one.
pub struct Case {
    pub schedules: ByDirection<Schedule>,
    graphs: ByDirection<TransferGraph>,
    rules: ByDirection<TransferTimes>,
    walks: ByDirection<IdVec<StopId, Seconds>>,
    no_bounds: Bounds,
}

impl Case {
    pub fn new(toy: &Toy, from: char, to: char) -> Self {
        let rules = ByDirection { forward: toy.rules(), backward: toy.rules().reversed() };
        let walks = ByDirection { forward: toy.walks_from(from), backward: toy.walks_from(to) };
        let graphs = TransferGraph::both(&toy.closure(), &rules, GraphKind::Closure);
        let mut no_bounds = Bounds::default();
        no_bounds.fill(STOPS, Walks::Listed(graphs.facing(Direction::Forward)), 0);
        Self {
            schedules: ByDirection::new(|direction| toy.schedule(direction)),
            graphs,
            no_bounds,
            rules,
            walks,
        }
    }

    pub fn problem(&self) -> Problem<'_> {
        Problem {
            schedule: &self.schedules.forward,
            walks: Walks::Listed(self.graphs.facing(Direction::Forward)),
            rules: self.rules.facing(Direction::Forward),
            access: self.walks.forward.view(),
            egress: self.walks.backward.view(),
            lower_bounds: self.no_bounds.view(),
            direct: NEVER,
            start: 0,
            end: DAY,
            max_rides: usize::MAX,
            early_pruning: true,
            is_plain: false,
            give_up: None,
        }
    }
}

pub fn slacks(arrival: f64, trip: f64) -> Slacks {
    Slacks { arrival: Slack::new(arrival).unwrap(), trip: Slack::new(trip).unwrap() }
}
