//! Transfer modes: the ways to get to, from and between stops.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::quoted;

/// How a passenger moves along the streets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mode {
    /// On foot.
    Walk,
    /// By bicycle.
    Bike,
    /// By electric kick scooter.
    Scooter,
    /// In a wheelchair.
    Wheelchair,
}

impl Mode {
    /// Every mode.
    pub const ALL: [Self; 4] = [Self::Walk, Self::Bike, Self::Scooter, Self::Wheelchair];

    /// What settings, queries and the manifest call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Walk => "walk",
            Self::Bike => "bike",
            Self::Scooter => "scooter",
            Self::Wheelchair => "wheelchair",
        }
    }

    /// Whether it is a vehicle, which keeps to the rules of traffic and is pushed where it may not go.
    pub fn is_ridden(self) -> bool {
        match self {
            Self::Walk | Self::Wheelchair => false,
            Self::Bike | Self::Scooter => true,
        }
    }

    /// Its speed in km/h, unless a setting gives another.
    pub fn default_speed(self) -> f64 {
        match self {
            Self::Walk => 4.5,
            Self::Bike => 15.0,
            Self::Scooter => 12.0,
            Self::Wheelchair => 3.6,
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
        let found =
            Self::ALL.into_iter().find(|mode| mode.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            format!("{} is not a transfer mode\n  choose from {names}", quoted(text))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mode_is_read_and_stored_by_its_name() {
        for mode in Mode::ALL {
            assert_eq!(mode.name().to_uppercase().parse(), Ok(mode));
            assert_eq!(serde_json::json!(mode), mode.name());
        }
        assert!("car".parse::<Mode>().unwrap_err().ends_with("walk, bike, scooter, wheelchair"));
    }
}
