//! The fields of GTFS-Realtime that are used, with their numbers on the wire.
//!
//! Every field is optional and every text is bytes, so that a missing field or a stray byte spoils no more
//! than itself. For the same reason each entity is decoded on its own.

use std::borrow::Cow;

use jiff::civil::Date;
use prost::Message;
use prost::bytes::Bytes;
use stoop_model::time::{HOUR, LATEST_TRIP_TIME, SUPPORTED_DATES, Time};

#[derive(Message)]
pub struct FeedMessage {
    #[prost(message, optional, tag = "1")]
    pub header: Option<Header>,
    #[prost(bytes = "bytes", repeated, tag = "2")]
    pub entities: Vec<Bytes>,
}

#[derive(Message)]
pub struct Header {
    #[prost(int32, tag = "2")]
    pub incrementality: i32,
    #[prost(uint64, tag = "3")]
    pub timestamp: u64,
    #[prost(bytes = "bytes", tag = "4")]
    pub feed_version: Bytes,
}

#[derive(Message)]
pub struct Entity {
    #[prost(bytes = "bytes", tag = "1")]
    pub id: Bytes,
    #[prost(bool, tag = "2")]
    pub is_deleted: bool,
    #[prost(message, optional, tag = "3")]
    pub trip_update: Option<TripUpdate>,
    #[prost(message, optional, tag = "5")]
    pub alert: Option<Alert>,
    #[prost(bytes = "bytes", optional, tag = "8")]
    pub trip_modifications: Option<Bytes>,
}

#[derive(Message)]
pub struct TripUpdate {
    #[prost(message, required, tag = "1")]
    pub trip: Descriptor,
    #[prost(message, repeated, tag = "2")]
    pub stops: Vec<StopUpdate>,
    #[prost(message, required, tag = "3")]
    pub vehicle: Vehicle,
    #[prost(uint64, tag = "4")]
    pub timestamp: u64,
    #[prost(int32, optional, tag = "5")]
    pub delay: Option<i32>,
    #[prost(message, required, tag = "6")]
    pub properties: TripProperties,
}

#[derive(Clone, Message)]
pub struct Descriptor {
    #[prost(bytes = "bytes", tag = "1")]
    pub trip_id: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub start_time: Bytes,
    #[prost(bytes = "bytes", tag = "3")]
    pub start_date: Bytes,
    #[prost(int32, tag = "4")]
    pub relationship: i32,
    #[prost(bytes = "bytes", tag = "5")]
    pub route_id: Bytes,
    #[prost(uint32, optional, tag = "6")]
    pub direction_id: Option<u32>,
    #[prost(bytes = "bytes", optional, tag = "7")]
    pub modified_trip: Option<Bytes>,
}

impl Descriptor {
    pub const SCHEDULED: i32 = 0;
    pub const ADDED: i32 = 1;
    pub const UNSCHEDULED: i32 = 2;
    pub const CANCELED: i32 = 3;
    pub const REPLACEMENT: i32 = 5;
    pub const DUPLICATED: i32 = 6;
    pub const DELETED: i32 = 7;
    pub const NEW: i32 = 8;
}

#[derive(Message)]
pub struct Vehicle {
    #[prost(int32, tag = "4")]
    pub wheelchair_accessible: i32,
}

impl Vehicle {
    /// What it says of wheelchairs, if that is to overrule the feed.
    pub fn takes_wheelchairs(&self) -> Option<Option<bool>> {
        match self.wheelchair_accessible {
            1 => Some(None),
            2 => Some(Some(true)),
            3 => Some(Some(false)),
            _ => None,
        }
    }
}

#[derive(Message)]
pub struct TripProperties {
    #[prost(bytes = "bytes", tag = "1")]
    pub trip_id: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub start_date: Bytes,
    #[prost(bytes = "bytes", tag = "3")]
    pub start_time: Bytes,
    #[prost(bytes = "bytes", tag = "5")]
    pub headsign: Bytes,
    #[prost(bytes = "bytes", tag = "6")]
    pub short_name: Bytes,
}

#[derive(Message)]
pub struct StopUpdate {
    #[prost(uint32, optional, tag = "1")]
    pub stop_sequence: Option<u32>,
    #[prost(message, optional, tag = "2")]
    pub arrival: Option<Event>,
    #[prost(message, optional, tag = "3")]
    pub departure: Option<Event>,
    #[prost(bytes = "bytes", tag = "4")]
    pub stop_id: Bytes,
    #[prost(int32, tag = "5")]
    pub relationship: i32,
    #[prost(message, optional, boxed, tag = "6")]
    pub properties: Option<Box<StopProperties>>,
}

