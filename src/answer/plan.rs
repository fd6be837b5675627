//! A few journeys for a passenger.

use serde::Serialize;

use super::details;
use super::journey::Journey;
use crate::error::Result;
use crate::request::{Algorithm, Cursor};

/// Why a journey is in a [`Plan`]. All but the first compare it with that one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// It costs least for the requested time.
    Best,
    /// It arrives clearly earlier, or for an arrive-by query leaves clearly later.
    Faster,
    /// It has fewer changes.
    FewerChanges,
    /// It has much less walking.
    LessWalking,
    /// It goes all the way without a ride.
    NoRide,
    /// It is the best for a later time.
    Later,
    /// It is the best for an earlier time.
    Earlier,
}

/// A journey of a [`Plan`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The journey.
    pub journey: Journey,
    /// Why it is there. There is at least one.
    pub reasons: Vec<Reason>,
    /// Its cost, counted from the requested time.
    pub cost_seconds: i64,
}

/// What [`Router::plan`](crate::Router::plan) has chosen. It displays and serialises as `stoop plan` prints it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) algorithm: Algorithm,
    notes: Vec<String>,
    choices: Vec<Choice>,
    cursors: [Option<Cursor>; 2],
}

impl Plan {
    /// The earlier cursor comes first.
    pub(crate) fn new(
        algorithm: Algorithm,
        notes: Vec<String>,
        mut choices: Vec<Choice>,
        cursors: [Option<Cursor>; 2],
    ) -> Result<Self> {
        choices.iter().try_for_each(|choice| details::read_parts(&choice.journey))?;
        choices.sort_by_cached_key(|Choice { journey, .. }| {
            [journey.leaves(), journey.arrives()].map(|time| journey.context.clock.instant(time))
        });
        Ok(Self { algorithm, notes, choices, cursors })
    }

    /// What the reader should know, such as why there is no journey.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The journeys, in order of departure.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    /// Where the journeys before these are, unless there are known to be none.
    pub fn earlier(&self) -> Option<Cursor> {
        self.cursors[0]
    }

    /// The same for those after them.
    pub fn later(&self) -> Option<Cursor> {
        self.cursors[1]
    }
}
