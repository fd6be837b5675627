//! The sweep down the hierarchy to every stop (RPHAST), for both ends of a journey in one pass.
//!
//! It is one vector kernel: nodes are bare numbers, and each pair of times holds the origin's and the
//! destination's, in the order of [`Direction`].

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x4};
use stoop_model::direction::ByDirection;
use stoop_model::graph::Edge;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::NodeId;
use stoop_model::rows::Rows;
use stoop_model::simd::level;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::upward::UpwardSearch;

/// The walks between two nodes: down to the lower one, and up from it.
#[derive(Clone, Copy, Debug)]
struct TwoWayEdge {
    seconds: [Seconds; 2],
    /// The far end.
    node: u32,
}

impl TwoWayEdge {
    /// This edge and then `next`.
    fn then(self, next: Self) -> Self {
        Self {
            seconds: [0, 1].map(|side| (self.seconds[side] + next.seconds[side]).min(NEVER)),
            ..next
        }
    }

    /// Adds this edge to `row`, where it may shorten one to the same node.
    fn join(self, row: &mut Vec<Self>) {
        match row.iter_mut().find(|known| known.node == self.node) {
            Some(known) => {
                known.seconds = [0, 1].map(|side| known.seconds[side].min(self.seconds[side]))
            }
            None => row.push(self),
        }
    }
}

/// Consecutive nodes of the sweep that have the same number of edges.
#[derive(Clone, Copy, Debug)]
struct Group {
    nodes: usize,
    degree: usize,
}

/// One end of a journey: its upward search, and where its walk to each stop goes.
#[derive(Debug)]
pub struct SweepEnd<'a> {
    pub upward: &'a UpwardSearch,
    pub walks: &'a mut [Seconds],
}

/// The memory of a sweep.
#[derive(Debug, Default)]
pub struct SweepLabels(Vec<[Seconds; 2]>);

/// The stops and some nodes above them, each at a *step* after all that lie above it.
#[derive(Debug)]
pub struct StopSweep {
    groups: Vec<Group>,
    /// Each step's edges to the steps above it.
    edges: Vec<TwoWayEdge>,
    /// The steps at which a walk from each core node enters.
    entrances: Rows<TwoWayEdge>,
    steps: usize,
    stop_steps: Vec<u32>,
}

/// Takes out of `rows` the nodes that are no stop and that fewer edges can bypass. Returns for each
/// of them the edges to the nodes below it.
fn bypass(rows: &mut [Vec<TwoWayEdge>], stop_nodes: &[NodeId]) -> Vec<Option<Vec<TwoWayEdge>>> {
    let (mut is_stop, mut below) = (vec![false; rows.len()], vec![Vec::<usize>::new(); rows.len()]);
    stop_nodes.iter().for_each(|&node| is_stop[node.index()] = true);
    let mut bypassed = vec![None; rows.len()];
    for node in (0..rows.len()).rev() {
        let (own, mut lower) = (rows[node].clone(), std::mem::take(&mut below[node]));
        lower.sort_unstable();
        lower.dedup();
        let lacks = |lower: usize, edge: &TwoWayEdge| {
            rows[lower].iter().all(|known| known.node != edge.node)
        };
        let added =
            lower.iter().flat_map(|&lower| own.iter().filter(move |edge| lacks(lower, edge)));
        // A node costs about as much as two edges.
        let removed = own.len() + lower.len() + 2;
        if is_stop[node] || added.take(removed + 1).count() > removed {
            lower = vec![node];
        } else {
            let edges = lower.iter().map(|&lower| {
                let index = rows[lower].iter().position(|edge| edge.node as usize == node);
                let edge = rows[lower].swap_remove(index.expect("it lies below"));
                own.iter().for_each(|&next| edge.then(next).join(&mut rows[lower]));
                TwoWayEdge { node: lower as u32, ..edge }
            });
            bypassed[node] = Some(edges.collect());
        }
        own.iter().for_each(|edge| below[edge.node as usize].extend(&lower));
    }
    bypassed
}

