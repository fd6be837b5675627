//! The result of a query.

use stoop_model::time::Direction;

use crate::algorithm::Algorithm;
use crate::journey::Journey;

/// The optimal journeys of a query.
///
/// It displays as an itinerary, and serialises as the JSON that `stoop route` prints.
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
        journeys.sort_unstable_by_key(|journey| {
            let (departure, arrival) = journey.times();
            let first = if direction == Direction::Forward { arrival } else { -departure };
            (first, journey.rides(), journey.walk_seconds())
        });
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
