//! What the search has ridden, so that it rides nothing twice.
//!
//! Whoever has been on a run at some position need not be there again on that run or a later one of its
//! pattern, with as many rides or more. Where walking counts, that holds for as much walking or more.

use stoop_model::ids::RunId;
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::time::{NEVER, Seconds};

use super::graph::{EventGraph, EventId};

/// Resetting one run of events takes about as long as resetting this many in a row.
const WRITTEN_COST: usize = 200;

pub trait Reached {
    const COUNTS_WALKING: bool;

    fn forget(&mut self, graph: &EventGraph);

    /// Whether coming to the event `first` of `run`, having `walked` so much, is better than all before.
    fn is_new(&self, run: RunId, first: EventId, walked: Seconds) -> bool;

    /// Takes note of such a ride. Returns the first event to which it is no better.
    fn ride(&mut self, graph: &EventGraph, run: RunId, first: EventId, walked: Seconds) -> EventId;
}

/// Each run's first event that has been reached, on it or on an earlier one.
#[derive(Debug, Default)]
pub struct FirstEvents(IdVec<RunId, EventId>);

impl Reached for FirstEvents {
    const COUNTS_WALKING: bool = false;

    fn forget(&mut self, graph: &EventGraph) {
        graph.ends.as_slice().clone_into(&mut self.0);
    }

    #[inline(always)]
    fn is_new(&self, run: RunId, first: EventId, _: Seconds) -> bool {
        first < self.0[run]
    }

    #[inline(always)]
    fn ride(
        &mut self,
        graph: &EventGraph,
        mut run: RunId,
        mut first: EventId,
        _: Seconds,
    ) -> EventId {
        let (end, positions) = (self.0[run], graph.courses[run].positions);
        while first < self.0[run] {
            self.0[run] = first;
            (run, first) = (run.next(), EventId(first.0 + positions));
        }
        end
    }
}

/// The least walking with which each event, or the same of an earlier run, has been reached. It never
/// rises along a run, nor from one run of a pattern to the next.
#[derive(Debug, Default)]
pub struct LeastWalking {
    least: IdVec<EventId, Seconds>,
    written: Vec<IdRange<EventId>>,
}

impl Reached for LeastWalking {
    const COUNTS_WALKING: bool = true;

    fn forget(&mut self, graph: &EventGraph) {
        let least = self.least.as_mut_slice();
        match self.written.len() * WRITTEN_COST < least.len() {
            true => {
                self.written.iter().for_each(|events| least[events.indexes.clone()].fill(NEVER))
            }
            false => least.fill(NEVER),
        }
        self.written.clear();
        self.least.resize(graph.events.len(), NEVER);
    }

    #[inline(always)]
    fn is_new(&self, _: RunId, first: EventId, walked: Seconds) -> bool {
        walked < self.least[first]
    }

    #[inline(always)]
    fn ride(
        &mut self,
        graph: &EventGraph,
        mut run: RunId,
        mut first: EventId,
        walked: Seconds,
    ) -> EventId {
        let positions = graph.courses[run].positions;
        let mut lower = |run: RunId, first: EventId| {
            let ahead = self.least.as_mut_slice().get_mut(first.index()..graph.ends[run].index());
            let worse = ahead.into_iter().flatten().take_while(|least| walked < **least);
            let end = EventId::new(first.index() + worse.map(|least| *least = walked).count());
            self.written.extend((first < end).then(|| IdRange::new(first, end)));
            end
        };
        let end = lower(run, first);
        loop {
            (run, first) = (run.next(), EventId(first.0 + positions));
            if lower(run, first) == first {
                return end;
            }
        }
    }
}
