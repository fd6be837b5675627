//! The parts of a journey, with the feed's own names and ids.

use jiff::ZonedDateTime;
use jiff::civil::Date;
use stoop_model::runs::Run;
use stoop_model::terms::Terms;
use stoop_model::updates::Change;

use super::alert::{self, Alert};
use super::context::Context;
use super::raw_leg::{RawLeg, Seat, Waypoint};
use crate::request::Vehicle;

/// A walk or a ride.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Leg<'a> {
    /// Where it begins.
    pub from: Location<'a>,
    /// Where it ends.
    pub to: Location<'a>,
    /// When it is expected to begin, in the network's zone.
    pub departure: ZonedDateTime,
    /// When it is expected to end, in the network's zone.
    pub arrival: ZonedDateTime,
    /// When a ride should begin. For a walk it is the departure.
    pub scheduled_departure: ZonedDateTime,
    /// When a ride should end. For a walk it is the arrival.
    pub scheduled_arrival: ZonedDateTime,
    /// Whether live data predicts the time at either end.
    pub realtime: bool,
    /// The alerts that name its trip, its line or its agency.
    pub alerts: Vec<Alert<'a>>,
    /// Those that name the stop where it begins.
    pub from_alerts: Vec<Alert<'a>>,
    /// Those that name the stop where it ends.
    pub to_alerts: Vec<Alert<'a>>,
    /// The trip, or `None` for a walk.
    pub ride: Option<Ride<'a>>,
}

/// A stop, or a coordinate that the query named.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The stop's `stop_id`.
    pub stop_id: Option<&'a str>,
    /// The name of the stop's feed.
    pub feed: Option<&'a str>,
    /// The name of the stop, or of the street, address or landmark that the query named, or else `origin` or
    /// `destination`.
    pub name: &'a str,
    /// The stop's `platform_code`.
    pub platform: Option<&'a str>,
    /// The `stop_id` at which the ride should have called, if live data has moved it here.
    pub scheduled_stop_id: Option<&'a str>,
    /// The `platform_code` of that stop.
    pub scheduled_platform: Option<&'a str>,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// The IANA zone of the stop's clocks. A coordinate has none, and neither has any stop of a
    /// network that was built without details.
    pub time_zone: Option<&'a str>,
}

/// The trip that a leg rides.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ride<'a> {
    /// The name of its feed.
    pub feed: &'a str,
    /// Its `trip_id`.
    pub trip_id: &'a str,
    /// What passengers call it, such as a train's number.
    pub trip_short_name: Option<&'a str>,
    /// The date that the feed counts its times from.
    pub service_date: Date,
    /// Its `route_id`.
    pub route_id: &'a str,
    /// The line's short name, or else its long one.
    pub route_name: &'a str,
    /// The line's long name.
    pub route_long_name: Option<&'a str>,
    /// Who runs the line.
    pub agency_name: Option<&'a str>,
    /// Their website, as the feed states it.
    pub agency_url: Option<&'a str>,
    /// The line's colour as red, green and blue.
    pub route_color: Option<[u8; 3]>,
    /// What the vehicle displays where it is boarded, or else the name of its last stop.
    pub headsign: &'a str,
    /// The kind of vehicle, which JSON calls `mode`.
    pub vehicle: Vehicle,
    /// The feed's `route_type`, which may tell more.
    pub route_type: i16,
    /// Whether live data has added the trip to the timetable.
    pub added: bool,
    /// Whether the passenger stays on board from the leg before, whose vehicle goes on as this trip.
    pub stays_seated: bool,
    /// Whether the feed promises that it waits for the ride before.
    pub guaranteed_transfer: bool,
    /// Whether a wheelchair can use the trip and the stops at which it is boarded and left, unless the
    /// feed leaves one of those unknown.
    pub wheelchair_accessible: Option<bool>,
}

impl<'a> Location<'a> {
    pub(super) fn new(context: &'a Context, waypoint: Waypoint, role: &'a str) -> Self {
        let stops = context.stops();
        let (stop, position, time_zone) = match waypoint {
            Waypoint::Stop(id) => {
                let stop = &stops.stops[id];
                (Some(stop), stop.position, context.details().map(|details| details.zone(id)))
            }
            Waypoint::Coordinate(position) => (None, position, None),
        };
        Self {
            stop_id: stop.map(|stop| stop.id.as_str()),
            feed: stop.map(|stop| stops.feeds[stop.feed].as_str()),
            name: stop.map_or(role, |stop| &stop.name),
            platform: stop.map(|stop| stop.platform.as_str()).filter(|code| !code.is_empty()),
            scheduled_stop_id: None,
            scheduled_platform: None,
            lat: position.lat(),
            lon: position.lon(),
            time_zone,
        }
    }

