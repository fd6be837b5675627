//! Walks between a place and everywhere else, by a search up the hierarchy.

use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::VertexId;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::marks::Marks;

/// A street vertex at which a walk begins, with the time already spent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seed {
    pub vertex: VertexId,
    pub seconds: Seconds,
}

/// A seed in one number, so that the smaller of two is the shorter walk.
type Label = u64;

const UNREACHED: Label = (NEVER as Label) << 32;

fn seconds(label: Label) -> Seconds {
    (label >> 32) as Seconds
}

/// The nodes above some seeds.
#[derive(Debug, Default)]
pub struct Climb {
    /// Each node's walk, with the vertex of the seed where it began.
    labels: Vec<Label>,
    reached: Vec<u32>,
    marks: Marks,
}

impl Climb {
    pub fn run(
        &mut self,
        hierarchy: &Hierarchy,
        direction: Direction,
        seeds: impl IntoIterator<Item = Seed>,
    ) {
        for node in self.reached.drain(..) {
            self.labels[node as usize] = UNREACHED;
        }
        self.labels.resize(hierarchy.nodes.len(), UNREACHED);
        self.marks.reset(hierarchy.nodes.len());
        let (labels, mut end) = (&mut self.labels[..], 0);
        let reach = |labels: &mut [Label], marks: &mut Marks, node: usize, label: Label| {
            labels[node] = label.min(labels[node]);
            marks.mark(node);
        };
        for seed in seeds {
            let node = hierarchy.nodes[seed.vertex.index()] as usize;
            reach(
                labels,
                &mut self.marks,
                node,
                (seed.seconds as Label) << 32 | Label::from(seed.vertex.0),
            );
            end = end.max(node + 1);
        }
        // Edges lead to smaller numbers, so the largest marked node is final.
        let edges = hierarchy.climbing(direction);
        while let Some(node) = self.marks.before(end) {
            self.reached.push(node as u32);
            let label = labels[node];
            for edge in &edges[node] {
                reach(
                    labels,
                    &mut self.marks,
                    edge.to as usize,
                    label + ((edge.seconds as Label) << 32),
                );
            }
            end = node;
        }
    }

    /// The shortest walk between these seeds and those of a climb in the other direction, with the
    /// vertices at its two ends.
    pub fn meet(&self, other: &Self) -> Option<(Seconds, [VertexId; 2])> {
        let through = |&node: &u32| {
            let labels = [self.labels[node as usize], other.labels[node as usize]];
            (seconds(labels[0]) + seconds(labels[1]), labels.map(|label| VertexId(label as u32)))
        };
        self.reached.iter().map(through).min().filter(|&(seconds, _)| seconds < NEVER)
    }

    /// The nodes that were reached, each with its walk.
    pub fn reached(&self) -> impl Iterator<Item = (usize, Seconds)> {
        self.reached.iter().map(|&node| (node as usize, seconds(self.labels[node as usize])))
    }
}
