//! What live data makes of the timetable: the runs that differ from it, each with all its calls.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::ids::{RouteId, StopId, TripId};
use crate::keyed::IdVec;
use crate::time::{Clock, Seconds, Time};
use crate::timetable::{Call, Timetable, Timing};

crate::ids! {
    /// The number of a [`Change`].
    ChangeId;
}

/// A run in any layout: its trip, its service date, and its timetabled start on that date's clock.
pub type RunName = (TripId, Date, Time);

/// One call of a changed run. Its times count from the run's service date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LiveCall {
    /// Where the vehicle will call, and what it allows there.
    pub call: Call,
    /// When it will.
    pub expected: Timing,
    /// Where it should.
    pub scheduled_stop: StopId,
    /// When it should.
    pub scheduled: Timing,
    /// Whether the expected times come from live data, and are not just the scheduled ones.
    pub is_predicted: bool,
    /// Whether the vehicle passes without a halt.
    pub is_skipped: bool,
}

impl LiveCall {
    /// A call of which nothing new is known.
    pub fn as_scheduled(call: Call, scheduled: Timing) -> Self {
        Self {
            call,
            expected: scheduled,
            scheduled_stop: call.stop,
            scheduled,
            is_predicted: false,
            is_skipped: false,
        }
    }
}

/// What passengers are told of a changed run, as far as live data says it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    /// What the vehicle displays.
    pub headsign: Option<String>,
    /// What it displays in place of that at some positions.
    pub stop_headsigns: Vec<(usize, String)>,
    /// What passengers call the trip.
    pub short_name: Option<String>,
}

/// Whether a changed run goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It does.
    Runs,
    /// It does not, and passengers should be told.
    Cancelled,
    /// It does not, and should not be shown at all.
    Deleted,
}

/// A run as live data has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// The run that it stands for, or that it adds.
    pub name: RunName,
    /// The Unix time at which the clock of its service date reads zero.
    pub zero: i64,
    /// Whether it goes.
    pub status: Status,
    /// There are at least two, and their expected times never run backwards.
    pub calls: Vec<LiveCall>,
    /// How many of them come before the first for which its update states a time or a delay.
    pub unstated: usize,
    /// The timetabled trip whose calls these are, position by position.
    pub follows: Option<TripId>,
    /// Whether those who stay seated can come from an earlier run, and go on to a later one.
    pub keeps_ends: [bool; 2],
    /// Whether its vehicle takes wheelchairs, which may be unknown.
    pub takes_wheelchairs: Option<bool>,
    /// What passengers are told.
    pub labels: Labels,
}

impl Change {
    /// The run `name` as it is timetabled.
    pub fn none(timetable: &Timetable, name: RunName, takes_wheelchairs: Option<bool>) -> Self {
        let (id, date, start) = name;
        let trip = &timetable.trips[id];
        let calls =
            timetable.sequences[trip.sequence].iter().zip(&timetable.profiles[trip.profile]);
        Self {
            name,
            zero: timetable.zero(trip.route, date),
            status: Status::Runs,
            calls: calls
                .map(|(&call, timing)| LiveCall::as_scheduled(call, timing.later(start)))
                .collect(),
            unstated: timetable.sequences[trip.sequence].len(),
            follows: Some(id),
            keeps_ends: [true; 2],
            takes_wheelchairs,
            labels: Labels::default(),
        }
    }

    /// The Unix time at which it leaves its first stop.
    pub fn leaves(&self) -> i64 {
        self.zero + i64::from(self.calls[0].expected.departure)
    }

    /// The Unix time at which it reaches its last.
    pub fn ends(&self) -> i64 {
        self.zero + i64::from(self.calls[self.calls.len() - 1].expected.arrival)
    }

    /// Whether a passenger can stay seated from it to a run that it is timetabled to go on as.
    pub fn hands_over(&self) -> bool {
        self.status == Status::Runs && self.keeps_ends[1]
    }

    /// The same for a run that it follows.
    pub fn takes_over(&self) -> bool {
        self.status == Status::Runs && self.keeps_ends[0]
    }

