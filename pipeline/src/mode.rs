//! The ways to travel between rides.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use stoop_model::text::quoted;

/// How a passenger moves along the streets.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// On foot.
    #[default]
    Walk,
    /// By bicycle.
    Bike,
    /// By electric kick scooter.
    Scooter,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 3] = [Self::Walk, Self::Bike, Self::Scooter];

    /// What settings and queries call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Walk => "walk",
            Self::Bike => "bike",
            Self::Scooter => "scooter",
        }
    }

    /// Its speed in km/h, unless a setting gives another.
    pub fn default_speed(self) -> f64 {
        match self {
            Self::Walk => 4.5,
            Self::Bike => 15.0,
            Self::Scooter => 12.0,
        }
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Mode {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|mode| mode.name() == text);
        found.ok_or_else(|| {
            format!("{} is not a transfer mode; use walk, bike or scooter", quoted(text))
        })
    }
}
