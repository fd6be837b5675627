//! The times on the streets when no single walk may exceed a limit.
//!
//! The earliest way to a vertex may have too little of its walk left, where a later one from a nearer stop
//! has enough. So each vertex keeps every way that no other beats in both time and walking.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use stoop_model::graph::Graph;
use stoop_model::ids::VertexId;
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
use stoop_model::time::{NEVER, Seconds};

/// A way to be at a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Visit {
    /// The travel time.
    pub time: Seconds,
    /// The part of it that the present walk has taken.
    pub walked: Seconds,
    pub vertex: VertexId,
}

#[derive(Debug)]
pub struct LimitedWalks {
    /// Each vertex's, earliest first.
    visits: Rows<Visit, VertexId>,
    limit: Seconds,
}

impl LimitedWalks {
    /// Walks on from `starts`, up to the travel time `latest`.
    pub fn new(
        streets: &Graph<VertexId>,
        starts: impl Iterator<Item = Visit>,
        limit: Seconds,
        latest: Seconds,
    ) -> Self {
        let (mut least, mut visits) = (IdVec::from(vec![limit + 1; streets.len()]), Vec::new());
        let mut queue = BinaryHeap::from_iter(starts.map(Reverse));
        while let Some(Reverse(visit)) = queue.pop().filter(|next| next.0.time <= latest) {
            if visit.walked < least[visit.vertex] {
                least[visit.vertex] = visit.walked;
                visits.push((visit.vertex, visit));
                let onward = streets[visit.vertex].iter().map(|edge| Visit {
                    time: visit.time + edge.seconds,
                    walked: visit.walked + edge.seconds,
                    vertex: edge.to,
                });
                queue.extend(onward.filter(|next| next.walked < least[next.vertex]).map(Reverse));
            }
        }
        Self { visits: Rows::grouped(streets.len(), visits.iter().copied()), limit }
    }

    /// The travel time to a place that lies `beyond` a vertex, or [`NEVER`].
    pub fn time(&self, vertex: VertexId, beyond: Seconds) -> Seconds {
        let first = self.visits[vertex].iter().find(|visit| visit.walked + beyond <= self.limit);
        first.map_or(NEVER, |visit| visit.time + beyond)
    }
}
