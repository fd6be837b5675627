//! What each transfer is worth on the way to a cell of stops.
//!
//! For arrival and rides that is a flag, as in FLASH-TB (Großmann et al., 2023). Where walking counts too,
//! it is the least time, rides and walking that lie ahead.
//!
//! # Flags
//!
//! Let `best(k, e)` be the earliest arrival at a target for a passenger who is on board as a run comes to
//! event `e`, with at most `k` rides from that one on. It is the least of:
//!
//! - `best(k - 1, e)`, and `best(k, e + 1)` for staying seated;
//! - getting off and walking to the target;
//! - `best(k - 1, f)` for each transfer of `e`, where `f` is the first event after boarding.
//!
//! A cell has a vector's worth of neighbouring stops, whose values are computed together. A transfer is
//! flagged for the cell if it lowers any of them. So each value is reached by flagged transfers alone.
//!
//! # Why no optimal arrival is lost
//!
//! The search skips an event only if it has taken the same position of that run or an earlier one, with
//! no more rides. The values there are no worse, since the [reduction](super::reduction) loses no journey
//! from any event on. From the event taken, the search makes the step that gives the value: it walks to
//! the target, or comes to an event further on or with a ride less to go, of which the same holds.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x16};
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::StopId;
use stoop_model::keyed::{IdRange, IdVec};
use stoop_model::simd::{LANES, level};
use stoop_model::time::{NEVER, Seconds, Time};
use stoop_model::walks::LaneWalks;

use super::graph::{EventGraph, EventId, Transfer, TransferId};
use crate::search::marks::Marks;
use crate::search::transfer_graph::TransferGraph;

/// A graph gets no guides if its events and transfers, times its cells, are more than this. They would
/// take over a second or so.
const MOST_WORK: usize = 30_000_000;

/// The unit of a [`Rest`]'s arrival. It divides a minute, and 16 bits of it last over a week.
const TICK: Seconds = 10;

/// Where the walks to a target come from. Both run against the direction of the search.
#[derive(Clone, Copy, Debug)]
pub enum LastWalks<'a> {
    Closure(&'a TransferGraph),
    Streets(&'a Sweep),
}

impl LastWalks<'_> {
    /// From each stop, and from nowhere, to each of `targets`.
    fn to(self, targets: IdRange<StopId>, stops: usize) -> IdVec<StopId, [Seconds; LANES]> {
        let mut walks = IdVec::from(vec![[NEVER; LANES]; stops + 1]);
        match self {
            Self::Closure(graph) => {
                for (lane, target) in targets.enumerate() {
                    graph.walks(target).for_each(|edge| walks[edge.to][lane] = edge.seconds);
                }
            }
            Self::Streets(sweep) => {
                let mut lanes = LaneWalks::default();
                lanes.start(sweep, targets.zip(0..));
                dispatch!(level(), simd => lanes.sweep(simd, sweep));
                sweep.stop_nodes.ids().for_each(|stop| walks[stop] = *lanes.at(sweep, stop));
            }
        }
        walks
    }
}

/// The best that can follow a transfer on the way to any stop of a cell. Each is a lower bound, and the
/// three may belong to different journeys.
#[derive(Clone, Copy, Debug)]
pub struct Rest {
    /// The arrival, in [`TICK`]s from [`Guide::zero`].
    ticks: u16,
    /// The rides, with the one that the transfer leads to.
    pub rides: u8,
    /// The square root of the walking, with the transfer's own.
    root: u8,
}

impl Rest {
    #[inline(always)]
    pub fn walk(self) -> Seconds {
        Seconds::from(self.root).pow(2)
    }
}

/// The guide to one cell, or to several.
#[derive(Clone, Debug, Default)]
pub struct Guide {
    pub flagged: Marks,
    /// Empty unless walking counts.
    pub rests: IdVec<TransferId, Rest>,
    /// No event is before this.
    zero: Time,
}

impl Guide {
    #[inline(always)]
    pub fn arrival(&self, rest: Rest) -> Time {
        self.zero + Time::from(rest.ticks) * TICK
    }
}

/// One for each cell, or none.
#[derive(Debug, Default)]
pub struct Guides(Vec<Guide>);

impl Guides {
    pub fn new(
        graph: &EventGraph,
        stops: usize,
        last_walks: LastWalks,
        counts_walking: bool,
    ) -> Self {
        if (graph.events.len() + graph.transfers.len()) * stops.div_ceil(LANES) > MOST_WORK {
            return Self::default();
        }
        let first = graph.events.iter().map(|event| event.arrival).min().unwrap_or(0);
        let (zero, mut values) = (first - first.rem_euclid(TICK), Values::default());
        let cell = |first: usize| {
            let targets = IdRange::new(StopId::new(first), StopId::new(stops.min(first + LANES)));
            let walks = last_walks.to(targets, stops);
            let flagged = dispatch!(level(), simd => values.flag(simd, graph, &walks));
            let rests = counts_walking.then(|| values.rests(graph, &walks, zero));
            Guide { flagged, rests: rests.unwrap_or_default(), zero }
        };
        Self((0..stops).step_by(LANES).map(cell).collect())
    }

