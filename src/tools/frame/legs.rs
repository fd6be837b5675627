//! Journeys as one row for each leg.

use jiff::ZonedDateTime;
use serde::{Deserialize, Serialize};

use super::columns::{Column, Frame};
use crate::answer::{Answer, Journey, Leg, LegDetails};
use crate::error::Result;

/// A leg, or what stands in for the legs that a query does not have.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct LegRow {
    option: Option<i64>,
    leg: Option<Segment>,
    note: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Segment {
    index: i64,
    mode: String,
    times: [ZonedDateTime; 2],
    wait: i64,
    metres: i64,
    ride: Option<Boarded>,
    stop_ids: [Option<String>; 2],
    names: [String; 2],
    line: Vec<[f64; 2]>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Boarded {
    feed: String,
    agency_name: Option<String>,
    route_id: String,
    route_name: String,
    trip_id: String,
    headsign: String,
    stays_seated: bool,
}

fn between(earlier: &ZonedDateTime, later: &ZonedDateTime) -> i64 {
    later.timestamp().as_second() - earlier.timestamp().as_second()
}

impl Segment {
    fn new(
        journey: &Journey,
        index: usize,
        since: &ZonedDateTime,
        leg: Leg,
        details: LegDetails,
    ) -> Self {
        Self {
            index: index as i64,
            mode: leg
                .ride
                .map_or(journey.transfer_mode().name(), |ride| ride.vehicle.name())
                .into(),
            wait: between(since, &leg.departure),
            metres: details.metres.into(),
            ride: leg.ride.map(|ride| Boarded {
                feed: ride.feed.into(),
                agency_name: ride.agency_name.map(String::from),
                route_id: ride.route_id.into(),
                route_name: ride.route_name.into(),
                trip_id: ride.trip_id.into(),
                headsign: ride.headsign.into(),
                stays_seated: ride.stays_seated,
            }),
            stop_ids: [leg.from, leg.to].map(|end| end.stop_id.map(String::from)),
            names: [leg.from, leg.to].map(|end| end.name.into()),
            times: [leg.departure, leg.arrival],
            line: details.line,
        }
    }
}

impl LegRow {
    pub fn saying(note: String) -> Self {
        Self { note: Some(note), ..Self::default() }
    }

    fn of_journeys<'a>(journeys: impl IntoIterator<Item = &'a Journey>) -> Result<Vec<Self>> {
        let mut rows = Vec::new();
        for (option, journey) in (0..).map(Some).zip(journeys) {
            if journey.legs().len() == 0 {
                rows.push(Self { option, ..Self::saying("the origin is the destination".into()) });
            }
            let mut since = journey.departure();
            for (index, (leg, details)) in journey.legs().zip(journey.details()?).enumerate() {
                let segment = Segment::new(journey, index, &since, leg, details);
                since = segment.times[1].clone();
                rows.push(Self { option, leg: Some(segment), note: None });
            }
        }
        Ok(rows)
    }

    /// At least one row. The first has the answer's notes.
    pub fn of(answer: &Answer) -> Result<Vec<Self>> {
        let mut rows = Self::of_journeys(answer.journeys())?;
        if rows.is_empty() {
            rows.push(Self::default());
        }
        let notes =
            Vec::from_iter(rows[0].note.take().into_iter().chain(answer.notes().iter().cloned()));
        rows[0].note = (!notes.is_empty()).then(|| notes.join("; "));
        Ok(rows)
    }

    /// `id` tells the rows of one query from those of another.
    pub fn frame(id: Option<Column>, rows: &[Self]) -> Frame {
        let legs = || rows.iter().map(|row| row.leg.as_ref());
        let rides = || legs().map(|leg| leg?.ride.as_ref());
        let number =
            |get: fn(&Segment) -> i64| Column::Integers(legs().map(|leg| leg.map(get)).collect());
        let time =
            |end: usize| Column::Times(legs().map(|leg| Some(leg?.times[end].clone())).collect());
        let text = |get: fn(&Segment) -> Option<&String>| {
            Column::Texts(legs().map(|leg| get(leg?).cloned()).collect())
        };
        let of_ride = |get: fn(&Boarded) -> Option<&String>| {
            Column::Texts(rides().map(|ride| get(ride?).cloned()).collect())
        };
        let lines = legs().map(|leg| leg.map(|leg| leg.line.clone()).unwrap_or_default());
        Frame::new(id.map(|id| ("id", id)).into_iter().chain([
            ("option", Column::Integers(rows.iter().map(|row| row.option).collect())),
            ("segment", number(|leg| leg.index)),
            ("transport_mode", text(|leg| Some(&leg.mode))),
            ("departure_time", time(0)),
            ("arrival_time", time(1)),
            ("wait_time", number(|leg| leg.wait)),
            ("travel_time", number(|leg| between(&leg.times[0], &leg.times[1]))),
            ("distance", number(|leg| leg.metres)),
            ("start_stop_id", text(|leg| leg.stop_ids[0].as_ref())),
            ("start_name", text(|leg| Some(&leg.names[0]))),
            ("end_stop_id", text(|leg| leg.stop_ids[1].as_ref())),
            ("end_name", text(|leg| Some(&leg.names[1]))),
            ("feed", of_ride(|ride| Some(&ride.feed))),
            ("agency_name", of_ride(|ride| ride.agency_name.as_ref())),
            ("route_id", of_ride(|ride| Some(&ride.route_id))),
            ("route_name", of_ride(|ride| Some(&ride.route_name))),
            ("trip_id", of_ride(|ride| Some(&ride.trip_id))),
            ("headsign", of_ride(|ride| Some(&ride.headsign))),
            ("stays_seated", Column::Flags(rides().map(|ride| Some(ride?.stays_seated)).collect())),
            ("note", Column::Texts(rows.iter().map(|row| row.note.clone()).collect())),
            ("geometry", Column::Lines(lines.collect())),
        ]))
    }
}

impl Frame {
    /// One row for each leg of `journeys`, which `option` counts from 0. Times are seconds, and distances metres.
    ///
    /// # Errors
    ///
    /// Fails if a part of the network is damaged.
    pub fn of_legs<'a>(journeys: impl IntoIterator<Item = &'a Journey>) -> Result<Self> {
        LegRow::of_journeys(journeys).map(|rows| LegRow::frame(None, &rows))
    }
}
