//! Answers as JSON. Fields may be added, and are never removed or changed.

use jiff::ZonedDateTime;
use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::answer::Answer;
use crate::journey::Journey;
use crate::leg::{Leg, Location};

/// A time as RFC 3339 writes it, without the zone's name.
struct WithOffset<'a>(&'a ZonedDateTime);

impl Serialize for WithOffset<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0.timestamp().display_with_offset(self.0.offset()))
    }
}

struct Legs<'a>(&'a Journey);

impl Serialize for Legs<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.legs())
    }
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("algorithm", self.algorithm().name())?;
        map.serialize_entry("notes", self.notes())?;
        map.serialize_entry("journeys", self.journeys())?;
        map.end()
    }
}

impl Serialize for Journey {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("departure", &WithOffset(&self.departure()))?;
        map.serialize_entry("arrival", &WithOffset(&self.arrival()))?;
        map.serialize_entry("rides", &self.rides())?;
        map.serialize_entry("walk_seconds", &self.walk_seconds())?;
        map.serialize_entry("legs", &Legs(self))?;
        map.end()
    }
}

impl Serialize for Leg<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", if self.ride.is_some() { "ride" } else { "walk" })?;
        map.serialize_entry("from", &self.from)?;
        map.serialize_entry("to", &self.to)?;
        map.serialize_entry("departure", &WithOffset(&self.departure))?;
        map.serialize_entry("arrival", &WithOffset(&self.arrival))?;
        if let Some(ride) = &self.ride {
            map.serialize_entry("feed", ride.feed)?;
            map.serialize_entry("trip_id", ride.trip_id)?;
            map.serialize_entry("service_date", &ride.service_date)?;
            map.serialize_entry("route_id", ride.route_id)?;
            map.serialize_entry("route_name", ride.route_name)?;
            let color = ride.route_color.map(|[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"));
            map.serialize_entry("route_color", &color)?;
            map.serialize_entry("headsign", ride.headsign)?;
            map.serialize_entry("mode", ride.mode.name())?;
        }
        map.end()
    }
}

impl Serialize for Location<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("stop_id", &self.stop_id)?;
        map.serialize_entry("feed", &self.feed)?;
        map.serialize_entry("name", self.name)?;
        map.serialize_entry("platform", &self.platform)?;
        map.serialize_entry("lat", &self.lat)?;
        map.serialize_entry("lon", &self.lon)?;
        map.end()
    }
}
