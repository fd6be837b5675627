//! A query as the searches see it.

use std::time::Instant;

use stoop_model::core::Core;
use stoop_model::direction::Facing;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::keyed::IdSlice;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::time::{Seconds, Time};

use super::transfer_graph::TransferGraph;

/// A time or a duration for each stop, padded to whole vectors.
pub type StopTimes<'a> = IdSlice<'a, StopId, Seconds>;

/// For each place, a time that is sure to pass between being there and the end of the search.
#[derive(Clone, Copy, Debug)]
pub struct Ahead<'a> {
    pub stops: StopTimes<'a>,
    /// For each of [`Walks::nodes`].
    pub nodes: IdSlice<'a, NodeId, Seconds>,
}

/// How a search gets from one ride to the next.
#[derive(Clone, Copy, Debug)]
pub enum Walks<'a> {
    /// Along stored edges: the closure or shortcuts.
    Listed(Facing<'a, TransferGraph>),
    /// By a search of the streets.
    Streets(Facing<'a, Core>),
}

impl Walks<'_> {
    /// The number of street nodes at which a search has labels.
    pub fn nodes(&self) -> usize {
        match self {
            Self::Listed(_) => 0,
            Self::Streets(cores) => cores.along.sweep.nodes,
        }
    }
}

/// The search goes from the *source* to the *target*. For an arrive-by query those are the
/// destination and the origin, and all times are negated.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    pub schedule: &'a Schedule,
    pub walks: Walks<'a>,
    pub rules: Facing<'a, TransferTimes>,
    /// The walk from the source to each stop.
    pub access: StopTimes<'a>,
    /// The walk from each stop to the target.
    pub egress: StopTimes<'a>,
    /// No journey from a place to the target takes less than this.
    pub lower_bounds: Ahead<'a>,
    /// The walk from the source to the target.
    pub direct: Seconds,
    /// The requested time.
    pub start: Time,
    /// The first time that is too late to arrive.
    pub end: Time,
    pub max_rides: usize,
    pub early_pruning: bool,
    /// Whether to use only what the papers have: no reduced transfers, no vectors of edges, and no
    /// fence but that of the restricted set. The lower bounds should be zeros then.
    pub is_plain: bool,
    /// When to give up. The result is incomplete from then on.
    pub give_up: Option<Instant>,
}

impl<'a> Problem<'a> {
    /// The problem in the other direction, on its `schedule`. The lower bounds are of no use there.
    pub(super) fn mirror(&self, schedule: &'a Schedule) -> Self {
        let walks = match self.walks {
            Walks::Listed(graphs) => Walks::Listed(graphs.turned()),
            Walks::Streets(cores) => Walks::Streets(cores.turned()),
        };
        Self {
            schedule,
            walks,
            rules: self.rules.turned(),
            access: self.egress,
            egress: self.access,
            start: 1 - self.end,
            end: 1 - self.start,
            ..*self
        }
    }

    /// What every transfer needs beside its walk.
    #[inline(always)]
    pub(super) fn change_time(&self) -> Seconds {
        self.rules.along.change_time
    }

    pub(super) fn is_overdue(&self) -> bool {
        self.give_up.is_some_and(|instant| Instant::now() >= instant)
    }
}
