//! The edges of the streets that lie within a fence.
//!
//! A node high in the hierarchy has hundreds of edges, and many labels pass it. So the first of them
//! sorts out the edges that even the earliest label could not use, with any number of rides.

use std::ops::Range;

use stoop_model::core::Core;
use stoop_model::graph::Edge;
use stoop_model::ids::NodeId;
use stoop_model::keyed::IdVec;
use stoop_model::time::Seconds;

use crate::search::fence::Fence;

/// Each in order of duration.
#[derive(Clone, Copy, Debug)]
pub struct NodeEdges<'a> {
    pub rising: &'a [Edge<NodeId>],
    pub falling: &'a [Edge<NodeId>],
}

#[derive(Clone, Debug)]
struct Row {
    node: NodeId,
    rising: Range<usize>,
    falling: Range<usize>,
}

#[derive(Debug, Default)]
pub struct UsefulEdges {
    /// Each node's row, if the row there is the node's. So nothing needs clearing.
    row_of: IdVec<NodeId, u32>,
    rows: Vec<Row>,
    edges: Vec<Edge<NodeId>>,
}

impl UsefulEdges {
    /// Makes ready for another fence.
    pub fn forget(&mut self, nodes: usize) {
        self.row_of.resize(nodes, 0);
        self.rows.clear();
        self.edges.clear();
    }

    #[inline(always)]
    pub fn of<'a>(
        &'a mut self,
        node: NodeId,
        core: &'a Core,
        fence: Option<Fence>,
        change_time: Seconds,
    ) -> NodeEdges<'a> {
        let Some(fence) = fence else {
            return NodeEdges { rising: &core.rising[node], falling: &core.falling[node] };
        };
        if self.rows.get(self.row_of[node] as usize).is_none_or(|row| row.node != node) {
            let (earliest, latest) = (fence.earliest_at(node), fence.walked(0));
            let is_useful =
                |edge: &&Edge<NodeId>| earliest + edge.seconds + latest[edge.to] <= change_time;
            let [rising, falling] = [&core.rising, &core.falling].map(|graph| {
                let first = self.edges.len();
                self.edges.extend(graph[node].iter().filter(is_useful));
                first..self.edges.len()
            });
            self.row_of[node] = self.rows.len() as u32;
            self.rows.push(Row { node, rising, falling });
        }
        let Row { rising, falling, .. } = self.rows[self.row_of[node] as usize].clone();
        NodeEdges { rising: &self.edges[rising], falling: &self.edges[falling] }
    }
}
