//! The vehicles that run in a span of time, grouped into patterns.
//!
//! [`Runs`] is the only way to a run's calls and times. Ask the stored timetable for a trip's names,
//! and never for where or when it goes: the [layout](crate::layout) may have changed that.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::ids::{PatternId, ProfileId, SequenceId, TripId};
use crate::keyed::IdVec;
use crate::rows::Rows;
use crate::rules::TransferTimes;
use crate::time::Time;
use crate::timetable::{Call, Timetable, Timing};
use crate::twins::Twins;
use crate::updates::ChangeId;

crate::ids! {
    /// The number of what a run goes on as, for those who stay seated.
    TailId;
}

/// Where a call of a tail comes from.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TailCall {
    /// Which of the later runs.
    pub part: u32,
    pub position: u32,
}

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
    /// If its calls go on with those of later trips.
    pub tail: Option<TailId>,
    /// If it is as live data has it.
    pub change: Option<ChangeId>,
}

/// The calls and the running times of some runs.
#[derive(Debug, Default)]
pub(crate) struct Courses {
    sequences: Rows<Call, SequenceId>,
    profiles: Rows<Timing, ProfileId>,
    /// For each tail, the run without it and then those that it goes on as.
    parts: Rows<Run, TailId>,
    tail_calls: Rows<TailCall, TailId>,
    /// Those that the layout has added.
    added_sequences: HashMap<Vec<Call>, SequenceId>,
    added_profiles: HashMap<Vec<Timing>, ProfileId>,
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
            ..Self::default()
        }
    }

    pub fn add_sequence(&mut self, calls: Vec<Call>) -> SequenceId {
        *self.added_sequences.entry(calls).or_insert_with_key(|calls| {
            self.sequences.push(calls.iter().copied());
            SequenceId::new(self.sequences.len() - 1)
        })
    }

    /// The sequence `known` if it has these `calls`, so that its runs can share a pattern.
    pub fn sequence_like(&mut self, known: Option<SequenceId>, calls: Vec<Call>) -> SequenceId {
        known
            .filter(|&known| self.sequences[known] == calls)
            .unwrap_or_else(|| self.add_sequence(calls))
    }

    pub fn add_profile(&mut self, timings: Vec<Timing>) -> ProfileId {
        *self.added_profiles.entry(timings).or_insert_with_key(|timings| {
            self.profiles.push(timings.iter().copied());
            ProfileId::new(self.profiles.len() - 1)
        })
    }

    pub fn add_tail(&mut self, parts: impl Iterator<Item = Run>, calls: Vec<TailCall>) -> TailId {
        self.parts.push(parts);
        self.tail_calls.push(calls);
        TailId::new(self.parts.len() - 1)
    }

    /// The sequence of `run` after `alter` has seen each call.
    pub fn altered(&mut self, run: &Run, alter: impl Fn(&Call) -> Call) -> SequenceId {
        self.sequence_like(Some(run.sequence), self.calls(run).iter().map(alter).collect())
    }

    pub fn calls(&self, run: &Run) -> &[Call] {
        &self.sequences[run.sequence]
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
    /// The stops that its calls have beside the real ones.
    pub twins: Twins,
    /// The rules between all those stops.
    pub transfer_times: TransferTimes,
    is_as_timetabled: bool,
}

impl Runs {
    pub(crate) fn new(
        patterns: Rows<Run, PatternId>,
        mut courses: Courses,
        twins: Twins,
        transfer_times: TransferTimes,
        is_as_timetabled: bool,
    ) -> Self {
        (courses.added_sequences, courses.added_profiles) = Default::default();
        Self { patterns, courses, twins, transfer_times, is_as_timetabled }
    }

    /// The trips that a ride between two positions of `run` takes, each as a run without a tail and the
    /// positions between which it is ridden.
    pub fn parts(
        &self,
        run: Run,
        ridden: RangeInclusive<usize>,
    ) -> impl Iterator<Item = (Run, RangeInclusive<usize>)> {
        let (board, alight) = ridden.into_inner();
        let (first, later, exit) = match run.tail.map(|tail| (tail, &self.courses.parts[tail])) {
            None => (run, &[][..], alight),
            Some((tail, parts)) => match alight.checked_sub(self.calls(&parts[0]).len()) {
                None => (parts[0], &[][..], alight),
                Some(index) => {
                    let TailCall { part, position } = self.courses.tail_calls[tail][index];
                    (parts[0], &parts[1..part as usize + 2], position as usize)
                }
            },
        };
        let all = std::iter::once((first, board)).chain(later.iter().map(|&run| (run, 0)));
        all.enumerate().map(move |(index, (run, from))| {
            (run, from..=if index == later.len() { exit } else { self.calls(&run).len() - 1 })
        })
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

    /// Where a run stops, which may be at [twins](Self::twins).
    pub fn calls(&self, run: &Run) -> &[Call] {
        self.courses.calls(run)
    }

    /// The times of each of its calls, counted from its start.
    pub fn timings(&self, run: &Run) -> &[Timing] {
        self.courses.timings(run)
    }

    /// The number of profile ids.
    pub fn profiles(&self) -> usize {
        self.courses.profiles.len()
    }

    /// Whether these are all the runs that the stored timetable has for their passenger and span of time.
    /// Whatever was computed from that timetable, such as shortcuts, holds only then.
    pub fn is_as_timetabled(&self) -> bool {
        self.is_as_timetabled
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        let Courses { sequences, profiles, parts, tail_calls, .. } = &self.courses;
        let courses = sequences.bytes() + profiles.bytes() + parts.bytes() + tail_calls.bytes();
        self.patterns.bytes() + courses + self.transfer_times.bytes()
    }
}
