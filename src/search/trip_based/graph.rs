//! The stop events of one date, and the transfers between them.

use stoop_model::ids::{PatternId, RunId, StopId};
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::rows::Rows;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Seconds, Time};

stoop_model::ids! {
    /// One position of one run. Those of a run are consecutive, and so are the runs of a pattern.
    EventId;
    /// The number of a [`Transfer`].
    TransferId;
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub arrival: Time,
    /// Nowhere, if no one may get off.
    pub stop: StopId,
}

/// A walk, and the first run of some pattern that is caught after it.
#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    pub run: RunId,
    /// The event after the boarding.
    pub first: EventId,
    /// When the run comes there.
    pub arrival: Time,
    pub walk: Seconds,
}

/// Where a run lies. The ids before and after a pattern's runs have no positions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Course {
    pub first_event: EventId,
    pub positions: u32,
    pub pattern: PatternId,
}

impl Course {
    #[inline(always)]
    pub fn event(&self, position: usize) -> EventId {
        EventId::new(self.first_event.index() + position)
    }

    pub fn position(&self, event: EventId) -> usize {
        event.index() - self.first_event.index()
    }

    #[inline(always)]
    pub fn events(&self) -> IdRange<EventId> {
        IdRange::new(self.first_event, self.event(self.positions as usize))
    }
}

#[derive(Debug, Default)]
pub struct EventGraph {
    pub(super) courses: IdVec<RunId, Course>,
    /// The id after each run's last event, or the first id if it has none.
    pub(super) ends: IdVec<RunId, EventId>,
    pub(super) events: IdVec<EventId, Event>,
    /// Where each event's transfers begin, and where the last one's end.
    first_transfers: IdVec<EventId, TransferId>,
    pub(super) transfers: IdVec<TransferId, Transfer>,
}

impl EventGraph {
    /// The events of `schedule`, as yet without transfers.
    pub fn new(schedule: &Schedule) -> Self {
        let mut graph = Self::default();
        for (id, pattern) in schedule.patterns.entries() {
            graph.courses.resize(pattern.first_run.index(), Course::default());
            for run in pattern.runs() {
                let (first_event, positions) =
                    (EventId::new(graph.events.len()), pattern.positions() as u32);
                graph.courses.push(Course { first_event, positions, pattern: id });
                graph.events.extend(pattern.slots().enumerate().map(|(position, slot)| Event {
                    arrival: schedule.arrival(run, position),
                    stop: schedule.alight_at[slot],
                }));
            }
        }
        graph.courses.push(Course::default());
        graph.ends = graph.courses.iter().map(|run| run.event(run.positions as usize)).collect();
        graph
    }

    /// Gives each event in turn its transfers.
    pub fn set_transfers(&mut self, rows: &Rows<Transfer>) {
        let ends = rows.ids().map(|event| TransferId::new(rows.range(event).end));
        self.first_transfers = std::iter::once(TransferId(0)).chain(ends).collect();
        self.transfers = rows.items().to_vec().into();
    }

    /// The transfers after getting off at any event from `first` to just before `end`.
    #[inline(always)]
    pub(super) fn transfers_of(&self, first: EventId, end: EventId) -> IdRange<TransferId> {
        IdRange::new(self.first_transfers[first], self.first_transfers[end])
    }

    /// The event that a transfer begins at, which is `first` or a later one.
    pub(super) fn origin(&self, transfer: TransferId, mut first: EventId) -> EventId {
        while self.first_transfers[first.next()] <= transfer {
            first = first.next();
        }
        first
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        self.courses.len() * (size_of::<Course>() + size_of::<EventId>())
            + self.events.len() * (size_of::<Event>() + size_of::<TransferId>())
            + self.transfers.len() * size_of::<Transfer>()
    }
}
