//! The static feeds as messages refer to them, and which of them an update is about.

use std::sync::OnceLock;

use foldhash::HashMap;
use stoop_model::details::Details;
use stoop_model::ids::{FeedId, RouteId, StationId, StopId, TripId};
use stoop_model::keyed::IdVec;
use stoop_model::manifest::Manifest;
use stoop_model::numbering::Numbering;
use stoop_model::rows::Rows;
use stoop_model::stops::Stops;
use stoop_model::terms::Terms;
use stoop_model::text::{Printable, quoted};
use stoop_model::time::Seconds;
use stoop_model::timetable::Timetable;

use super::findings::{AMBIGUOUS_FEED, Kind};
use super::wire::{TripUpdate, text};
use crate::error::{Error, Result};

/// What a `stop_id` can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Site {
    Stop(StopId),
    Station(StationId),
}

/// The ids of one feed.
#[derive(Debug, Default)]
pub struct FeedIds {
    pub trips: HashMap<Box<str>, TripId>,
    pub routes: HashMap<Box<str>, RouteId>,
    pub sites: HashMap<Box<str>, Site>,
}

/// The ids of a network. They are listed once, for all its messages.
#[derive(Debug)]
pub struct Ids {
    feeds: IdVec<FeedId, FeedIds>,
    trips_of_routes: Rows<TripId, RouteId>,
    /// For each stop, a trip of each route and sequence that calls there.
    trips_at_stops: OnceLock<Rows<TripId, StopId>>,
}

impl Ids {
    pub fn new(stops: &Stops, timetable: &Timetable) -> Self {
        let mut feeds: IdVec<FeedId, FeedIds> =
            stops.feeds.iter().map(|_| FeedIds::default()).collect();
        for (id, station) in stops.stations.entries() {
            feeds[station.feed].sites.insert(station.id.as_str().into(), Site::Station(id));
        }
        for (id, stop) in stops.iter() {
            feeds[stop.feed].sites.insert(stop.id.as_str().into(), Site::Stop(id));
        }
        for (id, route) in timetable.routes.entries() {
            feeds[route.feed].routes.insert(route.id.as_str().into(), id);
        }
        for (id, trip) in timetable.trips.entries() {
            feeds[timetable.routes[trip.route].feed].trips.insert(trip.id.as_str().into(), id);
        }
        let by_route = timetable.trips.entries().map(|(id, trip)| (trip.route, id));
        let trips_of_routes = Rows::grouped(timetable.routes.len(), by_route);
        Self { feeds, trips_of_routes, trips_at_stops: OnceLock::new() }
    }

    pub fn trip(&self, feed: FeedId, id: &str) -> Option<TripId> {
        self.feeds[feed].trips.get(id).copied()
    }
}

/// All that a message is read against.
#[derive(Clone, Copy, Debug)]
pub struct Feeds<'a> {
    pub manifest: &'a Manifest,
    /// Without updates.
    pub terms: Terms<'a>,
    pub stops: &'a Stops,
    pub numbering: Option<&'a Numbering>,
    pub details: Option<&'a Details>,
    pub ids: &'a Ids,
}

impl<'a> Feeds<'a> {
    pub(super) fn of(&self, feed: FeedId) -> &'a FeedIds {
        &self.ids.feeds[feed]
    }

    pub(super) fn trips_of(&self, route: RouteId) -> &'a [TripId] {
        &self.ids.trips_of_routes[route]
    }

    /// A trip of each route and sequence that calls at `stop`.
    pub(super) fn trips_at(&self, stop: StopId) -> &'a [TripId] {
        let list = || {
            let timetable = self.terms.timetable;
            let mut trips = Vec::from_iter(timetable.trips.entries());
            trips.sort_by_key(|(_, trip)| (trip.route, trip.sequence));
            trips.dedup_by_key(|(_, trip)| (trip.route, trip.sequence));
            let calls = trips.iter().flat_map(|&(id, trip)| {
                timetable.sequences[trip.sequence].iter().map(move |call| (call.stop, id))
            });
            Rows::grouped(self.stops.stops.len(), calls)
        };
        &self.ids.trips_at_stops.get_or_init(list)[stop]
    }

    pub(super) fn station(&self, site: Site) -> Option<StationId> {
        match site {
            Site::Stop(stop) => self.stops.stops[stop].station,
            Site::Station(station) => Some(station),
        }
    }

    /// Whether `stop` is `site`, or lies in the same station.
    pub(super) fn is_near(&self, stop: StopId, site: Site) -> bool {
        site == Site::Stop(stop)
            || self.station(site).is_some_and(|own| self.stops.stops[stop].station == Some(own))
    }

    /// Whether `trip` goes in the direction `stated`, as far as both are known.
    pub(super) fn goes(&self, trip: TripId, stated: Option<u32>) -> bool {
        let own = self.numbering.and_then(|numbering| numbering.trips[trip].direction);
        own.zip(stated).is_none_or(|(own, stated)| u32::from(own) == stated)
    }

    /// How much later `trip` starts in the network than in its feed.
    pub(super) fn lead(&self, trip: TripId) -> Seconds {
        self.numbering.map_or(0, |numbering| numbering.trips[trip].lead)
    }
}

