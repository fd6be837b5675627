//! What the Trip-Based search prepares for a date.

use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;

use super::graph::EventGraph;
use super::guides::{Guides, LastWalks};
use super::reduction::Reduction;
use crate::search::transfer_graph::TransferGraph;

/// It holds for one layout of the timetable, one set of stored transfers and one direction.
#[derive(Debug)]
pub struct TripIndex {
    pub(super) graph: EventGraph,
    pub(super) guides: Guides,
}

impl TripIndex {
    /// Keeps a journey for each that is optimal with the `stored` transfers: in arrival and rides, and if
    /// it `counts_walking` in that too.
    pub fn new(
        schedule: &Schedule,
        stored: &TransferGraph,
        rules: &TransferTimes,
        last_walks: LastWalks,
        counts_walking: bool,
    ) -> Self {
        let mut graph = EventGraph::new(schedule);
        let mut reduction = Reduction::new(schedule, &graph, stored, rules, counts_walking);
        let transfers = graph.courses.iter().flat_map(|course| reduction.of_run(course)).collect();
        graph.set_transfers(&transfers);
        Self { guides: Guides::new(&graph, schedule.stops, last_walks, counts_walking), graph }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.guides.bytes()
    }
}
