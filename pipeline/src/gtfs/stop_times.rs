//! `stop_times.txt`, which is most of a feed. Nothing here allocates for a row.

use foldhash::HashMap;
use gtfs_structures::LocationType::{BoardingArea, StopArea};
use gtfs_structures::PickupDropOffType;
use stoop_model::text::{grouped, quoted};
use stoop_model::time::Time;
use stoop_model::timetable::MOST_CALLS;

use super::files::STOP_TIMES;
use super::intern::{Interner, positions};
use super::locations::Location;
use super::sheet::{Fields, Reader};
use super::trips::Trip;
use super::{codes, values};
use crate::error::Result;
use crate::table::{Column, Table};

/// Stands for a blank time. It sorts after all others.
pub const BLANK: Time = Time::MAX;
/// Stands for a stop that cannot be used. The row stays until its times have served to interpolate
/// others.
pub const NO_STOP: u32 = u32::MAX;

/// A row in 32 bytes; `gtfs_structures::RawStopTime` takes over 100, and two allocations.
#[derive(Clone, Copy, Debug)]
pub struct StopTime {
    pub trip: u32,
    pub sequence: u32,
    /// The index of a location, or [`NO_STOP`].
    pub stop: u32,
    /// A time or [`BLANK`]. Both times are blank, or neither is.
    pub arrival: Time,
    pub departure: Time,
    /// `shape_dist_traveled`, or NaN.
    pub distance: f32,
    pub line: u32,
    /// The number of the headsign, above one bit each for alighting and boarding.
    details: u32,
}

impl StopTime {
    pub fn can_board(&self) -> bool {
        self.details & 1 != 0
    }

    pub fn can_alight(&self) -> bool {
        self.details & 2 != 0
    }

    /// An index into [`StopTimes::headsigns`].
    pub fn headsign(&self) -> usize {
        (self.details >> 2) as usize
    }
}

/// The stop times of the running trips.
#[derive(Debug, Default)]
pub struct StopTimes {
    /// The rows of a trip are next to each other, in any order.
    pub rows: Vec<StopTime>,
    /// The values of `stop_headsign`. The first is blank.
    pub headsigns: Vec<String>,
    /// For each trip, whether it has on-demand rows.
    pub on_demand: Vec<bool>,
}

struct Columns {
    trip: Column,
    sequence: Column,
    stop: Column,
    arrival: Column,
    departure: Column,
    pickup: Column,
    drop_off: Column,
    distance: Column,
    headsign: Column,
    /// Those of the columns for on-demand service that the file has.
    on_demand: Vec<Column>,
    /// Those of the columns for continuous stopping that the file has.
    continuous: Vec<Column>,
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        let existing = |names: &[&'static str]| -> Vec<Column> {
            names.iter().map(|name| table.optional(name)).filter(|c| c.exists()).collect()
        };
        let on_demand = existing(&[
            "location_id",
            "location_group_id",
            "start_pickup_drop_off_window",
            "end_pickup_drop_off_window",
        ]);
        let (trip, sequence) = (table.required("trip_id")?, table.required("stop_sequence")?);
        if on_demand.is_empty() {
            table.required("stop_id")?;
            if !table.optional("arrival_time").exists() {
                table.required("departure_time")?;
            }
        }
        Ok(Self {
            trip,
            sequence,
            stop: table.optional("stop_id"),
            arrival: table.optional("arrival_time"),
            departure: table.optional("departure_time"),
            pickup: table.optional("pickup_type"),
            drop_off: table.optional("drop_off_type"),
            distance: table.optional("shape_dist_traveled"),
            headsign: table.optional("stop_headsign"),
            on_demand,
            continuous: existing(&["continuous_pickup", "continuous_drop_off"]),
        })
    }
}

/// Turns rows into [`StopTime`]s.
struct Parser<'a> {
    columns: Columns,
    /// For each id, the location that a call at it means, and whether that took a repair.
    stops: HashMap<&'a str, (u32, bool)>,
    headsigns: Interner<String>,
}

impl<'a> Parser<'a> {
    fn new(columns: Columns, locations: &'a [Location]) -> Self {
        let meaning = |location: &Location, index: u32| match *location {
            Location { is_stop: true, .. } => (index, false),
            Location { kind: StopArea, position: Some(_), .. } => (index, true),
            Location { kind: BoardingArea, parent: Some(platform), .. }
                if locations[platform as usize].is_stop =>
            {
                (platform, true)
            }
            _ => (NO_STOP, false),
        };
        let stops = locations.iter().zip(0..).map(|(l, index)| (&*l.id, meaning(l, index)));
        let mut headsigns = Interner::default();
        headsigns.intern("");
        Self { columns, stops: stops.collect(), headsigns }
    }

