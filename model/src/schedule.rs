//! The dense timetable of one date, laid out for searching.

use std::ops::{Range, RangeInclusive};

use jiff::civil::Date;

use crate::ids::{PatternId, ProfileId, SequenceId, SlotId, StopId, TripId};
use crate::rows::Rows;
use crate::time::{Clock, DAY, Direction, LATEST_TRIP_TIME, Time, add_days, dates};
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
        let mut by_sequence = vec![Vec::new(); timetable.sequences.len()];
        // Two days of margin cover any difference between zones.
        let first = add_days(clock.date, (window.start() - LATEST_TRIP_TIME).div_euclid(DAY) - 2);
        let last = add_days(clock.date, window.end().div_euclid(DAY) + 2);
        let zones: Vec<_> = (0..timetable.zones.len()).map(|zone| timetable.zone(zone)).collect();
        for service_date in dates(first..=last) {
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

/// Where a pattern's slots and times lie in a [`Schedule`].
#[derive(Clone, Copy, Debug)]
pub struct Pattern {
    /// The slot of its first stop.
    pub first_slot: u32,
    /// The number of its stops.
    pub len: u32,
    /// The number of its runs.
    pub runs: u32,
    first_event: u32,
}

impl Pattern {
    /// Its slots, in travel order.
    #[inline(always)]
    pub fn slots(&self) -> Range<usize> {
        self.first_slot as usize..(self.first_slot + self.len) as usize
    }
}

/// One position of one pattern.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// The stop.
    pub stop: StopId,
    /// The pattern.
    pub pattern: PatternId,
    /// Whether a ride can begin here.
    pub can_board: bool,
    /// Whether a ride can end here.
    pub can_alight: bool,
    first_departure: u32,
    runs: u32,
}

/// The times of [`Runs`] as one direction of search sees them.
#[derive(Debug)]
pub struct Schedule {
    /// Indexed by [`PatternId`], as in [`Runs`].
    pub patterns: Vec<Pattern>,
    /// Indexed by [`SlotId`].
    pub slots: Vec<Slot>,
    /// The slots at which each stop can be left by vehicle.
    pub boardings: Rows<SlotId>,
    /// Slot by slot, because a search for a run reads one slot of many runs.
    departures: Vec<Time>,
    /// Run by run, because a ride reads many slots of one run.
    arrivals: Vec<Time>,
}

impl Schedule {
    /// Lays out `runs`. Backward, positions and runs are in reverse order, times are negated, and
    /// boarding and alighting swap.
    pub fn new(timetable: &Timetable, runs: &Runs, stops: usize, direction: Direction) -> Self {
        let events = (runs.sequences.iter().zip(runs.patterns.iter()))
            .map(|(sequence, runs)| timetable.sequences[sequence.index()].len() * runs.len())
            .sum();
        let (mut departures, mut arrivals) = (vec![0; events], vec![0; events]);
        let (mut patterns, mut slots) = (Vec::new(), Vec::new());
        let forward = direction == Direction::Forward;
        let mirrored = |index: usize, len: usize| if forward { index } else { len - 1 - index };
        let mut first_event = 0;
        for (sequence, runs) in runs.sequences.iter().zip(runs.patterns.iter()) {
            let calls = &timetable.sequences[sequence.index()];
            let (len, pattern) = (calls.len(), PatternId::new(patterns.len()));
            patterns.push(Pattern {
                first_slot: slots.len() as u32,
                len: len as u32,
                runs: runs.len() as u32,
                first_event: first_event as u32,
            });
            slots.extend((0..len).map(|position| {
                let call = calls[mirrored(position, len)];
                let (on, off) = match direction {
                    Direction::Forward => (call.can_board, call.can_alight),
                    Direction::Backward => (call.can_alight, call.can_board),
                };
                Slot {
                    stop: call.stop,
                    pattern,
                    can_board: on && position + 1 < len,
                    can_alight: off && position > 0,
                    first_departure: (first_event + position * runs.len()) as u32,
                    runs: runs.len() as u32,
                }
            }));
            for index in 0..runs.len() {
                let run = runs[mirrored(index, runs.len())];
                for (position, timing) in timetable.profiles[run.profile.index()].iter().enumerate()
                {
                    let (comes, leaves) =
                        (run.start + timing.arrival, run.start + timing.departure);
                    let (comes, leaves) = if forward { (comes, leaves) } else { (-leaves, -comes) };
                    let position = mirrored(position, len);
                    arrivals[first_event + index * len + position] = comes;
                    departures[first_event + position * runs.len() + index] = leaves;
                }
            }
            first_event += len * runs.len();
        }
        let boardable = slots.iter().enumerate().filter(|(_, slot)| slot.can_board);
        let by_stop = boardable.map(|(index, slot)| (slot.stop.index(), SlotId::new(index)));
        let boardings = Rows::grouped(stops, by_stop);
        Self { patterns, slots, boardings, departures, arrivals }
    }

    /// When each run of its pattern leaves `slot`, in rising order.
    #[inline(always)]
    pub fn departures(&self, slot: &Slot) -> &[Time] {
        &self.departures[slot.first_departure as usize..][..slot.runs as usize]
    }

    /// When one run reaches each position of `pattern`.
    #[inline(always)]
    pub fn arrivals(&self, pattern: &Pattern, run: usize) -> &[Time] {
        let len = pattern.len as usize;
        &self.arrivals[pattern.first_event as usize + run * len..][..len]
    }

    /// The number of stop events.
    pub fn events(&self) -> usize {
        self.arrivals.len()
    }
}
