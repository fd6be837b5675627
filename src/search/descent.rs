//! The way down the hierarchy, for both ends of a journey in one pass.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x4};
use stoop_model::hierarchy::Hierarchy;
use stoop_model::rows::Rows;
use stoop_model::simd::level;
use stoop_model::time::{NEVER, Seconds};

use super::Climb;

/// The walks between two nodes: down to the lower one, and up from it.
#[derive(Clone, Copy, Debug)]
struct Slope {
    seconds: [Seconds; 2],
    /// The far end.
    node: u32,
}

impl Slope {
    /// This slope and then `next`.
    fn then(self, next: Self) -> Self {
        Self {
            seconds: [0, 1].map(|side| (self.seconds[side] + next.seconds[side]).min(NEVER)),
            ..next
        }
    }

    /// Adds this slope to `row`, where it may shorten one to the same node.
    fn join(self, row: &mut Vec<Self>) {
        match row.iter_mut().find(|known| known.node == self.node) {
            Some(known) => {
                known.seconds = [0, 1].map(|side| known.seconds[side].min(self.seconds[side]))
            }
            None => row.push(self),
        }
    }
}

/// The stops and some nodes above them, each at a *step* after all that lie above it.
#[derive(Debug)]
pub struct Descent {
    /// Flights of steps that have the same number of slopes: their number, and that number.
    flights: Vec<(usize, usize)>,
    /// Each step's slopes to the steps above it.
    slopes: Vec<Slope>,
    /// The steps at which a walk from each core node enters.
    entrances: Rows<Slope>,
    steps: usize,
    stop_steps: Vec<u32>,
}

/// Takes out of `rows` the nodes that are no stop and that fewer slopes can bypass. Returns for each
/// of them the slopes to the nodes below it.
fn bypass(rows: &mut [Vec<Slope>], stop_nodes: &[u32]) -> Vec<Option<Vec<Slope>>> {
    let (mut is_stop, mut below) = (vec![false; rows.len()], vec![Vec::<usize>::new(); rows.len()]);
    stop_nodes.iter().for_each(|&node| is_stop[node as usize] = true);
    let mut bypassed = vec![None; rows.len()];
    for node in (0..rows.len()).rev() {
        let (own, mut lower) = (rows[node].clone(), std::mem::take(&mut below[node]));
        lower.sort_unstable();
        lower.dedup();
        let lacks =
            |lower: usize, slope: &Slope| rows[lower].iter().all(|known| known.node != slope.node);
        let added =
            lower.iter().flat_map(|&lower| own.iter().filter(move |slope| lacks(lower, slope)));
        // A node costs about as much as two slopes.
        let removed = own.len() + lower.len() + 2;
        if is_stop[node] || added.take(removed + 1).count() > removed {
            lower = vec![node];
        } else {
            let slopes = lower.iter().map(|&lower| {
                let index = rows[lower].iter().position(|slope| slope.node as usize == node);
                let slope = rows[lower].swap_remove(index.expect("it lies below"));
                own.iter().for_each(|&next| slope.then(next).join(&mut rows[lower]));
                Slope { node: lower as u32, ..slope }
            });
            bypassed[node] = Some(slopes.collect());
        }
        own.iter().for_each(|slope| below[slope.node as usize].extend(&lower));
    }
    bypassed
}

