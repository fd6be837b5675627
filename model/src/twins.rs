//! Twins: further stops at the very spot of a real one, for the calls that a rule singles out.
//!
//! A rule for some routes or trips holds for only some calls at a stop. Those calls move to a twin, and
//! the rule becomes a plain one between stops. A twin is no walk away from its stop, so every other
//! transfer stays as it was. Patterns split by themselves, and no search knows of routes or trips.

use crate::graph::{Edge, Transfers};
use crate::hierarchy::{Step, Sweep};
use crate::ids::{NodeId, StopId};
use crate::keyed::{IdRange, IdVec};
use crate::rows::Rows;
use crate::simd::padded;
use crate::time::{NEVER, Seconds};

/// The twins of one layout. Their ids follow those of the real stops.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Twins {
    /// The number of real stops.
    first: usize,
    /// The stop of each, in order.
    stops: Vec<StopId>,
}

impl Twins {
    pub(crate) fn new(first: usize, stops: Vec<StopId>) -> Self {
        debug_assert!(stops.is_sorted());
        Self { first, stops }
    }

    /// How many there are.
    pub fn len(&self) -> usize {
        self.stops.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.stops.is_empty()
    }

    /// Each with its stop.
    pub fn iter(&self) -> impl Iterator<Item = (StopId, StopId)> {
        (self.first..).map(StopId::new).zip(self.stops.iter().copied())
    }

    /// The stop that passengers know `stop` as.
    pub fn real(&self, stop: StopId) -> StopId {
        self.stops.get(stop.index().wrapping_sub(self.first)).copied().unwrap_or(stop)
    }

    /// A real stop and its twins.
    pub fn family(&self, stop: StopId) -> impl Iterator<Item = StopId> + Clone + use<> {
        let after = |last: &dyn Fn(&StopId) -> bool| {
            StopId::new(self.first + self.stops.partition_point(last))
        };
        std::iter::once(stop).chain(IdRange::new(after(&|&of| of < stop), after(&|&of| of <= stop)))
    }

    /// Makes `walks`, which begin with those of the real `stops`, go on with the twins' and be padded.
    pub fn extend(&self, walks: &mut IdVec<StopId, Seconds>, stops: usize) {
        walks.truncate(stops);
        self.stops.iter().for_each(|&stop| _ = walks.add(walks[stop]));
        walks.resize(padded(stops + self.len()), NEVER);
    }

    /// The same transfers, from and to every twin too.
    pub fn spread(&self, transfers: &Transfers) -> Transfers {
        let graph = transfers.graph();
        let row = |from: StopId| {
            let stay = Edge { seconds: 0, to: self.real(from) };
            let edges = std::iter::once(stay).chain(graph[stay.to].iter().copied());
            let edges =
                edges.flat_map(|edge| self.family(edge.to).map(move |to| Edge { to, ..edge }));
            edges.filter(move |edge| edge.to != from)
        };
        Transfers::sorted(IdRange::below(graph.len() + self.len()).map(row).collect::<Rows<_, _>>())
    }

    /// The same streets, with a node below each stop for each of its twins.
    pub fn hang_on(&self, mut sweep: Sweep) -> Sweep {
        let down = self.stops.iter().enumerate().map(|(index, &stop)| Step {
            from: sweep.stop_nodes[stop],
            to: NodeId::new(sweep.nodes + index),
            seconds: 0,
        });
        let down = Vec::from_iter(down);
        sweep
            .rising
            .splice(..0, down.iter().map(|&step| Step { from: step.to, to: step.from, ..step }));
        sweep.stop_nodes.extend(down.iter().map(|step| step.to));
        sweep.nodes += down.len();
        sweep.falling.extend(down);
        sweep
    }
}