    /// The guide to all of `targets`, if there is one. Those of several cells are joined in `room`.
    pub fn to<'a>(&'a self, targets: &[StopId], room: &'a mut Guide) -> Option<&'a Guide> {
        let (first, others) = targets.split_first()?;
        let own = self.0.get(first.index() / LANES)?;
        let others = others.iter().map(|stop| &self.0[stop.index() / LANES]);
        let mut others = others.filter(|&other| !std::ptr::eq(other, own)).peekable();
        if others.peek().is_none() {
            return Some(own);
        }
        room.zero = own.zero;
        room.flagged.reset(0);
        room.flagged.join(&own.flagged);
        own.rests.as_slice().clone_into(&mut room.rests);
        for other in others {
            room.flagged.join(&other.flagged);
            for (rest, other) in room.rests.iter_mut().zip(&other.rests) {
                *rest = Rest {
                    ticks: rest.ticks.min(other.ticks),
                    rides: rest.rides.min(other.rides),
                    root: rest.root.min(other.root),
                };
            }
        }
        Some(room)
    }

    pub fn bytes(&self) -> usize {
        self.0.iter().map(|guide| guide.flagged.bytes() + size_of_val(guide.rests.as_slice())).sum()
    }
}

/// What the events are worth on the way to one cell.
#[derive(Debug, Default)]
struct Values {
    best: IdVec<EventId, [Time; LANES]>,
    /// The same with a ride less.
    fewer: IdVec<EventId, [Time; LANES]>,
    /// The fewest rides to any stop of the cell, or 255 for as many or more.
    rides: IdVec<EventId, u8>,
}

impl Values {
    /// Computes `best` for one ride after another, until none falls. Returns the flagged transfers.
    #[inline(always)]
    fn flag<S: Simd>(
        &mut self,
        simd: S,
        graph: &EventGraph,
        walks: &IdVec<StopId, [Seconds; LANES]>,
    ) -> Marks {
        let (Self { best, fewer, rides }, mut flagged) = (self, Marks::default());
        flagged.reset(graph.transfers.len());
        best.refill(graph.events.len(), [NEVER; LANES]);
        fewer.resize(graph.events.len(), [NEVER; LANES]);
        rides.refill(graph.events.len(), u8::MAX);
        let (mut has_fallen, mut round) = (true, 0u8);
        while std::mem::take(&mut has_fallen) {
            round = round.saturating_add(1);
            std::mem::swap(fewer, best);
            for course in &graph.courses {
                let mut value = i32x16::splat(simd, NEVER);
                for id in course.events().rev() {
                    let (event, before) =
                        (graph.events[id], i32x16::load_array_ref(simd, &fewer[id]));
                    let walk = i32x16::load_array_ref(simd, &walks[event.stop]);
                    let on_foot = walk.simd_lt(NEVER).select(walk + event.arrival, walk);
                    value = value.min(before).min(on_foot);
                    for transfer in graph.transfers_of(id, id.next()) {
                        let onward =
                            i32x16::load_array_ref(simd, &fewer[graph.transfers[transfer].first]);
                        if onward.simd_lt(value).any_true() {
                            flagged.mark(transfer.index());
                            value = value.min(onward);
                        }
                    }
                    if value.simd_lt(before).any_true() {
                        (has_fallen, rides[id]) = (true, round.min(rides[id]));
                    }
                    value.store_array(&mut best[id]);
                }
            }
        }
        flagged
    }

    /// Follows [`Self::flag`].
    fn rests(
        &self,
        graph: &EventGraph,
        walks: &IdVec<StopId, [Seconds; LANES]>,
        zero: Time,
    ) -> IdVec<TransferId, Rest> {
        let least_of = |lanes: &[i32; LANES]| lanes.iter().copied().fold(NEVER, i32::min);
        let last_walks: IdVec<StopId, _> = walks.iter().map(least_of).collect();
        let (mut least, mut has_fallen) = (IdVec::from(vec![NEVER; graph.events.len()]), true);
        while std::mem::take(&mut has_fallen) {
            for course in &graph.courses {
                let mut walk = NEVER;
                for id in course.events().rev() {
                    let onward = graph.transfers[graph.transfers_of(id, id.next())].iter();
                    let here = walk.min(last_walks[graph.events[id].stop]);
                    walk = onward.map(|to| to.walk + least[to.first]).fold(here, Seconds::min);
                    has_fallen |= std::mem::replace(&mut least[id], walk) > walk;
                }
            }
        }
        let rest = |to: &Transfer| Rest {
            ticks: ((least_of(&self.best[to.first]) - zero) / TICK).try_into().unwrap_or(u16::MAX),
            rides: self.rides[to.first],
            root: (to.walk + least[to.first]).isqrt().try_into().unwrap_or(u8::MAX),
        };
        graph.transfers.iter().map(rest).collect()
    }
}
