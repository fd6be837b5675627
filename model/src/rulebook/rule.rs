//! One row of `transfers.txt` for one pair of stops, and which of several rows decides.

use serde::{Deserialize, Serialize};

use crate::ids::{RouteId, TripId};
use crate::time::Seconds;

/// The vehicles that one side of a rule is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Scope {
    /// All of them.
    Any,
    /// Those of a line.
    Route(RouteId),
    /// Those of a trip.
    Trip(TripId),
}

/// One side of a transfer, as far as rules tell it from others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Party {
    /// Its line.
    pub route: Option<RouteId>,
    /// Its trip.
    pub trip: Option<TripId>,
}

impl Party {
    /// The scopes that it lies in.
    pub fn scopes(self) -> impl Iterator<Item = Scope> {
        [Some(Scope::Any), self.route.map(Scope::Route), self.trip.map(Scope::Trip)]
            .into_iter()
            .flatten()
    }
}

/// What a rule asks of a transfer, from the mildest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Demand {
    /// The second vehicle waits.
    Waits,
    /// As without a rule. It matters by overruling another.
    Nothing,
    /// A stated time.
    AtLeast {
        /// The least time between the two rides.
        seconds: Seconds,
        /// Whether the walk can be believed to take no longer.
        may_shorten: bool,
    },
    /// The transfer is impossible.
    Forbidden,
}

/// A demand on some of the transfers between two stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rule {
    /// The first ride's and the second's.
    pub scopes: [Scope; 2],
    /// How many of its row's two ends name the platform, and not its station.
    pub platforms: u8,
    /// What it asks.
    pub demand: Demand,
}

impl Rule {
    /// Of the rules that cover a transfer, the greatest decides. First comes the order of the GTFS
    /// reference: both trips, a trip and a route, one trip, both routes, one route, the stops alone.
    pub fn rank(&self) -> (u8, u8, Demand) {
        let weight = |scope: Scope| match scope {
            Scope::Any => 0,
            Scope::Route(_) => 1,
            Scope::Trip(_) => 3,
        };
        (weight(self.scopes[0]) + weight(self.scopes[1]), self.platforms, self.demand)
    }

    /// Whether it is for all vehicles.
    pub fn is_general(&self) -> bool {
        self.scopes == [Scope::Any; 2]
    }

    /// Those of `rules`, which are in order of their scopes, that cover a transfer between two parties.
    pub fn covering(rules: &[Self], [from, to]: [Party; 2]) -> impl Iterator<Item = &Self> {
        let all = from.scopes().flat_map(move |from| to.scopes().map(move |to| [from, to]));
        all.filter_map(|scopes| rules.binary_search_by_key(&scopes, |rule| rule.scopes).ok())
            .map(|index| &rules[index])
    }

    /// What the greatest of `rules` demands.
    pub fn decide<'a>(rules: impl Iterator<Item = &'a Self>) -> Demand {
        rules.max_by_key(|rule| rule.rank()).map_or(Demand::Nothing, |rule| rule.demand)
    }
}

/// What one transfer costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    /// The least time between the two rides, or [`NEVER`](crate::time::NEVER).
    pub needed: Seconds,
    /// What counts as walking.
    pub walk: Seconds,
}
