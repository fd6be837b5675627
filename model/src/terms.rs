//! The terms on which a passenger travels, and what a transfer costs on them.

use crate::graph::{Edge, Transfers};
use crate::ids::{FeedId, RouteId, StopId, TripId};
use crate::rows::Rows;
use crate::rulebook::{Cost, Demand, PairId, PairWalks, Party, Rule, Rulebook};
use crate::runs::Run;
use crate::streets::travel_time;
use crate::time::{NEVER, Seconds};
use crate::timetable::Timetable;
use crate::updates::{AddedTrip, Change, Updates};

/// A step-free walk is direct if it takes no more than this beyond the straight line.
const DETOUR_SECONDS: Seconds = 60;

/// What it takes to travel in a wheelchair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wheelchair {
    /// Whether the trips and stops of which the feed says nothing are used.
    pub allows_unknown: bool,
    /// In km/h.
    pub speed: f64,
}

/// A timetable and its rules, as one kind of passenger meets them.
#[derive(Clone, Copy, Debug)]
pub struct Terms<'a> {
    /// The trips.
    pub timetable: &'a Timetable,
    /// What live data makes of them.
    pub updates: Option<&'a Updates>,
    /// Their rules.
    pub rulebook: &'a Rulebook,
    /// The passenger's walks between the stops of those.
    pub walks: &'a PairWalks,
    /// The number of stops.
    pub stops: usize,
    /// Added to the walk of every transfer that is not guaranteed.
    pub change_time: Seconds,
    /// The longest single walk, or [`NEVER`].
    pub max_walk: Seconds,
    /// The longest journey.
    pub max_duration: Seconds,
    /// If the passenger is in one.
    pub wheelchair: Option<Wheelchair>,
}

impl<'a> Terms<'a> {
    /// The cost of a transfer of `pair` under `demand`.
    pub fn cost(&self, pair: PairId, demand: Demand) -> Cost {
        let (on_streets, change_time) = (self.walks.0[pair], self.change_time);
        let shortened =
            |walk: Seconds| if self.trusts(pair) { walk.min(on_streets) } else { on_streets };
        let (walk, least) = match demand {
            Demand::Waits if self.trusts(pair) => return Cost { needed: 0, walk: 0 },
            Demand::Waits | Demand::Nothing => (on_streets, 0),
            Demand::AtLeast { seconds, may_shorten: true } => (shortened(seconds), seconds),
            Demand::AtLeast { seconds, may_shorten: false } => (on_streets, seconds),
            Demand::Forbidden => (on_streets, NEVER),
        };
        // A walk that is too long is no better for being stated.
        let walk = if walk > self.max_walk { on_streets } else { walk };
        Cost { needed: (walk + change_time).max(least).min(NEVER), walk }
    }

    /// Whether a rule may shorten the walk of `pair`. Its time is for those who take the stairs, so for
    /// a wheelchair it holds only where the step-free way is direct.
    fn trusts(&self, pair: PairId) -> bool {
        self.wheelchair.is_none_or(|Wheelchair { speed, .. }| {
            let straight = travel_time(self.rulebook.pairs[pair].metres.into(), speed);
            self.walks.0[pair] <= straight + DETOUR_SECONDS
        })
    }

    /// The line of a trip, which live data may have added.
    pub fn route(&self, trip: TripId) -> RouteId {
        match self.added(trip) {
            Some(added) => added.route,
            None => self.timetable.trips[trip].route,
        }
    }

    /// Its `trip_id`.
    pub fn trip_id(&self, trip: TripId) -> &'a str {
        self.added(trip).map_or_else(|| &self.timetable.trips[trip].id, |added| &added.id)
    }

    /// What is known of a trip that the timetable lacks.
    pub fn added(&self, trip: TripId) -> Option<&'a AddedTrip> {
        self.updates?.added(trip)
    }

    /// What live data says of a run.
    pub fn change(&self, run: &Run) -> Option<&'a Change> {
        Some(&self.updates?.changes()[run.change?])
    }

    /// The feed that a trip belongs to.
    pub fn feed(&self, trip: TripId) -> FeedId {
        self.timetable.routes[self.route(trip)].feed
    }

    /// Whether the vehicle of a run takes wheelchairs, unless that is unknown.
    pub fn takes_wheelchairs(&self, run: &Run) -> Option<bool> {
        self.change(run)
            .map_or(self.rulebook.wheelchair.of_trip(run.trip), |change| change.takes_wheelchairs)
    }

    /// A trip as a side of a transfer.
    pub fn party(&self, trip: TripId) -> Party {
        Party { route: Some(self.route(trip)), trip: Some(trip) }
    }

    /// Whether the second of two trips waits for a passenger who gets off the first at `from`.
    pub fn is_guaranteed(&self, [from, to]: [StopId; 2], trips: [TripId; 2]) -> bool {
        self.rulebook.pair(from, to).is_some_and(|pair| {
            let rules =
                Rule::covering(&self.rulebook.rules[pair], trips.map(|trip| self.party(trip)));
            Rule::decide(rules) == Demand::Waits && self.trusts(pair)
        })
    }

    /// The walks of the pairs that have a rule for some routes or trips.
    ///
    /// The search for shortcuts leaves out a transfer that a rule binds. Whether such a rule binds
    /// depends on the runs that are laid out with it, so these walks always go with the shortcuts.
    pub fn specific_walks(&self) -> Transfers {
        let is_specific =
            |&(id, _): &(PairId, _)| !self.rulebook.rules[id].iter().all(Rule::is_general);
        let pairs = self.rulebook.pairs.entries().filter(is_specific);
        let walks =
            pairs.map(|(id, pair)| (pair.from, Edge { seconds: self.walks.0[id], to: pair.to }));
        let walks = walks.filter(|(from, edge)| edge.to != *from && edge.seconds < NEVER);
        Transfers::sorted(Rows::grouped(self.stops, walks))
    }
}
