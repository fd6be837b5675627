//! Places, legs and itineraries in its form.

use std::collections::BTreeSet;

use jiff::ZonedDateTime;
use serde_json::{Value, json};
use stoop_model::text::css_colour;

use super::asked::Asked;
use super::modes::mode_of;
use super::streets::{encoded, steps};
use super::trip_ids;
use crate::tools::sites::{Site, Sites};
use crate::{
    Alert, Error, Halt, Journey, Leg, LegDetails, Location, Network, Place, Ride, TransferMode,
};

#[derive(Clone, Copy, Debug)]
pub struct Writing<'a> {
    pub sites: Sites<'a>,
    /// Before version 6, a place must have one.
    level: Option<u8>,
    draws_legs: bool,
    draws_transfers: bool,
    joins_seated: bool,
    /// Whether it lists the calls at which the timetable lets nobody on or off.
    lists_passed: bool,
}

/// The members of both objects.
pub fn with(mut object: Value, more: Value) -> Value {
    if let (Value::Object(own), Value::Object(more)) = (&mut object, more) {
        own.extend(more);
    }
    object
}

fn time(time: &ZonedDateTime) -> String {
    time.timestamp().to_string()
}

fn between(from: &ZonedDateTime, to: &ZonedDateTime) -> i64 {
    to.timestamp().as_second() - from.timestamp().as_second()
}

pub fn modes(site: &Site) -> BTreeSet<&'static str> {
    site.route_types.iter().copied().map(mode_of).collect()
}

pub fn alerts(all: &[Alert]) -> Option<Vec<Value>> {
    let word = |word: &str, of: &str| match word {
        "unknown" | "other" => format!("{word}_{of}").to_uppercase(),
        _ => word.to_uppercase(),
    };
    let alert = |alert: &Alert| {
        json!({
            "headerText": alert.header.unwrap_or_default(),
            "descriptionText": alert.description.unwrap_or_default(),
            // Apps make a link of it.
            "url": web_address(alert.url),
            "cause": word(alert.cause, "cause"),
            "effect": word(alert.effect, "effect"),
            "severityLevel": word(alert.severity, "severity"),
        })
    };
    (!all.is_empty()).then(|| all.iter().map(alert).collect())
}

fn web_address(url: Option<&str>) -> Option<&str> {
    url.filter(|url| {
        ["http://", "https://"].iter().any(|scheme| url.to_ascii_lowercase().starts_with(scheme))
    })
}

/// What a leg and a stop time say of their trip.
pub fn line(ride: &Ride, trip: &str) -> Value {
    let is_light = |[red, green, blue]: [u8; 3]| {
        299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) > 150_000
    };
    let agency = ride.agency_name.unwrap_or_default();
    json!({
        "mode": mode_of(ride.route_type),
        "routeType": ride.route_type,
        "headsign": ride.headsign,
        "agencyId": format!("{}:{agency}", ride.feed),
        "agencyName": agency,
        "agencyUrl": web_address(ride.agency_url).unwrap_or_default(),
        "routeId": format!("{}:{}", ride.feed, ride.route_id),
        "routeShortName": ride.route_name,
        "routeLongName": ride.route_long_name.unwrap_or_default(),
        "routeColor": ride.route_color.map(|colour| css_colour(colour).split_off(1)),
        "routeTextColor": ride.route_color.map(|colour| if is_light(colour) { "000000" } else { "ffffff" }),
        "displayName": ride.route_name,
        "tripId": trip,
        "tripShortName": ride.trip_short_name.unwrap_or_default(),
        "source": ride.feed,
        "wheelchairAccessible": ride.wheelchair_accessible.map(|is_so| if is_so { "ACCESSIBLE" } else { "NOT_ACCESSIBLE" }),
    })
}

impl<'a> Writing<'a> {
    pub fn new(network: &'a Network, version: u8, asked: &Asked) -> Result<Self, Error> {
        let draws_legs = asked.flag("detailedLegs", true)?;
        Ok(Self {
            sites: Sites::of(network)?,
            level: (version < 6).then_some(0),
            draws_legs,
            draws_transfers: asked.flag("detailedTransfers", draws_legs)?,
            joins_seated: asked.flag("joinInterlinedLegs", true)?,
            lists_passed: asked.flag("withScheduledSkippedStops", false)?,
        })
    }

