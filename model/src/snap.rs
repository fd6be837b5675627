//! Finding the nearest point on a set of lines.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::geo::Point;

/// The point of a line that is nearest to some position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Snap {
    /// The line, as it was numbered for the index.
    pub line: usize,
    /// The point lies between the line's points `segment` and `segment + 1`.
    pub segment: usize,
    /// The point.
    pub point: Point,
    /// How far it is from the position.
    pub metres: f64,
}

/// A segment with the number of its line and its index in it.
type Segment = GeomWithData<Line<[f64; 3]>, (u32, u32)>;

/// A spatial index of line segments.
#[derive(Debug)]
pub struct SegmentIndex(RTree<Segment>);

impl SegmentIndex {
    /// Indexes numbered lines.
    pub fn new<L: AsRef<[Point]>>(lines: impl Iterator<Item = (usize, L)>) -> Self {
        let mut segments = Vec::new();
        let mut points = Vec::new();
        for (line, shape) in lines {
            points.clear();
            points.extend(shape.as_ref().iter().map(|point| point.in_space()));
            // A segment without length has no direction to project on.
            let proper = points.windows(2).enumerate().filter(|(_, ends)| ends[0] != ends[1]);
            segments.extend(proper.map(|(segment, ends)| {
                GeomWithData::new(Line::new(ends[0], ends[1]), (line as u32, segment as u32))
            }));
        }
        Self(RTree::bulk_load(segments))
    }

    /// The nearest point on any line, unless there are none.
    pub fn nearest(&self, position: Point) -> Option<Snap> {
        let query = position.in_space();
        let found = self.0.nearest_neighbor(query)?;
        let point = Point::from_space(found.geom().nearest_point(&query));
        let (line, segment) = (found.data.0 as usize, found.data.1 as usize);
        Some(Snap { line, segment, point, metres: point.metres_to(position) })
    }
}

/// A spatial index of numbered points.
#[derive(Debug)]
pub struct PointIndex(RTree<GeomWithData<[f64; 3], usize>>);

impl PointIndex {
    /// Indexes numbered points.
    pub fn new(points: impl Iterator<Item = (usize, Point)>) -> Self {
        let entries = points.map(|(number, point)| GeomWithData::new(point.in_space(), number));
        Self(RTree::bulk_load(entries.collect()))
    }

    /// The points with their distances in metres, nearest first.
    pub fn around(&self, position: Point) -> impl Iterator<Item = (usize, f64)> {
        let found = self.0.nearest_neighbor_iter_with_distance_2(position.in_space());
        found.map(|(entry, squared)| (entry.data, squared.sqrt()))
    }
}
