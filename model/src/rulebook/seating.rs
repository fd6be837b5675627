//! Which trips a passenger can stay seated between.

use serde::{Deserialize, Serialize};

use crate::ids::{SequenceId, TripId};
use crate::keyed::IdVec;

crate::ids! {
    /// The trips of one feed that share a `block_id`.
    BlockId;
}

/// What does not depend on the date. Each list of pairs is sorted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Seating {
    /// The trips of the rows of type 4, which run on.
    pub stated: Vec<(TripId, TripId)>,
    /// Those of the rows of type 5, which do not, whatever their block.
    pub denied: Vec<(TripId, TripId)>,
    /// Each trip's block. The list may be empty.
    pub blocks: IdVec<TripId, Option<BlockId>>,
    /// The sequences whose places allow a block to run on from the one to the other.
    pub onward: Vec<(SequenceId, SequenceId)>,
}

impl Seating {
    /// The block of a trip.
    pub fn block(&self, trip: TripId) -> Option<BlockId> {
        *self.blocks.get(trip.index())?
    }
}
