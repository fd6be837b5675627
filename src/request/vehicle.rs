//! Kinds of vehicle.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::sync::LazyLock;

use stoop_model::text::quoted;

use crate::error::Error;

/// A kind of vehicle. Extended GTFS route types map to the nearest one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Vehicle {
    /// Tram or light rail.
    Tram,
    /// Subway or metro.
    Subway,
    /// Train.
    Rail,
    /// Bus or coach.
    Bus,
    /// Boat.
    Ferry,
    /// A street car that a cable pulls.
    CableTram,
    /// A cabin that hangs from a cable.
    AerialLift,
    /// A railway for steep slopes.
    Funicular,
    /// A bus that draws power from overhead wires.
    Trolleybus,
    /// A train on one rail.
    Monorail,
    /// Anything else, such as aircraft and taxis.
    Other,
}

/// All that GTFS and its extension define. Any other is like some of these.
pub(super) const ROUTE_TYPES: std::ops::Range<i16> = 0..1800;

/// Some classes of route, one bit for each. A class is a kind of vehicle, but coaches, aircraft and some kinds of
/// train have their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vehicles(u32);

fn class(route_type: i16) -> u32 {
    const OF_THEIR_OWN: [RangeInclusive<i16>; 6] =
        [101..=101, 102..=103, 105..=105, 109..=109, 200..=299, 1100..=1199];
    let own = OF_THEIR_OWN.iter().position(|types| types.contains(&route_type));
    own.map_or(Vehicle::of_route_type(route_type) as usize, |own| Vehicle::ALL.len() + own) as u32
}

impl Vehicles {
    pub fn new(kinds: impl IntoIterator<Item = Vehicle>) -> Self {
        static OF_KIND: LazyLock<[Vehicles; Vehicle::ALL.len()]> = LazyLock::new(|| {
            Vehicle::ALL.map(|kind| {
                Vehicles::of_types(ROUTE_TYPES.filter(|&own| Vehicle::of_route_type(own) == kind))
            })
        });
        Self(kinds.into_iter().fold(0, |bits, kind| bits | OF_KIND[kind as usize].0))
    }

    pub fn of_types(route_types: impl Iterator<Item = i16>) -> Self {
        Self(route_types.fold(0, |bits, route_type| bits | 1 << class(route_type)))
    }

    pub fn admits(self, route_type: i16) -> bool {
        self.0 >> class(route_type) & 1 == 1
    }

    /// Those of `all` that are among these, unless none is left out.
    pub fn within(self, all: Self) -> Option<Self> {
        Some(Self(self.0 & all.0)).filter(|&kept| kept != all)
    }
}

impl Vehicle {
    pub(crate) const ALL: [Self; 11] = [
        Self::Tram,
        Self::Subway,
        Self::Rail,
        Self::Bus,
        Self::Ferry,
        Self::CableTram,
        Self::AerialLift,
        Self::Funicular,
        Self::Trolleybus,
        Self::Monorail,
        Self::Other,
    ];

    pub(crate) fn of_route_type(route_type: i16) -> Self {
        match route_type {
            0 | 900..=999 => Self::Tram,
            12 | 405 => Self::Monorail,
            1 | 400..=699 => Self::Subway,
            2 | 100..=199 | 300..=399 => Self::Rail,
            3 | 200..=299 | 700..=799 => Self::Bus,
            4 | 1000..=1099 | 1200..=1299 => Self::Ferry,
            5 | 1701 => Self::CableTram,
            6 | 1300..=1399 => Self::AerialLift,
            7 | 1400..=1499 => Self::Funicular,
            11 | 800..=899 => Self::Trolleybus,
            _ => Self::Other,
        }
    }

    /// The name in JSON, such as `bus` or `aerial_lift`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tram => "tram",
            Self::Subway => "subway",
            Self::Rail => "rail",
            Self::Bus => "bus",
            Self::Ferry => "ferry",
            Self::CableTram => "cable_tram",
            Self::AerialLift => "aerial_lift",
            Self::Funicular => "funicular",
            Self::Trolleybus => "trolleybus",
            Self::Monorail => "monorail",
            Self::Other => "other",
        }
    }
}

impl fmt::Display for Vehicle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Vehicle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().replace('-', "_");
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(&name)).ok_or_else(
            || {
                let names = Self::ALL.map(Self::name).join(", ");
                Error::invalid(format!(
                    "{} is not a kind of vehicle\n  choose from {names}",
                    quoted(text)
                ))
            },
        )
    }
}