    /// The Unix times in which it is under way, or should have been.
    fn span(&self) -> RangeInclusive<i64> {
        let (first, last) = (&self.calls[0], &self.calls[self.calls.len() - 1]);
        let start = first.expected.departure.min(first.scheduled.departure);
        let end = last.expected.arrival.max(last.scheduled.arrival);
        self.zero + i64::from(start)..=self.zero + i64::from(end)
    }
}

/// A trip that the timetable lacks. Their ids follow those of the timetable's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddedTrip {
    /// Its `trip_id`.
    pub id: String,
    /// Its line.
    pub route: RouteId,
}

/// All that live data changes.
#[derive(Debug)]
pub struct Updates {
    /// The id after the timetable's last.
    first_added: usize,
    added: Vec<AddedTrip>,
    changes: IdVec<ChangeId, Change>,
    by_name: HashMap<RunName, ChangeId>,
    /// The Unix times that a change bears on, where the calls of a replaced run no longer show them.
    vacated: Vec<RangeInclusive<i64>>,
}

impl Updates {
    /// No change to `timetable`.
    pub fn none(timetable: &Timetable) -> Self {
        let (added, changes, by_name, vacated) = Default::default();
        Self { first_added: timetable.trips.len(), added, changes, by_name, vacated }
    }

    /// Gives a trip its id.
    pub fn add_trip(&mut self, trip: AddedTrip) -> TripId {
        self.added.push(trip);
        TripId::new(self.trips() - 1)
    }

    /// The number of trips, with the timetable's.
    pub fn trips(&self) -> usize {
        self.first_added + self.added.len()
    }

    /// What is known of a trip that the timetable lacks.
    pub fn added(&self, trip: TripId) -> Option<&AddedTrip> {
        self.added.get(trip.index().checked_sub(self.first_added)?)
    }

    /// All such trips.
    pub fn added_trips(&self) -> impl Iterator<Item = (TripId, &AddedTrip)> {
        (self.first_added..).map(TripId::new).zip(&self.added)
    }

    /// The changed runs.
    pub fn changes(&self) -> &IdVec<ChangeId, Change> {
        &self.changes
    }

    /// The change of a run.
    pub fn find(&self, name: RunName) -> Option<ChangeId> {
        self.by_name.get(&name).copied()
    }

    /// Adds a change, in place of any earlier one of the same run.
    pub fn put(&mut self, change: Change) -> ChangeId {
        let id = *self.by_name.entry(change.name).or_insert(ChangeId::new(self.changes.len()));
        match self.changes.get_mut(id.index()) {
            Some(old) => *old = change,
            None => self.changes.push(change),
        }
        id
    }

    /// Notes the times of a timetabled run that is about to get other scheduled times.
    pub fn vacate(&mut self, timetabled: &Change) {
        self.vacated.push(timetabled.span());
    }

    /// The Unix times in which each change makes a difference.
    pub fn spans(&self) -> impl Iterator<Item = RangeInclusive<i64>> {
        self.changes.iter().map(Change::span).chain(self.vacated.iter().cloned())
    }

    /// The furthest that a run which is under way in `window` on `clock` starts from its timetabled start,
    /// or ends from its timetabled end.
    pub(crate) fn widest_shift(
        &self,
        timetable: &Timetable,
        clock: &Clock,
        window: &RangeInclusive<Time>,
    ) -> Seconds {
        let shift = |change: &Change| {
            let (trip, _, start) = change.name;
            let profile = &timetable.profiles[timetable.trips.get(trip.index())?.profile];
            let start = change.zero + i64::from(start);
            let end = start + i64::from(profile[profile.len() - 1].arrival);
            Some((start - change.leaves()).max(change.ends() - end) as Seconds)
        };
        self.running_in(clock, window).filter_map(|(_, change)| shift(change)).fold(0, Seconds::max)
    }

    /// The changed runs that are under way at some time of `window` on `clock`.
    pub(crate) fn running_in(
        &self,
        clock: &Clock,
        window: &RangeInclusive<Time>,
    ) -> impl Iterator<Item = (ChangeId, &Change)> {
        let [from, to] =
            [window.start(), window.end()].map(|&time| clock.instant(time).as_second());
        self.changes.entries().filter(move |(_, change)| {
            change.status == Status::Runs && change.leaves() <= to && change.ends() >= from
        })
    }
}
