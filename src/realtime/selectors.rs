//! What an alert is about: its selectors in the network's own ids.

use jiff::civil::Date;
use stoop_model::ids::{AgencyId, FeedId, RouteId, TripId};
use stoop_model::time::Time;
use stoop_model::updates::{RunName, Updates};

use super::feeds::{Choice, Feeds, Site};
use super::runs::Finder;
use super::wire::{self, Alert, Selector, TripUpdate, text};

/// A ride, as far as selectors tell it from others.
#[derive(Clone, Copy, Debug)]
pub struct Ridden {
    pub feed: FeedId,
    pub agency: Option<AgencyId>,
    pub route: RouteId,
    pub route_type: i16,
    pub direction: Option<u8>,
    pub run: RunName,
}

/// One selector. All that it states must hold.
#[derive(Clone, Copy, Debug, Default)]
pub struct Target {
    pub feed: FeedId,
    pub site: Option<Site>,
    pub route: Option<RouteId>,
    pub trip: Option<TripId>,
    agency: Option<AgencyId>,
    route_type: Option<i32>,
    direction: Option<u32>,
    date: Option<Date>,
    start: Option<Time>,
}

impl Target {
    /// Whether it holds for a ride, or without one for anybody who is at its stop.
    pub fn covers(&self, ride: Option<&Ridden>) -> bool {
        let Some(&Ridden { feed, agency, route, route_type, direction, run: (trip, date, start) }) =
            ride
        else {
            return self.route.is_none() && self.trip.is_none() && self.route_type.is_none();
        };
        let is_stated_so = [
            self.agency.map(|own| Some(own) == agency),
            self.route.map(|own| own == route),
            self.route_type.map(|own| own == i32::from(route_type)),
            self.direction.zip(direction).map(|(own, way)| own == u32::from(way)),
            self.trip.map(|own| own == trip),
            self.date.map(|own| own == date),
            self.start.map(|own| own == start),
        ];
        self.feed == feed && !is_stated_so.contains(&Some(false))
    }
}

/// The targets of each of a message's alerts. A selector that fits several feeds goes to those that the
/// message has the most to say about.
pub fn resolve(
    feeds: &Feeds,
    updates: &Updates,
    choice: &Choice,
    alerts: &[&Alert],
    made: i64,
) -> Vec<Vec<Target>> {
    let fitting = |selector: &Selector| {
        let candidates = choice.candidates.iter().enumerate();
        Vec::from_iter(candidates.filter_map(|(index, &(feed, _))| {
            Some((index, target(feeds, updates, feed, selector, made)?))
        }))
    };
    let all = Vec::from_iter(
        alerts.iter().map(|alert| Vec::from_iter(alert.selectors.iter().map(fitting))),
    );
    let mut votes = Vec::from_iter(choice.candidates.iter().map(|&(_, count)| count));
    all.iter().flatten().flatten().for_each(|&(index, _)| votes[index] += 1);
    let best = |fitting: Vec<(usize, Target)>| {
        let rank = |&(index, target): &(usize, Target)| (target.agency.is_some(), votes[index]);
        let top = fitting.iter().map(rank).max();
        Vec::from_iter(
            fitting.iter().filter(|one| Some(rank(one)) == top).map(|&(_, target)| target),
        )
    };
    all.into_iter().map(|selectors| selectors.into_iter().flat_map(best).collect()).collect()
}

/// A selector in one feed, unless that lacks what it names.
fn target(
    feeds: &Feeds,
    updates: &Updates,
    feed: FeedId,
    selector: &Selector,
    made: i64,
) -> Option<Target> {
    let (ids, stated) = (feeds.of(feed), &selector.trip);
    let mut target = Target {
        feed,
        route_type: selector.route_type,
        direction: selector.direction_id,
        ..Target::default()
    };
    if let Some(id) = text(&selector.stop_id) {
        target.site = Some(*ids.sites.get(&*id)?);
    }
    if let Some(id) = text(&selector.route_id) {
        target.route = Some(*ids.routes.get(&*id)?);
    }
    if text(&stated.trip_id).or(text(&stated.route_id)).is_some() {
        let update = &TripUpdate { trip: stated.clone(), ..TripUpdate::default() };
        target.trip = Some(trip(&Finder { feeds, feed, update, made }, updates, &mut target)?);
    }
    let is_narrowed = target.site.is_some() || target.route.is_some() || target.trip.is_some();
    match text(&selector.agency_id) {
        // Producers often have another id for the agency, which matters only if they name nothing else.
        Some(id) => {
            let agencies = feeds.details.into_iter().flat_map(|details| details.agencies.entries());
            let own = Vec::from_iter(agencies.filter(|(_, agency)| agency.feed == feed));
            target.agency =
                own.iter().find(|(_, agency)| agency.id.as_deref() == Some(&id)).map(|&(id, _)| id);
            let is_nameless = matches!(own[..], [(_, agency)] if agency.id.is_none());
            (target.agency.is_some() || is_narrowed || is_nameless).then_some(target)
        }
        None => (is_narrowed || target.route_type.is_some()).then_some(target),
    }
}

/// The trip that a selector names. `target` gets its date and start, as far as it names those.
fn trip(finder: &Finder, updates: &Updates, target: &mut Target) -> Option<TripId> {
    let (timetable, stated) = (finder.feeds.terms.timetable, &finder.update.trip);
    let added = || {
        let id = text(&stated.trip_id)?;
        updates
            .added_trips()
            .find(|(_, trip)| trip.id == id && timetable.routes[trip.route].feed == finder.feed)
    };
    if let (None, Some((trip, _))) = (finder.named_trip(), added()) {
        return Some(trip);
    }
    let trip = finder.named_trip().or_else(|| finder.by_start().ok())?;
    target.date = wire::date(&stated.start_date);
    target.start = finder.stated_start(trip).filter(|_| timetable.has_frequencies(trip));
    Some(trip)
}
