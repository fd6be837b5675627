//! The land around the streets, and how a stop or a coordinate gets from it onto them.
//!
//! The pipeline joins stops and the engine joins coordinates, both by the rules of [`Land`]:
//!
//! - `view` lists the points of streets around a place, with what lies in the way of each;
//! - `footing` chooses among those;
//! - `obstacles` and `squares` tell where a straight line cannot, and can, be walked.

mod distances;
mod footing;
mod obstacles;
mod squares;
mod street;
mod surroundings;
mod view;

pub use self::distances::{GAP_METRES, REACH_METRES, SNAP_METRES};
pub use self::footing::{Footing, Land, Role};
pub use self::obstacles::{Crossed, Obstacle, ObstacleIndex, Obstacles};
pub use self::squares::{Polygon, Square, SquareIndex};
pub use self::street::{Level, Piece, Side, Street, StreetKind, Surface};
pub use self::surroundings::Surroundings;
