//! `transfers.txt`, resolved to one demand for each pair of stops.

use std::cmp::Reverse;

use gtfs_structures::LocationType::StopArea;
use gtfs_structures::{RawTransfer, TransferType};
use stoop_model::rows::Rows;
use stoop_model::text::{grouped, quoted};
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::files::TRANSFERS;
use super::intern::positions;
use super::locations::{Location, station_of};
use super::sheet::{Fields, Reader};
use super::{codes, limits, values};
use crate::error::Result;
use crate::findings::Findings;
use crate::table::{Column, Table};

/// What a row asks of a transfer, from the mildest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    Nothing,
    AtLeast(Seconds),
    Forbidden,
}

/// A demand between two locations, given as indices.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub from: u32,
    pub to: u32,
    pub demand: Demand,
    /// How many of its row's two ends name a station. The row with fewer is more specific.
    stations: u8,
    line: u32,
}

struct Columns {
    ends: [Column; 2],
    kind: Column,
    time: Column,
    limits: [Column; 4],
}

impl Columns {
    /// The stop columns are optional, because a file with only types 4 and 5 needs none.
    fn of(table: &Table) -> Result<Self> {
        let optional = |name| table.optional(name);
        Ok(Self {
            ends: ["from_stop_id", "to_stop_id"].map(optional),
            kind: table.required("transfer_type")?,
            time: optional("min_transfer_time"),
            limits: ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"].map(optional),
        })
    }

    /// The row, unless it is unreadable or of a kind that is not applied.
    fn record(&self, row: &mut Fields) -> Option<RawTransfer> {
        let transfer_type = match row.get(self.kind) {
            "" => TransferType::Recommended,
            _ => row.required(self.kind, values::choice)?,
        };
        if matches!(transfer_type, TransferType::StayOnBoard | TransferType::MustAlight) {
            row.report_field(codes::IN_SEAT_TRANSFER, self.kind);
            return None;
        }
        if let Some(&limit) = self.limits.iter().find(|&&limit| !row.get(limit).is_empty()) {
            row.report_field(codes::LIMITED_TRANSFER, limit);
            return None;
        }
        Some(RawTransfer {
            from_stop_id: row.id(self.ends[0])?.into(),
            to_stop_id: row.id(self.ends[1])?.into(),
            transfer_type,
            min_transfer_time: values::seconds(row.get(self.time)),
        })
    }

    fn demand(&self, record: &RawTransfer, row: &mut Fields) -> Demand {
        match (record.transfer_type, record.min_transfer_time) {
            (TransferType::Impossible, _) => Demand::Forbidden,
            (TransferType::MinTime, Some(seconds)) => {
                Demand::AtLeast(clamped(seconds, row, self.time))
            }
            (TransferType::MinTime, None) => {
                row.report_field(codes::MISSING_TRANSFER_TIME, self.time);
                Demand::Nothing
            }
            _ => Demand::Nothing,
        }
    }
}

/// A stated duration, cut to the longest that can matter so that sums cannot overflow.
pub fn clamped(seconds: u32, row: &mut Fields, column: Column) -> Seconds {
    let longest = LONGEST_JOURNEY.cast_unsigned();
    if seconds > longest {
        row.report_field(codes::DURATION_CLAMPED, column);
    }
    seconds.min(longest).cast_signed()
}

/// The winning demand of each pair of stops that has one.
pub fn read(reader: &mut Reader, locations: &[Location]) -> Result<Vec<Transfer>> {
    let Some(sheet) = reader.sheet(TRANSFERS)? else { return Ok(Vec::new()) };
    let columns = Columns::of(&sheet.table)?;
    let (indices, stops) = (positions(locations), stops_meant(locations));
    let rows = sheet.collect(|row| {
        let record = columns.record(row)?;
        let mut find = |id: &str, column| {
            let fault = match indices.get(id) {
                None => codes::UNKNOWN_STOP,
                Some(&index) if stops[index as usize].is_empty() => codes::UNUSABLE_STOP,
                Some(&index) => return Some(index),
            };
            row.report_field(fault, column);
            None
        };
        let from = find(&record.from_stop_id, columns.ends[0])?;
        let to = find(&record.to_stop_id, columns.ends[1])?;
        let stations = [from, to].map(|end| u8::from(locations[end as usize].kind == StopArea));
        let demand = columns.demand(&record, row);
        Some(Transfer { from, to, demand, stations: stations[0] + stations[1], line: row.line })
    })?;

    let pairs = |row: &Transfer| {
        stops[row.from as usize].len() as u64 * stops[row.to as usize].len() as u64
    };
    let total = rows.iter().map(pairs).fold(0, u64::saturating_add);
    let limit = limits::TRANSFER_PAIRS.limit(rows.len() as u64);
    if total > limit {
        let cause = format!(
            "the rows expand to {} pairs of stops, over the limit of {}, \
             and this row to the most\n  \
             check parent_station in stops.txt",
            grouped(total),
            grouped(limit)
        );
        let worst = rows.iter().max_by_key(|row| pairs(row));
        return Err(reader.error(TRANSFERS, worst.map(|row| row.line), cause));
    }
    let mut expanded = Vec::with_capacity(total as usize);
    for row in &rows {
        for &from in &stops[row.from as usize] {
            expanded.extend(stops[row.to as usize].iter().map(|&to| Transfer { from, to, ..*row }));
        }
    }
    Ok(winners(expanded, locations, &mut reader.findings))
}

/// For each location, the stops that a row means by it: itself, or a station's platforms.
fn stops_meant(locations: &[Location]) -> Rows<u32> {
    let stops = (0..locations.len()).filter(|&index| locations[index].is_stop);
    let meanings = stops.flat_map(|stop| {
        let station = station_of(locations, stop).filter(|&station| station != stop);
        station.into_iter().chain([stop]).map(move |named| (named, stop as u32))
    });
    Rows::grouped(locations.len(), meanings)
}

/// Keeps the most specific row of each pair, and the strictest of those.
fn winners(
    mut all: Vec<Transfer>,
    locations: &[Location],
    findings: &mut Findings,
) -> Vec<Transfer> {
    all.sort_unstable_by_key(|t| (t.from, t.to, t.stations, Reverse(t.demand), t.line));
    all.dedup_by(|loser, winner| {
        let same_pair = (loser.from, loser.to) == (winner.from, winner.to);
        if same_pair && loser.stations == winner.stations && loser.demand != winner.demand {
            findings.add(codes::CONFLICTING_TRANSFER, TRANSFERS.at(loser.line), || {
                let [from, to] =
                    [loser.from, loser.to].map(|end| quoted(&locations[end as usize].id));
                format!("{from} to {to} is also on line {}, which is kept", winner.line)
            });
        }
        same_pair
    });
    all.retain(|transfer| transfer.demand != Demand::Nothing);
    all
}
