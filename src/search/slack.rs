//! Anchors, and how far a journey of the restricted set may lie from them.

use stoop_model::time::{NEVER, Seconds, Time};

/// A member of the Pareto set of arrival time and rides.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub rides: usize,
    pub arrival: Time,
}

/// A factor in millionths, so that `1.1` times 10 is exactly 11.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slack(u64);

const MILLION: u64 = 1_000_000;

impl Slack {
    /// Marks a search that wants nothing but the anchors.
    pub(super) const NONE: Self = Self(0);
    /// No answer changes beyond this.
    const LARGEST: Self = Self(MILLION * MILLION);

    /// Fails unless `factor` is at least 1.
    pub fn new(factor: f64) -> Option<Self> {
        (factor >= 1.0)
            .then(|| Self(((factor * MILLION as f64).round() as u64).min(Self::LARGEST.0)))
    }

    pub(super) fn floor(self, seconds: Seconds) -> Seconds {
        (seconds as u64 * self.0 / MILLION).min(NEVER as u64) as Seconds
    }

    pub(super) fn ceil(self, rides: usize) -> usize {
        (rides as u64 * self.0).div_ceil(MILLION) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slacks {
    /// On the time from the start to the arrival.
    pub arrival: Slack,
    /// On the number of rides.
    pub trip: Slack,
}
