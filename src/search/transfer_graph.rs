//! Stored transfers with the rules applied.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::direction::ByDirection;
use stoop_model::graph::{Edge, Transfers};
use stoop_model::ids::{Id, StopId};
use stoop_model::rows::Rows;
use stoop_model::rulebook::Cost;
use stoop_model::rules::{Binding, TransferTimes};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};

use super::lanes::load;

/// What stored transfers are, which decides what rules do to them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphKind {
    /// The closure, or all walks within a limit. A rule binds only the pairs that they have.
    Closure,
    /// They are computed without the pairs that a rule binds, so all of those are added.
    Shortcuts,
}

/// Each stop's transfers in one direction, the one to the stop itself included.
#[derive(Debug)]
pub struct TransferGraph {
    /// Those that need only their walk and the change time.
    pub(super) edges: Edges<StopId>,
    /// Those that a rule lengthens or forbids, and those too long for [`Edges`].
    pub(super) bound: Rows<Binding, StopId>,
}

impl TransferGraph {
    pub fn both(
        transfers: &Transfers,
        rules: &ByDirection<TransferTimes>,
        kind: GraphKind,
    ) -> ByDirection<Self> {
        ByDirection {
            forward: Self::new(transfers, &rules.forward, kind),
            backward: Self::new(&transfers.reversed(), &rules.backward, kind),
        }
    }

    fn new(transfers: &Transfers, rules: &TransferTimes, kind: GraphKind) -> Self {
        let graph = transfers.graph();
        let (mut edges, mut bound) = (Edges::new(graph.len()), Rows::default());
        let (mut free, mut bindings) = (Vec::new(), Vec::new());
        for stop in graph.ids() {
            if kind == GraphKind::Shortcuts {
                bindings.extend(&rules.bindings[stop]);
            }
            for &edge in [Edge { seconds: 0, to: stop }].iter().chain(&graph[stop]) {
                let Edge { seconds: walk, to } = edge;
                match rules.binding(stop, to) {
                    Some(binding) => {
                        bindings.extend((kind == GraphKind::Closure).then_some(binding))
                    }
                    None if walk < i32::MAX >> edges.stop_bits => free.push(edge),
                    None => bindings.push(Binding { to, needed: walk + rules.change_time, walk }),
                }
            }
            edges.push(free.drain(..));
            bound.push(bindings.drain(..));
        }
        Self { edges, bound }
    }

    /// This graph with only some of the edges that no rule binds.
    pub(super) fn with_edges(&self, kept: &Transfers) -> Self {
        let mut edges = Edges::new(kept.graph().len());
        kept.graph().iter().for_each(|row| edges.push(row.iter().copied()));
        Self { edges, bound: self.bound.clone() }
    }

    pub(super) fn has_rules(&self) -> bool {
        !self.bound.items().is_empty()
    }

    /// Every walk from `stop`, whatever the rules say.
    pub(super) fn walks(&self, stop: StopId) -> impl Iterator<Item = Edge<StopId>> {
        let bound = self.bound[stop].iter().map(|bound| Edge { seconds: bound.walk, to: bound.to });
        self.edges.view().of(stop).chain(bound)
    }

    /// Every transfer from `stop` that can be made, with its cost. `rules` are those that it was made with.
    pub(super) fn transfers(
        &self,
        stop: StopId,
        rules: &TransferTimes,
    ) -> impl Iterator<Item = (StopId, Cost)> {
        let eased = rules.easings[stop].iter().map(|rule| (rule.to, rule.needed, rule.walk));
        let free = self
            .edges
            .view()
            .of(stop)
            .map(|edge| (edge.to, edge.seconds + rules.change_time, edge.seconds));
        let bound = self.bound[stop].iter().map(|rule| (rule.to, rule.needed, rule.walk));
        let all = eased.chain(free).chain(bound).filter(|&(_, needed, _)| needed < NEVER);
        all.map(|(to, needed, walk)| (to, Cost { needed, walk }))
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.edges.bytes() + self.bound.bytes()
    }
}

