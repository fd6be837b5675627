//! The timetable of one date, laid out for searching.
//!
//! A run is a start time and a profile that it shares with other runs, so even a timetable of
//! millions of stop events mostly stays in the processor's cache.

use crate::ids::{PatternId, ProfileId, RunId, SlotId, StopId};
use crate::keyed::{IdRange, IdVec};
use crate::rows::Rows;
use crate::runs::{Run, Runs};
use crate::simd::LANES;
use crate::time::{Direction, NEVER, Seconds, Time};

/// Where a pattern's slots and runs lie in a [`Schedule`].
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// The slot of its first stop.
    pub first_slot: SlotId,
    /// The id after its last slot.
    pub end_slot: SlotId,
    /// Its first run. The id before it is a run that left infinitely long ago.
    pub first_run: RunId,
    /// The id after its last run, which is a run that never leaves.
    pub end_run: RunId,
    /// Bucket `i` holds the first run that starts at `first_start + (i << shift)` or later.
    first_bucket: u32,
    last_bucket: u32,
    first_start: Time,
    shift: u32,
}

impl Pattern {
    /// Its slots, in the order of the search.
    #[inline(always)]
    pub fn slots(&self) -> IdRange<SlotId> {
        IdRange::new(self.first_slot, self.end_slot)
    }

    /// The number of its stops.
    #[inline(always)]
    pub fn positions(&self) -> usize {
        self.end_slot.index() - self.first_slot.index()
    }

    /// The slot of one of its positions.
    #[inline(always)]
    pub fn slot(&self, position: usize) -> SlotId {
        SlotId::new(self.first_slot.index() + position)
    }

    /// Its runs, earliest first.
    #[inline(always)]
    pub fn runs(&self) -> IdRange<RunId> {
        IdRange::new(self.first_run, self.end_run)
    }

    /// The id that one of its slots has in the schedule of the other direction.
    pub fn mirrored_slot(&self, slot: SlotId) -> SlotId {
        SlotId(self.first_slot.0 + self.end_slot.0 - 1 - slot.0)
    }

    /// The id that one of its runs has there.
    pub fn mirrored_run(&self, run: RunId) -> RunId {
        RunId(self.first_run.0 + self.end_run.0 - 1 - run.0)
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

/// Where a profile's times begin in [`Schedule::offsets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Offsets {
    arrivals: u32,
    departures: u32,
}

/// A run's start, and its offsets from that start.
#[derive(Clone, Copy, Debug)]
struct Start {
    time: Time,
    offsets: Offsets,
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
/// reverse order, times are negated, and boarding and alighting swap.
#[derive(Debug)]
pub struct Schedule {
    /// The direction.
    pub direction: Direction,
    /// The number of stops, with the twins.
    pub stops: usize,
    /// The patterns, with the ids that they have in [`Runs`].
    pub patterns: IdVec<PatternId, Pattern>,
    /// The slots, pattern by pattern.
    pub slots: IdVec<SlotId, Slot>,
    /// Each slot's stop if a ride can begin there, otherwise [nowhere](Self::nowhere). It goes on
    /// for one more vector.
    pub board_at: IdVec<SlotId, StopId>,
    /// The same for where a ride can end.
    pub alight_at: IdVec<SlotId, StopId>,
    /// The way to each slot. That to a pattern's first has a `most` of 0, and its `least` means nothing.
    pub spans: IdVec<SlotId, Span>,
    /// When the last run leaves each slot. It goes on for one more vector.
    pub last_departures: IdVec<SlotId, Time>,
    /// The slots at which each stop can be left by vehicle. The row of nowhere is over a vector long.
    pub boardings: Rows<SlotId, StopId>,
    /// The slots at which each stop can be reached by vehicle.
    pub alightings: Rows<SlotId, StopId>,
    starts: IdVec<RunId, Start>,
    offsets: Vec<Seconds>,
    buckets: Vec<RunId>,
}

impl Schedule {
    /// Lays out `runs` for a search in `direction`, on a network of `stops` real stops.
    pub fn new(runs: &Runs, stops: usize, direction: Direction) -> Self {
        let stops = stops + runs.twins.len();
        let mut schedule = Self {
            direction,
            stops,
            patterns: IdVec::default(),
            slots: IdVec::default(),
            board_at: IdVec::default(),
            alight_at: IdVec::default(),
            spans: IdVec::default(),
            last_departures: IdVec::default(),
            boardings: Rows::default(),
            alightings: Rows::default(),
            starts: IdVec::default(),
            offsets: Vec::new(),
            buckets: Vec::new(),
        };
        let mut laid_out = IdVec::from(vec![None; runs.profiles()]);
        for pattern in runs.patterns().iter() {
            schedule.add_pattern(runs, pattern, &mut laid_out);
        }
        let nowhere = schedule.nowhere();
        schedule.offsets.extend([0; LANES]);
        schedule.board_at.extend([nowhere; LANES]);
        schedule.alight_at.extend([nowhere; LANES]);
        schedule.last_departures.extend([-NEVER; LANES]);
        let by_stop = |at: &IdVec<SlotId, StopId>| {
            Rows::grouped(stops + 1, at.entries().map(|(slot, &stop)| (stop, slot)))
        };
        schedule.boardings = by_stop(&schedule.board_at);
        schedule.alightings = by_stop(&schedule.alight_at);
        schedule
    }

