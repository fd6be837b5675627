//! The parts of a journey, with the feed's own names and ids.

use jiff::ZonedDateTime;
use jiff::civil::Date;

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
    /// When it begins, in the network's zone.
    pub departure: ZonedDateTime,
    /// When it ends, in the network's zone.
    pub arrival: ZonedDateTime,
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
    /// The stop's name, or else `origin` or `destination`.
    pub name: &'a str,
    /// The stop's `platform_code`.
    pub platform: Option<&'a str>,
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
    /// Whether the passenger stays on board from the leg before, whose vehicle goes on as this trip.
    pub stays_seated: bool,
    /// Whether the feed promises that it waits for the ride before.
    pub guaranteed_transfer: bool,
    /// Whether a wheelchair can use the trip and the stops at which it is boarded and left, unless the
    /// feed leaves one of those unknown.
    pub wheelchair_accessible: Option<bool>,
}

impl<'a> Location<'a> {
    pub(super) fn new(context: &'a Context, waypoint: Waypoint, role: &'static str) -> Self {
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
            lat: position.lat(),
            lon: position.lon(),
            time_zone,
        }
    }
}

impl<'a> Ride<'a> {
    fn new(context: &'a Context, seat: Seat) -> Self {
        let (stops, timetable) = (context.stops(), context.timetable());
        let trip = &timetable.trips[seat.run.trip];
        let route = &timetable.routes[trip.route];
        let mut headsigns = timetable.headsigns[trip.headsigns as usize].iter();
        let shown =
            headsigns.rfind(|sign| sign.from as usize <= seat.board).map(|sign| &*sign.text);
        let last = context.runs.calls(&seat.run).len() - 1;
        let terminus = &stops.stops[context.stop_at(&seat.run, last)].name;
        let details = context.details();
        let agency = details.and_then(|details| details.agency(trip.route));
        Self {
            feed: &stops.feeds[route.feed],
            trip_id: &trip.id,
            trip_short_name: details.and_then(|details| details.trip_name(seat.run.trip)),
            service_date: seat.run.service_date,
            route_id: &route.id,
            route_name: &route.name,
            route_long_name: details
                .and_then(|details| details.routes[trip.route].long_name.as_deref()),
            agency_name: agency.and_then(|agency| agency.name.as_deref()),
            agency_url: agency.and_then(|agency| agency.url.as_deref()),
            route_color: route.colour,
            headsign: shown.filter(|text| !text.is_empty()).unwrap_or(terminus),
            vehicle: Vehicle::of_route_type(route.route_type),
            stays_seated: seat.stays_seated,
            guaranteed_transfer: seat.is_guaranteed,
            wheelchair_accessible: is_accessible(context, seat),
        }
    }
}

fn is_accessible(context: &Context, seat: Seat) -> Option<bool> {
    let stated = context.wheelchair();
    let ends = [(seat.board, seat.stays_seated), (seat.alight, seat.stays_on)].into_iter();
    let used = ends.filter(|&(_, is_seated)| !is_seated);
    let stops = used.map(|(position, _)| stated.of_stop(context.stop_at(&seat.run, position)));
    let all = stops.chain([stated.of_trip(seat.run.trip)]);
    // No is worse than unknown, and unknown than yes.
    all.min_by_key(|said| said.map_or(1, |is_so| 2 * u8::from(is_so))).flatten()
}

impl<'a> Leg<'a> {
    pub(super) fn new(context: &'a Context, raw: &RawLeg) -> Self {
        Self {
            from: Location::new(context, raw.from, "origin"),
            to: Location::new(context, raw.to, "destination"),
            departure: context.zoned(raw.departure),
            arrival: context.zoned(raw.arrival),
            ride: raw.seat.map(|seat| Ride::new(context, seat)),
        }
    }
}
