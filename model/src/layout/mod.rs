//! Laying out a span of time: the line of steps from the stored timetable to [`Runs`].
//!
//! ```text
//! collect -> find links -> apply live updates -> keep routes -> keep accessible -> cut -> apply rules
//!         -> join seated -> split overtaking -> Runs -> Schedule
//! ```
//!
//! Only the first step copies calls and times from the timetable. The others see the layout's own,
//! so a step may give a run other calls or times, and nothing after it need know. A step that makes
//! the runs other than those that shortcuts were computed for must clear [`Runs::is_as_timetabled`].

pub mod live;
mod rules;
mod seats;

use std::collections::HashMap;
use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::ids::SequenceId;
use crate::keyed::IdVec;
use crate::rules::TransferTimes;
use crate::runs::{Courses, Run, Runs};
use crate::terms::Terms;
use crate::time::{Clock, DAY, LATEST_TRIP_TIME, NEVER, Time, add_days, dates};
use crate::timetable::{Call, Route, Timetable};
use crate::twins::Twins;

/// Runs in no particular order, on their way to being [`Runs`].
#[derive(Debug)]
#[must_use]
pub struct Layout {
    runs: Vec<Run>,
    courses: Courses,
    twins: Twins,
    transfer_times: TransferTimes,
    is_as_timetabled: bool,
}

impl Layout {
    /// What a passenger on `terms` can ride in `window`, on the routes that are `wanted`.
    pub fn on_terms(
        terms: &Terms,
        clock: &Clock,
        window: &RangeInclusive<Time>,
        wanted: impl Fn(&Route) -> bool,
    ) -> Self {
        // A run that a delay moves into the window needs its links too.
        let shift =
            terms.updates.map_or(0, |updates| updates.widest_shift(terms.timetable, clock, window));
        let all =
            Self::collect(terms.timetable, clock, &(window.start() - shift..=window.end() + shift));
        let mut links = all.links(terms);
        all.apply_updates(terms, clock, window, &mut links)
            .keep_routes(terms, wanted)
            .keep_accessible(terms)
            .cut_to(window)
            .apply_rules(terms)
            .join_seated(links, terms.max_duration)
    }

    /// Every run of each service date that reaches into `window`, with its times on `clock`.
    fn collect(timetable: &Timetable, clock: &Clock, window: &RangeInclusive<Time>) -> Self {
        // Two days of margin cover any difference between zones.
        let first = add_days(clock.date, (window.start() - LATEST_TRIP_TIME).div_euclid(DAY) - 2);
        let last = add_days(clock.date, window.end().div_euclid(DAY) + 2);
        Self::of_dates(timetable, clock, first..=last, window)
    }

    /// The runs of one service date as the feeds have them, with no rule applied.
    pub fn of_service_date(timetable: &Timetable, date: Date) -> Self {
        let clock = Clock::new(&timetable.zone(0), date);
        Self::of_dates(timetable, &clock, date..=date, &(-NEVER..=NEVER))
    }

    fn of_dates(
        timetable: &Timetable,
        clock: &Clock,
        service_dates: RangeInclusive<Date>,
        window: &RangeInclusive<Time>,
    ) -> Self {
        let zones: Vec<_> = (0..timetable.zones.len()).map(|zone| timetable.zone(zone)).collect();
        let (hours, mut runs) = (timetable.service_hours(), Vec::new());
        for service_date in dates(service_dates) {
            let offsets: Vec<_> =
                zones.iter().map(|zone| clock.offset_of(&Clock::new(zone, service_date))).collect();
            let reaches_window = |offset: &Time| {
                offset + hours.start() <= *window.end() && offset + hours.end() >= *window.start()
            };
            if !offsets.iter().any(reaches_window) {
                continue;
            }
            let is_active: IdVec<_, _> =
                timetable.services.iter().map(|service| service.runs_on(service_date)).collect();
            for (id, trip) in timetable.trips.entries().filter(|(_, trip)| is_active[trip.service])
            {
                let offset = offsets[timetable.routes[trip.route].zone as usize];
                let starts = timetable.starts[id].iter().flat_map(|starts| starts.times());
                runs.extend(starts.map(|start| Run {
                    trip: id,
                    service_date,
                    start: start + offset,
                    sequence: trip.sequence,
                    profile: trip.profile,
                    tail: None,
                    change: None,
                }));
            }
        }
        let (twins, transfer_times) = Default::default();
        Self {
            courses: Courses::of(&runs, timetable),
            runs,
            twins,
            transfer_times,
            is_as_timetabled: true,
        }
    }

    /// Drops the runs of the routes that are not `wanted`.
    fn keep_routes(mut self, terms: &Terms, wanted: impl Fn(&Route) -> bool) -> Self {
        let is_wanted: IdVec<_, _> = terms.timetable.routes.iter().map(wanted).collect();
        let before = self.runs.len();
        self.runs.retain(|run| is_wanted[terms.route(run.trip)]);
        self.is_as_timetabled &= self.runs.len() == before;
        self
    }

    /// For a wheelchair, drops the trips and closes the calls that it cannot use.
    fn keep_accessible(mut self, terms: &Terms) -> Self {
        let Some(wheelchair) = terms.wheelchair else { return self };
        let (stated, mut closed) = (&terms.rulebook.wheelchair, HashMap::new());
        self.runs.retain(|run| terms.takes_wheelchairs(run).unwrap_or(wheelchair.allows_unknown));
        let close =
            |&call: &Call| match stated.of_stop(call.stop).unwrap_or(wheelchair.allows_unknown) {
                true => call,
                false => Call { can_board: false, can_alight: false, ..call },
            };
        for run in &mut self.runs {
            run.sequence =
                *closed.entry(run.sequence).or_insert_with(|| self.courses.altered(run, close));
        }
        self
    }

    /// Drops the runs that are under way at no time in `window`, which no journey in it can ride.
    pub fn cut_to(mut self, window: &RangeInclusive<Time>) -> Self {
        let Self { runs, courses, .. } = &mut self;
        runs.retain(|run| run.start <= *window.end() && courses.end(run) >= *window.start());
        self
    }

    /// Groups the runs into patterns: each goes to the first one of its sequence whose last run it
    /// never overtakes.
    pub fn split_overtaking(self) -> Runs {
        let Self { runs, courses, twins, transfer_times, is_as_timetabled } = self;
        let mut by_sequence: IdVec<SequenceId, Vec<Run>> =
            vec![Vec::new(); courses.sequences()].into();
        runs.into_iter().for_each(|run| by_sequence[run.sequence].push(run));
        let patterns = by_sequence.iter_mut().flat_map(|runs| {
            runs.sort_by_key(|run| (run.start, run.profile));
            let mut patterns: Vec<Vec<Run>> = Vec::new();
            for &run in &*runs {
                let is_behind = |pattern: &&mut Vec<Run>| {
                    stays_behind(&courses, &run, &pattern[pattern.len() - 1])
                };
                match patterns.iter_mut().find(is_behind) {
                    Some(pattern) => pattern.push(run),
                    None => patterns.push(vec![run]),
                }
            }
            patterns
        });
        Runs::new(patterns.collect(), courses, twins, transfer_times, is_as_timetabled)
    }
}

/// Whether `run`, which starts no earlier than `ahead`, is no earlier at any stop.
fn stays_behind(courses: &Courses, run: &Run, ahead: &Run) -> bool {
    let gap = run.start - ahead.start;
    let mut timings = courses.timings(run).iter().zip(courses.timings(ahead));
    run.profile == ahead.profile
        || timings.all(|(a, b)| gap + a.arrival >= b.arrival && gap + a.departure >= b.departure)
}
