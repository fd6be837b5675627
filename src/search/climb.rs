//! Walks between a place and everywhere else, by a search up the hierarchy.

use std::collections::BinaryHeap;

use stoop_model::hierarchy::{Hierarchy, Sweep, relax};
use stoop_model::ids::VertexId;
use stoop_model::time::{Direction, NEVER, Seconds};

/// A street vertex at which a walk begins, with the time already spent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Seed {
    pub vertex: VertexId,
    pub seconds: Seconds,
}

/// The nodes above some seeds.
#[derive(Debug, Default)]
pub struct Climb {
    /// Each node's walk, with the vertex of the seed where it began.
    labels: Vec<Seed>,
    reached: Vec<u32>,
    queue: BinaryHeap<u32>,
    swept: Vec<Seconds>,
}

const UNREACHED: Seed = Seed { vertex: VertexId(0), seconds: NEVER };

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
        for seed in seeds {
            self.reach(hierarchy.nodes[seed.vertex.index()], seed);
        }
        // Edges lead to smaller numbers, so the largest node in the queue is final.
        let edges = hierarchy.climbing(direction);
        while let Some(node) = self.queue.pop() {
            self.reached.push(node);
            let label = self.labels[node as usize];
            for edge in &edges[node as usize] {
                self.reach(edge.to, Seed { seconds: label.seconds + edge.seconds, ..label });
            }
        }
    }

    #[inline(always)]
    fn reach(&mut self, node: u32, label: Seed) {
        let known = &mut self.labels[node as usize];
        if known.seconds == NEVER && label.seconds < NEVER {
            self.queue.push(node);
        }
        *known = std::hint::select_unpredictable(label.seconds < known.seconds, label, *known);
    }

    /// The shortest walk between these seeds and those of a climb in the other direction, with the
    /// vertices at its two ends.
    pub fn meet(&self, other: &Self) -> Option<(Seconds, [VertexId; 2])> {
        let through = |&node: &u32| {
            let (here, there) = (self.labels[node as usize], other.labels[node as usize]);
            (here.seconds + there.seconds, [here.vertex, there.vertex])
        };
        self.reached.iter().map(through).min().filter(|&(seconds, _)| seconds < NEVER)
    }

    /// Writes the walk between the seeds and each stop into `walks`.
    pub fn descend(&mut self, sweep: &Sweep, walks: &mut [Seconds]) {
        self.swept.clear();
        self.swept.resize(sweep.nodes, NEVER);
        for &node in self.reached.iter().filter(|&&node| (node as usize) < sweep.nodes) {
            self.swept[node as usize] = self.labels[node as usize].seconds;
        }
        relax(&sweep.falling, &mut self.swept);
        for (walk, &node) in walks.iter_mut().zip(&sweep.stop_nodes) {
            *walk = self.swept[node as usize];
        }
    }
}
