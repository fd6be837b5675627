//! The grid of algorithms.

use std::fmt;
use std::str::FromStr;

use stoop_model::manifest::ShortcutKind;
use stoop_model::text::quoted;

use crate::error::Error;

/// Three kinds of answer by three ways to transfer. Shortcuts and street search allow walks of any
/// length and give the same criteria values.
///
/// | Pareto set of | closure | shortcuts | street search |
/// |---|---|---|---|
/// | arrival, rides | `Raptor` | `UltraRaptor` | `Mr` |
/// | arrival, rides, walking | `McRaptor` | `UltraMcRaptor` | `Mcr` |
/// | the same, restricted by slacks | `BmRaptor` | `UbmRaptor` | `BoundedMcr` |
///
/// `Tb`, `UltraTb`, `UltraMcTb` and `UbmTb` give the answers of their namesakes by a Trip-Based search.
/// They take longer to prepare a date, and are faster where lines run only a few times a day.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// `UbmRaptor` where the date has its shortcuts, otherwise `BoundedMcr`. For windows, travel
    /// times and isochrones it is `UltraRaptor` or `Mr`.
    #[default]
    Auto,
    /// Arrival and rides, with the walks of the closure.
    Raptor,
    /// Arrival, rides and walking, with the walks of the closure.
    McRaptor,
    /// The restricted set, with the walks of the closure.
    BmRaptor,
    /// Arrival and rides, with ULTRA shortcuts.
    UltraRaptor,
    /// Arrival, rides and walking, with McULTRA shortcuts.
    UltraMcRaptor,
    /// The restricted set, with McULTRA shortcuts.
    UbmRaptor,
    /// Arrival and rides, by street search.
    Mr,
    /// Arrival, rides and walking, by street search.
    Mcr,
    /// The restricted set, by street search.
    BoundedMcr,
    /// The answer of `Raptor`, by a Trip-Based search.
    Tb,
    /// The answer of `UltraRaptor`, by a Trip-Based search.
    UltraTb,
    /// The answer of `UltraMcRaptor`, by a Trip-Based search.
    UltraMcTb,
    /// The answer of `UbmRaptor`, by a Trip-Based search.
    UbmTb,
}

/// A row of the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Criteria {
    Earliest,
    Pareto,
    Restricted,
}

/// A column of the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TransferMethod {
    Closure,
    Shortcuts(ShortcutKind),
    Streets,
}

impl TransferMethod {
    /// Those whose transfers are stored edges.
    pub const STORED: [Self; 3] = [
        Self::Closure,
        Self::Shortcuts(ShortcutKind::Ultra),
        Self::Shortcuts(ShortcutKind::McUltra),
    ];
}

impl Algorithm {
    /// The nine, column by column.
    pub(crate) const GRID: [Self; 9] = [
        Self::Raptor,
        Self::McRaptor,
        Self::BmRaptor,
        Self::UltraRaptor,
        Self::UltraMcRaptor,
        Self::UbmRaptor,
        Self::Mr,
        Self::Mcr,
        Self::BoundedMcr,
    ];

    /// Those that stand beside the grid.
    pub(crate) const TRIP_BASED: [Self; 4] =
        [Self::Tb, Self::UltraTb, Self::UltraMcTb, Self::UbmTb];

    /// Every one that can be asked for.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        std::iter::once(Self::Auto).chain(Self::GRID).chain(Self::TRIP_BASED)
    }

    pub(crate) fn is_trip_based(self) -> bool {
        Self::TRIP_BASED.contains(&self)
    }

    /// The name on the command line and in JSON, such as `ubm-raptor`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Raptor => "raptor",
            Self::McRaptor => "mc-raptor",
            Self::BmRaptor => "bm-raptor",
            Self::UltraRaptor => "ultra-raptor",
            Self::UltraMcRaptor => "ultra-mc-raptor",
            Self::UbmRaptor => "ubm-raptor",
            Self::Mr => "mr",
            Self::Mcr => "mcr",
            Self::BoundedMcr => "bounded-mcr",
            Self::Tb => "tb",
            Self::UltraTb => "ultra-tb",
            Self::UltraMcTb => "ultra-mc-tb",
            Self::UbmTb => "ubm-tb",
        }
    }

    pub(crate) fn criteria(self) -> Criteria {
        match self {
            Self::Raptor | Self::UltraRaptor | Self::Mr | Self::Tb | Self::UltraTb => {
                Criteria::Earliest
            }
            Self::McRaptor | Self::UltraMcRaptor | Self::Mcr | Self::UltraMcTb => Criteria::Pareto,
            Self::BmRaptor | Self::UbmRaptor | Self::UbmTb | Self::BoundedMcr | Self::Auto => {
                Criteria::Restricted
            }
        }
    }

    pub(crate) fn transfer_method(self) -> TransferMethod {
        match self {
            Self::Raptor | Self::McRaptor | Self::BmRaptor | Self::Tb => TransferMethod::Closure,
            Self::UltraRaptor | Self::UltraTb => TransferMethod::Shortcuts(ShortcutKind::Ultra),
            Self::UltraMcRaptor | Self::UbmRaptor | Self::UltraMcTb | Self::UbmTb => {
                TransferMethod::Shortcuts(ShortcutKind::McUltra)
            }
            Self::Mr | Self::Mcr | Self::BoundedMcr | Self::Auto => TransferMethod::Streets,
        }
    }

    /// The algorithm of the same row that searches the streets.
    pub(crate) fn by_street_search(self) -> Self {
        match self.criteria() {
            Criteria::Earliest => Self::Mr,
            Criteria::Pareto => Self::Mcr,
            Criteria::Restricted => Self::BoundedMcr,
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::all().find(|known| known.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            let names = Self::all().map(Self::name).collect::<Vec<_>>().join(", ");
            Error::invalid(format!("{} is not an algorithm\n  choose from {names}", quoted(text)))
        })
    }
}
