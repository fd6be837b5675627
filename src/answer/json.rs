//! Answers as JSON. The comments on fields go into the OpenAPI document.

use jiff::ZonedDateTime;
use serde::{Serialize, Serializer};
use stoop_model::text::css_colour;

use super::alert::Alert;
use super::journey::Journey;
use super::leg::{Leg, Location};
use super::set::Answer;

/// A value as one line of JSON.
pub fn encode(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data always encodes")
}

/// A time as RFC 3339 writes it, without the zone's name.
fn with_offset<S: Serializer>(time: &ZonedDateTime, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&time.timestamp().display_with_offset(time.offset()))
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Time", extend("format" = "date-time")))]
pub(super) struct TimeJson(
    #[serde(serialize_with = "with_offset")]
    #[cfg_attr(feature = "cli", schemars(with = "String"))]
    pub ZonedDateTime,
);

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Answer"))]
pub struct AnswerJson<'a> {
    /// The algorithm that ran.
    algorithm: &'a str,
    /// What the reader should know, such as why there is no journey.
    notes: &'a [String],
    /// The earliest arrival first, or for arrive the latest departure.
    journeys: Vec<JourneyJson<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Journey"))]
pub(super) struct JourneyJson<'a, L = LegJson<'a>> {
    departure: TimeJson,
    arrival: TimeJson,
    /// The vehicles boarded.
    rides: usize,
    /// The time on the streets, whatever the transfer mode.
    walk_seconds: u32,
    /// walk, bike, scooter or wheelchair.
    transfer_mode: &'a str,
    legs: Vec<L>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Leg"))]
pub struct LegJson<'a> {
    /// ride, or walk for any way along the streets.
    kind: &'static str,
    from: EndJson<'a>,
    to: EndJson<'a>,
    /// As expected.
    departure: TimeJson,
    /// As expected.
    arrival: TimeJson,
    scheduled_departure: TimeJson,
    scheduled_arrival: TimeJson,
    /// Whether live data predicts the time at either end.
    realtime: bool,
    /// Those that name its trip, its line or its agency.
    alerts: Vec<Alert<'a>>,
    #[serde(flatten)]
    ride: Option<RideJson<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "LegEnd"))]
struct EndJson<'a> {
    #[serde(flatten)]
    location: LocationJson<'a>,
    /// Those that name the stop.
    alerts: Vec<Alert<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
struct RideJson<'a> {
    feed: &'a str,
    trip_id: &'a str,
    /// What passengers call the trip, such as a train's number.
    trip_short_name: Option<&'a str>,
    /// The date that the feed counts the trip's times from.
    service_date: String,
    route_id: &'a str,
    route_name: &'a str,
    route_long_name: Option<&'a str>,
    /// Who runs the line.
    agency_name: Option<&'a str>,
    agency_url: Option<&'a str>,
    /// As #rrggbb.
    route_color: Option<String>,
    headsign: &'a str,
    /// The kind of vehicle, such as bus.
    mode: &'static str,
    /// Whether live data has added the trip.
    added: bool,
    /// Whether the passenger stays on board from the leg before.
    stays_seated: bool,
    /// Whether the vehicle waits for the ride before.
    guaranteed_transfer: bool,
    /// yes, no or unknown: whether a wheelchair can use the trip and the stops where it is boarded and left.
    wheelchair_accessible: &'static str,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Location"))]
pub struct LocationJson<'a> {
    /// Null for a coordinate.
    stop_id: Option<&'a str>,
    feed: Option<&'a str>,
    name: &'a str,
    platform: Option<&'a str>,
    /// The stop at which the ride should have called, if live data has moved it here.
    #[serde(skip_serializing_if = "Option::is_none")]
    scheduled_stop_id: Option<&'a str>,
    /// The platform of that stop.
    #[serde(skip_serializing_if = "Option::is_none")]
    scheduled_platform: Option<&'a str>,
    lat: f64,
    lon: f64,
    /// The IANA zone of the stop's clocks, or null for a coordinate. Times have the network's offset.
    timezone: Option<&'a str>,
}

impl<'a, L> JourneyJson<'a, L> {
    pub(super) fn new(journey: &'a Journey, legs: Vec<L>) -> Self {
        Self {
            departure: TimeJson(journey.departure()),
            arrival: TimeJson(journey.arrival()),
            rides: journey.rides(),
            walk_seconds: journey.walk_seconds(),
            transfer_mode: journey.transfer_mode().name(),
            legs,
        }
    }
}

impl<'a> From<&'a Journey> for JourneyJson<'a> {
    fn from(journey: &'a Journey) -> Self {
        Self::new(journey, journey.legs().map(LegJson::from).collect())
    }
}

impl<'a> From<Leg<'a>> for LegJson<'a> {
    fn from(leg: Leg<'a>) -> Self {
        Self {
            kind: if leg.ride.is_some() { "ride" } else { "walk" },
            from: EndJson { location: leg.from.into(), alerts: leg.from_alerts },
            to: EndJson { location: leg.to.into(), alerts: leg.to_alerts },
            departure: TimeJson(leg.departure),
            arrival: TimeJson(leg.arrival),
            scheduled_departure: TimeJson(leg.scheduled_departure),
            scheduled_arrival: TimeJson(leg.scheduled_arrival),
            realtime: leg.realtime,
            alerts: leg.alerts,
            ride: leg.ride.map(|ride| RideJson {
                feed: ride.feed,
                trip_id: ride.trip_id,
                trip_short_name: ride.trip_short_name,
                service_date: ride.service_date.to_string(),
                route_id: ride.route_id,
                route_name: ride.route_name,
                route_long_name: ride.route_long_name,
                agency_name: ride.agency_name,
                agency_url: ride.agency_url,
                route_color: ride.route_color.map(css_colour),
                headsign: ride.headsign,
                mode: ride.vehicle.name(),
                added: ride.added,
                stays_seated: ride.stays_seated,
                guaranteed_transfer: ride.guaranteed_transfer,
                wheelchair_accessible: ride
                    .wheelchair_accessible
                    .map_or("unknown", |is_so| if is_so { "yes" } else { "no" }),
            }),
        }
    }
}

impl<'a> From<Location<'a>> for LocationJson<'a> {
    fn from(location: Location<'a>) -> Self {
        Self {
            stop_id: location.stop_id,
            feed: location.feed,
            name: location.name,
            platform: location.platform,
            scheduled_stop_id: location.scheduled_stop_id,
            scheduled_platform: location.scheduled_platform,
            lat: location.lat,
            lon: location.lon,
            timezone: location.time_zone,
        }
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let journeys = self.journeys().iter().map(JourneyJson::from).collect();
        AnswerJson { algorithm: self.algorithm().name(), notes: self.notes(), journeys }
            .serialize(serializer)
    }
}

impl Serialize for Journey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        JourneyJson::from(self).serialize(serializer)
    }
}

impl Serialize for Leg<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LegJson::from(self.clone()).serialize(serializer)
    }
}

impl Serialize for Location<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        LocationJson::from(*self).serialize(serializer)
    }
}
