//! Points on the Earth.

use serde::{Deserialize, Serialize};

const EARTH_RADIUS: f64 = 6_371_008.8;
const UNITS_PER_DEGREE: f64 = 1e7;
/// The length of a degree of latitude.
pub const METRES_PER_DEGREE: f64 = 111_195.0;

/// A WGS 84 position in ten-millionths of a degree, as OpenStreetMap stores it.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Point {
    lat: i32,
    lon: i32,
}

impl Point {
    /// The point at these degrees, if they are on the Earth.
    pub fn new(lat: f64, lon: f64) -> Option<Self> {
        (lat.abs() <= 90.0 && lon.abs() <= 180.0).then(|| Self::rounded(lat, lon))
    }

    fn rounded(lat: f64, lon: f64) -> Self {
        let units = |degrees: f64| (degrees * UNITS_PER_DEGREE).round() as i32;
        Self { lat: units(lat), lon: units(lon) }
    }

    /// Degrees north.
    pub fn lat(self) -> f64 {
        f64::from(self.lat) / UNITS_PER_DEGREE
    }

    /// Degrees east.
    pub fn lon(self) -> f64 {
        f64::from(self.lon) / UNITS_PER_DEGREE
    }

    /// Metres from the Earth's centre along three axes. Unlike a flat projection, this keeps short
    /// distances true across a whole country and over the date line.
    pub fn in_space(self) -> [f64; 3] {
        let (sin_lat, cos_lat) = self.lat().to_radians().sin_cos();
        let (sin_lon, cos_lon) = self.lon().to_radians().sin_cos();
        [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat].map(|axis| axis * EARTH_RADIUS)
    }

    /// The point of the surface above or below a position in space.
    pub fn from_space([x, y, z]: [f64; 3]) -> Self {
        Self::rounded(z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees())
    }

    /// The great-circle distance.
    pub fn metres_to(self, other: Self) -> f64 {
        let (a, b) = (self.in_space(), other.in_space());
        let chord = (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>().sqrt();
        2.0 * EARTH_RADIUS * (chord / (2.0 * EARTH_RADIUS)).min(1.0).asin()
    }

    /// The rank on a Z-order curve: sorting by it puts neighbours next to each other.
    pub fn z_order(self) -> u64 {
        let spread = |value: i32| {
            let unsigned = u64::from(value.cast_unsigned() ^ (1 << 31));
            (0..32).fold(0, |bits, bit| bits | (unsigned >> bit & 1) << (2 * bit))
        };
        spread(self.lat) << 1 | spread(self.lon)
    }
}

/// The length of a line in metres.
pub fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| pair[0].metres_to(pair[1])).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_hold_across_the_date_line() {
        let (west, east) =
            (Point::new(0.0, 179.9995).unwrap(), Point::new(0.0, -179.9995).unwrap());
        assert_eq!(west.metres_to(east).round(), 111.0);
        assert_eq!(Point::from_space(east.in_space()), east);
    }
}
