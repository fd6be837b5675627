//! What walking and rides cost, in seconds of arrival.

use stoop_model::time::{HOUR, Seconds};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Price {
    /// For each second of walking, in hundredths.
    walk: i64,
    pub ride: Seconds,
}

impl Price {
    pub const FREE: Self = Self { walk: 0, ride: 0 };
    pub const HEAVIEST_WALK: f64 = 100.0;
    pub const DEAREST_RIDE: Seconds = 2 * HOUR;

    /// The limits keep every cost far from overflow.
    pub fn new(walk_weight: f64, ride: u64) -> Option<Self> {
        let is_sound =
            (0.0..=Self::HEAVIEST_WALK).contains(&walk_weight) && ride <= Self::DEAREST_RIDE as u64;
        is_sound.then(|| Self { walk: (walk_weight * 100.0).round() as i64, ride: ride as Seconds })
    }

    /// What a journey costs beside its arrival.
    #[inline(always)]
    pub fn of(self, walk: Seconds, rides: usize) -> Seconds {
        (self.walk * i64::from(walk) / 100) as Seconds + self.ride * rides as Seconds
    }
}
