//! The part of a timetable that the shortcuts of one date depend on.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use stoop_model::keyed::IdVec;
use stoop_model::layout::Layout;
use stoop_model::part::Digest;
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Clock, Direction, Seconds, Time};
use stoop_model::timetable::Timetable;

use super::service::{PatternPrint, RunPrint, Service};

/// The rides that begin on one date, and all that runs until the longest journey after them ends.
#[derive(Debug)]
pub struct RideDay {
    pub(super) clock: Clock,
    pub(super) window: RangeInclusive<Time>,
    runs: Runs,
}

impl RideDay {
    /// Collects the runs for `date`.
    pub fn new(timetable: &Timetable, date: Date, max_duration: Seconds) -> Self {
        let clock = Clock::new(&timetable.zone(0), date);
        let window = clock.window(Direction::Forward, max_duration);
        let mut runs =
            Layout::collect(timetable, &clock, &window).cut_to(&window).split_overtaking();
        // A date on which nothing can be boarded has no shortcuts, whatever follows it.
        if runs.all().iter().all(|run| run.start >= clock.day.end) {
            runs = Runs::default();
        }
        Self { clock, window, runs }
    }

    /// Its stops and times, without ids or names.
    pub fn service(&self) -> Service {
        let mut profiles = IdVec::from(vec![None; self.runs.profiles()]);
        let patterns = self.runs.patterns().iter().map(|runs| {
            let times = runs.iter().map(|run| {
                let timings = self.runs.timings(run);
                let profile = *profiles[run.profile].get_or_insert_with(|| Digest::of(&timings));
                let end = run.start + timings.last().map_or(0, |timing| timing.departure);
                RunPrint { start: run.start + timings[0].arrival, end, profile }
            });
            PatternPrint { calls: Digest::of(&self.runs.calls(&runs[0])), runs: times.collect() }
        });
        Service {
            day: self.clock.day.clone(),
            window: self.window.clone(),
            patterns: patterns.collect(),
        }
    }

    pub(super) fn patterns(&self) -> usize {
        self.runs.patterns().len()
    }

    pub(super) fn schedule(&self, stops: usize) -> Schedule {
        Schedule::new(&self.runs, stops, Direction::Forward)
    }
}
