//! The vehicles that run around one date, grouped into patterns.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::ids::{ProfileId, SequenceId, TripId};
use crate::rows::Rows;
use crate::time::{Clock, DAY, LATEST_TRIP_TIME, NEVER, Time, add_days, dates};
use crate::timetable::{Route, Timetable, Timing};

/// One journey of one vehicle: a trip on a service date, at one of its start times.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The GTFS trip.
    pub trip: TripId,
    /// The date that the trip's times count from.
    pub service_date: Date,
    /// The first departure.
    pub start: Time,
    /// The running times.
    pub profile: ProfileId,
}

/// The runs that a window of time touches, grouped into patterns.
#[derive(Debug, Default)]
pub struct Runs {
    /// Each pattern's stops. Patterns are in order of their sequence.
    pub sequences: Vec<SequenceId>,
    /// Each pattern's runs; none is earlier than the one before it at any stop.
    pub patterns: Rows<Run>,
}

impl Runs {
    /// Collects the runs of the chosen routes that are under way at some time in `window`.
    pub fn collect(
        timetable: &Timetable,
        clock: &Clock,
        window: &RangeInclusive<Time>,
        chosen: impl Fn(&Route) -> bool,
    ) -> Self {
        // Two days of margin cover any difference between zones.
        let first = add_days(clock.date, (window.start() - LATEST_TRIP_TIME).div_euclid(DAY) - 2);
        let last = add_days(clock.date, window.end().div_euclid(DAY) + 2);
        Self::of_dates(timetable, clock, first..=last, window, chosen)
    }

    /// Collects the runs of one service date.
    pub fn of_service_date(timetable: &Timetable, date: Date) -> Self {
        let clock = Clock::new(&timetable.zone(0), date);
        Self::of_dates(timetable, &clock, date..=date, &(-NEVER..=NEVER), |_| true)
    }

    fn of_dates(
        timetable: &Timetable,
        clock: &Clock,
        service_dates: RangeInclusive<Date>,
        window: &RangeInclusive<Time>,
        chosen: impl Fn(&Route) -> bool,
    ) -> Self {
        let mut by_sequence = vec![Vec::new(); timetable.sequences.len()];
        let zones: Vec<_> = (0..timetable.zones.len()).map(|zone| timetable.zone(zone)).collect();
        for service_date in dates(service_dates) {
            let active: Vec<_> =
                timetable.services.iter().map(|service| service.runs_on(service_date)).collect();
            let offsets: Vec<_> =
                zones.iter().map(|zone| clock.offset_of(&Clock::new(zone, service_date))).collect();
            for (index, trip) in timetable.trips.iter().enumerate() {
                let route = &timetable.routes[trip.route.index()];
                if !active[trip.service.index()] || !chosen(route) {
                    continue;
                }
                let length =
                    timetable.profiles[trip.profile.index()].last().map_or(0, |t| t.arrival);
                let offset = offsets[route.zone as usize];
                let starts = timetable.starts[index].iter().flat_map(|starts| starts.times());
                let runs = starts
                    .map(|start| start + offset)
                    .filter(|start| start <= window.end() && start + length >= *window.start())
                    .map(|start| Run {
                        trip: TripId::new(index),
                        service_date,
                        start,
                        profile: trip.profile,
                    });
                by_sequence[trip.sequence.index()].extend(runs);
            }
        }
        let mut all = Self::default();
        for (sequence, runs) in by_sequence.into_iter().enumerate() {
            for pattern in without_overtaking(runs, &timetable.profiles) {
                all.sequences.push(SequenceId::new(sequence));
                all.patterns.push(pattern);
            }
        }
        all
    }
}

/// Puts each run into the first pattern whose last run it never overtakes.
fn without_overtaking(mut runs: Vec<Run>, profiles: &Rows<Timing>) -> Vec<Vec<Run>> {
    runs.sort_by_key(|run| (run.start, run.profile));
    let follows = |run: &Run, ahead: &Run| {
        let gap = run.start - ahead.start;
        let mut timings =
            profiles[run.profile.index()].iter().zip(&profiles[ahead.profile.index()]);
        run.profile == ahead.profile
            || timings
                .all(|(a, b)| gap + a.arrival >= b.arrival && gap + a.departure >= b.departure)
    };
    let mut patterns: Vec<Vec<Run>> = Vec::new();
    for run in runs {
        match patterns.iter_mut().find(|pattern| follows(&run, &pattern[pattern.len() - 1])) {
            Some(pattern) => pattern.push(run),
            None => patterns.push(vec![run]),
        }
    }
    patterns
}
