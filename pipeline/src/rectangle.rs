//! The `area` of a build.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;
use stoop_model::geo::Point;
use stoop_model::text::quoted;

/// The part of the Earth between two latitudes and two longitudes, written `LAT,LON..LAT,LON`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Rectangle {
    /// Its south-western corner.
    pub south_west: Point,
    /// Its north-eastern corner. Across the date line, this has the smaller longitude.
    pub north_east: Point,
}

impl Rectangle {
    /// Whether a point is inside or on the edge.
    pub fn contains(self, point: Point) -> bool {
        (self.south_west.lat()..=self.north_east.lat()).contains(&point.lat())
            && self.degrees_east(point) <= self.degrees_east(self.north_east)
    }

    /// How far east of the western edge a point is, from 0 to 360.
    fn degrees_east(self, point: Point) -> f64 {
        (point.lon() - self.south_west.lon()).rem_euclid(360.0)
    }
}

impl FromStr for Rectangle {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let corner = |text: &str| {
            let (lat, lon) = text.split_once(',')?;
            Point::new(lat.trim().parse().ok()?, lon.trim().parse().ok()?)
        };
        let area = text
            .split_once("..")
            .and_then(|(a, b)| Some(Self { south_west: corner(a)?, north_east: corner(b)? }));
        let area = area.ok_or_else(|| {
            format!(
                "{} is not two corners as LAT,LON, such as 41.05,-8.75..41.3,-8.45",
                quoted(text)
            )
        })?;
        // Corners in the wrong order would otherwise mean the long way round the Earth.
        let width = area.degrees_east(area.north_east);
        let is_reversed = area.south_west.lon() > area.north_east.lon() && width > 180.0;
        if area.south_west.lat() >= area.north_east.lat() || width == 0.0 || is_reversed {
            return Err(format!(
                "{} does not lead from a south-western corner to a north-eastern one",
                quoted(text)
            ));
        }
        Ok(area)
    }
}

impl fmt::Display for Rectangle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { south_west: a, north_east: b } = self;
        write!(f, "{},{}..{},{}", a.lat(), a.lon(), b.lat(), b.lon())
    }
}
