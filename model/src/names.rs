//! What the extract calls its streets and places. No search through a timetable needs it.

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::part::{Part, Sizes, ensure};
use crate::scenery::Line;

/// An address on a street.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct House {
    /// Its number, such as `12a`.
    pub number: String,
    /// Where it is.
    pub position: Point,
}

/// The ways and addresses of one name that lie together.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Street {
    /// Its name.
    pub name: String,
    /// A point near its middle.
    pub position: Point,
    /// Its ways.
    pub lines: Vec<Line>,
    /// Its addresses.
    pub houses: Vec<House>,
}

/// A named place that is no street, such as a hospital, a park or a suburb.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Landmark {
    /// Its name.
    pub name: String,
    /// Other names and codes that it goes by.
    pub aliases: Vec<String>,
    /// OpenStreetMap's word for it, such as `hospital`.
    pub category: String,
    /// Whether it has an article in an encyclopaedia.
    pub is_notable: bool,
    /// Where it is.
    pub position: Point,
}

/// The names in the area of the stops.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Names {
    /// In order of name.
    pub streets: Vec<Street>,
    /// The same.
    pub landmarks: Vec<Landmark>,
}

impl Part for Names {
    fn check(&self, _: Sizes) -> Result<(), &'static str> {
        ensure(
            self.streets.iter().flat_map(|street| &street.lines).all(Line::is_sound),
            "malformed line",
        )
    }
}
