//! The timetable of one date, laid out for searching.
//!
//! A run is a start time and a profile that it shares with other runs, so even a timetable of
//! millions of stop events mostly stays in the processor's cache.

use std::ops::Range;

use crate::ids::{PatternId, RunId, StopId};
use crate::rows::Rows;
use crate::runs::{Run, Runs};
use crate::simd::LANES;
use crate::time::{Direction, NEVER, Seconds, Time};
use crate::timetable::Timetable;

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

/// How long the runs of a pattern take from the position before to one of its positions.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    /// The least time from leaving the one to reaching the other.
    pub least: Seconds,
    /// The most time between reaching the two, or between leaving them.
    pub most: Seconds,
}

/// A run's start, and where its offsets from that start begin.
#[derive(Clone, Copy, Debug)]
struct Start {
    time: Time,
    arrivals: u32,
    departures: u32,
}

/// The times of one run, by position. A whole vector can be read from any position.
#[derive(Clone, Copy, Debug)]
pub struct Times<'a> {
    /// What the offsets count from.
    pub start: Time,
    /// When the run comes.
    pub arrivals: &'a [Seconds],
    /// When it leaves.
    pub departures: &'a [Seconds],
}

impl Times<'_> {
    /// When the run comes.
    #[inline(always)]
    pub fn arrival(&self, position: usize) -> Time {
        self.start + self.arrivals[position]
    }

    /// When the run leaves.
    #[inline(always)]
    pub fn departure(&self, position: usize) -> Time {
        self.start + self.departures[position]
    }
}

