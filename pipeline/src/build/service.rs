//! How much a timetable runs, and when.

use jiff::civil::Date;
use serde::Serialize;
use stoop_model::manifest::{DateSpan, Statistics};
use stoop_model::rows::Rows;
use stoop_model::stops::Stops;
use stoop_model::time::{Seconds, add_days, dates};
use stoop_model::timetable::{Timetable, Work};

/// The service on one date.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ServiceDay {
    pub date: Date,
    pub trips: u64,
    pub stop_events: u64,
}

/// The service on each date of `span`, for up to a year and a week from `first`.
pub fn service_from(timetable: &Timetable, span: DateSpan, first: Date) -> Vec<ServiceDay> {
    let per_service = timetable.work_per_service(None);
    let day = |date| {
        let Work { runs, stop_events } = timetable.work_on(&per_service, [date]);
        ServiceDay { date, trips: runs, stop_events }
    };
    dates(first.max(span.first)..=add_days(first, 372).min(span.last)).map(day).collect()
}

/// The latest time at which a trip ends, counted from its service date.
pub fn latest_trip_time(timetable: &Timetable) -> Seconds {
    let ends = timetable.starts.entries().filter_map(|(trip, starts)| {
        let length = timetable.profiles[timetable.trips[trip].profile.index()].last()?.arrival;
        Some(starts.first + starts.headway * (starts.count as Seconds - 1) + length)
    });
    ends.max().unwrap_or(0).min(stoop_model::time::LATEST_TRIP_TIME)
}

pub fn statistics(stops: &Stops, timetable: &Timetable, date: Date) -> Statistics {
    let runs = stoop_model::runs::Runs::of_service_date(timetable, date);
    let calls: Rows<_> =
        runs.sequences.iter().map(|s| timetable.sequences[s.index()].iter()).collect();
    let mut served: Vec<_> = calls.items().iter().map(|call| call.stop).collect();
    served.sort_unstable();
    served.dedup();
    Statistics {
        stops: stops.stops.len(),
        stations: stops.stations.len(),
        routes: timetable.routes.len(),
        rules: timetable.rules.len(),
        date,
        stops_served: served.len(),
        patterns: runs.patterns.len(),
        trips: runs.patterns.items().len(),
        stop_events: calls.iter().zip(runs.patterns.iter()).map(|(c, r)| c.len() * r.len()).sum(),
    }
}
