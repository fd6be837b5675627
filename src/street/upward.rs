//! The search up the hierarchy from a place, with which every walk from or to it begins.

use stoop_model::graph::Edge;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::{NodeId, VertexId};
use stoop_model::keyed::IdVec;
use stoop_model::time::{Direction, NEVER, Seconds};

use crate::search::Marks;

/// A street vertex at which a walk begins, with the time already spent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seed {
    pub vertex: VertexId,
    pub seconds: Seconds,
}

/// A walk above the vertex where it began, so that the smaller of two is the shorter walk.
type Label = u64;

const UNREACHED: Label = (NEVER as Label) << 32;

fn seconds(label: Label) -> Seconds {
    (label >> 32) as Seconds
}

/// The shortest walk between the seeds of two searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Meeting {
    pub seconds: Seconds,
    own_seed: VertexId,
    pub other_seed: VertexId,
}

/// The nodes above some seeds.
#[derive(Debug, Default)]
pub struct UpwardSearch {
    labels: IdVec<NodeId, Label>,
    reached: Vec<NodeId>,
    marks: Marks,
}

impl UpwardSearch {
    pub fn run(
        &mut self,
        hierarchy: &Hierarchy,
        direction: Direction,
        seeds: impl IntoIterator<Item = Seed>,
    ) {
        for node in self.reached.drain(..) {
            self.labels[node] = UNREACHED;
        }
        self.labels.resize(hierarchy.nodes.len(), UNREACHED);
        self.marks.reset(hierarchy.nodes.len());
        let (mut labels, mut end) = (self.labels.view_mut(), 0);
        for seed in seeds {
            let node = hierarchy.nodes[seed.vertex];
            labels[node] =
                labels[node].min((seed.seconds as Label) << 32 | Label::from(seed.vertex.0));
            self.marks.mark(node.index());
            end = end.max(node.index() + 1);
        }
        // Edges lead to smaller numbers, so the largest marked node is final.
        let edges = hierarchy.upward(direction);
        while let Some(node) = self.marks.before(end).map(NodeId::new) {
            self.reached.push(node);
            let label = labels[node];
            for edge in &edges[node] {
                labels[edge.to] = labels[edge.to].min(label + ((edge.seconds as Label) << 32));
                self.marks.mark(edge.to.index());
            }
            end = node.index();
        }
    }

    /// `other` ran in the other direction.
    pub fn meet(&self, other: &Self) -> Option<Meeting> {
        let through = |&node: &NodeId| {
            let (own, other) = (self.labels[node], other.labels[node]);
            Meeting {
                seconds: seconds(own) + seconds(other),
                own_seed: VertexId(own as u32),
                other_seed: VertexId(other as u32),
            }
        };
        self.reached.iter().map(through).min().filter(|meeting| meeting.seconds < NEVER)
    }

    /// The walk to each node that was reached.
    pub fn reached(&self) -> impl Iterator<Item = Edge<NodeId>> {
        self.reached.iter().map(|&node| Edge { seconds: seconds(self.labels[node]), to: node })
    }
}