/// The times of [`Runs`] as one direction of search sees them. Backward, positions and runs are in
/// reverse order, times are negated, and boarding and alighting swap. The arrays of numbers
/// by slot go on for one more vector.
#[derive(Debug)]
pub struct Schedule {
    /// The direction.
    pub direction: Direction,
    /// The number of stops. As a stop's index it means "nowhere", which saves loops a branch.
    pub stops: usize,
    /// Indexed by [`PatternId`], as in [`Runs`].
    pub patterns: Vec<Pattern>,
    /// Indexed by [`SlotId`](crate::ids::SlotId).
    pub slots: Vec<Slot>,
    /// Each slot's stop if a ride can begin there, otherwise nowhere.
    pub board_at: Vec<u32>,
    /// Each slot's stop if a ride can end there, otherwise nowhere.
    pub alight_at: Vec<u32>,
    /// The way to each slot. That to a pattern's first means nothing.
    pub spans: Vec<Span>,
    /// When the last run leaves each slot.
    pub last_departures: Vec<Time>,
    /// The slots at which each stop can be left by vehicle. The row of nowhere is over a vector long.
    pub boardings: Rows<u32>,
    /// The slots at which each stop can be reached by vehicle.
    pub alightings: Rows<u32>,
    starts: Vec<Start>,
    offsets: Vec<Seconds>,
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
            spans: Vec::new(),
            last_departures: Vec::new(),
            boardings: Rows::default(),
            alightings: Rows::default(),
            starts: Vec::new(),
            offsets: Vec::new(),
            buckets: Vec::new(),
        };
        let mut laid_out = vec![None; timetable.profiles.len()];
        for (sequence, runs) in runs.sequences.iter().zip(runs.patterns.iter()) {
            let calls = &timetable.sequences[sequence.index()];
            let starts: Vec<Start> = (0..runs.len())
                .map(|index| {
                    let run = &runs[schedule.mirrored(index, runs.len())];
                    schedule.start_of(run, timetable, &mut laid_out)
                })
                .collect();
            let pattern = schedule.add_runs(&starts, calls.len());
            let mut profiles: Vec<_> =
                starts.iter().map(|s| [s.arrivals, s.departures].map(|at| at as usize)).collect();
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
                let last = schedule.departure(RunId(pattern.end_run - 1), position);
                schedule.last_departures.push(last);
                let offsets = profiles.iter().map(|[_, at]| schedule.offsets[at + position]);
                let slowest = offsets.max().unwrap_or(0);
                schedule.spans.push(schedule.span(&profiles, position));
                let pattern = PatternId::new(schedule.patterns.len());
                schedule.slots.push(Slot { stop: call.stop, pattern, slowest });
            }
            schedule.patterns.push(pattern);
        }
        schedule.offsets.extend([0; LANES]);
        schedule.board_at.extend([stops as u32; LANES]);
        schedule.alight_at.extend([stops as u32; LANES]);
        schedule.last_departures.extend([-NEVER; LANES]);
        let by_stop = |at: &[u32]| {
            let slots = at.iter().zip(0..).map(|(&stop, slot)| (stop as usize, slot));
            Rows::grouped(stops + 1, slots)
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

    /// `profiles` are where the arrivals and the departures of a pattern's runs begin.
    fn span(&self, profiles: &[[usize; 2]], position: usize) -> Span {
        let mut span = Span { least: NEVER, most: 0 };
        for profile in profiles.iter().filter(|_| position > 0) {
            let [[came, comes], [left, leaves]] =
                profile.map(|at| [at + position - 1, at + position].map(|at| self.offsets[at]));
            span.least = span.least.min(comes - left);
            span.most = span.most.max(comes - came).max(leaves - left);
        }
        span
    }

    /// Stores the run's profile unless `laid_out` has it already.
    fn start_of(&mut self, run: &Run, all: &Timetable, laid_out: &mut [Option<Start>]) -> Start {
        let profile = &all.profiles[run.profile.index()];
        let (leaves, ends) = (profile[0].departure, profile[profile.len() - 1].arrival);
        let stored = *laid_out[run.profile.index()].get_or_insert_with(|| {
            let (arrivals, departures): (Vec<_>, Vec<_>) = match self.direction {
                Direction::Forward => {
                    profile.iter().map(|t| (t.arrival - leaves, t.departure - leaves)).unzip()
                }
                Direction::Backward => {
                    profile.iter().rev().map(|t| (ends - t.departure, ends - t.arrival)).unzip()
                }
            };
            let first = self.offsets.len() as u32;
            self.offsets.extend(&arrivals);
            // Most feeds have no dwell times, and one row will do.
            if departures != arrivals {
                self.offsets.extend(departures);
            }
            Start {
                time: 0,
                arrivals: first,
                departures: (self.offsets.len() - profile.len()) as u32,
            }
        });
        let time = match self.direction {
            Direction::Forward => run.start + leaves,
            Direction::Backward => -(run.start + ends),
        };
        Start { time, ..stored }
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

    /// The times of a run, or of the ids just before and after a pattern's runs.
    #[inline(always)]
    pub fn times(&self, run: RunId) -> Times<'_> {
        let Start { time, arrivals, departures } = self.starts[run.index()];
        let row = |first: u32| &self.offsets[first as usize..];
        Times { start: time, arrivals: row(arrivals), departures: row(departures) }
    }

    /// When a run leaves a position of its pattern.
    #[inline(always)]
    pub fn departure(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run.index()];
        start.time + self.offsets[start.departures as usize + position]
    }

    /// When a run reaches a position of its pattern.
    #[inline(always)]
    pub fn arrival(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run.index()];
        start.time + self.offsets[start.arrivals as usize + position]
    }

    /// The first run that leaves `position` at `time` or later, or else [`Pattern::end_run`].
    /// `time` is at most [`NEVER`].
    #[inline(always)]
    pub fn earliest_run(&self, pattern: &Pattern, position: usize, time: Time) -> RunId {
        // One step is common and cannot be predicted, so it is taken without a branch.
        let run = self.step(self.early_guess(pattern, position, time), position, time);
        self.first_in_time(run, position, time)
    }

    /// A run that is not after [`Self::earliest_run`], and seldom more than one before it.
    #[inline(always)]
    pub fn early_guess(&self, pattern: &Pattern, position: usize, time: Time) -> RunId {
        // A run that starts before this has left by `time`, however slow it is.
        let start = time - self.slots[pattern.first_slot as usize + position].slowest;
        let bucket = (start - pattern.first_start).max(0) as u32 >> pattern.shift;
        self.buckets[(pattern.first_bucket + bucket).min(pattern.last_bucket) as usize]
    }

    /// The run after `run` if that has left `position` before `time`, or else `run`.
    #[inline(always)]
    pub fn step(&self, run: RunId, position: usize, time: Time) -> RunId {
        RunId(run.0 + u32::from(self.departure(run, position) < time))
    }

    /// The first run from `run` on that leaves `position` at `time` or later.
    #[inline(always)]
    pub fn first_in_time(&self, mut run: RunId, position: usize, time: Time) -> RunId {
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
