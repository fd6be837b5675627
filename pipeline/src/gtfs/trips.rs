//! `trips.txt`.

use std::cmp::Ordering;

use gtfs_structures::{DirectionType, RawTrip};

use super::calendar::Calendar;
use super::files::{GtfsFile, TRIPS};
use super::intern::{Keyed, keep_unique, positions};
use super::routes::Route;
use super::sheet::Reader;
use super::{codes, values};
use crate::error::Result;

/// What the row of a trip decides about it, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// It has a route and dates, given as indices.
    Running { route: u32, calendar: u32 },
    /// Its calendar has no date to keep.
    Idle { calendar: u32 },
    /// Its route or its service is unknown.
    Lost,
    /// It gives no ride within the area.
    Outside,
}

/// A row of `trips.txt`. There can be millions, so it holds indices where its [`RawTrip`] held
/// strings.
#[derive(Debug)]
pub struct Trip {
    pub id: String,
    pub status: Status,
    pub headsign: Box<str>,
    pub short_name: Option<Box<str>>,
    pub block: Option<Box<str>>,
    pub shape: Option<Box<str>>,
    pub takes_wheelchairs: Option<bool>,
    pub direction: Option<u8>,
    pub line: u32,
}

impl Trip {
    fn new(record: RawTrip, status: Status, line: u32) -> Self {
        let headsign = record.trip_headsign.unwrap_or_default().into();
        let short_name = record.trip_short_name.map(Box::from);
        let (block, takes_wheelchairs) =
            (record.block_id.map(Box::from), values::is_available(record.wheelchair_accessible));
        let direction = record.direction_id.map(|way| u8::from(way == DirectionType::Inbound));
        Self {
            id: record.id,
            status,
            headsign,
            short_name,
            block,
            shape: record.shape_id.map(Box::from),
            takes_wheelchairs,
            direction,
            line,
        }
    }

    pub fn is_running(&self) -> bool {
        matches!(self.status, Status::Running { .. })
    }
}

impl Keyed for Trip {
    const FILE: GtfsFile = TRIPS;

    fn id(&self) -> &str {
        &self.id
    }

    fn line(&self) -> u32 {
        self.line
    }

    fn preference(&self, other: &Self) -> Ordering {
        let [a, b] = [self, other].map(|trip| {
            let names = (&trip.headsign, &trip.short_name);
            (trip.status, names, &trip.block, trip.takes_wheelchairs, trip.direction, &trip.shape)
        });
        a.cmp(&b)
    }
}

/// The trips in order of id, and the number of rows that have no id.
pub fn read(
    reader: &mut Reader,
    routes: &[Route],
    calendars: &[Calendar],
    has_blocks: bool,
) -> Result<(Vec<Trip>, u64)> {
    let Some(sheet) = reader.sheet(TRIPS)? else { return Ok((Vec::new(), 0)) };
    let table = &sheet.table;
    let id = table.required("trip_id")?;
    let (route, service) = (table.required("route_id")?, table.required("service_id")?);
    let [headsign, short_name, block, wheelchair, direction] =
        ["trip_headsign", "trip_short_name", "block_id", "wheelchair_accessible", "direction_id"]
            .map(|name| table.optional(name));
    let shape = table.optional("shape_id");
    let routes = positions(routes);
    let mut nameless = 0;
    let mut trips = sheet.collect(|row| {
        let Some(id) = row.id(id) else {
            nameless += 1;
            return None;
        };
        let record = RawTrip {
            id: id.into(),
            route_id: row.get(route).into(),
            service_id: row.get(service).into(),
            trip_headsign: row.text(headsign),
            trip_short_name: row.text(short_name),
            shape_id: row.text(shape),
            block_id: row.text(block).filter(|_| has_blocks),
            wheelchair_accessible: row
                .optional(wheelchair, values::availability)
                .unwrap_or_default(),
            // Only live updates use it, and they do without.
            direction_id: values::choice(row.get(direction)),
            ..Default::default()
        };
        let found = calendars.binary_search_by(|calendar| calendar.id.cmp(&record.service_id));
        let calendar = found.ok().map(|index| (index as u32, &calendars[index]));
        let status = match (calendar, routes.get(&*record.route_id)) {
            (None | Some((_, Calendar { stated: None, is_damaged: true, .. })), _) => {
                row.report_field(codes::UNKNOWN_SERVICE, service);
                Status::Lost
            }
            (Some((calendar, Calendar { kept: None, stated, .. })), _) => {
                if stated.is_none() {
                    row.report_field(codes::SERVICE_WITHOUT_DATES, service);
                }
                Status::Idle { calendar }
            }
            (_, None) => {
                row.report_field(codes::UNKNOWN_ROUTE, route);
                Status::Lost
            }
            (Some((calendar, _)), Some(&route)) => Status::Running { route, calendar },
        };
        Some(Trip::new(record, status, row.line))
    })?;
    keep_unique(&mut trips, &mut reader.findings);
    Ok((trips, nameless))
}