    pub fn site(self, site: &Site) -> Value {
        json!({
            "name": site.name,
            "stopId": site.id,
            "parentId": site.parent,
            "lat": site.position.lat(),
            "lon": site.position.lon(),
            "level": self.level,
            "tz": site.zone,
            "vertexType": "TRANSIT",
            "modes": modes(site),
        })
    }

    fn coordinate(self, name: &str, lat: f64, lon: f64) -> Value {
        json!({"name": name, "lat": lat, "lon": lon, "level": self.level, "tz": self.sites.zone(), "vertexType": "NORMAL"})
    }

    /// A coordinate gets the name `role`, which apps replace with what their user typed.
    pub fn place(self, place: &Place, role: &str) -> Result<Value, Error> {
        let position = self.sites.position(place)?;
        Ok(self.sites.at(place).map_or_else(
            || self.coordinate(role, position.lat(), position.lon()),
            |site| self.site(&site),
        ))
    }

    pub fn location(self, location: &Location, role: &str) -> Value {
        let Some(site) =
            location.feed.zip(location.stop_id).and_then(|(feed, id)| self.sites.in_feed(feed, id))
        else {
            return self.coordinate(role, location.lat, location.lon);
        };
        let scheduled = if location.scheduled_stop_id.is_some() {
            location.scheduled_platform
        } else {
            location.platform
        };
        with(self.site(&site), json!({"track": location.platform, "scheduledTrack": scheduled}))
    }

    pub fn halt(self, halt: &Halt) -> Value {
        let word = |is_allowed: bool| if is_allowed { "NORMAL" } else { "NOT_ALLOWED" };
        let times = json!({
            "arrival": time(&halt.arrival),
            "departure": time(&halt.departure),
            "scheduledArrival": time(&halt.scheduled_arrival),
            "scheduledDeparture": time(&halt.scheduled_departure),
            "cancelled": halt.cancelled,
            "pickupType": word(halt.can_board),
            "dropoffType": word(halt.can_alight),
        });
        with(self.location(&halt.location, ""), times)
    }

    pub fn halts(self, halts: &[Halt]) -> Vec<Value> {
        let is_listed =
            |halt: &&Halt| self.lists_passed || halt.can_board || halt.can_alight || halt.cancelled;
        halts.iter().filter(is_listed).map(|halt| self.halt(halt)).collect()
    }

    /// One leg from `first` to `last`, which are the same unless the passenger stays seated.
    fn frame(self, first: &Leg, last: &Leg, line: &[[f64; 2]]) -> Value {
        let [start, end, scheduled_start, scheduled_end] =
            [&first.departure, &last.arrival, &first.scheduled_departure, &last.scheduled_arrival]
                .map(time);
        let from = json!({"departure": start, "scheduledDeparture": scheduled_start, "alerts": alerts(&first.from_alerts)});
        let to = json!({"arrival": end, "scheduledArrival": scheduled_end, "alerts": alerts(&last.to_alerts)});
        json!({
            "from": with(self.location(&first.from, "START"), from),
            "to": with(self.location(&last.to, "END"), to),
            "duration": between(&first.departure, &last.arrival),
            "startTime": start,
            "endTime": end,
            "scheduledStartTime": scheduled_start,
            "scheduledEndTime": scheduled_end,
            "realTime": first.realtime || last.realtime,
            "scheduled": !first.ride.is_some_and(|ride| ride.added),
            "legGeometry": encoded(line),
        })
    }

    fn walk(self, (leg, details): &(Leg, LegDetails), mode: TransferMode, is_drawn: bool) -> Value {
        let own = json!({
            "mode": if mode == TransferMode::Bike { "BIKE" } else { "WALK" },
            "distance": details.metres,
            "steps": is_drawn.then(|| steps(details)),
        });
        with(self.frame(leg, leg, if is_drawn { &details.line } else { &[] }), own)
    }

