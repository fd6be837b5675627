//! The memory that queries reuse.

use std::fmt;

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
            searches: Searches::default(),
        }
    }
}

#[cfg(feature = "cli")]
impl Router {
    /// The transfer edges that were looked at since the last call.
    pub(crate) fn take_edges_relaxed(&mut self) -> u64 {
        self.searches.take_edges_relaxed()
    }
}

impl fmt::Debug for Router {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Router").field(&self.network).finish()
    }
}
