//! The lines that cannot be walked across.

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::plane::{self, Plane, Xy};
use crate::rows::Rows;
use crate::snap::SegmentIndex;

/// A line that ends this close to an obstacle leads up to it, and not across. Maps often draw a
/// path and the wall beside it through the same nodes.
const TOUCH_METRES: f64 = 0.2;
/// Shores closer together than this are one shore that is mapped twice.
const SAME_SHORE_METRES: f64 = 1.0;

/// What stands in the way, on the ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Obstacle {
    /// A short line across a street, where that has a closed barrier.
    Gate,
    /// A wall, fence, hedge, cliff, ditch or stream.
    Fence,
    /// A track that does not lie in a street.
    Railway,
    /// A carriageway that is closed to walkers and built for speed.
    Motorway,
    /// The edge of an area of water.
    Shore,
    /// The middle of a river or canal.
    River,
}

/// The obstacles of an area.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Obstacles {
    kinds: Vec<Obstacle>,
    lines: Rows<Point>,
}

impl Obstacles {
    /// Adds one.
    pub fn push(&mut self, kind: Obstacle, line: impl IntoIterator<Item = Point>) {
        self.kinds.push(kind);
        self.lines.push(line);
    }

    pub(super) fn is_well_formed(&self) -> bool {
        self.lines.is_well_formed() && self.lines.len() == self.kinds.len()
    }
}

/// The obstacles that a straight line crosses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Crossed {
    /// A bit for each kind.
    kinds: u8,
    has_two_shores: bool,
}

impl Crossed {
    /// Whether there is none.
    pub fn is_clear(self) -> bool {
        self.kinds == 0
    }

    /// Whether one is of this kind.
    pub fn has(self, kind: Obstacle) -> bool {
        self.kinds >> kind as u8 & 1 == 1
    }

    /// Those of other kinds.
    pub fn without(self, kind: Obstacle) -> Self {
        Self { kinds: self.kinds & !(1 << kind as u8), ..self }
    }

    /// Whether the line goes from one bank to another. Across a single shore it only comes out of
    /// the water, as from a ferry stop that is placed where the boat lies.
    pub fn is_over_water(self) -> bool {
        self.has_two_shores || self.has(Obstacle::River)
    }
}

/// Obstacles that can be searched.
#[derive(Debug)]
pub struct ObstacleIndex {
    obstacles: Obstacles,
    segments: SegmentIndex,
}

impl ObstacleIndex {
    /// Indexes the obstacles.
    pub fn new(obstacles: Obstacles) -> Self {
        Self { segments: SegmentIndex::new(obstacles.lines.iter().enumerate()), obstacles }
    }

    /// Gives the obstacles back.
    pub fn into_obstacles(self) -> Obstacles {
        self.obstacles
    }

    /// What the straight line between two points crosses, which is the same in both directions.
    pub fn between(&self, a: Point, b: Point) -> Crossed {
        let (mut crossed, mut first_shore) = (Crossed::default(), None);
        if self.obstacles.kinds.is_empty() {
            return crossed;
        }
        let plane = Plane::at(a.min(b));
        let sight = [Xy::default(), plane.xy(a.max(b))];
        let length = sight[1].metres();
        for (line, segment) in self.segments.along([a, b]) {
            let ends = [segment, segment + 1].map(|end| plane.xy(self.obstacles.lines[line][end]));
            let Some(metres) = plane::crossing(sight, ends).map(|share| share * length) else {
                continue;
            };
            if (TOUCH_METRES..length - TOUCH_METRES).contains(&metres) {
                let kind = self.obstacles.kinds[line];
                crossed.kinds |= 1 << kind as u8;
                if kind == Obstacle::Shore {
                    let first: f64 = *first_shore.get_or_insert(metres);
                    crossed.has_two_shores |= (metres - first).abs() > SAME_SHORE_METRES;
                }
            }
        }
        crossed
    }

    /// Whether an obstacle passes through a point.
    pub fn touches(&self, point: Point) -> bool {
        self.segments.nearest(point).is_some_and(|snap| snap.metres <= 2.0 * TOUCH_METRES)
    }
}
