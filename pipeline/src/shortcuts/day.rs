//! The part of a timetable that the shortcuts of one date depend on.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use stoop_model::part::Digest;
use stoop_model::runs::Runs;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Clock, Direction, Seconds, Time};
use stoop_model::timetable::Timetable;

/// The rides that begin on one date, and all that runs until the longest journey after them ends.
#[derive(Debug)]
pub struct RideDay<'a> {
    timetable: &'a Timetable,
    pub(super) clock: Clock,
    pub(super) window: RangeInclusive<Time>,
    runs: Runs,
}

impl<'a> RideDay<'a> {
    /// Collects the runs for `date`.
    pub fn new(timetable: &'a Timetable, date: Date, max_duration: Seconds) -> Self {
        let clock = Clock::new(&timetable.zone(0), date);
        let window = clock.window(Direction::Forward, max_duration);
        let mut runs = Runs::collect(timetable, &clock, &window, |_| true);
        // A date on which nothing can be boarded has no shortcuts, whatever follows it.
        if runs.patterns.items().iter().all(|run| run.start >= clock.day.end) {
            runs = Runs::default();
        }
        Self { timetable, clock, window, runs }
    }

    /// A hash of the stops and times, which is equal for dates with the same service. Ids and
    /// names do not enter it.
    pub fn digest(&self) -> Digest {
        let mut profiles = vec![None; self.timetable.profiles.len()];
        let patterns =
            self.runs.sequences.iter().zip(self.runs.patterns.iter()).map(|(sequence, runs)| {
                let times = runs.iter().map(|run| {
                    let profile = &self.timetable.profiles[run.profile.index()];
                    let digest =
                        profiles[run.profile.index()].get_or_insert_with(|| Digest::of(&profile));
                    (run.start, *digest)
                });
                Digest::of(&(
                    &self.timetable.sequences[sequence.index()],
                    times.collect::<Vec<_>>(),
                ))
            });
        Digest::of(&(&self.clock.day, &self.window, patterns.collect::<Vec<_>>()))
    }

    pub(super) fn patterns(&self) -> usize {
        self.runs.patterns.len()
    }

    pub(super) fn schedule(&self, stops: usize) -> Schedule {
        Schedule::new(self.timetable, &self.runs, stops, Direction::Forward)
    }
}
