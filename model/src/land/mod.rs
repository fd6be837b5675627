//! The land around the streets, and how a stop or a coordinate gets from it onto them.
//!
//! The pipeline joins stops and the engine joins coordinates, both by the rules of [`Land`]:
//!
//! - `view` lists the points of streets around a place, with what lies in the way of each;
//! - `footing` chooses among those;
//! - `obstacles` and `squares` tell where a straight line cannot, and can, be walked.

mod footing;
mod obstacles;
mod squares;
mod street;
mod view;

use serde::{Deserialize, Serialize};

pub use self::footing::{Footing, Land, Role};
pub use self::obstacles::{Crossed, Obstacle, ObstacleIndex, Obstacles};
pub use self::squares::{Polygon, Square, SquareIndex};
pub use self::street::{Level, Piece, Side, Street, StreetKind, Surface};
use crate::ids::VertexId;
use crate::part::{Part, Sizes, ensure};

/// A person can step onto any street within this distance, if nothing is in the way.
pub const REACH_METRES: f64 = 15.0;
/// Up to this length, the gap between two places is walked directly, if nothing is in the way.
pub const GAP_METRES: f64 = 60.0;
/// How far a stop may be from a street that it joins.
pub const SNAP_METRES: f64 = 300.0;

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
