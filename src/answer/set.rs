//! The result of a query.

use stoop_model::time::Direction;

use super::journey::Journey;
use crate::request::Algorithm;

/// The optimal journeys of a query.
///
/// It displays as an itinerary, and serialises as the JSON that `stoop route` prints. It and
/// its journeys keep their [`Network`](crate::Network) in memory.
#[derive(Clone, Debug)]
pub struct Answer {
    algorithm: Algorithm,
    notes: Vec<String>,
    journeys: Vec<Journey>,
}

impl Answer {
    pub(crate) fn new(
        algorithm: Algorithm,
        notes: Vec<String>,
        mut journeys: Vec<Journey>,
        direction: Direction,
    ) -> Self {
        // The journeys of a window are on the clocks of several dates.
        let second = |journey: &Journey, time| journey.context.clock.instant(time).as_second();
        let (early, late) =
            (|j: &Journey| second(j, j.arrives()), |j: &Journey| -second(j, j.leaves()));
        let is_forward = direction == Direction::Forward;
        let criteria = |j: &Journey| (if is_forward { early(j) } else { late(j) }, j.rides());
        journeys
            .sort_unstable_by_key(|j| (criteria(j), if is_forward { late(j) } else { early(j) }));
        // Only a window gives two with the same time and rides: one from each side of midnight.
        journeys.dedup_by_key(|journey| criteria(journey));
        Self { algorithm, notes, journeys }
    }

    /// The algorithm that ran, which is never [`Algorithm::Auto`].
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// What the reader should know, such as why there is no journey.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The journeys, earliest arrival first. For an arrive-by query the latest departure is first.
    pub fn journeys(&self) -> &[Journey] {
        &self.journeys
    }
}
