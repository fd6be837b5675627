//! Stops as another router's API describes them.

use std::collections::BTreeSet;

use stoop_model::clusters::middle;
use stoop_model::details::Details;
use stoop_model::geo::Point;
use stoop_model::ids::StopId;

use crate::error::{Candidate, Result};
use crate::network::Network;
use crate::places::Finder;
use crate::request::Place;

/// A stop, or several that are one place.
#[derive(Debug)]
pub struct Site<'a> {
    /// What a query calls it. It names the feed, so no feed that is added later makes it ambiguous.
    pub id: String,
    /// That of a platform's station.
    pub parent: Option<String>,
    pub name: &'a str,
    pub position: Point,
    pub zone: &'a str,
    pub route_types: BTreeSet<i16>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug)]
pub struct Sites<'a> {
    network: &'a Network,
    finder: Finder<'a>,
    details: Option<&'a Details>,
}

impl<'a> Sites<'a> {
    pub fn of(network: &'a Network) -> Result<Self> {
        Ok(Self { network, finder: network.data().finder()?, details: network.data().details()? })
    }

    /// That of the network.
    pub fn zone(self) -> &'a str {
        &self.network.data().manifest.timezone
    }

    fn of_stops(self, stops: &[StopId]) -> Option<Site<'a>> {
        let (Finder { stops: all, gazetteer, .. }, key) = (self.finder, |&&stop: &&StopId| {
            let own = &self.finder.stops.stops[stop];
            (own.feed, &own.id)
        });
        let first = *stops.iter().min_by_key(key)?;
        let (stop, unit) = (&all.stops[first], gazetteer.of_stop(all, first));
        let id = |prefix: &str, id: &str| format!("{prefix}:{}:{id}", all.feeds[stop.feed]);
        let (id, parent, name) = match stops.len() {
            1 => (id("stop", &stop.id), unit.is_station.then(|| id("stop", &unit.id)), &stop.name),
            len if len == unit.stops.len() => (id("stop", &unit.id), None, &unit.name),
            _ => (id("place", &unit.id), None, &unit.name),
        };
        Some(Site {
            id,
            parent,
            name,
            position: middle(stops.iter().map(|&stop| all.stops[stop].position))?,
            zone: self.details.map_or(self.zone(), |details| details.zone(first)),
            route_types: stops.iter().flat_map(|&stop| self.finder.route_types(stop)).collect(),
            place: gazetteer.place_of(stops.iter().copied()),
        })
    }

    /// None for a coordinate.
    pub fn at(self, place: &Place) -> Option<Site<'a>> {
        self.of_stops(self.network.stops_of(place).ok()?)
    }

    /// The stop with this `stop_id` in a feed.
    pub fn in_feed(self, feed: &str, id: &str) -> Option<Site<'a>> {
        self.of_stops(self.finder.gazetteer.with_id(&format!("{feed}:{id}")).ok()?)
    }

    pub fn position(self, place: &Place) -> Result<Point> {
        self.network.position(place)
    }

    /// The stops with service that are wanted by their positions, or the places that they belong to.
    pub fn served(
        self,
        as_places: bool,
        is_wanted: impl Fn(Point) -> bool,
    ) -> impl Iterator<Item = Site<'a>> {
        let (finder, mut seen) = (self.finder, BTreeSet::new());
        let wanted = finder.stops.iter().filter(move |&(id, stop)| {
            is_wanted(stop.position) && finder.route_types(id).next().is_some()
        });
        wanted.filter_map(move |(id, _)| match as_places {
            false => self.of_stops(&[id]),
            true => self.of_stops(Some(finder.stops_with(id)).filter(|all| seen.insert(all[0]))?),
        })
    }

    pub fn nearest(self, position: Point) -> impl Iterator<Item = Candidate> + use<'a> {
        self.finder.nearest(position)
    }
}
