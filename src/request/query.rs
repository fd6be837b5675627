//! What to ask.

use std::sync::Arc;
use std::time::Duration;

use stoop_model::time::Direction;

use super::algorithm::Algorithm;
use super::cursor::Cursor;
use super::place::Place;
use super::transfer_mode::TransferMode;
#[cfg(feature = "cli")]
use super::vehicle::ROUTE_TYPES;
use super::vehicle::{Vehicle, Vehicles};
use super::when::When;
use crate::error::{Error, Result};

/// A request for journeys. It leaves now and uses [`Algorithm::Auto`] unless told otherwise.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(crate) from: Place,
    pub(crate) to: Place,
    /// Whether it asks about all places, and not about `to`.
    pub(crate) is_around: bool,
    pub(crate) when: Option<When>,
    pub(crate) direction: Direction,
    pub(crate) algorithm: Algorithm,
    pub(crate) early_pruning: bool,
    pub(crate) arrival_slack: f64,
    pub(crate) trip_slack: f64,
    pub(crate) max_rides: Option<usize>,
    pub(crate) window: Option<Duration>,
    pub(crate) max_duration: Option<Duration>,
    pub(crate) percentile: u8,
    pub(crate) vehicles: Option<Vehicles>,
    pub(crate) transfer_mode: Option<TransferMode>,
    pub(crate) change_time: Option<Duration>,
    pub(crate) max_walk: Option<Duration>,
    /// Those on the first walk, the last walk and the walk all the way.
    pub(crate) end_limits: [Option<Duration>; 3],
    pub(crate) language: Option<Arc<str>>,
    pub(crate) count: Option<usize>,
    pub(crate) cursor: Option<Cursor>,
    pub(crate) walk_weight: f64,
    pub(crate) ride_cost: Duration,
    pub(crate) time_limit: Option<Duration>,
    /// Whether an empty answer looks for the next journey, which only a reader has a use for.
    pub(crate) wants_advice: bool,
    /// Whether the searches use only what the papers have, for a benchmark.
    pub(crate) is_plain: bool,
}

impl Query {
    /// The slacks of the restricted set unless a query sets them.
    pub(crate) const DEFAULT_SLACK: f64 = 1.25;

    /// Asks for journeys between two places.
    pub fn new(from: Place, to: Place) -> Self {
        Self {
            from,
            to,
            is_around: false,
            when: None,
            direction: Direction::Forward,
            algorithm: Algorithm::Auto,
            early_pruning: true,
            arrival_slack: Self::DEFAULT_SLACK,
            trip_slack: Self::DEFAULT_SLACK,
            max_rides: None,
            window: None,
            max_duration: None,
            percentile: 50,
            vehicles: None,
            transfer_mode: None,
            change_time: None,
            max_walk: None,
            end_limits: [None; 3],
            language: None,
            count: None,
            cursor: None,
            walk_weight: 1.0,
            ride_cost: Duration::from_mins(5),
            time_limit: None,
            is_plain: false,
            wants_advice: true,
        }
    }

    /// Asks about one place and all others, for [`Router::travel_times`](crate::Router::travel_times),
    /// [`Router::isochrones`](crate::Router::isochrones) and [`Network::departures`](crate::Network::departures).
    pub fn around(place: Place) -> Self {
        Self { is_around: true, ..Self::new(place.clone(), place) }
    }

    /// Leaves at `when` or later, and arrives as early as possible.
    pub fn depart_at(self, when: When) -> Self {
        Self { when: Some(when), direction: Direction::Forward, ..self }
    }

    /// Arrives at `when` or earlier, and leaves as late as possible.
    pub fn arrive_by(self, when: When) -> Self {
        Self { when: Some(when), direction: Direction::Backward, ..self }
    }

    /// Chooses the criteria and the way to transfer.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// Switches Early Pruning, which is on by default. It changes the speed and never the answer.
    pub fn early_pruning(self, early_pruning: bool) -> Self {
        Self { early_pruning, ..self }
    }

    /// How many times as long as its anchor a journey of the restricted set may take: at least 1,
    /// and 1.25 by default.
    pub fn arrival_slack(self, arrival_slack: f64) -> Self {
        Self { arrival_slack, ..self }
    }

    /// How many times as many rides as its anchor a journey of the restricted set may have,
    /// rounded up: at least 1, and 1.25 by default.
    pub fn trip_slack(self, trip_slack: f64) -> Self {
        Self { trip_slack, ..self }
    }

    /// Considers only journeys with at most this many rides.
    pub fn max_rides(self, rides: usize) -> Self {
        Self { max_rides: Some(rides), ..self }
    }

