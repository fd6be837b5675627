//! Ways to get to, from and between stops.

use std::fmt;
use std::str::FromStr;

use stoop_model::mode::Mode;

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
    /// In a wheelchair: by step-free ways, and on the trips and at the stops that allow it.
    Wheelchair,
}

// The model's enum is not exported in place of this one, since it may change without notice.
impl TransferMode {
    pub(crate) fn of(mode: Mode) -> Self {
        match mode {
            Mode::Walk => Self::Walk,
            Mode::Bike => Self::Bike,
            Mode::Scooter => Self::Scooter,
            Mode::Wheelchair => Self::Wheelchair,
        }
    }

    pub(crate) fn inner(self) -> Mode {
        match self {
            Self::Walk => Mode::Walk,
            Self::Bike => Mode::Bike,
            Self::Scooter => Mode::Scooter,
            Self::Wheelchair => Mode::Wheelchair,
        }
    }

    /// The name in city files, on the command line and in JSON.
    pub fn name(self) -> &'static str {
        self.inner().name()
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
        text.parse().map(Self::of).map_err(Error::invalid)
    }
}