    /// The id after the last stop. Arrays by stop have a spare value for it, which saves loops a
    /// branch where a call does not allow getting on or off.
    #[inline(always)]
    pub fn nowhere(&self) -> StopId {
        StopId::new(self.stops)
    }

    /// Every stop.
    #[inline(always)]
    pub fn stop_ids(&self) -> IdRange<StopId> {
        IdRange::below(self.stops)
    }

    /// Maps an index among `len` positions or runs between travel order and search order.
    pub fn mirrored(&self, index: usize, len: usize) -> usize {
        match self.direction {
            Direction::Forward => index,
            Direction::Backward => len - 1 - index,
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let by_slot = size_of::<Slot>() + size_of::<Span>() + 5 * size_of::<u32>();
        self.slots.len() * by_slot
            + 2 * self.stops * size_of::<u32>()
            + size_of_val(self.patterns.as_slice())
            + size_of_val(self.starts.as_slice())
            + size_of_val(self.offsets.as_slice())
            + size_of_val(self.buckets.as_slice())
    }

    fn add_pattern(
        &mut self,
        all: &Runs,
        runs: &[Run],
        laid_out: &mut IdVec<ProfileId, Option<Offsets>>,
    ) {
        let calls = all.calls(&runs[0]);
        let starts: Vec<Start> = (0..runs.len())
            .map(|index| self.start_of(&runs[self.mirrored(index, runs.len())], all, laid_out))
            .collect();
        let pattern = self.add_runs(&starts, calls.len());
        let id = self.patterns.add(pattern);
        let mut profiles: Vec<_> = starts.iter().map(|start| start.offsets).collect();
        profiles.sort_unstable();
        profiles.dedup();
        for position in 0..calls.len() {
            let call = calls[self.mirrored(position, calls.len())];
            let (on, off) = match self.direction {
                Direction::Forward => (call.can_board, call.can_alight),
                Direction::Backward => (call.can_alight, call.can_board),
            };
            let nowhere = self.nowhere();
            let stop_if = |allowed| if allowed { call.stop } else { nowhere };
            self.board_at.push(stop_if(on && position + 1 < calls.len()));
            self.alight_at.push(stop_if(off && position > 0));
            let last = self.departure(pattern.end_run.previous(), position);
            self.last_departures.push(last);
            let leaves = |profile: &Offsets| self.offsets[profile.departures as usize + position];
            let slowest = profiles.iter().map(leaves).max().unwrap_or(0);
            let span = self.span(&profiles, position);
            self.spans.push(span);
            self.slots.push(Slot { stop: call.stop, pattern: id, slowest });
        }
    }

    fn span(&self, profiles: &[Offsets], position: usize) -> Span {
        let mut span = Span { least: NEVER, most: 0 };
        for profile in profiles.iter().filter(|_| position > 0) {
            let at = |first: u32, position: usize| self.offsets[first as usize + position];
            let (came, comes) =
                (at(profile.arrivals, position - 1), at(profile.arrivals, position));
            let (left, leaves) =
                (at(profile.departures, position - 1), at(profile.departures, position));
            span.least = span.least.min(comes - left);
            span.most = span.most.max(comes - came).max(leaves - left);
        }
        span
    }

    /// Stores the run's profile unless `laid_out` has it already.
    fn start_of(
        &mut self,
        run: &Run,
        all: &Runs,
        laid_out: &mut IdVec<ProfileId, Option<Offsets>>,
    ) -> Start {
        let profile = all.timings(run);
        let (leaves, ends) = (profile[0].departure, profile[profile.len() - 1].arrival);
        let offsets = *laid_out[run.profile].get_or_insert_with(|| {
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
            Offsets { arrivals: first, departures: (self.offsets.len() - profile.len()) as u32 }
        });
        let time = match self.direction {
            Direction::Forward => run.start + leaves,
            Direction::Backward => -(run.start + ends),
        };
        Start { time, offsets }
    }

    fn add_runs(&mut self, starts: &[Start], positions: usize) -> Pattern {
        let (first, last) = (starts[0], starts[starts.len() - 1]);
        let first_run = self.starts.add(Start { time: -NEVER, ..first }).next();
        self.starts.extend(starts);
        let end_run = self.starts.add(Start { time: NEVER, ..last });

        let span = (last.time - first.time) as usize;
        let shift = (span / (4 * starts.len()) + 1).next_power_of_two().ilog2();
        let first_bucket = self.buckets.len() as u32;
        self.buckets.extend((0..=(span >> shift) as Time + 1).map(|bucket| {
            let earlier = starts.partition_point(|s| s.time < first.time + (bucket << shift));
            RunId::new(first_run.index() + earlier)
        }));
        Pattern {
            first_slot: SlotId::new(self.slots.len()),
            end_slot: SlotId::new(self.slots.len() + positions),
            first_run,
            end_run,
            first_bucket,
            last_bucket: self.buckets.len() as u32 - 1,
            first_start: first.time,
            shift,
        }
    }

    /// The pattern of a slot, and the slot's position in it.
    #[inline(always)]
    pub fn locate(&self, slot: SlotId) -> (&Pattern, usize) {
        let pattern = self.pattern_of(slot);
        (pattern, slot.index() - pattern.first_slot.index())
    }

    /// The pattern of a slot.
    #[inline(always)]
    pub fn pattern_of(&self, slot: SlotId) -> &Pattern {
        &self.patterns[self.slots[slot].pattern]
    }

    /// A slot's position in its pattern.
    #[inline(always)]
    pub fn position_of(&self, slot: SlotId) -> usize {
        slot.index() - self.pattern_of(slot).first_slot.index()
    }

    /// The times of a run, or of the ids just before and after a pattern's runs.
    #[inline(always)]
    pub fn times(&self, run: RunId) -> Times<'_> {
        let Start { time, offsets: Offsets { arrivals, departures } } = self.starts[run];
        let row = |first: u32| &self.offsets[first as usize..];
        Times { start: time, arrivals: row(arrivals), departures: row(departures) }
    }

    /// When a run leaves a position of its pattern.
    #[inline(always)]
    pub fn departure(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run];
        start.time + self.offsets[start.offsets.departures as usize + position]
    }

    /// When a run reaches a position of its pattern.
    #[inline(always)]
    pub fn arrival(&self, run: RunId, position: usize) -> Time {
        let start = self.starts[run];
        start.time + self.offsets[start.offsets.arrivals as usize + position]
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
        let start = time - self.slots[pattern.slot(position)].slowest;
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
            run = run.next();
        }
        run
    }

    /// [`Self::earliest_run`], by steps back from a `run` that leaves `position` at `time` or later.
    #[inline(always)]
    pub fn earliest_from(&self, mut run: RunId, position: usize, time: Time) -> RunId {
        while self.departure(run.previous(), position) >= time {
            run = run.previous();
        }
        run
    }

    /// The last run that reaches `position` by `time`.
    pub fn latest_run(&self, pattern: &Pattern, position: usize, time: Time) -> Option<RunId> {
        let mut run = self.earliest_run(pattern, position, time);
        while self.arrival(run, position) <= time {
            run = run.next();
        }
        // Runs before the first guess left before `time`, so they came before it too.
        (run > pattern.first_run).then(|| run.previous())
    }
}
