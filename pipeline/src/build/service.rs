//! How much a timetable runs, and when.

use jiff::civil::Date;
use serde::Serialize;
use stoop_model::layout::Layout;
use stoop_model::manifest::{DateSpan, Statistics};
use stoop_model::rulebook::Rulebook;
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
    stoop_model::time::LATEST_TRIP_TIME.min(*timetable.service_hours().end())
}

pub fn statistics(
    stops: &Stops,
    timetable: &Timetable,
    rulebook: &Rulebook,
    date: Date,
) -> Statistics {
    let runs = Layout::of_service_date(timetable, date).split_overtaking();
    let calls = runs.patterns().iter().flat_map(|pattern| runs.calls(&pattern[0]));
    let mut served: Vec<_> = calls.map(|call| call.stop).collect();
    served.sort_unstable();
    served.dedup();
    Statistics {
        stops: stops.stops.len(),
        stations: stops.stations.len(),
        routes: timetable.routes.len(),
        rules: rulebook.pairs.len(),
        date,
        stops_served: served.len(),
        patterns: runs.patterns().len(),
        trips: runs.all().len(),
        stop_events: runs.all().iter().map(|run| runs.calls(run).len()).sum(),
    }
}
