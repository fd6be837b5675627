//! The stored part that describes the land.

use serde::{Deserialize, Serialize};

use super::obstacles::Obstacles;
use super::squares::Square;
use super::street::{Piece, Street};
use crate::ids::VertexId;
use crate::part::{Part, Sizes, ensure};

/// What coordinates need to know besides the [`Streets`](crate::streets::Streets).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Surroundings {
    /// For each link. It means something only for those that are streets.
    pub streets: Vec<Street>,
    /// Indexed by [`Street::piece`].
    pub pieces: Vec<Piece>,
    /// What cannot be walked across.
    pub obstacles: Obstacles,
    /// What can be walked across. Their portals are vertices.
    pub squares: Vec<Square>,
    /// The stops and entrances that stand on the ground, to which a gap can be walked.
    pub doors: Vec<VertexId>,
}

impl Part for Surroundings {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        ensure(self.obstacles.is_well_formed(), "malformed obstacle")?;
        ensure(self.squares.iter().all(|square| !square.edges.is_empty()), "empty square")?;
        let is_on_a_piece = |street: &Street| (street.piece as usize) < self.pieces.len();
        ensure(self.streets.iter().all(is_on_a_piece), "unknown piece")?;
        let portals = self.squares.iter().flat_map(|square| &square.portals);
        let mut vertices = portals.chain(self.doors.iter().map(|door| &door.0));
        ensure(vertices.all(|&vertex| (vertex as usize) < sizes.vertices), "vertex out of range")
    }
}
