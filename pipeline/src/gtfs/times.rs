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

/// In metres a second along straight lines, for a trip that has no two times to take a speed from.
/// It is slow, at 15 km/h, so that an estimated arrival is rather late than early.
const ASSUMED_SPEED: f64 = 15.0 / 3.6;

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

/// Fills in the blank times. Returns false, with a finding, if that is impossible. `progress` is
/// scratch memory.
pub fn complete(
    rows: &mut [StopTime],
    locations: &[Location],
    progress: &mut Vec<f64>,
    log: &mut TripLog,
) -> bool {
    let mut timed = (0..rows.len()).filter(|&index| rows[index].arrival != BLANK);
    let Some(first) = timed.next() else {
        log.add(codes::TRIP_WITHOUT_TIMES, rows[0].line, || "every time is blank".into());
        return false;
    };
    let last = timed.next_back().unwrap_or(first);
    // Only the first stop is at the start of the shape. Elsewhere, 0 stands for a blank.
    for row in rows[1..].iter_mut().filter(|row| row.distance == 0.0) {
        row.distance = f32::NAN;
    }
    let mut before = first;
    for after in first + 1..=last {
        if rows[after].arrival != BLANK {
            if after > before + 1 {
                measure(&rows[before..=after], locations, progress);
                interpolate(&mut rows[before..=after], progress, log);
            }
            before = after;
        }
    }
    if first == 0 && last == rows.len() - 1 {
        return true;
    }
    straight_lines(rows, locations, progress);
    extrapolate(rows, first, last, progress, log)
}

/// Spreads the time between the first row and the last over the rows between them.
fn interpolate(rows: &mut [StopTime], progress: &[f64], log: &mut TripLog) {
    let last = rows.len() - 1;
    let (start, duration) = (rows[0].departure, rows[last].arrival - rows[0].departure);
    for (row, done) in rows[1..last].iter_mut().zip(&progress[1..]) {
        let time = start + (f64::from(duration) * done / progress[last]).round() as Time;
        (row.arrival, row.departure) = (time, time);
        log.add(codes::INTERPOLATED_TIME, row.line, || show_time(time));
    }
}

/// Estimates the times before the row `first` and after the row `last`, at the speed between those.
/// GTFS requires times at both ends, but dropping these rows would cut the line off its terminus.
fn extrapolate(
    rows: &mut [StopTime],
    first: usize,
    last: usize,
    metres: &[f64],
    log: &mut TripLog,
) -> bool {
    let (distance, duration) =
        (metres[last] - metres[first], rows[last].arrival - rows[first].departure);
    let is_known = distance > 0.0 && duration > 0;
    let speed = if is_known { distance / f64::from(duration) } else { ASSUMED_SPEED };
    for index in (0..first).chain(last + 1..rows.len()) {
        let (anchor, at) =
            if index < first { (first, rows[first].arrival) } else { (last, rows[last].departure) };
        let time =
            (f64::from(at) + (metres[index] - metres[anchor]) / speed).round().max(0.0) as Time;
        let row = &mut rows[index];
        if time > LATEST_TRIP_TIME {
            log.add(codes::TIME_OUT_OF_RANGE, row.line, || format!("about {}", show_time(time)));
            return false;
        }
        (row.arrival, row.departure) = (time, time);
        log.add(codes::EXTRAPOLATED_TIME, row.line, || show_time(time));
    }
    true
}

/// How far each row is from the first: along the shape if the feed says, else in straight lines,
/// else in stops. The values never fall, and the last is positive.
fn measure(rows: &[StopTime], locations: &[Location], progress: &mut Vec<f64>) {
    let is_usable = |progress: &[f64]| {
        progress.is_sorted() && progress.last().is_some_and(|&all| all > 0.0 && all.is_finite())
    };
    // A distance that stays the same from one place to another would make that ride take no time.
    let position = |row: &StopTime| locations.get(row.stop as usize).and_then(|at| at.position);
    let stalls = |[a, b]: &[StopTime; 2]| a.distance == b.distance && position(a) != position(b);
    progress.clear();
    progress.extend(rows.iter().map(|row| f64::from(row.distance) - f64::from(rows[0].distance)));
    if !is_usable(progress) || rows.array_windows().any(stalls) {
        straight_lines(rows, locations, progress);
    }
    if !is_usable(progress) {
        progress.clear();
        progress.extend((0..rows.len()).map(|stops| stops as f64));
    }
}

/// The metres from the first row to each, from stop to stop. An unusable stop adds nothing.
fn straight_lines(rows: &[StopTime], locations: &[Location], progress: &mut Vec<f64>) {
    progress.clear();
    let (mut metres, mut latest) = (0.0, None::<Point>);
    for row in rows {
        let here = locations.get(row.stop as usize).and_then(|location| location.position);
        metres += latest.zip(here).map_or(0.0, |(from, to)| from.metres_to(to));
        latest = here.or(latest);
        progress.push(metres);
    }
}
