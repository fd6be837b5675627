//! Finding the nearest point on a set of lines.

use rstar::primitives::GeomWithData;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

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

/// A straight piece of a line, in space. It has a length.
///
/// rstar's own `Line` would do, but building an index of those takes twice as long.
#[derive(Debug)]
struct Segment {
    from: [f64; 3],
    to: [f64; 3],
    line: u32,
    index: u32,
}

impl Segment {
    #[inline(always)]
    fn nearest(&self, point: &[f64; 3]) -> [f64; 3] {
        let Self { from, to, .. } = *self;
        let step = minus(to, from);
        match dot(minus(*point, from), step) / dot(step, step) {
            ..=0.0 => from,
            1.0.. => to,
            share => minus(from, [-step[0] * share, -step[1] * share, -step[2] * share]),
        }
    }
}

#[inline(always)]
fn minus(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl RTreeObject for Segment {
    type Envelope = AABB<[f64; 3]>;

    #[inline(always)]
    fn envelope(&self) -> Self::Envelope {
        let ordered = |axis: usize| {
            let (a, b) = (self.from[axis], self.to[axis]);
            if a < b { (a, b) } else { (b, a) }
        };
        let (x, y, z) = (ordered(0), ordered(1), ordered(2));
        AABB::from_bounds([x.0, y.0, z.0], [x.1, y.1, z.1])
    }
}

impl PointDistance for Segment {
    #[inline(always)]
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let step = minus(self.nearest(point), *point);
        dot(step, step)
    }
}

/// Segments run straight through the Earth, and this covers how deep one of 15 km gets.
const SAG_METRES: f64 = 5.0;

/// A segment, as it is found from some position.
#[derive(Clone, Copy, Debug)]
pub struct Found<'a> {
    segment: &'a Segment,
    from: [f64; 3],
    /// How far it is, through the Earth.
    pub metres: f64,
}

/// A spot in space, exact to the bit, so that segments can tell whether they share it.
pub type Spot = [u64; 3];

impl Found<'_> {
    /// The number of its line.
    pub fn line(&self) -> usize {
        self.segment.line as usize
    }

    /// Its two ends.
    pub fn ends(&self) -> [Spot; 2] {
        [self.segment.from, self.segment.to].map(|end| end.map(f64::to_bits))
    }

    /// Its nearest point, which is exactly one of [`Self::ends`] if it lies there.
    pub fn nearest(&self) -> Spot {
        self.segment.nearest(&self.from).map(f64::to_bits)
    }

    /// Its nearest point on the surface. `position` is where it was found from.
    pub fn snap(&self, position: Point) -> Snap {
        let point = Point::from_space(self.nearest().map(f64::from_bits));
        let segment = self.segment.index as usize;
        Snap { line: self.line(), segment, point, metres: point.metres_to(position) }
    }
}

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
            segments.extend(proper.map(|(segment, ends)| Segment {
                from: ends[0],
                to: ends[1],
                line: line as u32,
                index: segment as u32,
            }));
        }
        Self(RTree::bulk_load(segments))
    }

    /// The nearest point on any line, unless there are none.
    pub fn nearest(&self, position: Point) -> Option<Snap> {
        let from = position.in_space();
        let segment = self.0.nearest_neighbor(from)?;
        Some(Found { segment, from, metres: 0.0 }.snap(position))
    }

    /// The segments, nearest first.
    pub fn around(&self, position: Point) -> impl Iterator<Item = Found<'_>> {
        let from = position.in_space();
        let found = self.0.nearest_neighbor_iter_with_distance_2(from);
        found.map(move |(segment, squared)| Found { segment, from, metres: squared.sqrt() })
    }

    /// The segments within `metres`, in no order.
    pub fn within(&self, position: Point, metres: f64) -> impl Iterator<Item = Found<'_>> {
        let from = position.in_space();
        let found = self.0.locate_within_distance(from, metres * metres);
        found.map(move |segment| Found { segment, from, metres: segment.distance_2(&from).sqrt() })
    }

    /// The line and the index of each segment that meets the straight line between two points, and
    /// of some others near it.
    pub fn along(&self, ends: [Point; 2]) -> impl Iterator<Item = (usize, usize)> {
        let [a, b] = ends.map(Point::in_space);
        let low = [0, 1, 2].map(|axis| a[axis].min(b[axis]) - SAG_METRES);
        let high = [0, 1, 2].map(|axis| a[axis].max(b[axis]) + SAG_METRES);
        let found = self.0.locate_in_envelope_intersecting(AABB::from_corners(low, high));
        found.map(|segment| (segment.line as usize, segment.index as usize))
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

    /// The points within `metres`, with their distances, in no order.
    pub fn within(&self, position: Point, metres: f64) -> impl Iterator<Item = (usize, f64)> {
        let centre = position.in_space();
        let found = self.0.locate_within_distance(centre, metres * metres);
        found.map(move |entry| (entry.data, entry.geom().distance_2(&centre).sqrt()))
    }

    /// The points with their distances in metres, nearest first.
    pub fn around(&self, position: Point) -> impl Iterator<Item = (usize, f64)> {
        let found = self.0.nearest_neighbor_iter_with_distance_2(position.in_space());
        found.map(|(entry, squared)| (entry.data, squared.sqrt()))
    }
}
