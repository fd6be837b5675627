//! The part of the street hierarchy that walks between stops use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::graph::{Edge, Graph};
use crate::hierarchy::{Hierarchy, Step, Sweep};
use crate::ids::StopId;
use crate::time::{Direction, NEVER, Seconds};

/// The hierarchy's core as one direction of search sees it.
#[derive(Debug)]
pub struct Core {
    /// Its edges as one list.
    pub sweep: Sweep,
    /// The sweep's two passes as each node's edges, in order of duration.
    pub passes: [Graph; 2],
    /// The stop at each node.
    pub stop_at: Vec<Option<StopId>>,
}

impl Core {
    /// The core for walks in `direction`.
    pub fn new(hierarchy: &Hierarchy, stops: usize, direction: Direction) -> Self {
        let sweep = Sweep::new(hierarchy, stops, direction);
        let passes = sweep.passes().map(|pass| {
            let edge = |s: &Step| (s.from as usize, Edge { seconds: s.seconds, to: s.to });
            let mut graph = Graph::grouped(sweep.nodes, pass.iter().map(edge));
            (0..sweep.nodes).for_each(|node| graph[node].sort_unstable());
            graph
        });
        let mut stop_at = vec![None; sweep.nodes];
        for (stop, &node) in sweep.stop_nodes.iter().enumerate() {
            stop_at[node as usize] = Some(StopId::new(stop));
        }
        Self { sweep, passes, stop_at }
    }

    /// The node of a stop.
    #[inline(always)]
    pub fn node(&self, stop: usize) -> usize {
        self.sweep.stop_nodes[stop] as usize
    }
}

/// Dijkstra's algorithm on a [`Core`], for walks that are short or must be told apart.
#[derive(Debug, Default)]
pub struct Explorer {
    walks: Vec<Seconds>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<Edge>>,
}

impl Explorer {
    /// Visits nodes in order of their walk from `stop`, going on from those that `visit` accepts.
    pub fn explore(
        &mut self,
        core: &Core,
        stop: usize,
        mut visit: impl FnMut(usize, Seconds) -> bool,
    ) {
        self.walks.resize(core.sweep.nodes, NEVER);
        self.reach(Edge { seconds: 0, to: core.node(stop) as u32 });
        while let Some(Reverse(Edge { seconds, to })) = self.queue.pop() {
            let node = to as usize;
            if seconds == self.walks[node] && visit(node, seconds) {
                for edge in core.passes.iter().flat_map(|pass| &pass[node]) {
                    self.reach(Edge { seconds: seconds + edge.seconds, to: edge.to });
                }
            }
        }
        for node in self.touched.drain(..) {
            self.walks[node as usize] = NEVER;
        }
    }

    #[inline]
    fn reach(&mut self, edge: Edge) {
        let walk = &mut self.walks[edge.to as usize];
        if edge.seconds < *walk {
            *walk = edge.seconds;
            self.touched.push(edge.to);
            self.queue.push(Reverse(edge));
        }
    }
}
