//! The timetable of one date, laid out for searching.
//!
//! A run is a start time and a profile that it shares with other runs, so even a timetable of
//! millions of stop events mostly stays in the processor's cache.

use std::ops::Range;

use crate::ids::{PatternId, RunId, SlotId, StopId};
use crate::rows::Rows;
use crate::runs::{Run, Runs};
use crate::time::{Direction, NEVER, Seconds, Time};
use crate::timetable::{Timetable, Timing};

/// Where a pattern's slots and runs lie in a [`Schedule`].
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// The slot of its first stop.
    pub first_slot: u32,
    /// The number of its stops.
    pub len: u32,
    /// Its first run. The id before it is a run that left infinitely long ago.
    pub first_run: u32,
    /// The id after its last run, which is a run that never leaves.
    pub end_run: u32,
    /// Bucket `i` holds the first run that starts at `first_start + (i << shift)` or later.
    first_bucket: u32,
    last_bucket: u32,
    first_start: Time,
    shift: u32,
}

impl Pattern {
    /// Its slots, in travel order.
    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.first_slot as usize..(self.first_slot + self.len) as usize
    }

    /// Its runs, earliest first.
    pub fn runs(&self) -> impl DoubleEndedIterator<Item = RunId> + use<> {
        (self.first_run..self.end_run).map(RunId)
    }
}

/// One position of one pattern.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// The stop.
    pub stop: StopId,
    /// The pattern.
    pub pattern: PatternId,
    /// The longest that any run takes from its start until it leaves here.
    slowest: Seconds,
}

#[derive(Clone, Copy, Debug)]
struct Start {
    time: Time,
    first_timing: u32,
}

/// The times of one run, by position.
#[derive(Clone, Copy, Debug)]
pub struct Times<'a> {
    /// What the timings count from.
    pub start: Time,
    /// One for each position.
    pub timings: &'a [Timing],
}

impl Times<'_> {
    /// When the run comes.
    #[inline(always)]
    pub fn arrival(&self, position: usize) -> Time {
        self.start + self.timings[position].arrival
    }

    /// When the run leaves.
    #[inline(always)]
    pub fn departure(&self, position: usize) -> Time {
        self.start + self.timings[position].departure
    }
}

/// The times of [`Runs`] as one direction of search sees them. Backward, positions and runs are in
/// reverse order, times are negated, and boarding and alighting swap.
#[derive(Debug)]
pub struct Schedule {
    /// The direction.
    pub direction: Direction,
    /// The number of stops. As a stop's index it means "nowhere", which saves loops a branch.
    pub stops: usize,
    /// Indexed by [`PatternId`], as in [`Runs`].
    pub patterns: Vec<Pattern>,
    /// Indexed by [`SlotId`].
    pub slots: Vec<Slot>,
    /// Each slot's stop if a ride can begin there, otherwise nowhere.
    pub board_at: Vec<u32>,
    /// Each slot's stop if a ride can end there, otherwise nowhere.
    pub alight_at: Vec<u32>,
    /// When the last run leaves each slot.
    pub last_departures: Vec<Time>,
    /// The slots at which each stop can be left by vehicle.
    pub boardings: Rows<SlotId>,
    /// The slots at which each stop can be reached by vehicle.
    pub alightings: Rows<SlotId>,
    starts: Vec<Start>,
    timings: Vec<Timing>,
    buckets: Vec<RunId>,
}

impl Schedule {
    /// Lays out `runs` for a search in `direction`.
    pub fn new(timetable: &Timetable, runs: &Runs, stops: usize, direction: Direction) -> Self {
        let mut schedule = Self {
            direction,
            stops,
            patterns: Vec::new(),
            slots: Vec::new(),
            board_at: Vec::new(),
            alight_at: Vec::new(),
            last_departures: Vec::new(),
            boardings: Rows::default(),
            alightings: Rows::default(),
            starts: Vec::new(),
            timings: Vec::new(),
            buckets: Vec::new(),
        };
        let mut first_timings = vec![None; timetable.profiles.len()];
        for (sequence, runs) in runs.sequences.iter().zip(runs.patterns.iter()) {
            let calls = &timetable.sequences[sequence.index()];
            let starts: Vec<Start> = (0..runs.len())
                .map(|index| {
                    let run = &runs[schedule.mirrored(index, runs.len())];
                    schedule.start_of(run, timetable, &mut first_timings)
                })
                .collect();
            let pattern = schedule.add_runs(&starts, calls.len());
            let mut profiles: Vec<_> = starts.iter().map(|s| s.first_timing as usize).collect();
            profiles.sort_unstable();
            profiles.dedup();
            for position in 0..calls.len() {
                let call = calls[schedule.mirrored(position, calls.len())];
                let (on, off) = match direction {
                    Direction::Forward => (call.can_board, call.can_alight),
                    Direction::Backward => (call.can_alight, call.can_board),
                };
                let stop_if = |allowed| if allowed { call.stop.0 } else { stops as u32 };
                schedule.board_at.push(stop_if(on && position + 1 < calls.len()));
                schedule.alight_at.push(stop_if(off && position > 0));
                let last = schedule.times(&pattern, RunId(pattern.end_run - 1));
                schedule.last_departures.push(last.departure(position));
                let offsets = profiles.iter().map(|at| schedule.timings[at + position].departure);
                let slowest = offsets.max().unwrap_or(0);
                let pattern = PatternId::new(schedule.patterns.len());
                schedule.slots.push(Slot { stop: call.stop, pattern, slowest });
            }
            schedule.patterns.push(pattern);
        }
        let by_stop = |at: &[u32]| {
            let slots = at.iter().enumerate().map(|(slot, &at)| (at as usize, SlotId::new(slot)));
            Rows::grouped(stops, slots.filter(|&(stop, _)| stop < stops))
        };
        schedule.boardings = by_stop(&schedule.board_at);
        schedule.alightings = by_stop(&schedule.alight_at);
        schedule
    }

