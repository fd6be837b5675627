//! Where journeys begin and end.

use std::sync::Arc;

use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::part::Digest;
use stoop_model::text::quoted;

use crate::error::{Error, Result};

/// A stop, a station or a coordinate. [`Network::place`](crate::Network::place) finds one by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) spot: Spot,
    pub(crate) label: Option<Arc<Label>>,
}

/// What a search has found a place as.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub name: String,
    /// What it was asked for, if that is not its name.
    pub typed: Option<String>,
}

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
        Self::new(Spot::Coordinate(point))
    }

    pub(crate) const OF_ANOTHER_NETWORK: &str =
        "the place was looked up in a network with other stops";

    pub(crate) fn new(spot: Spot) -> Self {
        Self { spot, label: None }
    }

    pub(crate) fn labelled(self, label: Label) -> Self {
        Self { label: Some(Arc::new(label)), ..self }
    }

    /// What an answer says of a name that was not spelt as it is stored.
    pub(crate) fn note(&self) -> Option<String> {
        let Label { name, typed } = self.label.as_deref()?;
        Some(format!("{} is taken as {}", quoted(typed.as_ref()?), quoted(name)))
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