impl Descent {
    pub fn new(hierarchy: &Hierarchy, stops: usize) -> Self {
        let mut rows = vec![Vec::new(); hierarchy.core as usize];
        for (node, row) in rows.iter_mut().enumerate() {
            hierarchy.down[node]
                .iter()
                .for_each(|e| Slope { seconds: [e.seconds, NEVER], node: e.to }.join(row));
            hierarchy.up[node]
                .iter()
                .for_each(|e| Slope { seconds: [NEVER, e.seconds], node: e.to }.join(row));
        }
        let bypassed = bypass(&mut rows, &hierarchy.nodes[..stops]);
        let mut order: Vec<usize> =
            (0..rows.len()).filter(|&node| bypassed[node].is_none()).collect();
        let mut depths = vec![0; rows.len()];
        for &node in &order {
            depths[node] =
                rows[node].iter().map(|slope| depths[slope.node as usize] + 1).max().unwrap_or(0);
        }
        // Nodes of one depth share no slope, and loops run best when they are equally long.
        order.sort_by_key(|&node| (depths[node], rows[node].len()));
        let mut steps = vec![0; rows.len()];
        order.iter().zip(0..).for_each(|(&node, step)| steps[node] = step);
        let stepped = |slope: &Slope| Slope { node: steps[slope.node as usize], ..*slope };
        let entrances = bypassed.iter().zip(&steps).map(|(below, &node)| match below {
            Some(slopes) => slopes.iter().map(stepped).collect(),
            None => vec![Slope { seconds: [0; 2], node }],
        });
        let flights = order.chunk_by(|&a, &b| rows[a].len() == rows[b].len());
        Self {
            flights: flights.map(|flight| (flight.len(), rows[flight[0]].len())).collect(),
            slopes: order.iter().flat_map(|&node| &rows[node]).map(stepped).collect(),
            entrances: entrances.collect(),
            steps: order.len(),
            stop_steps: hierarchy.nodes[..stops].iter().map(|&node| steps[node as usize]).collect(),
        }
    }

    /// Writes each stop's walk from the origin's climb and to the destination's, where given.
    pub fn run(&self, ends: [Option<(&Climb, &mut [Seconds])>; 2], labels: &mut Vec<[Seconds; 2]>) {
        labels.clear();
        labels.resize(self.steps, [NEVER; 2]);
        for (side, end) in ends.iter().enumerate() {
            let reached = end.iter().flat_map(|(climb, _)| climb.reached());
            for (node, seconds) in reached.filter(|&(node, _)| node < self.entrances.len()) {
                for slope in &self.entrances[node] {
                    let label = &mut labels[slope.node as usize][side];
                    *label = (seconds + slope.seconds[side]).min(*label);
                }
            }
        }
        dispatch!(level(), simd => self.sweep(simd, labels));
        let reached = self.stop_steps.iter().map(|&step| labels[step as usize]);
        match ends {
            [Some((_, from)), Some((_, to))] => from
                .iter_mut()
                .zip(to)
                .zip(reached)
                .for_each(|((from, to), both)| [*from, *to] = both),
            [Some((_, from)), None] => {
                from.iter_mut().zip(reached).for_each(|(from, both)| *from = both[0])
            }
            [None, Some((_, to))] => {
                to.iter_mut().zip(reached).for_each(|(to, both)| *to = both[1])
            }
            [None, None] => {}
        }
    }

    #[inline(always)]
    fn sweep<S: Simd>(&self, simd: S, labels: &mut [[Seconds; 2]]) {
        let (mut slopes, mut step) = (&self.slopes[..], 0);
        for &(nodes, degree) in &self.flights {
            let own;
            (own, slopes) = slopes.split_at(nodes * degree);
            match degree {
                0 => {}
                1 => descend(simd, own.as_chunks::<1>().0.iter().map(|row| &row[..]), labels, step),
                2 => descend(simd, own.as_chunks::<2>().0.iter().map(|row| &row[..]), labels, step),
                3 => descend(simd, own.as_chunks::<3>().0.iter().map(|row| &row[..]), labels, step),
                _ => descend(simd, own.chunks_exact(degree), labels, step),
            }
            step += nodes;
        }
    }
}

/// Lowers the labels from `first` on by their rows of slopes.
#[inline(always)]
fn descend<'a, S: Simd>(
    simd: S,
    rows: impl Iterator<Item = &'a [Slope]>,
    labels: &mut [[Seconds; 2]],
    first: usize,
) {
    for (step, row) in (first..).zip(rows) {
        let mut best = pair(simd, labels[step]);
        for slope in row {
            best = best.min(pair(simd, labels[slope.node as usize]) + pair(simd, slope.seconds));
        }
        labels[step] = [best[0], best[1]];
    }
}

#[inline(always)]
fn pair<S: Simd>(simd: S, [first, second]: [Seconds; 2]) -> i32x4<S> {
    i32x4::load_array(simd, [first, second, 0, 0])
}
