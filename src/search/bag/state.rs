//! The memory of the bag search, and tracing a journey in it.

use foldhash::HashSet;
use stoop_model::ids::{SlotId, StopId};
use stoop_model::keyed::{IdVec, Keyed};
use stoop_model::time::{Seconds, Time};

use super::bags::Bags;
use super::label::{Arrival, Catch, Departure, Label, LabelId, NodeBag, Ride, RideId, Wait};
use super::queue::BucketQueue;
use super::useful_edges::UsefulEdges;
use crate::search::deadlines::{ArrivalId, Deadlines, Found};
use crate::search::fence::Fence;
use crate::search::lanes::Column;
use crate::search::paths::{Hop, Paths};
use crate::search::problem::Problem;
use crate::search::reduced_transfers::ReducedTransfers;

/// What the search is asked, and what it may leave out.
#[derive(Debug)]
pub struct Scope<'a> {
    pub problem: &'a Problem<'a>,
    pub deadlines: &'a mut Deadlines,
    /// The stored transfers to take, in place of the problem's.
    pub transfers: Option<&'a ReducedTransfers>,
    /// The latest that the bags were given. Street nodes look it up here.
    pub fence: Option<Fence<'a>>,
}

impl Scope<'_> {
    /// The first time at which a journey of `rides` rides is of no use.
    #[inline(always)]
    pub(super) fn too_late(&self, rides: usize) -> Time {
        self.deadlines.get(rides) + 1
    }
}

#[derive(Debug, Default)]
pub struct BagSearch {
    pub(super) queue: BucketQueue,
    /// Stored transfers that bring the walking to this or more have been [put off](super::walk).
    pub(super) horizon: Seconds,
    /// For each stop, the ready times from which no run is caught that has not been boarded.
    pub(super) ready: Bags<StopId>,
    /// Each stop's arrivals by vehicle.
    pub(super) arrived: Bags<StopId>,
    /// For each slot, the latest ready times that catch an earlier run than has passed it.
    pub(super) passed: Bags<SlotId>,
    /// The labels on the streets.
    pub(super) walking: Bags<NodeBag>,
    /// The arrivals at stops with rules, each with the street bags that it has passed. Their labels
    /// enter the bags too late to dominate themselves.
    pub(super) seen: HashSet<(ArrivalId, NodeBag)>,
    pub(super) useful_edges: UsefulEdges,
    pub(super) rides: IdVec<RideId, Ride>,
    pub(super) arrivals: Keyed<ArrivalId, Column<Arrival>>,
    /// The labels at hand.
    pub(super) bucket: Keyed<LabelId, Column<Label>>,
    pub(super) waits: Keyed<LabelId, Column<Wait>>,
    pub(super) catches: Column<Catch>,
    pub(super) departures: Vec<Departure>,
    pub relaxed: u64,
}

impl BagSearch {
    /// The ride that ends at `arrival`, unless that is the source.
    #[inline(always)]
    fn ride_to(&self, arrival: ArrivalId) -> Option<(&Ride, &Arrival)> {
        let end = self.arrivals.get(arrival.index())?;
        Some((&self.rides[end.ride], end))
    }

    #[inline(always)]
    pub(super) fn rides_of(&self, label: &Label) -> usize {
        let counted = || self.ride_to(label.arrival).map_or(0, |(ride, _)| ride.rides as usize);
        label.key.rides().unwrap_or_else(counted)
    }

    /// The arrivals from `first` on.
    #[inline(always)]
    pub(super) fn arrivals_from(
        arrivals: &[Arrival],
        first: ArrivalId,
    ) -> impl DoubleEndedIterator<Item = (ArrivalId, &Arrival)> + Clone {
        let numbered = arrivals[first.index()..].iter().enumerate();
        numbered.map(move |(index, end)| (ArrivalId::new(first.index() + index), end))
    }

    /// Adds a journey that was found.
    pub fn trace(&self, problem: &Problem, found: &Found, paths: &mut Paths) {
        let last = self.ride_to(found.arrival);
        let rides = std::iter::successors(last, |(ride, _)| self.ride_to(ride.before));
        let hops = rides.map(|(&Ride { run, board, walked, before, .. }, end)| Hop {
            walk: walked - self.ride_to(before).map_or(0, |(ride, _)| ride.walked),
            board,
            alight: end.slot,
            run,
        });
        paths.push(problem, hops, found.time - last.map_or(problem.start, |(_, end)| end.time));
    }
}