impl StopUpdate {
    pub const SKIPPED: i32 = 1;
    pub const NO_DATA: i32 = 2;

    /// The Unix time that it predicts for the departure, or else for the arrival.
    pub fn instant(&self) -> Option<i64> {
        [&self.departure, &self.arrival].into_iter().flatten().find_map(|event| unix(event.time))
    }

    pub fn assigned_stop_id(&self) -> Option<Cow<'_, str>> {
        text(&self.properties.as_ref()?.assigned_stop_id)
    }
}

#[derive(Message)]
pub struct Event {
    #[prost(int32, optional, tag = "1")]
    pub delay: Option<i32>,
    #[prost(int64, tag = "2")]
    pub time: i64,
    #[prost(int64, tag = "4")]
    pub scheduled_time: i64,
}

#[derive(Message)]
pub struct StopProperties {
    #[prost(bytes = "bytes", tag = "1")]
    pub assigned_stop_id: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub headsign: Bytes,
    #[prost(int32, optional, tag = "3")]
    pub pickup: Option<i32>,
    #[prost(int32, optional, tag = "4")]
    pub drop_off: Option<i32>,
}

impl StopProperties {
    /// The kind of pickup or drop-off that allows none.
    pub const NONE: i32 = 1;
}

#[derive(Message)]
pub struct Alert {
    #[prost(message, repeated, tag = "1")]
    pub periods: Vec<Period>,
    #[prost(message, repeated, tag = "5")]
    pub selectors: Vec<Selector>,
    #[prost(int32, tag = "6")]
    pub cause: i32,
    #[prost(int32, tag = "7")]
    pub effect: i32,
    #[prost(message, required, tag = "8")]
    pub url: Translations,
    #[prost(message, required, tag = "10")]
    pub header: Translations,
    #[prost(message, required, tag = "11")]
    pub description: Translations,
    #[prost(int32, tag = "14")]
    pub severity: i32,
}

#[derive(Message)]
pub struct Period {
    #[prost(uint64, tag = "1")]
    pub start: u64,
    #[prost(uint64, tag = "2")]
    pub end: u64,
}

#[derive(Message)]
pub struct Selector {
    #[prost(bytes = "bytes", tag = "1")]
    pub agency_id: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub route_id: Bytes,
    #[prost(int32, optional, tag = "3")]
    pub route_type: Option<i32>,
    #[prost(message, required, tag = "4")]
    pub trip: Descriptor,
    #[prost(bytes = "bytes", tag = "5")]
    pub stop_id: Bytes,
    #[prost(uint32, optional, tag = "6")]
    pub direction_id: Option<u32>,
}

#[derive(Message)]
pub struct Translations {
    #[prost(message, repeated, tag = "1")]
    pub all: Vec<Translation>,
}

#[derive(Message)]
pub struct Translation {
    #[prost(bytes = "bytes", tag = "1")]
    pub text: Bytes,
    #[prost(bytes = "bytes", tag = "2")]
    pub language: Bytes,
}

/// A text without the spaces around it, unless it is blank.
pub fn text(bytes: &Bytes) -> Option<Cow<'_, str>> {
    Some(String::from_utf8_lossy(bytes.trim_ascii())).filter(|text| !text.is_empty())
}

/// A Unix time. Producers write 0 for none, and some count milliseconds.
pub fn unix(time: impl TryInto<i64>) -> Option<i64> {
    /// The year 5138 in seconds, and 1973 in milliseconds.
    const MILLISECONDS_FROM: i64 = 100_000_000_000;
    let time = time.try_into().ok()?;
    let time = if time >= MILLISECONDS_FROM { time / 1000 } else { time };
    (1..MILLISECONDS_FROM).contains(&time).then_some(time)
}

/// `YYYYMMDD`, or the same with dashes.
pub fn date(bytes: &Bytes) -> Option<Date> {
    text(bytes)?.parse().ok().filter(|date| SUPPORTED_DATES.contains(date))
}

/// `H:MM:SS` or `H:MM`.
pub fn time(bytes: &Bytes) -> Option<Time> {
    let text = text(bytes)?;
    let mut parts = text.splitn(3, ':').map(|part| part.parse::<u8>().ok().map(Time::from));
    let (hours, minutes, seconds) =
        (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    Some(hours * HOUR + minutes * 60 + seconds)
        .filter(|&time| minutes.max(seconds) < 60 && time < LATEST_TRIP_TIME)
}