/// The feeds that `name` stands for: one, or those of a zip of zips. Without a name it is all.
pub fn feeds_named(stops: &Stops, name: Option<&str>) -> Result<Vec<FeedId>> {
    let those = |fits: &dyn Fn(&str) -> bool| {
        Vec::from_iter(stops.feeds.entries().filter(|(_, own)| fits(own)).map(|(id, _)| id))
    };
    let Some(name) = name else { return Ok(those(&|_| true)) };
    let inner = those(&|own| own.strip_prefix(name).is_some_and(|rest| rest.starts_with('-')));
    [those(&|own| own == name), inner].into_iter().find(|found| !found.is_empty()).ok_or_else(
        || {
            let all = Printable(stops.feeds.join(", "));
            Error::invalid(format!("the network has no feed {}\n  it has {all}", quoted(name)))
        },
    )
}

/// Decides which feed each update of one message is about. Feeds often share short ids, so an id alone
/// counts only in a feed that other updates of the message surely belong to.
#[derive(Debug)]
pub struct Choice {
    /// Each feed that may be meant, with the number of updates that surely belong to it.
    pub candidates: Vec<(FeedId, usize)>,
}

/// The weight of a known trip with a known route or stop.
const SURE: u8 = 3;

impl Choice {
    pub fn among(feeds: Vec<FeedId>) -> Self {
        Self { candidates: feeds.into_iter().map(|feed| (feed, 0)).collect() }
    }

    /// The feed of `update`, if there is no doubt of it.
    pub fn sure(&mut self, feeds: &Feeds, update: &TripUpdate) -> Option<FeedId> {
        let is_alone = self.candidates.len() == 1;
        let mut fitting = self
            .candidates
            .iter_mut()
            .filter(|(feed, _)| is_alone || weigh(feeds, *feed, update).0 >= SURE);
        let (Some((feed, count)), None) = (fitting.next(), fitting.next()) else { return None };
        *count += 1;
        Some(*feed)
    }

    /// The feed that fits `update` best, once all sure ones are counted.
    pub fn best(&self, feeds: &Feeds, update: &TripUpdate) -> std::result::Result<FeedId, Kind> {
        let has_sure = self.candidates.iter().any(|&(_, count)| count > 0);
        let rank = |&(feed, count): &(FeedId, usize)| {
            let (weight, has_route_and_stop) = weigh(feeds, feed, update);
            ((count > 0 || !has_sure || has_route_and_stop, weight, count), feed)
        };
        let mut ranked = Vec::from_iter(self.candidates.iter().map(rank));
        ranked.sort_unstable();
        match ranked[..] {
            [.., (second, _), (first @ (_, 1.., _), _)] if first == second => Err(AMBIGUOUS_FEED),
            _ => Ok(ranked[ranked.len() - 1].1),
        }
    }
}

/// How much of `update` a feed knows, and whether that includes both its route and a stop.
fn weigh(feeds: &Feeds, feed: FeedId, update: &TripUpdate) -> (u8, bool) {
    let ids = feeds.of(feed);
    let trip = text(&update.trip.trip_id).is_some_and(|id| ids.trips.contains_key(&*id));
    let route = text(&update.trip.route_id).is_some_and(|id| ids.routes.contains_key(&*id));
    let mut stops = update.stops.iter().filter_map(|stop| text(&stop.stop_id));
    // That takes long in the wrong feed, so it is tried only where it can matter.
    let stop = (trip || route || update.trip.relationship != 0)
        && stops.any(|id| ids.sites.contains_key(&*id));
    (2 * u8::from(trip) + u8::from(route) + u8::from(stop), route && stop)
}