    /// The stop at a position of a run.
    pub(super) fn of_call(context: &'a Context, run: &Run, position: usize) -> Self {
        let at = |stop| Self::new(context, Waypoint::Stop(stop), "");
        let stop = context.stop_at(run, position);
        let usual = context
            .live_call(run, position)
            .map(|call| call.scheduled_stop)
            .filter(|&usual| usual != stop);
        let (scheduled_stop_id, scheduled_platform) =
            usual.map(at).map_or((None, None), |usual| (usual.stop_id, usual.platform));
        Self { scheduled_stop_id, scheduled_platform, ..at(stop) }
    }
}

/// What the vehicle displays at a position of a run, if that is stated.
fn headsign<'a>(terms: &Terms<'a>, run: &Run, position: usize) -> Option<&'a str> {
    let (timetable, change) = (terms.timetable, terms.change(run));
    let live = change.and_then(|Change { labels, .. }| {
        let here = labels.stop_headsigns.iter().find(|(at, _)| *at == position);
        here.map(|(_, text)| text).or(labels.headsign.as_ref())
    });
    let timetabled = || {
        let trip = &timetable.trips[change.map_or(Some(run.trip), |change| change.follows)?];
        let sign = timetable.headsigns[trip.headsigns as usize]
            .iter()
            .rfind(|sign| sign.from as usize <= position);
        Some(&sign?.text)
    };
    live.or_else(timetabled).map(String::as_str).filter(|text| !text.is_empty())
}

impl<'a> Ride<'a> {
    pub(super) fn new(context: &'a Context, seat: Seat) -> Self {
        let (stops, terms, run) = (context.stops(), context.terms(), &seat.run);
        let (route_id, added) = (terms.route(run.trip), terms.added(run.trip));
        let route = &terms.timetable.routes[route_id];
        let last = context.runs.calls(run).len() - 1;
        let terminus = &stops.stops[context.stop_at(run, last)].name;
        let details = context.details();
        let live_name = terms.change(run).and_then(|change| change.labels.short_name.as_deref());
        let agency = details.and_then(|details| details.agency(route_id));
        Self {
            feed: &stops.feeds[route.feed],
            trip_id: terms.trip_id(run.trip),
            trip_short_name: live_name.or_else(|| details?.trip_name(context.namesake(run)?)),
            service_date: seat.run.service_date,
            route_id: &route.id,
            route_name: &route.name,
            route_long_name: details
                .and_then(|details| details.routes[route_id].long_name.as_deref()),
            agency_name: agency.and_then(|agency| agency.name.as_deref()),
            agency_url: agency.and_then(|agency| agency.url.as_deref()),
            route_color: route.colour,
            headsign: headsign(&terms, run, seat.board).unwrap_or(terminus),
            vehicle: Vehicle::of_route_type(route.route_type),
            route_type: route.route_type,
            added: added.is_some(),
            stays_seated: seat.stays_seated,
            guaranteed_transfer: seat.is_guaranteed,
            wheelchair_accessible: is_accessible(context, &terms, seat),
        }
    }
}

fn is_accessible(context: &Context, terms: &Terms, seat: Seat) -> Option<bool> {
    let stated = &terms.rulebook.wheelchair;
    let ends = [(seat.board, seat.stays_seated), (seat.alight, seat.stays_on)].into_iter();
    let used = ends.filter(|&(_, is_seated)| !is_seated);
    let stops = used.map(|(position, _)| stated.of_stop(context.stop_at(&seat.run, position)));
    let all = stops.chain([terms.takes_wheelchairs(&seat.run)]);
    // No is worse than unknown, and unknown than yes.
    all.min_by_key(|said| said.map_or(1, |is_so| 2 * u8::from(is_so))).flatten()
}

impl<'a> Leg<'a> {
    pub(super) fn new(context: &'a Context, raw: &RawLeg) -> Self {
        let (from, to, [board, alight]) = match raw.seat {
            Some(Seat { run, board, alight, .. }) => (
                Location::of_call(context, &run, board),
                Location::of_call(context, &run, alight),
                [board, alight].map(|position| context.live_call(&run, position)),
            ),
            None => (
                Location::new(context, raw.from, context.end_names()[0]),
                Location::new(context, raw.to, context.end_names()[1]),
                [None; 2],
            ),
        };
        let (departure, arrival) = (context.zoned(raw.departure), context.zoned(raw.arrival));
        let [alerts, from_alerts, to_alerts] = alert::of_leg(context, raw);
        Self {
            from,
            to,
            scheduled_departure: board.map_or_else(
                || departure.clone(),
                |call| {
                    context
                        .zoned(raw.departure + call.scheduled.departure - call.expected.departure)
                },
            ),
            scheduled_arrival: alight.map_or_else(
                || arrival.clone(),
                |call| context.zoned(raw.arrival + call.scheduled.arrival - call.expected.arrival),
            ),
            departure,
            arrival,
            realtime: [board, alight].iter().flatten().any(|call| call.is_predicted),
            alerts,
            from_alerts,
            to_alerts,
            ride: raw.seat.map(|seat| Ride::new(context, seat)),
        }
    }
}