/// For each `K`, a row of edges to stops in order of duration.
#[derive(Debug)]
pub struct Edges<K> {
    starts: Vec<u32>,
    /// An edge's seconds above its stop, since searches wait for memory more than for anything
    /// else. It goes on for one more vector.
    packed: Vec<i32>,
    stop_bits: u32,
    key: PhantomData<K>,
}

/// [`Edges`] in a form that a loop can keep in registers.
#[derive(Clone, Copy, Debug)]
pub struct EdgeView<'a, K> {
    starts: &'a [u32],
    packed: &'a [i32],
    stop_bits: u32,
    key: PhantomData<K>,
}

impl<K> Edges<K> {
    /// No rows yet, of edges to `stops` stops.
    pub fn new(stops: usize) -> Self {
        let stop_bits = stops.next_power_of_two().ilog2();
        Self { starts: vec![0], packed: vec![0; LANES], stop_bits, key: PhantomData }
    }

    /// Adds a row.
    pub fn push(&mut self, edges: impl Iterator<Item = Edge<StopId>>) {
        self.packed.truncate(self.packed.len() - LANES);
        self.packed.extend(edges.map(|edge| edge.seconds << self.stop_bits | edge.to.0 as i32));
        self.starts.push(self.packed.len() as u32);
        self.packed.extend([0; LANES]);
    }

    #[inline(always)]
    pub fn view(&self) -> EdgeView<'_, K> {
        let Self { starts, packed, stop_bits, .. } = self;
        EdgeView { starts, packed, stop_bits: *stop_bits, key: PhantomData }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.starts.as_slice()) + size_of_val(self.packed.as_slice())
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

impl<K: Id> EdgeView<'_, K> {
    /// The numbers of the edges of a row.
    #[inline(always)]
    pub fn row(self, row: K) -> Range<usize> {
        self.starts[row.to_index()] as usize..self.starts[row.to_index() + 1] as usize
    }

    /// The edges of a row, shortest first.
    #[inline(always)]
    pub fn of(self, row: K) -> impl Iterator<Item = Edge<StopId>> {
        self.packed[self.row(row)].iter().map(move |edge| Edge {
            seconds: edge >> self.stop_bits,
            to: StopId((edge & self.stop_mask()) as u32),
        })
    }

    #[inline(always)]
    fn stop_mask(self) -> i32 {
        (1 << self.stop_bits) - 1
    }

    /// Brings the first edges of `rows` into the cache, in a loop whose misses overlap.
    #[inline(always)]
    pub fn warm(self, rows: impl Iterator<Item = K>) {
        let ends = |row: K| {
            let first = self.starts[row.to_index()] as usize;
            self.packed[first] ^ self.packed[first + LANES - 1]
        };
        std::hint::black_box(rows.map(ends).fold(0, |all, edge| all ^ edge));
    }

    /// Takes the edges of `row` from the duration `least` on, one by one, as [`Self::relax`] does. Returns
    /// how many it looked at.
    #[inline(always)]
    pub fn relax_each(
        self,
        row: K,
        least: Seconds,
        cutoff: Seconds,
        early_pruning: bool,
        mut take: impl FnMut(Edge<StopId>),
    ) -> u64 {
        let mut looked_at = 0;
        for edge in self.of(row).skip_while(|edge| edge.seconds < least) {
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
        let edge = |seconds, to| Edge { seconds, to: StopId::new(to) };
        let edges = [edge(60, stops - 1), edge(long, 7)].map(|edge| (StopId(0), edge));
        let transfers = Transfers::sorted(Rows::grouped(stops, edges.into_iter()));
        let rules = TransferTimes::new(30, stops, Vec::new(), Vec::new());
        let graph = TransferGraph::new(&transfers, &rules, GraphKind::Closure);
        let walks: Vec<_> = graph.walks(StopId(0)).collect();
        assert_eq!(walks, [edge(0, 0), edge(60, stops - 1), edge(long, 7)]);
        let kept_apart = Binding { to: StopId(7), needed: long + 30, walk: long };
        assert_eq!(graph.bound[StopId(0)], [kept_apart]);
    }
}
