//! Flat geometry, for distances over which the Earth's curve does not matter.

use std::ops::{Add, Mul, Sub};

use crate::geo::{METRES_PER_DEGREE, Point};

/// Metres east and north, as a position or a step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Xy(pub f64, pub f64);

impl Add for Xy {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Sub for Xy {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl Mul<f64> for Xy {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }
}

impl Xy {
    /// The dot product.
    pub fn dot(self, other: Self) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }

    /// The cross product, which is positive if `other` points to the left of this.
    pub fn cross(self, other: Self) -> f64 {
        self.0 * other.1 - self.1 * other.0
    }

    /// The length.
    pub fn metres(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The same direction with a length of one metre, unless there is no direction.
    pub fn unit(self) -> Self {
        self * (1.0 / self.metres().max(f64::MIN_POSITIVE))
    }

    /// The nearest point of a segment.
    pub fn nearest_on(self, [a, b]: [Self; 2]) -> Self {
        let share = (self - a).dot(b - a) / (b - a).dot(b - a).max(f64::MIN_POSITIVE);
        a + (b - a) * share.clamp(0.0, 1.0)
    }
}

/// Where `segment` crosses the endless line through `from` and `to`, as a share of the way from
/// the one to the other. An end that lies on the line counts as right of it, so a path that passes
/// the line at a corner crosses it once.
pub fn crossing([from, to]: [Xy; 2], segment: [Xy; 2]) -> Option<f64> {
    let [a, b] = segment;
    let [left_a, left_b] = segment.map(|end| (to - from).cross(end - from));
    ((left_a > 0.0) != (left_b > 0.0)).then(|| (a - from).cross(b - a) / (left_b - left_a))
}

/// The plane that touches the Earth at one point.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    origin: Point,
    metres_per_degree_east: f64,
}

impl Plane {
    /// The plane whose zero is `origin`.
    pub fn at(origin: Point) -> Self {
        let shrinking = origin.lat().to_radians().cos().max(1e-6);
        Self { origin, metres_per_degree_east: METRES_PER_DEGREE * shrinking }
    }

    /// Where a point lies.
    pub fn xy(self, point: Point) -> Xy {
        let east = short_way_round(point.lon() - self.origin.lon());
        Xy(
            east * self.metres_per_degree_east,
            (point.lat() - self.origin.lat()) * METRES_PER_DEGREE,
        )
    }

    /// The point at a position, or the origin if that lies beyond a pole.
    pub fn point(self, Xy(east, north): Xy) -> Point {
        let lon = short_way_round(self.origin.lon() + east / self.metres_per_degree_east);
        Point::new(self.origin.lat() + north / METRES_PER_DEGREE, lon).unwrap_or(self.origin)
    }
}

fn short_way_round(degrees: f64) -> f64 {
    if degrees.abs() > 180.0 { degrees - 360.0_f64.copysign(degrees) } else { degrees }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_that_passes_a_line_at_a_corner_crosses_it_once() {
        let (line, path) =
            ([Xy(0.0, 0.0), Xy(10.0, 0.0)], [Xy(3.0, 1.0), Xy(4.0, 0.0), Xy(3.0, -1.0)]);
        let crossings = path.windows(2).filter_map(|ends| crossing(line, [ends[0], ends[1]]));
        assert_eq!(crossings.collect::<Vec<_>>(), [0.4]);
    }

    #[test]
    fn a_plane_spans_the_date_line() {
        let [west, east] = [179.9995, -179.9995].map(|lon| Point::new(0.0, lon).unwrap());
        let plane = Plane::at(west);
        assert_eq!(plane.xy(east).0.round(), 111.0);
        assert_eq!(plane.point(plane.xy(east)), east);
    }
}