    /// Asks about every departure up to `window` later, or every arrival up to that much earlier.
    /// It is at most 24 hours. The criteria are departure, arrival and rides, so the algorithm must
    /// be `Auto`, `Raptor`, `UltraRaptor` or `Mr`.
    pub fn window(self, window: Duration) -> Self {
        Self { window: Some(window), ..self }
    }

    /// Has [travel times](crate::Router::travel_times) leave out all that take longer, which saves searching for them.
    pub fn max_duration(self, longest: Duration) -> Self {
        Self { max_duration: Some(longest), ..self }
    }

    /// Has [isochrones](crate::Router::isochrones) over a window hold what is reached in time from this share of its
    /// minutes, by default 50. With 0 one minute is enough, and with 100 it takes them all.
    pub fn percentile(self, percent: u8) -> Self {
        Self { percentile: percent, ..self }
    }

    /// Rides only these kinds of vehicle, as the flag `--modes` does. If that leaves out any trip,
    /// shortcuts do not hold: `Auto` searches the streets, and naming a shortcut algorithm is an
    /// error.
    #[doc(alias = "modes")]
    pub fn vehicles(self, kinds: impl IntoIterator<Item = Vehicle>) -> Self {
        Self { vehicles: Some(Vehicles::new(kinds)), ..self }
    }

    /// Chooses among the transfer modes that the network was built with. The default is its first.
    pub fn transfer_mode(self, mode: TransferMode) -> Self {
        Self { transfer_mode: Some(mode), ..self }
    }

    /// Adds this to the walk of every transfer that is not guaranteed, in place of the network's change
    /// time. If the two differ, shortcuts do not hold, as for [`Self::vehicles`].
    pub fn change_time(self, change_time: Duration) -> Self {
        Self { change_time: Some(change_time), ..self }
    }

    /// Considers only journeys in which no single walk takes longer: to the first ride, between two,
    /// from the last, or all the way. Shortcuts do not hold then, as for [`Self::vehicles`].
    pub fn max_walk(self, limit: Duration) -> Self {
        Self { max_walk: Some(limit), ..self }
    }

    /// Limits the walk to the first ride, the walk from the last, and the walk all the way, where there is a value.
    /// Transfers stay unlimited. Only street search is exact then, which is what `Auto` takes. Travel times take no
    /// limit at their destinations, and isochrones none at all.
    pub fn max_end_walks(
        self,
        access: Option<Duration>,
        egress: Option<Duration>,
        direct: Option<Duration>,
    ) -> Self {
        Self { end_limits: [access, egress, direct], ..self }
    }

    /// Rides only the routes whose GTFS type is wanted. It tells no more types apart than [`Vehicles`] does.
    #[cfg(feature = "cli")]
    pub(crate) fn route_types(self, is_wanted: impl Fn(i16) -> bool) -> Self {
        Self {
            vehicles: Some(Vehicles::of_types(ROUTE_TYPES.filter(|&kind| is_wanted(kind)))),
            ..self
        }
    }

    /// Gives [alerts](crate::Alert) in this language, such as `de` or `pt-BR`, where the agency has it.
    /// Otherwise they are in the feed's own, or else in English.
    pub fn language(self, tag: &str) -> Self {
        Self { language: Some(tag.trim().into()), ..self }
    }

    /// How many journeys a [plan](crate::Router::plan) has at most, five by default, or how many departures a
    /// [board](crate::Network::departures).
    pub fn count(self, count: usize) -> Self {
        Self { count: Some(count), ..self }
    }

    pub(crate) fn count_or(&self, default: usize) -> Result<usize> {
        Some(self.count.unwrap_or(default))
            .filter(|&count| count > 0)
            .ok_or_else(|| Error::invalid("the count must be at least 1"))
    }

    /// Goes on from an earlier plan with the same places and settings. It takes the place of the query's time.
    pub fn cursor(self, cursor: Cursor) -> Self {
        Self { cursor: Some(cursor), ..self }
    }

    /// How many times a plan counts the walking on top of the arrival: from 0 to 100, and 1 by default.
    pub fn walk_weight(self, walk_weight: f64) -> Self {
        Self { walk_weight, ..self }
    }

    /// What a plan counts for each ride: at most 2 hours, and 5 minutes by default.
    pub fn ride_cost(self, ride_cost: Duration) -> Self {
        Self { ride_cost, ..self }
    }

    /// Fails with [`ErrorKind::TimedOut`](crate::ErrorKind::TimedOut) if the search takes longer.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Has an empty answer look no further, where nobody would read what it finds.
    #[cfg(feature = "cli")]
    pub(crate) fn without_advice(self) -> Self {
        Self { wants_advice: false, ..self }
    }

    /// Calls `set` if there is a `value`, as for a flag or a parameter that may be left out.
    #[cfg(feature = "cli")]
    pub(crate) fn maybe<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}
