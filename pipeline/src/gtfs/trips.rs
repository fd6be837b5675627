//! `trips.txt`.

use std::cmp::Ordering;

use stoop_model::text::quoted;

use super::calendar::Calendar;
use super::codes;
use super::files::{GtfsFile, TRIPS};
use super::intern::{Keyed, keep_unique, positions};
use super::routes::Route;
use super::sheet::Reader;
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
}

/// A row of `trips.txt`. There can be millions, so it holds indices where
/// `gtfs_structures::RawTrip` holds strings.
#[derive(Debug)]
pub struct Trip {
    pub id: String,
    pub status: Status,
    pub headsign: Box<str>,
    pub line: u32,
}

impl Trip {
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
        (self.status, &self.headsign).cmp(&(other.status, &other.headsign))
    }
}

/// The trips in order of id, and the number of rows that have no id.
pub fn read(
    reader: &mut Reader,
    routes: &[Route],
    calendars: &[Calendar],
) -> Result<(Vec<Trip>, u64)> {
    let Some(sheet) = reader.sheet(TRIPS)? else { return Ok((Vec::new(), 0)) };
    let table = &sheet.table;
    let id = table.required("trip_id")?;
    let (route, service) = (table.required("route_id")?, table.required("service_id")?);
    let (headsign, block) = (table.optional("trip_headsign"), table.optional("block_id"));
    let routes = positions(routes);
    let mut nameless = 0;
    let mut trips = sheet.collect(|row| {
        let Some(id) = row.id(id) else {
            nameless += 1;
            return None;
        };
        let found =
            calendars.binary_search_by(|calendar| calendar.id.as_str().cmp(row.get(service)));
        let calendar = found.ok().map(|index| (index as u32, &calendars[index]));
        let status = match (calendar, routes.get(row.get(route))) {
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
            (Some((calendar, _)), Some(&route)) => {
                if !row.get(block).is_empty() {
                    row.report(codes::BLOCK_ID, || format!("trip {}", quoted(id)));
                }
                Status::Running { route, calendar }
            }
        };
        Some(Trip { id: id.into(), status, headsign: row.get(headsign).into(), line: row.line })
    })?;
    keep_unique(&mut trips, &mut reader.findings);
    Ok((trips, nameless))
}