impl StopSweep {
    pub fn new(hierarchy: &Hierarchy, stops: usize) -> Self {
        let mut rows = vec![Vec::new(); hierarchy.core as usize];
        for (node, row) in rows.iter_mut().enumerate() {
            hierarchy.down[NodeId::new(node)]
                .iter()
                .for_each(|e| TwoWayEdge { seconds: [e.seconds, NEVER], node: e.to.0 }.join(row));
            hierarchy.up[NodeId::new(node)]
                .iter()
                .for_each(|e| TwoWayEdge { seconds: [NEVER, e.seconds], node: e.to.0 }.join(row));
        }
        let stop_nodes = hierarchy.stop_nodes(stops);
        let bypassed = bypass(&mut rows, &stop_nodes);
        let mut order: Vec<usize> =
            (0..rows.len()).filter(|&node| bypassed[node].is_none()).collect();
        let mut depths = vec![0; rows.len()];
        for &node in &order {
            depths[node] =
                rows[node].iter().map(|edge| depths[edge.node as usize] + 1).max().unwrap_or(0);
        }
        // Nodes of one depth share no edge, and loops run best when they are equally long.
        order.sort_by_key(|&node| (depths[node], rows[node].len()));
        let mut steps = vec![0; rows.len()];
        order.iter().zip(0..).for_each(|(&node, step)| steps[node] = step);
        let stepped = |edge: &TwoWayEdge| TwoWayEdge { node: steps[edge.node as usize], ..*edge };
        let entrances = bypassed.iter().zip(&steps).map(|(below, &node)| match below {
            Some(edges) => edges.iter().map(stepped).collect(),
            None => vec![TwoWayEdge { seconds: [0; 2], node }],
        });
        let groups = order.chunk_by(|&a, &b| rows[a].len() == rows[b].len());
        Self {
            groups: groups
                .map(|group| Group { nodes: group.len(), degree: rows[group[0]].len() })
                .collect(),
            edges: order.iter().flat_map(|&node| &rows[node]).map(stepped).collect(),
            entrances: entrances.collect(),
            steps: order.len(),
            stop_steps: stop_nodes.iter().map(|node| steps[node.index()]).collect(),
        }
    }

    /// Writes each stop's walk from the origin and to the destination, where those are given.
    pub fn run(&self, ends: ByDirection<Option<SweepEnd>>, SweepLabels(labels): &mut SweepLabels) {
        labels.clear();
        labels.resize(self.steps, [NEVER; 2]);
        for direction in [Direction::Forward, Direction::Backward] {
            let reached = ends[direction].iter().flat_map(|end| end.upward.reached());
            for Edge { seconds, to } in
                reached.filter(|walk| walk.to.index() < self.entrances.len())
            {
                for edge in &self.entrances[to.index()] {
                    let label = &mut labels[edge.node as usize][direction as usize];
                    *label = (seconds + edge.seconds[direction as usize]).min(*label);
                }
            }
        }
        dispatch!(level(), simd => self.sweep(simd, labels));
        let reached = self.stop_steps.iter().map(|&step| labels[step as usize]);
        match (ends.forward.map(|end| end.walks), ends.backward.map(|end| end.walks)) {
            (Some(from), Some(to)) => from
                .iter_mut()
                .zip(to)
                .zip(reached)
                .for_each(|((from, to), both)| [*from, *to] = both),
            (Some(from), None) => {
                from.iter_mut().zip(reached).for_each(|(from, both)| [*from, _] = both)
            }
            (None, Some(to)) => to.iter_mut().zip(reached).for_each(|(to, both)| [_, *to] = both),
            (None, None) => {}
        }
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, labels: &mut [[Seconds; 2]]) {
        let (mut edges, mut step) = (&self.edges[..], 0);
        for &Group { nodes, degree } in &self.groups {
            let own;
            (own, edges) = edges.split_at(nodes * degree);
            match degree {
                0 => {}
                1 => lower_labels(
                    simd,
                    own.as_chunks::<1>().0.iter().map(|row| &row[..]),
                    labels,
                    step,
                ),
                2 => lower_labels(
                    simd,
                    own.as_chunks::<2>().0.iter().map(|row| &row[..]),
                    labels,
                    step,
                ),
                3 => lower_labels(
                    simd,
                    own.as_chunks::<3>().0.iter().map(|row| &row[..]),
                    labels,
                    step,
                ),
                _ => lower_labels(simd, own.chunks_exact(degree), labels, step),
            }
            step += nodes;
        }
    }
}

/// Lowers the labels from `first` on by their rows of edges.
#[inline(always)]
fn lower_labels<'a, S: Simd>(
    simd: S,
    rows: impl Iterator<Item = &'a [TwoWayEdge]>,
    labels: &mut [[Seconds; 2]],
    first: usize,
) {
    for (step, row) in (first..).zip(rows) {
        let mut best = pair(simd, labels[step]);
        for edge in row {
            best = best.min(pair(simd, labels[edge.node as usize]) + pair(simd, edge.seconds));
        }
        labels[step] = [best[0], best[1]];
    }
}

#[inline(always)]
fn pair<S: Simd>(simd: S, [first, second]: [Seconds; 2]) -> i32x4<S> {
    i32x4::load_array(simd, [first, second, 0, 0])
}
