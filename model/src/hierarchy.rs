//! The contraction hierarchy of a street graph, and sweeps over it.
//!
//! Every shortest walk has an equally long path in the hierarchy that first rises and then falls.
//! So one pass upward and one pass downward relax all walks from any set of labels, with no queue.

use serde::{Deserialize, Serialize};

use crate::graph::Graph;
use crate::ids::{NodeId, StopId, VertexId};
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::sweep_label::SweepLabel;
use crate::time::{Direction, NEVER, Seconds};

/// The street vertices renumbered as *nodes*, highest first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hierarchy {
    /// The node of each street vertex.
    pub nodes: IdVec<VertexId, NodeId>,
    /// The nodes below this number are the *core*: the stops and all that lies above them.
    pub core: u32,
    /// The edges that lead from each node to higher ones.
    pub up: Graph<NodeId>,
    /// The edges that lead to each node from higher ones, reversed.
    pub down: Graph<NodeId>,
}

impl Hierarchy {
    /// The node of each of the first `stops` vertices, which are the stops.
    pub fn stop_nodes(&self, stops: usize) -> IdVec<StopId, NodeId> {
        self.nodes.iter().copied().take(stops).collect()
    }

    /// The edges that an upward search in `direction` takes.
    pub fn upward(&self, direction: Direction) -> &Graph<NodeId> {
        match direction {
            Direction::Forward => &self.up,
            Direction::Backward => &self.down,
        }
    }
}

impl Part for Hierarchy {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        let n = sizes.vertices;
        let shaped = self.up.is_graph_on(n) && self.down.is_graph_on(n) && self.nodes.len() == n;
        ensure(shaped && self.core as usize <= n && sizes.stops <= n, "wrong size")?;
        let placed = self.nodes.iter().all(|node| node.index() < n)
            && self.nodes.iter().take(sizes.stops).all(|node| node.0 < self.core);
        ensure(placed, "node out of range")?;
        let mut edges = self.up.entries().chain(self.down.entries());
        ensure(edges.all(|(node, edge)| edge.to < node), "an edge does not rise")
    }
}

/// One relaxation of a sweep.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// The node to read.
    pub from: NodeId,
    /// The node to improve.
    pub to: NodeId,
    /// The time between them.
    pub seconds: Seconds,
}

/// The core's edges in an order in which each node is final before it is read.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The number of core nodes.
    pub nodes: usize,
    /// The node of each stop.
    pub stop_nodes: IdVec<StopId, NodeId>,
    /// The pass upward.
    pub rising: Vec<Step>,
    /// The pass downward.
    pub falling: Vec<Step>,
}

impl Sweep {
    /// The sweep that carries labels in `direction`.
    pub fn new(hierarchy: &Hierarchy, stops: usize, direction: Direction) -> Self {
        let nodes = hierarchy.core as usize;
        let steps = |direction| {
            let core =
                hierarchy.upward(direction).entries().take_while(|&(node, _)| node.index() < nodes);
            core.map(|(node, edge)| Step { from: node, to: edge.to, seconds: edge.seconds })
        };
        let mut rising: Vec<Step> = steps(direction).collect();
        rising.reverse();
        let turn = |step: Step| Step { from: step.to, to: step.from, ..step };
        let falling = steps(direction.reversed()).map(turn).collect();
        Self { nodes, stop_nodes: hierarchy.stop_nodes(stops), rising, falling }
    }

    /// Both passes.
    #[inline(always)]
    pub fn passes(&self) -> [&[Step]; 2] {
        [&self.rising, &self.falling]
    }

    /// Fills `times` with the walk between `stop` and each core node.
    pub fn walks_of(&self, stop: StopId, times: &mut IdVec<NodeId, Seconds>) {
        times.refill(self.nodes, NEVER);
        times[self.stop_nodes[stop]] = 0;
        self.passes().into_iter().for_each(|pass| relax(pass, times));
    }
}

/// Runs one pass.
#[inline(always)]
pub fn relax(pass: &[Step], labels: &mut [impl SweepLabel]) {
    for step in pass {
        let reached = labels[step.from.index()].later(step.seconds);
        let label = &mut labels[step.to.index()];
        *label = reached.least(*label);
    }
}