    /// Maps an index among `len` positions or runs between travel order and search order.
    pub fn mirrored(&self, index: usize, len: usize) -> usize {
        match self.direction {
            Direction::Forward => index,
            Direction::Backward => len - 1 - index,
        }
    }

    /// Stores the run's profile unless `first_timings` has it already.
    fn start_of(&mut self, run: &Run, all: &Timetable, first_timings: &mut [Option<u32>]) -> Start {
        let profile = &all.profiles[run.profile.index()];
        let (leaves, ends) = (profile[0].departure, profile[profile.len() - 1].arrival);
        let first_timing = *first_timings[run.profile.index()].get_or_insert_with(|| {
            let first = self.timings.len() as u32;
            match self.direction {
                Direction::Forward => self.timings.extend(profile.iter().map(|timing| Timing {
                    arrival: timing.arrival - leaves,
                    departure: timing.departure - leaves,
                })),
                Direction::Backward => self.timings.extend(profile.iter().rev().map(|timing| {
                    Timing { arrival: ends - timing.departure, departure: ends - timing.arrival }
                })),
            }
            first
        });
        let time = match self.direction {
            Direction::Forward => run.start + leaves,
            Direction::Backward => -(run.start + ends),
        };
        Start { time, first_timing }
    }

    fn add_runs(&mut self, starts: &[Start], len: usize) -> Pattern {
        let (first, last) = (starts[0], starts[starts.len() - 1]);
        self.starts.push(Start { time: -NEVER, ..first });
        let first_run = self.starts.len() as u32;
        self.starts.extend(starts);
        self.starts.push(Start { time: NEVER, ..last });

        let span = (last.time - first.time) as usize;
        let shift = (span / (4 * starts.len()) + 1).next_power_of_two().ilog2();
        let first_bucket = self.buckets.len() as u32;
        self.buckets.extend((0..=(span >> shift) as Time + 1).map(|bucket| {
            let earlier = starts.partition_point(|s| s.time < first.time + (bucket << shift));
            RunId(first_run + earlier as u32)
        }));
        Pattern {
            first_slot: self.slots.len() as u32,
            len: len as u32,
            first_run,
            end_run: first_run + starts.len() as u32,
            first_bucket,
            last_bucket: self.buckets.len() as u32 - 1,
            first_start: first.time,
            shift,
        }
    }

    /// The pattern of a slot, and the slot's position in it.
    #[inline(always)]
    pub fn locate(&self, slot: usize) -> (&Pattern, usize) {
        let pattern = &self.patterns[self.slots[slot].pattern.index()];
        (pattern, slot - pattern.first_slot as usize)
    }

    /// The times of one of `pattern`'s runs, or of the ids just before and after them.
    #[inline(always)]
    pub fn times(&self, pattern: &Pattern, run: RunId) -> Times<'_> {
        let Start { time, first_timing } = self.starts[run.index()];
        Times {
            start: time,
            timings: &self.timings[first_timing as usize..][..pattern.len as usize],
        }
    }

    /// When a run leaves a position of its pattern.
    #[inline(always)]
    pub fn departure(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run.index()];
        start.time + self.timings[start.first_timing as usize + position].departure
    }

    /// When a run reaches a position of its pattern.
    #[inline(always)]
    pub fn arrival(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run.index()];
        start.time + self.timings[start.first_timing as usize + position].arrival
    }

    /// The first run that leaves `position` at `time` or later, or else [`Pattern::end_run`].
    /// `time` is at most [`NEVER`].
    #[inline(always)]
    pub fn earliest_run(&self, pattern: &Pattern, position: usize, time: Time) -> RunId {
        // A run that starts before this has left by `time`, however slow it is.
        let start = time - self.slots[pattern.first_slot as usize + position].slowest;
        let bucket = (start - pattern.first_start).max(0) as u32 >> pattern.shift;
        let mut run =
            self.buckets[(pattern.first_bucket + bucket).min(pattern.last_bucket) as usize];
        while self.departure(run, position) < time {
            run.0 += 1;
        }
        run
    }

    /// The last run that reaches `position` by `time`.
    pub fn latest_run(&self, pattern: &Pattern, position: usize, time: Time) -> Option<RunId> {
        let mut run = self.earliest_run(pattern, position, time);
        while self.arrival(run, position) <= time {
            run.0 += 1;
        }
        // Runs before the first guess left before `time`, so they came before it too.
        (run.0 > pattern.first_run).then(|| RunId(run.0 - 1))
    }
}
