//! The links of a shortest walk: its path in the hierarchy, with each edge unpacked.
//!
//! An edge of the hierarchy is a link, or it stands for two edges through a node that was contracted
//! before both its ends. That node is not stored, but it is a lower neighbour of the lower end, whose
//! two edges add up. Only the edges between nodes that were too crowded to be contracted have neither,
//! and are searched for on the streets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use foldhash::HashMap;
use stoop_model::direction::ByDirection;
use stoop_model::graph::{Edge, Graph};
use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::{NodeId, VertexId};
use stoop_model::keyed::IdVec;
use stoop_model::lock::lock;
use stoop_model::rows::Rows;
use stoop_model::streets::Streets;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::upward::Seed;

/// One link of a walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Step {
    pub link: u32,
    /// The end at which it is left.
    pub to: VertexId,
}

/// A walk between two seeds.
#[derive(Debug)]
pub struct Way {
    pub first: Seed,
    pub steps: Vec<Step>,
    pub last: Seed,
}

/// A link from a node.
#[derive(Clone, Copy, Debug, Default)]
struct Exit {
    edge: Edge<NodeId>,
    step: Step,
}

/// What unpacking needs beside the hierarchy.
#[derive(Debug)]
pub struct UnpackIndex {
    exits: Rows<Exit, NodeId>,
    /// Forward each node's edges to lower nodes, and backward those from lower nodes.
    below: ByDirection<Graph<NodeId>>,
    /// The memory of searches, which has a label for each node and so is not made for each walk.
    spare: Mutex<Vec<ByDirection<PathSearch>>>,
}

impl UnpackIndex {
    pub fn new(hierarchy: &Hierarchy, streets: &Streets) -> Self {
        let exits = streets.arcs().map(|(link, from, to)| {
            let edge = Edge { seconds: streets.links[link].seconds, to: hierarchy.nodes[to] };
            (hierarchy.nodes[from], Exit { edge, step: Step { link: link as u32, to } })
        });
        Self {
            exits: Rows::grouped(hierarchy.nodes.len(), exits),
            below: ByDirection::new(|direction| hierarchy.upward(direction.reversed()).reversed()),
            spare: Mutex::default(),
        }
    }
}

/// How a search has come to a node.
#[derive(Clone, Copy, Debug)]
struct Label {
    seconds: Seconds,
    /// The node itself, for a seed.
    parent: NodeId,
}

/// An upward search that keeps its parents, and goes no further than a known length.
#[derive(Debug, Default)]
struct PathSearch {
    labels: IdVec<NodeId, Label>,
    reached: Vec<NodeId>,
    open: BinaryHeap<NodeId>,
}

impl PathSearch {
    fn run(
        &mut self,
        hierarchy: &Hierarchy,
        direction: Direction,
        seeds: &[Seed],
        longest: Seconds,
    ) {
        let unreached = Label { seconds: NEVER, parent: NodeId(0) };
        self.reached.drain(..).for_each(|node| self.labels[node] = unreached);
        self.labels.resize(hierarchy.nodes.len(), unreached);
        for seed in seeds.iter().filter(|seed| seed.seconds <= longest) {
            let node = hierarchy.nodes[seed.vertex];
            self.offer(node, Label { seconds: seed.seconds, parent: node });
        }
        // Edges lead to smaller numbers, so the largest open node is final.
        while let Some(parent) = self.open.pop() {
            self.reached.push(parent);
            let seconds = self.labels[parent].seconds;
            // If the way down from a higher node is shorter, no shortest walk rises through this one.
            let from_above = hierarchy.upward(direction.reversed())[parent].iter();
            if from_above
                .fold(seconds, |least, edge| least.min(self.labels[edge.to].seconds + edge.seconds))
                < seconds
            {
                continue;
            }
            for edge in hierarchy.upward(direction)[parent]
                .iter()
                .filter(|edge| seconds + edge.seconds <= longest)
            {
                self.offer(edge.to, Label { seconds: seconds + edge.seconds, parent });
            }
        }
    }

    #[inline(always)]
    fn offer(&mut self, node: NodeId, label: Label) {
        let known = &mut self.labels[node];
        if known.seconds == NEVER {
            self.open.push(node);
        }
        if label.seconds < known.seconds {
            *known = label;
        }
    }

    /// The nodes from `top` down to a seed.
    fn path(&self, top: NodeId) -> Vec<NodeId> {
        let parent =
            |&node: &NodeId| Some(self.labels[node].parent).filter(|&parent| parent != node);
        std::iter::successors(Some(top), parent).collect()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Unpacker<'a> {
    pub hierarchy: &'a Hierarchy,
    pub index: &'a UnpackIndex,
}

/// An edge of the hierarchy that is still to be unpacked.
#[derive(Clone, Copy, Debug)]
struct Packed {
    from: NodeId,
    to: NodeId,
    seconds: Seconds,
}

/// What such an edge stands for.
#[derive(Clone, Copy, Debug)]
enum Parts {
    Link(Step),
    /// The edge at this index, and the next.
    Halves(usize),
    Unknown,
}

impl Unpacker<'_> {
    /// The shortest walk between the seeds of two places, unless it is longer than `longest`.
    pub fn way(self, seeds: &ByDirection<Vec<Seed>>, longest: Seconds) -> Option<Way> {
        let mut searches: ByDirection<PathSearch> =
            lock(&self.index.spare).pop().unwrap_or_default();
        for side in [Direction::Forward, Direction::Backward] {
            searches[side].run(self.hierarchy, side, &seeds[side], longest);
        }
        let through = |&to: &NodeId| Edge {
            seconds: searches.both().map(|search| search.labels[to].seconds).iter().sum(),
            to,
        };
        let top =
            searches.forward.reached.iter().map(through).min().filter(|top| top.seconds <= longest);
        let way = top.and_then(|top| self.way_over(top.to, &searches, seeds));
        lock(&self.index.spare).push(searches);
        way
    }

