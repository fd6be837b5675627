//! What a base map shows beside the [named streets](crate::names).

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::part::{Part, Sizes, ensure};

/// What a line or an area is, in the order in which a map draws them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Feature {
    /// An area of park, wood or grass.
    Green,
    /// An area of water.
    Water,
    /// A river or a canal, as a line.
    River,
    /// A way that is not for cars.
    Path,
    /// A minor road.
    Street,
    /// A railway above the ground.
    Railway,
    /// A main road.
    Road,
    /// A motorway or a trunk road.
    Motorway,
}

/// A way.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Line {
    /// What it is.
    pub feature: Feature,
    /// There are at least two.
    pub points: Vec<Point>,
}

impl Line {
    pub(crate) fn is_sound(&self) -> bool {
        self.points.len() >= 2
    }
}

/// The points that lie inside an odd number of rings.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Area {
    /// What it is.
    pub feature: Feature,
    /// Each goes from its last point back to its first.
    pub rings: Vec<Vec<Point>>,
}

/// The scenery in the area of the stops.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scenery {
    /// Rivers, railways and the roads that have no name.
    pub lines: Vec<Line>,
    /// Water and green.
    pub areas: Vec<Area>,
}

impl Part for Scenery {
    fn check(&self, _: Sizes) -> Result<(), &'static str> {
        ensure(self.lines.iter().all(Line::is_sound), "malformed line")
    }
}
