//! Stored transfers with the rules applied.

use std::ops::Range;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::graph::{Edge, Transfers};
use stoop_model::ids::StopId;
use stoop_model::rows::Rows;
use stoop_model::rules::{Binding, TransferTimes};
use stoop_model::simd::LANES;
use stoop_model::time::Seconds;

use super::lanes::load;

/// Each stop's transfers in one direction, the one to the stop itself included.
#[derive(Debug)]
pub struct Links {
    /// Those that need only their walk and the change time.
    pub edges: Edges,
    /// Those that a rule lengthens or forbids, and those too long for [`Edges`].
    pub bound: Rows<Binding>,
}

impl Links {
    /// Shortcuts are computed without the pairs that a rule binds, so all of those are added to
    /// them. A closure gains no pair.
    pub fn new(transfers: &Transfers, rules: &TransferTimes, is_closure: bool) -> Self {
        let graph = transfers.graph();
        let (mut edges, mut bound) = (Edges::new(graph.len()), Rows::default());
        let mut free = Vec::new();
        let mut bindings = Vec::new();
        for (index, row) in graph.iter().enumerate() {
            let stop = StopId::new(index);
            if !is_closure {
                bindings.extend(&rules.bindings[index]);
            }
            for &Edge { seconds: walk, to } in [Edge { seconds: 0, to: stop.0 }].iter().chain(row) {
                match rules.binding(stop, StopId(to)) {
                    Some(binding) => bindings.extend(is_closure.then_some(binding)),
                    None if walk < i32::MAX >> edges.stop_bits => {
                        free.push(Edge { seconds: walk, to })
                    }
                    None => bindings.push(Binding {
                        to: StopId(to),
                        needed: walk + rules.change_time,
                        walk,
                    }),
                }
            }
            edges.push(free.drain(..));
            bound.push(bindings.drain(..));
        }
        Self { edges, bound }
    }

    pub fn has_rules(&self) -> bool {
        !self.bound.items().is_empty()
    }

    /// Every walk from `stop` as `(to, seconds)`, whatever the rules say.
    pub fn walks(&self, stop: StopId) -> impl Iterator<Item = (usize, Seconds)> {
        let free = self.edges.view().of(stop.index()).map(|edge| (edge.to as usize, edge.seconds));
        free.chain(self.bound[stop.index()].iter().map(|bound| (bound.to.index(), bound.walk)))
    }
}

/// Each stop's edges in order of duration, from `starts[stop]` on.
#[derive(Debug)]
pub struct Edges {
    starts: Vec<u32>,
    /// An edge's seconds above its stop, since searches wait for memory more than for anything
    /// else. It goes on for one more vector.
    packed: Vec<i32>,
    stop_bits: u32,
}

/// [`Edges`] in a form that a loop can keep in registers.
#[derive(Clone, Copy, Debug)]
pub struct EdgeView<'a> {
    starts: &'a [u32],
    packed: &'a [i32],
    stop_bits: u32,
}

impl Edges {
    /// No rows yet, of edges to `stops` stops.
    pub fn new(stops: usize) -> Self {
        Self {
            starts: vec![0],
            packed: vec![0; LANES],
            stop_bits: stops.next_power_of_two().ilog2(),
        }
    }

    /// Adds a row.
    pub fn push(&mut self, edges: impl Iterator<Item = Edge>) {
        self.packed.truncate(self.packed.len() - LANES);
        self.packed.extend(edges.map(|edge| edge.seconds << self.stop_bits | edge.to as i32));
        self.starts.push(self.packed.len() as u32);
        self.packed.extend([0; LANES]);
    }

    #[inline(always)]
    pub fn view(&self) -> EdgeView<'_> {
        EdgeView { starts: &self.starts, packed: &self.packed, stop_bits: self.stop_bits }
    }
}

/// What is left of one vector of edges.
#[derive(Clone, Copy)]
pub struct Relaxed<S: Simd> {
    pub stops: i32x16<S>,
    pub seconds: i32x16<S>,
    /// How many lanes hold an edge that the target does not dominate.
    pub count: usize,
    pub looked_at: u64,
    /// Whether the loop over the stop's edges ends here.
    pub is_last: bool,
}

impl EdgeView<'_> {
    /// The numbers of the edges of `stop`.
    #[inline(always)]
    pub fn row(self, stop: usize) -> Range<usize> {
        self.starts[stop] as usize..self.starts[stop + 1] as usize
    }

    /// The edges of `stop`, shortest first.
    #[inline(always)]
    pub fn of(self, stop: usize) -> impl Iterator<Item = Edge> {
        self.packed[self.row(stop)].iter().map(move |edge| Edge {
            seconds: edge >> self.stop_bits,
            to: (edge & self.stop_mask()) as u32,
        })
    }

    #[inline(always)]
    fn stop_mask(self) -> i32 {
        (1 << self.stop_bits) - 1
    }

    /// Brings the first edges of `stops` into the cache, in a loop whose misses overlap.
    #[inline(always)]
    pub fn warm(self, stops: impl Iterator<Item = usize>) {
        let ends = |stop: usize| {
            self.packed[self.starts[stop] as usize]
                ^ self.packed[self.starts[stop] as usize + LANES - 1]
        };
        std::hint::black_box(stops.map(ends).fold(0, |all, edge| all ^ edge));
    }

    /// Takes the edges of `row` one by one, as [`Self::relax`] does. Returns how many it looked at.
    #[inline(always)]
    pub fn relax_each(
        self,
        row: usize,
        cutoff: Seconds,
        early_pruning: bool,
        mut take: impl FnMut(Edge),
    ) -> u64 {
        let mut looked_at = 0;
        for edge in self.of(row) {
            looked_at += 1;
            if edge.seconds < cutoff {
                take(edge);
            } else if early_pruning {
                break;
            }
        }
        looked_at
    }

    /// Looks at the first vector of `edges`, which are the rest of one stop's. From the duration
    /// `cutoff` on, the target dominates the label.
    ///
    /// This is Early Pruning: edges are in order of duration and no criterion improves with a
    /// longer transfer, so after one dominated edge all others are too.
    #[inline(always)]
    pub fn relax<S: Simd>(
        self,
        simd: S,
        edges: Range<usize>,
        cutoff: Seconds,
        early_pruning: bool,
    ) -> Relaxed<S> {
        let (packed, left) = (load(simd, self.packed, edges.start), edges.end - edges.start);
        let seconds = packed >> self.stop_bits;
        let count = (seconds.simd_lt(cutoff).to_bitmask().trailing_ones() as usize).min(left);
        Relaxed {
            stops: packed & self.stop_mask(),
            seconds,
            count,
            looked_at: left.min(LANES).min(if early_pruning { count + 1 } else { LANES }) as u64,
            is_last: (early_pruning & (count < LANES)) | (left <= LANES),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_walk_too_long_to_pack_is_kept_apart() {
        let (stops, long) = (1 << 17, 20_000);
        let edges = [Edge { seconds: 60, to: stops as u32 - 1 }, Edge { seconds: long, to: 7 }];
        let transfers =
            Transfers::sorted(Rows::grouped(stops, edges.into_iter().map(|edge| (0, edge))));
        let rules = TransferTimes { change_time: 30, bindings: (0..stops).map(|_| []).collect() };
        let links = Links::new(&transfers, &rules, true);
        assert_eq!(
            links.walks(StopId(0)).collect::<Vec<_>>(),
            [(0, 0), (stops - 1, 60), (7, long)]
        );
        assert_eq!(links.bound[0], [Binding { to: StopId(7), needed: long + 30, walk: long }]);
    }
}