    fn way_over(
        self,
        top: NodeId,
        searches: &ByDirection<PathSearch>,
        seeds: &ByDirection<Vec<Seed>>,
    ) -> Option<Way> {
        let paths = ByDirection::new(|side| searches[side].path(top));
        let gap = |side: Direction, upper: NodeId, lower: NodeId| {
            searches[side].labels[upper].seconds - searches[side].labels[lower].seconds
        };
        let rising = paths.forward.array_windows().rev().map(|&[to, from]| Packed {
            from,
            to,
            seconds: gap(Direction::Forward, to, from),
        });
        let falling = paths.backward.array_windows().map(|&[from, to]| Packed {
            from,
            to,
            seconds: gap(Direction::Backward, from, to),
        });
        let steps = self.steps(rising.chain(falling).collect());
        let seed = |side: Direction| {
            let node = *paths[side].last()?;
            let own = seeds[side].iter().filter(|seed| self.hierarchy.nodes[seed.vertex] == node);
            own.min_by_key(|seed| seed.seconds).copied()
        };
        Some(Way { first: seed(Direction::Forward)?, steps, last: seed(Direction::Backward)? })
    }

    /// The links of a path. All its edges are split before any of their halves, so that their cache misses overlap.
    fn steps(self, mut edges: Vec<Packed>) -> Vec<Step> {
        let (own, mut parts) = (edges.len(), Vec::with_capacity(16 * edges.len()));
        while parts.len() < edges.len() {
            let level = parts.len()..edges.len();
            let touched = edges[level.clone()].iter().map(|&Packed { from, to, .. }| {
                let side = if from > to { Direction::Forward } else { Direction::Backward };
                let exit = self.index.exits[from].first().map_or(0, |exit| exit.edge.seconds);
                exit ^ self.index.below[side][from.max(to)].first().map_or(0, |edge| edge.seconds)
            });
            std::hint::black_box(touched.fold(0, |all, one| all ^ one));
            for index in level {
                let packed @ Packed { from, to, seconds } = edges[index];
                let exit =
                    self.index.exits[from].iter().find(|exit| exit.edge == Edge { seconds, to });
                parts.push(match exit {
                    Some(exit) => Parts::Link(exit.step),
                    None => self.halves(packed).map_or(Parts::Unknown, |halves| {
                        edges.extend(halves);
                        Parts::Halves(edges.len() - 2)
                    }),
                });
            }
        }
        let (mut stack, mut steps) =
            (Vec::from_iter((0..own).rev()), Vec::with_capacity(edges.len()));
        while let Some(index) = stack.pop() {
            match parts[index] {
                Parts::Link(step) => steps.push(step),
                Parts::Halves(first) => stack.extend([first + 1, first]),
                Parts::Unknown => steps.extend(self.search(edges[index])),
            }
        }
        steps
    }

    fn halves(self, Packed { from, to, seconds }: Packed) -> Option<[Packed; 2]> {
        let (side, lower, upper) = if from > to {
            (Direction::Forward, from, to)
        } else {
            (Direction::Backward, to, from)
        };
        let adds_up = |near: &&Edge<NodeId>| {
            near.seconds <= seconds
                && self.hierarchy.upward(side)[near.to]
                    .contains(&Edge { seconds: seconds - near.seconds, to: upper })
        };
        let near = self.index.below[side][lower].iter().find(adds_up)?;
        let first = if side == Direction::Forward { near.seconds } else { seconds - near.seconds };
        Some([
            Packed { from, to: near.to, seconds: first },
            Packed { from: near.to, to, seconds: seconds - first },
        ])
    }

    /// By Dijkstra's algorithm.
    fn search(self, Packed { from, to, .. }: Packed) -> Vec<Step> {
        let mut queue =
            BinaryHeap::from([Reverse((Edge { seconds: 0, to: from }, from, Step::default()))]);
        let mut settled = HashMap::default();
        while let Some(Reverse((Edge { seconds, to: node }, parent, step))) = queue.pop() {
            if settled.contains_key(&node) {
                continue;
            }
            settled.insert(node, (parent, step));
            if node == to {
                break;
            }
            let onward =
                self.index.exits[node].iter().filter(|exit| !settled.contains_key(&exit.edge.to));
            queue.extend(onward.map(|exit| {
                Reverse((
                    Edge { seconds: seconds + exit.edge.seconds, ..exit.edge },
                    node,
                    exit.step,
                ))
            }));
        }
        let (mut steps, mut node) = (Vec::new(), to);
        while let Some(&(parent, step)) = settled.get(&node).filter(|_| node != from) {
            steps.push(step);
            node = parent;
        }
        steps.reverse();
        steps
    }
}
