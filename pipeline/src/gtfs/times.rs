//! Making the times of one trip complete and ordered.

use stoop_model::geo::Point;
use stoop_model::text::quoted;
use stoop_model::time::{DAY, HOUR, LATEST_TRIP_TIME, Seconds, Time};

use super::codes;
use super::files::STOP_TIMES;
use super::locations::Location;
use super::stop_times::{BLANK, StopTime};
use super::values::show_time;
use crate::findings::{Findings, Kind};

/// The largest step back that is taken for rounding or a slip. After a larger one, nothing tells
/// which of the two times is wrong.
const SMALL_STEP_BACK: Seconds = 10 * 60;
/// A step back is a wrap at midnight if, with days added, it is a step forward of less than this.
/// Two such steps never make a day, so a single wrong time cannot pass for two wraps.
const LONGEST_WRAPPED_STEP: Seconds = 12 * HOUR;

/// Reports findings about the rows of one trip.
pub struct TripLog<'a> {
    pub id: &'a str,
    pub findings: &'a mut Findings,
}

impl TripLog<'_> {
    pub fn add(&mut self, kind: Kind, line: u32, detail: impl FnOnce() -> String) {
        let detail = || format!("trip {}: {}", quoted(self.id), detail());
        self.findings.add(kind, STOP_TIMES.at(line), detail);
    }
}

/// The rows from the first that has a time to the last. Nothing bounds the times of the others.
pub fn timed_part<'r>(rows: &'r mut [StopTime], log: &mut TripLog) -> &'r mut [StopTime] {
    let start = rows.iter().position(|row| row.arrival != BLANK).unwrap_or(rows.len());
    let end = rows.iter().rposition(|row| row.arrival != BLANK).map_or(start, |last| last + 1);
    for row in rows[..start].iter().chain(&rows[end..]) {
        log.add(codes::UNTIMED_END, row.line, || format!("stop_sequence {}", row.sequence));
    }
    &mut rows[start..end]
}

/// Makes the stated times rise. Returns false, with a finding, if the trip is beyond repair.
pub fn put_in_order(rows: &mut [StopTime], log: &mut TripLog) -> bool {
    let (mut latest, mut has_wrapped) = (0, false);
    for row in rows.iter_mut().filter(|row| row.arrival != BLANK) {
        let mut is_raised = false;
        for time in [&mut row.arrival, &mut row.departure] {
            let (stated, before) = (*time, latest);
            let detail = || format!("{} follows {}", show_time(stated), show_time(before));
            if stated < latest - SMALL_STEP_BACK {
                let earliest = latest - SMALL_STEP_BACK;
                *time = earliest + (stated - earliest).rem_euclid(DAY);
                if *time - latest >= LONGEST_WRAPPED_STEP {
                    log.add(codes::TRIP_RUNS_BACKWARDS, row.line, detail);
                    return false;
                }
                if !std::mem::replace(&mut has_wrapped, true) {
                    log.add(codes::MIDNIGHT_WRAP, row.line, detail);
                }
            }
            if *time < latest && !std::mem::replace(&mut is_raised, true) {
                log.add(codes::TIME_RUNS_BACKWARDS, row.line, detail);
            }
            latest = latest.max(*time);
            *time = latest;
            if latest > LATEST_TRIP_TIME {
                log.add(codes::TIME_OUT_OF_RANGE, row.line, || show_time(latest));
                return false;
            }
        }
    }
    true
}

/// Fills in the blank times of rows whose first and last have times. `progress` is scratch memory.
pub fn interpolate(
    rows: &mut [StopTime],
    locations: &[Location],
    progress: &mut Vec<f64>,
    log: &mut TripLog,
) {
    let mut before = 0;
    for after in 1..rows.len() {
        if rows[after].arrival == BLANK {
            continue;
        }
        if after > before + 1 {
            let gap = &mut rows[before..=after];
            measure(gap, locations, progress);
            let last = gap.len() - 1;
            let (start, duration) = (gap[0].departure, gap[last].arrival - gap[0].departure);
            for (row, done) in gap[1..last].iter_mut().zip(&progress[1..]) {
                let time = start + (f64::from(duration) * done / progress[last]).round() as Time;
                (row.arrival, row.departure) = (time, time);
                log.add(codes::INTERPOLATED_TIME, row.line, || show_time(time));
            }
        }
        before = after;
    }
}

/// How far each row is from the first: along the shape if the feed says, else in straight lines,
/// else in stops. The values never fall, and the last is positive.
fn measure(rows: &[StopTime], locations: &[Location], progress: &mut Vec<f64>) {
    let is_usable = |progress: &[f64]| {
        progress.is_sorted() && progress.last().is_some_and(|&all| all > 0.0 && all.is_finite())
    };
    progress.clear();
    progress.extend(rows.iter().map(|row| f64::from(row.distance) - f64::from(rows[0].distance)));
    if is_usable(progress) {
        return;
    }
    progress.clear();
    let (mut metres, mut latest) = (0.0, None::<Point>);
    for row in rows {
        let here = locations.get(row.stop as usize).and_then(|location| location.position);
        metres += latest.zip(here).map_or(0.0, |(from, to)| from.metres_to(to));
        latest = here.or(latest);
        progress.push(metres);
    }
    if !is_usable(progress) {
        progress.clear();
        progress.extend((0..rows.len()).map(|stops| stops as f64));
    }
}
