//! The result of a query.

use stoop_model::time::Direction;

use crate::algorithm::Algorithm;
use crate::journey::Journey;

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
        let criteria = |journey: &Journey| {
            let (clock, (departure, arrival)) = (&journey.setting.day.clock, journey.times());
            let [departure, arrival] =
                [departure, arrival].map(|time| clock.instant(time).as_second());
            let [first, second] = if direction == Direction::Forward {
                [arrival, -departure]
            } else {
                [-departure, arrival]
            };
            (first, journey.rides(), second)
        };
        journeys.sort_unstable_by_key(criteria);
        // Only a window gives two with the same time and rides: one from each side of midnight.
        journeys.dedup_by_key(|journey| (criteria(journey).0, journey.rides()));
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
