//! Directed graphs with durations.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{NEVER, Seconds};

/// An edge, stored in the row of the vertex that it leaves. Edges order by duration first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge {
    /// How long it takes.
    pub seconds: Seconds,
    /// The vertex that it leads to.
    pub to: u32,
}

impl Ord for Edge {
    /// One comparison and no branch, since every queue of Dijkstra's algorithm holds edges.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |edge: &Self| i64::from(edge.seconds) << 32 | i64::from(edge.to);
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Edge {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Each vertex's edges.
pub type Graph = Rows<Edge>;

impl Graph {
    /// The graph with every edge turned round.
    pub fn reversed(&self) -> Self {
        let turn =
            |(from, edge): (usize, &Edge)| (edge.to as usize, Edge { to: from as u32, ..*edge });
        Self::grouped(self.len(), self.entries().map(turn))
    }

    /// Whether this is a graph on `vertices` vertices.
    pub fn is_graph_on(&self, vertices: usize) -> bool {
        let sound =
            |edge: &Edge| (edge.to as usize) < vertices && (0..NEVER).contains(&edge.seconds);
        self.is_well_formed() && self.len() == vertices && self.items().iter().all(sound)
    }
}

/// Shortest walks between different stops, each stop's in order of duration as Early Pruning needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfers(Graph);

impl Transfers {
    /// Sorts each stop's edges.
    pub fn sorted(mut graph: Graph) -> Self {
        (0..graph.len()).for_each(|stop| graph[stop].sort_unstable());
        Self(graph)
    }

    /// Every edge that is in one of `all`, once.
    pub fn union<'a>(stops: usize, all: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let row = |stop: usize| {
            let mut edges: Vec<Edge> = all.clone().flat_map(|one| &one.0[stop]).copied().collect();
            edges.sort_unstable();
            edges.dedup();
            edges
        };
        Self((0..stops).map(row).collect())
    }

    /// The same walks, listed at the stop where they end.
    pub fn reversed(&self) -> Self {
        Self::sorted(self.0.reversed())
    }

    /// The edges.
    #[inline(always)]
    pub fn graph(&self) -> &Graph {
        &self.0
    }
}

impl Part for Transfers {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        ensure(self.0.is_graph_on(sizes.stops), "edge out of range")?;
        ensure(self.0.iter().all(<[Edge]>::is_sorted), "edges are not in order of duration")
    }
}