    /// Apps expect a walk between any two rides, also where the second leaves from the same stop.
    fn stay(self, before: &Leg, after: &Leg) -> Value {
        let mut leg = before.clone();
        (leg.from, leg.to, leg.ride, leg.realtime) = (before.to, after.from, None, false);
        (leg.departure, leg.scheduled_departure) =
            (before.arrival.clone(), before.scheduled_arrival.clone());
        (leg.from_alerts, leg.to_alerts) = Default::default();
        let line = [leg.from, leg.to].map(|end| [end.lon, end.lat]);
        let line = if self.draws_transfers { &line[..] } else { &[] };
        with(self.frame(&leg, &leg, line), json!({"mode": "WALK", "distance": 0}))
    }

    /// `trips` are one or more that the passenger rides without getting off.
    fn ride(self, trips: &[(Leg, LegDetails)], ride: &Ride) -> Value {
        let ((first, _), (last, _)) = (&trips[0], &trips[trips.len() - 1]);
        let id = trip_ids::joined(trips.iter().filter_map(|(_, details)| details.trip.as_deref()));
        let mut halts: Vec<Halt> = Vec::new();
        for (_, LegDetails { stops, .. }) in trips {
            let mut stops = stops.clone();
            // One trip ends where the next begins.
            if let Some(end) = halts.pop_if(|end| end.location == stops[0].location) {
                (stops[0].arrival, stops[0].scheduled_arrival, stops[0].can_alight) =
                    (end.arrival, end.scheduled_arrival, end.can_alight);
            }
            halts.extend(stops);
        }
        let drawn = trips
            .iter()
            .filter(|_| self.draws_legs)
            .flat_map(|(_, details)| details.line.iter().copied());
        let mut notices =
            Vec::from_iter(trips.iter().flat_map(|(leg, _)| leg.alerts.iter().copied()));
        notices.dedup();
        let own = json!({
            "intermediateStops": self.halts(&halts[1..halts.len() - 1]),
            "interlineWithPreviousLeg": ride.stays_seated,
            "cancelled": halts.iter().all(|halt| halt.cancelled),
            "alerts": alerts(&notices),
        });
        with(with(self.frame(first, last, &Vec::from_iter(drawn)), line(ride, &id)), own)
    }

    /// There is at least one leg.
    pub fn legs(self, all: &[(Leg, LegDetails)], mode: TransferMode) -> Value {
        let is_seated = |leg: &Leg| leg.ride.is_some_and(|ride| ride.stays_seated);
        let groups =
            Vec::from_iter(all.chunk_by(|_, (next, _)| self.joins_seated && is_seated(next)));
        let mut legs = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            let (leg, before) =
                (&group[0].0, index.checked_sub(1).and_then(|index| groups[index].last()));
            let Some(ride) = &leg.ride else {
                let is_transfer = index > 0 && index + 1 < groups.len();
                legs.push(self.walk(
                    &group[0],
                    mode,
                    if is_transfer { self.draws_transfers } else { self.draws_legs },
                ));
                continue;
            };
            let before = before.filter(|(before, _)| before.ride.is_some() && !ride.stays_seated);
            legs.extend(before.map(|(before, _)| self.stay(before, leg)));
            legs.push(self.ride(group, ride));
        }
        let rides = all.iter().filter(|(leg, _)| leg.ride.is_some() && !is_seated(leg)).count();
        let (start, end) = (&all[0].0.departure, &all[all.len() - 1].0.arrival);
        json!({
            "duration": between(start, end),
            "startTime": time(start),
            "endTime": time(end),
            "transfers": rides.saturating_sub(1),
            // An id would promise that the itinerary can be refreshed.
            "id": "",
            "legs": legs,
        })
    }

    pub fn itinerary(self, journey: &Journey) -> Result<Value, Error> {
        Ok(self
            .legs(&Vec::from_iter(journey.legs().zip(journey.details()?)), journey.transfer_mode()))
    }
}
