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

    /// A hash of the stops and times, which is equal for dates with the same service. Ids and
    /// names do not enter it.
    pub fn digest(&self) -> Digest {
        let mut profiles = IdVec::from(vec![None; self.runs.profiles()]);
        let patterns = self.runs.patterns().iter().map(|runs| {
            let times = runs.iter().map(|run| {
                let digest = || Digest::of(&self.runs.timings(run));
                (run.start, *profiles[run.profile].get_or_insert_with(digest))
            });
            Digest::of(&(self.runs.calls(&runs[0]), times.collect::<Vec<_>>()))
        });
        Digest::of(&(&self.clock.day, &self.window, patterns.collect::<Vec<_>>()))
    }

    pub(super) fn patterns(&self) -> usize {
        self.runs.patterns().len()
    }

    pub(super) fn schedule(&self, stops: usize) -> Schedule {
        Schedule::new(&self.runs, stops, Direction::Forward)
    }
}
