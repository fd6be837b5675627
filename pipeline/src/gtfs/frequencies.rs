//! `frequencies.txt`. Its runs stay [`Starts`], and `exact_times` makes no difference to them.

use std::cmp::Reverse;

use foldhash::HashMap;
use gtfs_structures::RawFrequency;
use stoop_model::text::quoted;
use stoop_model::time::{DAY, HOUR, LATEST_TRIP_TIME, Seconds, Time};
use stoop_model::timetable::Starts;

use super::codes;
use super::files::FREQUENCIES;
use super::sheet::{Fields, Reader};
use super::trips::Trip;
use super::values::{self, show_time};
use crate::error::Result;
use crate::findings::Findings;
use crate::table::Column;

/// An end before the start and up to this time means the next morning.
const LATEST_WRAPPED_END: Time = 6 * HOUR;

/// A usable row: it has at least one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frequency {
    start: Time,
    end: Time,
    headway: Seconds,
    line: u32,
}

impl Frequency {
    /// The runs, `delay` later than stated.
    fn starts(self, delay: Seconds) -> Starts {
        let count = (self.end - self.start - 1) / self.headway + 1;
        let headway = if count > 1 { self.headway } else { 0 };
        Starts { first: self.start + delay, headway, count: count as u32 }
    }
}

/// The usable rows, in order of time, of each running trip that has any row. A trip whose rows are
/// all dropped has an empty list, because its stop times alone do not say when it runs.
pub type Frequencies = HashMap<u32, Vec<Frequency>>;

pub fn read(reader: &mut Reader, trips: &[Trip]) -> Result<Frequencies> {
    let mut by_trip = Frequencies::default();
    let Some(mut sheet) = reader.sheet(FREQUENCIES)? else { return Ok(by_trip) };
    let table = &sheet.table;
    let id = table.required("trip_id")?;
    let [start, end, headway] =
        ["start_time", "end_time", "headway_secs"].map(|n| table.required(n));
    let columns = [id, start?, end?, headway?];
    while let Some(mut row) = sheet.next_row()? {
        match trips.binary_search_by(|trip| trip.id.as_str().cmp(row.get(id))) {
            Err(_) => row.report_field(codes::UNKNOWN_TRIP, id),
            Ok(trip) if trips[trip].is_running() => {
                let frequency = record(&mut row, columns).and_then(|raw| usable(&raw, &mut row));
                by_trip.entry(trip as u32).or_default().extend(frequency);
            }
            Ok(_) => {}
        }
    }
    drop(sheet);
    for (&trip, frequencies) in &mut by_trip {
        drop_repeats(frequencies, &trips[trip as usize].id, &mut reader.findings);
    }
    Ok(by_trip)
}

fn record(row: &mut Fields, [id, start, end, headway]: [Column; 4]) -> Option<RawFrequency> {
    Some(RawFrequency {
        trip_id: row.get(id).into(),
        start_time: row.required(start, values::time)?.cast_unsigned(),
        end_time: row.required(end, values::time)?.cast_unsigned(),
        headway_secs: row.required(headway, values::seconds)?,
        exact_times: None,
    })
}

fn usable(raw: &RawFrequency, row: &mut Fields) -> Option<Frequency> {
    let (start, stated_end) = (raw.start_time.cast_signed(), raw.end_time.cast_signed());
    let detail = || {
        format!("trip {}: {} to {}", quoted(&raw.trip_id), show_time(start), show_time(stated_end))
    };
    let wraps = stated_end < start && stated_end <= LATEST_WRAPPED_END;
    let end = if wraps { stated_end + DAY } else { stated_end };
    let fault = if raw.headway_secs == 0 {
        codes::ZERO_HEADWAY
    } else if end <= start {
        codes::EMPTY_FREQUENCY
    } else {
        if wraps {
            row.report(codes::MIDNIGHT_WRAP, detail);
        }
        let headway = raw.headway_secs.try_into().unwrap_or(Seconds::MAX);
        return Some(Frequency { start, end, headway, line: row.line });
    };
    row.report(fault, detail);
    None
}

/// A trip and a start time identify a row; of its repeats, the one that ends last is kept. Rows
/// that merely overlap are all kept.
fn drop_repeats(frequencies: &mut Vec<Frequency>, id: &str, findings: &mut Findings) {
    frequencies.sort_unstable_by_key(|row| (row.start, Reverse(row.end), row.headway, row.line));
    frequencies.dedup_by(|row, before| {
        let is_repeat = row.start == before.start;
        if row.start < before.end {
            let kind = if is_repeat { codes::DUPLICATE_ID } else { codes::OVERLAPPING_FREQUENCY };
            findings.add(kind, FREQUENCIES.at(row.line), || {
                let (id, start) = (quoted(id), show_time(row.start));
                format!("trip {id} at {start} is also on line {}, which is kept", before.line)
            });
        }
        is_repeat
    });
}

/// The first departures of a trip that takes `duration` from its first usable stop, which it leaves
/// `delay` after the stated start.
pub fn starts(
    frequencies: &[Frequency],
    id: &str,
    delay: Seconds,
    duration: Seconds,
    findings: &mut Findings,
) -> Vec<Starts> {
    let in_range = |frequency: &Frequency| {
        let starts = frequency.starts(delay);
        let last = starts.first + starts.headway * (starts.count as i32 - 1);
        let fits = last + duration < LATEST_TRIP_TIME;
        if !fits {
            findings.add(codes::TIME_OUT_OF_RANGE, FREQUENCIES.at(frequency.line), || {
                format!("trip {}: {}", quoted(id), show_time(last + duration))
            });
        }
        fits.then_some(starts)
    };
    frequencies.iter().filter_map(in_range).collect()
}
