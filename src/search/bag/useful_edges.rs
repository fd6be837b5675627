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
use crate::search::lanes::Column;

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
    edges: Column<Edge<NodeId>>,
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
            let mut sieve = |edges: &[Edge<NodeId>]| {
                let (first, mut count) = (self.edges.len(), 0);
                let room = self.edges.room(edges.len());
                for &edge in edges {
                    room[count] = edge;
                    count += usize::from(earliest + edge.seconds + latest[edge.to] <= change_time);
                }
                self.edges.keep(count);
                first..first + count
            };
            let (rising, falling) = (sieve(&core.rising[node]), sieve(&core.falling[node]));
            self.row_of[node] = self.rows.len() as u32;
            self.rows.push(Row { node, rising, falling });
        }
        let Row { rising, falling, .. } = self.rows[self.row_of[node] as usize].clone();
        NodeEdges { rising: &self.edges[rising], falling: &self.edges[falling] }
    }
}