    #[inline]
    fn parse(&mut self, row: &mut Fields, trip: u32) -> Option<StopTime> {
        let columns = &self.columns;
        let sequence = row.required(columns.sequence, values::whole)?;
        let stop = self.stop(row);
        let arrival = row.optional(columns.arrival, values::time);
        let departure = row.optional(columns.departure, values::time);
        let can_board = row.optional(columns.pickup, is_allowed).unwrap_or(true);
        let can_alight = row.optional(columns.drop_off, is_allowed).unwrap_or(true);
        let headsign = match row.get(columns.headsign) {
            "" => 0,
            text => self.headsigns.intern(text),
        };
        if let Some(&c) = columns.continuous.iter().find(|&&c| values::stops_anywhere(row.get(c))) {
            row.report_field(codes::CONTINUOUS_STOPPING, c);
        }
        Some(StopTime {
            trip,
            sequence,
            stop,
            arrival: arrival.or(departure).unwrap_or(BLANK),
            departure: departure.or(arrival).unwrap_or(BLANK),
            distance: row.optional(columns.distance, values::amount).map_or(f32::NAN, |d| d as f32),
            line: row.line,
            details: headsign << 2 | u32::from(can_alight) << 1 | u32::from(can_board),
        })
    }

    #[inline]
    fn stop(&self, row: &mut Fields) -> u32 {
        let (stop, finding) = match self.stops.get(row.get(self.columns.stop)) {
            None => (NO_STOP, codes::UNKNOWN_STOP),
            Some(&(NO_STOP, _)) => (NO_STOP, codes::UNUSABLE_STOP),
            Some(&(stop, true)) => (stop, codes::CALL_AT_STATION),
            Some(&(stop, false)) => return stop,
        };
        row.report_field(finding, self.columns.stop);
        stop
    }
}

/// Stopping on request counts as stopping.
#[inline]
fn is_allowed(text: &str) -> Option<bool> {
    match values::choice(text)? {
        PickupDropOffType::Unknown(_) => None,
        kind => Some(kind != PickupDropOffType::NotAvailable),
    }
}

/// Reads the rows of the running trips. Those of other known trips are skipped unseen.
pub fn read(reader: &mut Reader, trips: &[Trip], locations: &[Location]) -> Result<StopTimes> {
    let mut on_demand = vec![false; trips.len()];
    let Some(mut sheet) = reader.sheet(STOP_TIMES)? else {
        return Ok(StopTimes { on_demand, ..Default::default() });
    };
    let mut parser = Parser::new(Columns::of(&sheet.table)?, locations);
    let trip_indices = positions(trips);
    let (mut rows, mut lengths) = (Vec::<StopTime>::new(), vec![0_u16; trips.len()]);
    let (mut latest, mut is_scattered) = (None::<u32>, false);
    while let Some(mut row) = sheet.next_row()? {
        // Most rows belong to the same trip as the row before, which saves the look-up.
        let id = row.get(parser.columns.trip);
        latest = (latest.filter(|&trip| trips[trip as usize].id == id))
            .or_else(|| trip_indices.get(id).copied());
        let Some(trip) = latest else {
            row.report_field(codes::UNKNOWN_TRIP, parser.columns.trip);
            continue;
        };
        if !trips[trip as usize].is_running() {
            continue;
        }
        if let Some(&column) = parser.columns.on_demand.iter().find(|&&c| !row.get(c).is_empty()) {
            row.report_field(codes::ON_DEMAND, column);
            on_demand[trip as usize] = true;
            continue;
        }
        let Some(stop_time) = parser.parse(&mut row, trip) else { continue };
        let length = &mut lengths[trip as usize];
        if usize::from(*length) == MOST_CALLS {
            let (id, limit) = (quoted(id), grouped(MOST_CALLS as u64));
            let cause = format!("trip {id} has more stops than the limit of {limit}\n  split it");
            return Err(sheet.table.error(stop_time.line.into(), cause));
        }
        is_scattered |= *length > 0 && rows.last().is_some_and(|last| last.trip != trip);
        *length += 1;
        rows.push(stop_time);
    }
    if is_scattered {
        rows.sort_unstable_by_key(|row| row.trip);
    }
    Ok(StopTimes { rows, headsigns: parser.headsigns.into_values(), on_demand })
}
