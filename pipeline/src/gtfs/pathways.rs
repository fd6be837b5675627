//! `pathways.txt`.

use foldhash::HashSet;
use gtfs_structures::LocationType::StopArea;
use gtfs_structures::PathwayMode::{
    self, Elevator, Escalator, ExitGate, FareGate, MovingSidewalk, Stairs, Walkway,
};
use gtfs_structures::{PathwayDirectionType, RawPathway};
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::files::PATHWAYS;
use super::intern::positions;
use super::locations::Location;
use super::sheet::{Fields, Reader};
use super::transfers::clamped;
use super::{codes, values};
use crate::error::Result;
use crate::osm::STEEPEST_SLOPE;
use crate::passages::Cost;
use crate::table::{Column, Table, number};

/// A mean of going up and going down.
const SECONDS_PER_STAIR: f64 = 0.7;
/// A length above this is a mistake, such as the wrong unit.
const LONGEST_METRES: f64 = 100_000.0;
/// A length of zero is believed between ends that are closer together than this.
const SAME_PLACE_METRES: f64 = 2.0;

/// A wheelchair needs this width.
const NARROWEST_METRES: f32 = 0.75;

/// A way between two locations that have positions, given as indices.
#[derive(Clone, Copy, Debug)]
pub struct Pathway {
    pub from: u32,
    pub to: u32,
    pub cost: Cost,
    pub one_way: bool,
    pub is_step_free: bool,
}

struct Columns {
    id: Column,
    ends: [Column; 2],
    mode: Column,
    both_ways: Column,
    time: Column,
    length: Column,
    stairs: Column,
    slope: Column,
    width: Column,
}

impl Columns {
    fn of(table: &Table) -> Result<Self> {
        Ok(Self {
            id: table.optional("pathway_id"),
            ends: [table.required("from_stop_id")?, table.required("to_stop_id")?],
            mode: table.optional("pathway_mode"),
            both_ways: table.required("is_bidirectional")?,
            time: table.optional("traversal_time"),
            length: table.optional("length"),
            stairs: table.optional("stair_count"),
            slope: table.optional("max_slope"),
            width: table.optional("min_width"),
        })
    }

    fn record(&self, row: &mut Fields) -> Option<RawPathway> {
        let length = |text: &str| values::amount(text).filter(|&metres| metres <= LONGEST_METRES);
        Some(RawPathway {
            id: row.get(self.id).into(),
            from_stop_id: row.id(self.ends[0])?.into(),
            to_stop_id: row.id(self.ends[1])?.into(),
            is_bidirectional: row.required(self.both_ways, values::choice)?,
            mode: row.optional(self.mode, values::choice).unwrap_or_default(),
            // Zero is how some feeds write "unknown", and GTFS allows it for neither of these.
            traversal_time: row.optional(self.time, values::seconds).filter(|&time| time != 0),
            stair_count: row.optional(self.stairs, values::whole).filter(|&count| count != 0),
            length: row.optional(self.length, length).map(|metres| metres as f32),
            max_slope: row.optional(self.slope, number).map(|slope| slope as f32),
            min_width: row
                .optional(self.width, values::amount)
                .filter(|&width| width > 0.0)
                .map(|width| width as f32),
            ..Default::default()
        })
    }

    /// `metres` is the straight line between the ends.
    fn cost(&self, record: &RawPathway, metres: f64, row: &mut Fields) -> Cost {
        // The length is horizontal, so a length of zero says nothing about a way between levels.
        // Between distant ends it is how the feed writes "unknown".
        let climbs = matches!(record.mode, Stairs | Escalator | Elevator);
        let can_be_zero = !climbs && metres < SAME_PLACE_METRES;
        if let Some(seconds) = record.traversal_time {
            Cost::Seconds(clamped(seconds, row, self.time))
        } else if let Some(length) = record.length.filter(|&length| length > 0.0 || can_be_zero) {
            Cost::Metres(length.into())
        } else if let Some(stairs) = record.stair_count {
            let seconds = (f64::from(stairs).abs() * SECONDS_PER_STAIR).ceil() as Seconds;
            Cost::Seconds(seconds.min(LONGEST_JOURNEY))
        } else {
            Cost::Metres(metres.max(least_metres(record.mode)))
        }
    }
}

/// Whether a wheelchair gets through. Some feeds give a lift the count of the stairs beside it.
fn is_step_free(record: &RawPathway) -> bool {
    let is_level = record.stair_count.is_none()
        && record.max_slope.is_none_or(|slope| f64::from(slope.abs()) <= STEEPEST_SLOPE);
    let is_wide = record.min_width.is_none_or(|width| width >= NARROWEST_METRES);
    match record.mode {
        Stairs | Escalator => false,
        Elevator => is_wide,
        Walkway | MovingSidewalk | FareGate | ExitGate => is_level && is_wide,
    }
}

/// The level walk that takes as long as a short pathway of this mode. The straight line is often
/// zero, because the ends lie above each other or have their station's position.
fn least_metres(mode: PathwayMode) -> f64 {
    match mode {
        Walkway | FareGate | ExitGate => 5.0,
        Stairs | MovingSidewalk => 20.0,
        Escalator => 30.0,
        Elevator => 60.0,
    }
}

pub fn read(reader: &mut Reader, locations: &[Location]) -> Result<Vec<Pathway>> {
    let Some(sheet) = reader.sheet(PATHWAYS)? else { return Ok(Vec::new()) };
    let columns = Columns::of(&sheet.table)?;
    let indices = positions(locations);
    let mut ids = HashSet::default();
    sheet.collect(|row| {
        let record = columns.record(row)?;
        let mut find = |id: &str, column| {
            let Some(&index) = indices.get(id) else {
                row.report_field(codes::UNKNOWN_STOP, column);
                return None;
            };
            let location = &locations[index as usize];
            let position =
                location.position.filter(|_| location.is_stop || location.kind != StopArea);
            if position.is_none() {
                row.report_field(codes::UNUSABLE_STOP, column);
            }
            Some((index, position?))
        };
        let (from, start) = find(&record.from_stop_id, columns.ends[0])?;
        let (to, end) = find(&record.to_stop_id, columns.ends[1])?;
        // Nothing refers to a pathway's id, and dropping the row could cut off a platform.
        if !record.id.is_empty() && !ids.insert(record.id.clone()) {
            row.report_field(codes::DUPLICATE_PATHWAY_ID, columns.id);
        }
        let is_exit = record.mode == ExitGate;
        let both_ways = record.is_bidirectional == PathwayDirectionType::Bidirectional;
        if is_exit && both_ways {
            row.report_field(codes::TWO_WAY_EXIT_GATE, columns.id);
        }
        let cost = columns.cost(&record, start.metres_to(end), row);
        Some(Pathway {
            from,
            to,
            cost,
            one_way: is_exit || !both_ways,
            is_step_free: is_step_free(&record),
        })
    })
}
