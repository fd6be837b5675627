//! Where journeys begin and end.

use std::sync::Arc;

use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::part::Digest;
use stoop_model::text::quoted;

use crate::error::{Error, Result};

/// A stop, a station or a coordinate. [`Network::place`](crate::Network::place) finds one by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place(pub(crate) Spot);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Spot {
    /// Any of these stops, at no cost. `of` names the list of stops that they are numbered in.
    Stops {
        stops: Arc<[StopId]>,
        of: Digest,
    },
    Coordinate(Point),
}

impl Place {
    /// The place at these degrees north and east (WGS 84).
    ///
    /// # Errors
    ///
    /// Fails if they are not on the Earth.
    pub fn coordinate(lat: f64, lon: f64) -> Result<Self> {
        point(lat, lon).map(Self::at)
    }

    pub(crate) fn at(point: Point) -> Self {
        Self(Spot::Coordinate(point))
    }

    /// Reads `LAT,LON`, or `LAT;LON` with decimal points or commas. Returns `None` if `text` is not
    /// made of numbers.
    pub(crate) fn parse_point(text: &str) -> Option<Result<Point>> {
        let number = |part: &str| {
            let part = part.trim().replace('\u{2212}', "-").replacen(',', ".", 1);
            part.parse::<f64>().ok().filter(|_| part.bytes().any(|byte| byte.is_ascii_digit()))
        };
        let separator = if text.contains(';') { ';' } else { ',' };
        match text.split(separator).map(number).collect::<Option<Vec<_>>>()?[..] {
            [_] => None,
            [lat, lon] => Some(point(lat, lon)),
            _ => Some(Err(Error::invalid(format!(
                "{} is not a coordinate\n  write it with decimal points, as 41.1496,-8.6110",
                quoted(text)
            )))),
        }
    }
}

fn point(lat: f64, lon: f64) -> Result<Point> {
    Point::new(lat, lon).ok_or_else(|| {
        let hint = "give the latitude (-90 to 90) first, then the longitude (-180 to 180)";
        Error::invalid(format!("{lat},{lon} is not on the Earth\n  {hint}"))
    })
}
