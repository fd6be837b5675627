//! Stored transfers with the rules applied.

use stoop_model::graph::{Edge, Graph, Transfers};
use stoop_model::ids::StopId;
use stoop_model::rows::Rows;
use stoop_model::rules::{Binding, TransferTimes};
use stoop_model::time::Seconds;

/// Each stop's transfers in one direction, the one to the stop itself included.
#[derive(Debug)]
pub struct Links {
    /// Those that need only their walk and the change time, in order of duration.
    pub edges: Graph,
    /// Those that a rule lengthens or forbids.
    pub bound: Rows<Binding>,
    /// Whether two walks in a row are always one link too.
    pub is_closure: bool,
}

impl Links {
    /// Shortcuts are computed without the pairs that a rule binds, so all of those are added to
    /// them. A closure gains no pair.
    pub fn new(transfers: &Transfers, rules: &TransferTimes, is_closure: bool) -> Self {
        let (mut edges, mut bound) = (Graph::default(), Rows::default());
        for (index, row) in transfers.graph().iter().enumerate() {
            let stop = StopId::new(index);
            let walks = std::iter::once(Edge { seconds: 0, to: stop.0 }).chain(row.iter().copied());
            let binding = |edge: &Edge| rules.binding(stop, StopId(edge.to));
            if !rules.is_bound(stop) {
                edges.push(walks);
                bound.push([]);
                continue;
            }
            edges.push(walks.clone().filter(|edge| binding(edge).is_none()));
            if is_closure {
                bound.push(walks.filter_map(|edge| binding(&edge)).copied());
            } else {
                bound.push(rules.bindings[index].iter().copied());
            }
        }
        Self { edges, bound, is_closure }
    }

    /// Every walk from `stop` as `(to, seconds)`, whatever the rules say.
    pub fn walks(&self, stop: StopId) -> impl Iterator<Item = (usize, Seconds)> {
        let free = self.edges[stop.index()].iter().map(|edge| (edge.to as usize, edge.seconds));
        free.chain(self.bound[stop.index()].iter().map(|bound| (bound.to.index(), bound.walk)))
    }
}

/// Calls `relax` for each of `edges` that is shorter than `cutoff`, the duration from which the
/// target dominates the label. Returns how many edges it looked at.
///
/// This is the one place where Early Pruning acts. Edges are in order of duration and no criterion
/// improves with a longer transfer, so after one dominated edge all others are dominated too.
#[inline(always)]
pub fn relax_edges(
    edges: &[Edge],
    cutoff: Seconds,
    early_pruning: bool,
    mut relax: impl FnMut(Edge),
) -> u64 {
    for (index, &edge) in edges.iter().enumerate() {
        if edge.seconds < cutoff {
            relax(edge);
        } else if early_pruning {
            return index as u64 + 1;
        }
    }
    edges.len() as u64
}
