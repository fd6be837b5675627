//! Ways to get to, from and between stops.

use std::fmt;
use std::str::FromStr;

use stoop_model::text::quoted;

use crate::error::Error;

/// How a passenger moves on the streets. A bike or scooter is taken to be at hand at every stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TransferMode {
    /// On foot.
    Walk,
    /// By bicycle.
    Bike,
    /// By electric kick scooter.
    Scooter,
}

impl TransferMode {
    /// The name in city files, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Walk => "walk",
            Self::Bike => "bike",
            Self::Scooter => "scooter",
        }
    }
}

impl fmt::Display for TransferMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for TransferMode {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut all = [Self::Walk, Self::Bike, Self::Scooter].into_iter();
        all.find(|mode| mode.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            Error::invalid(format!(
                "{} is not a transfer mode\n  choose from walk, bike, scooter",
                quoted(text)
            ))
        })
    }
}
