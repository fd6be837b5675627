//! The vehicles that run in a span of time, grouped into patterns.
//!
//! [`Runs`] is the only way to a run's calls and times. Ask the stored timetable for a trip's names,
//! and never for where or when it goes: the [layout](crate::layout) may have changed that.

use jiff::civil::Date;

use crate::ids::{PatternId, ProfileId, SequenceId, TripId};
use crate::keyed::IdVec;
use crate::rows::Rows;
use crate::time::Time;
use crate::timetable::{Call, Timetable, Timing};

/// One journey of one vehicle: a trip on a service date, at one of its start times.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    /// The GTFS trip.
    pub trip: TripId,
    /// The date that the trip's times count from.
    pub service_date: Date,
    /// The first departure.
    pub start: Time,
    /// Runs that share this have the same calls.
    pub sequence: SequenceId,
    /// Runs that share this have the same running times.
    pub profile: ProfileId,
}

/// The calls and the running times of some runs.
#[derive(Debug, Default)]
pub(crate) struct Courses {
    sequences: Rows<Call, SequenceId>,
    profiles: Rows<Timing, ProfileId>,
}

impl Courses {
    /// Copies those of `runs`. They keep their ids, and the rows of all others are empty.
    pub fn of(runs: &[Run], timetable: &Timetable) -> Self {
        let mut has_sequence = IdVec::from(vec![false; timetable.sequences.len()]);
        let mut has_profile = IdVec::from(vec![false; timetable.profiles.len()]);
        for run in runs {
            (has_sequence[run.sequence], has_profile[run.profile]) = (true, true);
        }
        Self {
            sequences: timetable.sequences.only(|id| has_sequence[id]),
            profiles: timetable.profiles.only(|id| has_profile[id]),
        }
    }

    pub fn sequences(&self) -> usize {
        self.sequences.len()
    }

    pub fn timings(&self, run: &Run) -> &[Timing] {
        &self.profiles[run.profile]
    }

    /// When a run reaches its last stop.
    pub fn end(&self, run: &Run) -> Time {
        run.start + self.timings(run).last().map_or(0, |timing| timing.arrival)
    }
}

/// Runs with their calls and times. [`Layout`](crate::layout::Layout) makes them.
#[derive(Debug, Default)]
pub struct Runs {
    patterns: Rows<Run, PatternId>,
    courses: Courses,
    is_as_timetabled: bool,
}

impl Runs {
    pub(crate) fn new(
        patterns: Rows<Run, PatternId>,
        courses: Courses,
        is_as_timetabled: bool,
    ) -> Self {
        Self { patterns, courses, is_as_timetabled }
    }

    /// Each pattern's runs. There is at least one, they have the same calls, and none is earlier
    /// than the one before it at any stop. Patterns are in order of their sequence.
    pub fn patterns(&self) -> &Rows<Run, PatternId> {
        &self.patterns
    }

    /// Every run, pattern by pattern.
    pub fn all(&self) -> &[Run] {
        self.patterns.items()
    }

    /// Where a run stops.
    pub fn calls(&self, run: &Run) -> &[Call] {
        &self.courses.sequences[run.sequence]
    }

    /// The times of each of its calls, counted from its start.
    pub fn timings(&self, run: &Run) -> &[Timing] {
        self.courses.timings(run)
    }

    /// The number of profile ids.
    pub fn profiles(&self) -> usize {
        self.courses.profiles.len()
    }

    /// Whether these are exactly the runs that the stored timetable has in their span of time.
    /// Whatever was computed from that timetable, such as shortcuts, holds only then.
    pub fn is_as_timetabled(&self) -> bool {
        self.is_as_timetabled
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.patterns.bytes() + self.courses.sequences.bytes() + self.courses.profiles.bytes()
    }
}
