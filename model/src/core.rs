//! The part of the street hierarchy that walks between stops use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Edge, Graph};
use crate::hierarchy::{Hierarchy, Step, Sweep};
use crate::ids::{NodeId, StopId};
use crate::keyed::IdVec;
use crate::time::{Direction, NEVER, Seconds};

/// The hierarchy's core as one direction of search sees it.
#[derive(Debug)]
pub struct Core {
    /// Its edges as one list.
    pub sweep: Sweep,
    /// Each node's edges to higher nodes, in order of duration.
    pub rising: Graph<NodeId>,
    /// Each node's edges to lower nodes, in order of duration.
    pub falling: Graph<NodeId>,
    /// The stop at each node.
    pub stop_at: IdVec<NodeId, Option<StopId>>,
}

impl Core {
    /// The core for walks in `direction`.
    pub fn new(hierarchy: &Hierarchy, stops: usize, direction: Direction) -> Self {
        Self::of(Sweep::new(hierarchy, stops, direction))
    }

    /// The core with the edges of `sweep`.
    pub fn of(sweep: Sweep) -> Self {
        let [rising, falling] = sweep.passes().map(|pass| {
            let edge = |step: &Step| (step.from, Edge { seconds: step.seconds, to: step.to });
            let mut graph = Graph::grouped(sweep.nodes, pass.iter().map(edge));
            graph.ids().for_each(|node| graph[node].sort_unstable());
            graph
        });
        let mut stop_at = IdVec::from(vec![None; sweep.nodes]);
        sweep.stop_nodes.entries().for_each(|(stop, &node)| stop_at[node] = Some(stop));
        Self { sweep, rising, falling, stop_at }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.sweep.passes().map(size_of_val).iter().sum::<usize>()
            + self.rising.bytes()
            + self.falling.bytes()
    }

    /// The node of a stop.
    #[inline(always)]
    pub fn node(&self, stop: StopId) -> NodeId {
        self.sweep.stop_nodes[stop]
    }
}

/// Dijkstra's algorithm on a [`Core`], for walks that are short or must be told apart.
#[derive(Debug, Default)]
pub struct CoreDijkstra {
    walks: IdVec<NodeId, Seconds>,
    touched: Vec<NodeId>,
    queue: BinaryHeap<Reverse<Edge<NodeId>>>,
}

impl CoreDijkstra {
    /// Visits nodes in order of their walk from `stop`, going on from those that `visit` accepts.
    pub fn explore(
        &mut self,
        core: &Core,
        stop: StopId,
        visit: impl FnMut(NodeId, Seconds) -> bool,
    ) {
        self.explore_within(core, stop, |_, _| true, visit);
    }

    /// The walks of at most `limit` from `stop` to other stops, shortest first.
    pub fn stops_within(&mut self, core: &Core, stop: StopId, limit: Seconds) -> Vec<Edge<StopId>> {
        let mut edges = Vec::new();
        self.explore_within(
            core,
            stop,
            |_, walk| walk <= limit,
            |node, seconds| {
                edges.extend(
                    core.stop_at[node].filter(|&to| to != stop).map(|to| Edge { seconds, to }),
                );
                true
            },
        );
        edges
    }

    /// Like [`Self::explore`], but only by the walks to each node that `is_wanted`. Nodes high in the hierarchy have
    /// hundreds of edges, and this keeps them out of the queue.
    pub fn explore_within(
        &mut self,
        core: &Core,
        stop: StopId,
        is_wanted: impl Fn(NodeId, Seconds) -> bool,
        mut visit: impl FnMut(NodeId, Seconds) -> bool,
    ) {
        self.walks.resize(core.sweep.nodes, NEVER);
        self.reach(Edge { seconds: 0, to: core.node(stop) });
        while let Some(Reverse(Edge { seconds, to: node })) = self.queue.pop() {
            if seconds == self.walks[node] && visit(node, seconds) {
                for edges in [&core.rising[node], &core.falling[node]] {
                    for edge in edges {
                        if is_wanted(edge.to, seconds + edge.seconds) {
                            self.reach(Edge { seconds: seconds + edge.seconds, to: edge.to });
                        }
                    }
                }
            }
        }
        for node in self.touched.drain(..) {
            self.walks[node] = NEVER;
        }
    }

    #[inline]
    fn reach(&mut self, edge: Edge<NodeId>) {
        let walk = &mut self.walks[edge.to];
        if edge.seconds < *walk {
            *walk = edge.seconds;
            self.touched.push(edge.to);
            self.queue.push(Reverse(edge));
        }
    }
}
