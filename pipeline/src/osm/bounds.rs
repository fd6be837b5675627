//! Boxes of latitude and longitude, for telling the user where things are.

use std::fmt;

use serde::{Deserialize, Serialize};
use stoop_model::geo::Point;

/// A box in degrees. `west` is greater than `east` if it spans the date line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The lowest latitude.
    pub south: f64,
    /// The longitude of the western edge.
    pub west: f64,
    /// The highest latitude.
    pub north: f64,
    /// The longitude of the eastern edge.
    pub east: f64,
}

impl Bounds {
    /// The box around some points; all zero if there are none.
    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        let mut extent = Extent::default();
        points.into_iter().for_each(|point| extent.add(point));
        extent.bounds()
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { south, west, north, east } = self;
        write!(f, "{south:.3},{west:.3} to {north:.3},{east:.3}")
    }
}

/// The least and the greatest of some numbers.
#[derive(Clone, Copy)]
struct Span(f64, f64);

impl Default for Span {
    fn default() -> Self {
        Self(f64::INFINITY, f64::NEG_INFINITY)
    }
}

impl Span {
    fn join(&mut self, other: Self) {
        *self = Self(self.0.min(other.0), self.1.max(other.1));
    }
}

/// Grows into [`Bounds`]. Each hemisphere has its own span, so that the two can be joined across
/// Greenwich or across the date line, whichever is narrower.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    latitudes: Span,
    western: Span,
    eastern: Span,
}

impl Extent {
    pub fn add(&mut self, point: Point) {
        let (lat, lon) = (point.lat(), point.lon());
        self.latitudes.join(Span(lat, lat));
        let hemisphere = if lon < 0.0 { &mut self.western } else { &mut self.eastern };
        hemisphere.join(Span(lon, lon));
    }

    pub fn join(&mut self, other: Self) {
        self.latitudes.join(other.latitudes);
        self.western.join(other.western);
        self.eastern.join(other.eastern);
    }

    pub fn bounds(self) -> Bounds {
        let Self { latitudes: Span(south, north), western, eastern } = self;
        if south > north {
            return Bounds::default();
        }
        let (west, east) = (western.0.min(eastern.0), western.1.max(eastern.1));
        let width_over_date_line = western.1 + 360.0 - eastern.0;
        if width_over_date_line.is_finite() && width_over_date_line < east - west {
            return Bounds { south, west: eastern.0, north, east: western.1 };
        }
        Bounds { south, west, north, east }
    }
}
