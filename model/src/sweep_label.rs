//! What a sweep can carry along the streets.

use crate::simd::LANES;
use crate::time::Seconds;

/// A time of at most [`NEVER`](crate::time::NEVER), and whatever goes with it.
pub trait SweepLabel: Copy {
    /// That of a walk of `seconds`, with nothing before it.
    fn walk(seconds: Seconds) -> Self;

    /// Itself after a further walk.
    fn later(self, seconds: Seconds) -> Self;

    /// The better of the two.
    fn least(self, other: Self) -> Self;
}

impl SweepLabel for Seconds {
    #[inline(always)]
    fn walk(seconds: Seconds) -> Self {
        seconds
    }

    #[inline(always)]
    fn later(self, seconds: Seconds) -> Self {
        self + seconds
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.min(other)
    }
}

/// The times of several searches, which one sweep carries in the lanes of a vector.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Abreast(pub [Seconds; LANES]);

impl SweepLabel for Abreast {
    #[inline(always)]
    fn walk(seconds: Seconds) -> Self {
        Self([seconds; LANES])
    }

    #[inline(always)]
    fn later(mut self, seconds: Seconds) -> Self {
        self.0.iter_mut().for_each(|time| *time += seconds);
        self
    }

    #[inline(always)]
    fn least(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(time, other)| *time = other.min(*time));
        self
    }
}

/// A time and where its walk began.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sourced {
    /// The time.
    pub seconds: Seconds,
    /// Among equal times the lower wins. It is 0 for a walk with nothing before it.
    pub source: u32,
}

impl SweepLabel for Sourced {
    #[inline(always)]
    fn walk(seconds: Seconds) -> Self {
        Self { seconds, source: 0 }
    }

    #[inline(always)]
    fn later(self, seconds: Seconds) -> Self {
        Self { seconds: self.seconds + seconds, ..self }
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.min(other)
    }
}
