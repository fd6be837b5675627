//! Directed graphs with durations, on stops, street vertices or nodes of the hierarchy.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::ids::{Id, StopId};
use crate::keyed::IdRange;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{NEVER, Seconds};

/// An edge, stored in the row of the vertex that it leaves. Edges order by duration first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edge<K> {
    /// How long it takes.
    pub seconds: Seconds,
    /// The vertex that it leads to.
    pub to: K,
}

impl<K: Id + Eq> Ord for Edge<K> {
    /// One comparison and no branch, since every queue of Dijkstra's algorithm holds edges.
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |edge: &Self| i64::from(edge.seconds) << 32 | edge.to.to_index() as i64;
        key(self).cmp(&key(other))
    }
}

impl<K: Id + Eq> PartialOrd for Edge<K> {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Each vertex's edges.
pub type Graph<K> = Rows<Edge<K>, K>;

impl<K: Id + Default> Graph<K> {
    /// The graph with every edge turned round.
    pub fn reversed(&self) -> Self {
        let turn = |(from, edge): (K, &Edge<K>)| (edge.to, Edge { to: from, ..*edge });
        Self::grouped(self.len(), self.entries().map(turn))
    }

    /// Whether this is a graph on `vertices` vertices.
    pub fn is_graph_on(&self, vertices: usize) -> bool {
        let sound =
            |edge: &Edge<K>| edge.to.to_index() < vertices && (0..NEVER).contains(&edge.seconds);
        self.is_well_formed() && self.len() == vertices && self.items().iter().all(sound)
    }
}

/// Shortest walks between different stops, each stop's in order of duration as Early Pruning needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfers(Graph<StopId>);

impl Transfers {
    /// Sorts each stop's edges.
    pub fn sorted(mut graph: Graph<StopId>) -> Self {
        graph.ids().for_each(|stop| graph[stop].sort_unstable());
        Self(graph)
    }

    /// Every edge that is in one of `all`, once.
    pub fn union<'a>(stops: usize, all: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let row = |stop: StopId| {
            let mut edges: Vec<_> = all.clone().flat_map(|one| &one.0[stop]).copied().collect();
            edges.sort_unstable();
            edges.dedup();
            edges
        };
        Self(IdRange::below(stops).map(row).collect())
    }

    /// Those that take at most `limit`.
    pub fn up_to(&self, limit: Seconds) -> Self {
        Self(
            self.0
                .iter()
                .map(|row| row.iter().copied().take_while(move |edge| edge.seconds <= limit))
                .collect(),
        )
    }

    /// The walks from `stop`, beginning with the one to itself.
    pub fn walks(&self, stop: StopId) -> impl Iterator<Item = Edge<StopId>> {
        std::iter::once(Edge { seconds: 0, to: stop }).chain(self.0[stop].iter().copied())
    }

    /// The same walks, listed at the stop where they end.
    pub fn reversed(&self) -> Self {
        Self::sorted(self.0.reversed())
    }

    /// The edges.
    #[inline(always)]
    pub fn graph(&self) -> &Graph<StopId> {
        &self.0
    }
}

impl Part for Transfers {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        ensure(self.0.is_graph_on(sizes.stops), "edge out of range")?;
        ensure(self.0.iter().all(<[_]>::is_sorted), "edges are not in order of duration")
    }
}
