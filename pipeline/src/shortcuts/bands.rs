//! Spans of a search's time, roughly, as sets of 64 equal bands.

use std::ops::BitOr;

use stoop_model::time::{Seconds, Time};

use super::setting::Setting;

/// A bit for each band.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bands(u64);

impl Bands {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    #[inline(always)]
    pub fn meet(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Bands {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// Where the bands lie. The first and the last also hold all that is before and after them.
#[derive(Clone, Copy, Debug)]
pub struct BandClock {
    start: Time,
    length: Seconds,
}

impl BandClock {
    #[inline(always)]
    pub fn of(setting: &Setting) -> Self {
        let start = setting.first_rides.start;
        Self { start, length: (setting.last_arrival - start) / 64 + 1 }
    }

    /// The bands from one time to another that is no earlier.
    #[inline(always)]
    pub fn bands(self, from: Time, to: Time) -> Bands {
        let band = |time: Time| ((time - self.start) / self.length).clamp(0, 63);
        Bands(u64::MAX << band(from) & u64::MAX >> (63 - band(to)))
    }
}
