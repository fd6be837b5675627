//! The memory that queries reuse.

use std::fmt;

use stoop_model::ids::NodeId;
use stoop_model::keyed::IdVec;
use stoop_model::time::Seconds;

use super::ends::Ends;
use super::one_to_all::OneToAll;
use crate::network::Network;
use crate::search::{Bounds, Searches};

/// Answers queries on one [`Network`], in memory that it reuses from one to the next.
pub struct Router {
    pub(super) network: Network,
    pub(super) ends: Ends,
    pub(super) lower_bounds: Bounds,
    pub(super) one_to_all: OneToAll,
    /// The travel times of an isochrone on the streets.
    pub(super) at_nodes: IdVec<NodeId, Seconds>,
    pub(super) searches: Searches,
}

impl Network {
    /// A router for this network. Keep one for each thread: it reuses its memory.
    pub fn router(&self) -> Router {
        Router {
            network: self.clone(),
            ends: Ends::default(),
            lower_bounds: Bounds::default(),
            one_to_all: OneToAll::default(),
            at_nodes: IdVec::default(),
            searches: Searches::default(),
        }
    }
}

impl Router {
    /// Answers on `network` from now on. If that is a [snapshot](Network::with_updates) of the same network,
    /// it keeps its memory.
    pub fn move_to(&mut self, network: &Network) {
        match self.network.shares_data_with(network) {
            true => self.network = network.clone(),
            false => *self = network.router(),
        }
    }

    /// The transfer edges that were looked at since the last call.
    #[cfg(feature = "cli")]
    pub(crate) fn take_edges_relaxed(&mut self) -> u64 {
        self.searches.take_edges_relaxed()
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Router").field(&self.network).finish()
    }
}
