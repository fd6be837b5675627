//! Transfer rules.

use serde::{Deserialize, Serialize};

use crate::ids::StopId;
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{NEVER, Seconds};

/// What a feed demands of transfers from one stop to another, or at one stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rule {
    /// Where the first ride ends.
    pub from: StopId,
    /// Where the second ride begins.
    pub to: StopId,
    /// The least time between them, or `None` if the transfer is forbidden.
    pub seconds: Option<Seconds>,
}

/// A rule that asks for more than the walk and the change time take anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    /// The stop at the transfer's other end.
    pub to: StopId,
    /// The time that the transfer needs, or [`NEVER`] if it is forbidden.
    pub needed: Seconds,
    /// The shortest walk between its stops.
    pub walk: Seconds,
}

/// The time that transfers need, given their walks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TransferTimes {
    /// Added to the walk of every transfer.
    pub change_time: Seconds,
    /// The bindings of each stop where a transfer starts, in order of the stop where it ends.
    pub bindings: Rows<Binding, StopId>,
}

impl TransferTimes {
    /// The binding of the transfer from `from` to `to`.
    #[inline]
    pub fn binding(&self, from: StopId, to: StopId) -> Option<&Binding> {
        let row = &self.bindings[from];
        row.binary_search_by_key(&to, |binding| binding.to).ok().map(|index| &row[index])
    }

    /// The time that the transfer from `from` to `to` needs, where `walk` is their shortest walk.
    #[inline]
    pub fn needed(&self, from: StopId, to: StopId, walk: Seconds) -> Seconds {
        self.binding(from, to).map_or(0, |binding| binding.needed).max(walk + self.change_time)
    }

    /// Whether a rule lengthens any transfer that starts at `stop`.
    #[inline(always)]
    pub fn is_bound(&self, stop: StopId) -> bool {
        !self.bindings.range(stop).is_empty()
    }

    /// The most that a rule adds to a transfer that starts at `stop`.
    #[inline]
    pub fn worst_excess_from(&self, stop: StopId) -> Seconds {
        let excess = |binding: &Binding| match binding.needed {
            NEVER => NEVER,
            needed => needed - binding.walk - self.change_time,
        };
        self.bindings[stop].iter().map(excess).max().unwrap_or(0)
    }

    /// [`Self::worst_excess_from`] for each stop.
    pub fn worst_excess(&self) -> IdVec<StopId, Seconds> {
        self.bindings.ids().map(|stop| self.worst_excess_from(stop)).collect()
    }

    /// The same times, listed at the stop where each transfer ends.
    pub fn reversed(&self) -> Self {
        let turn =
            |(from, binding): (StopId, &Binding)| (binding.to, Binding { to: from, ..*binding });
        let bindings = Rows::grouped(self.bindings.len(), self.bindings.entries().map(turn));
        Self { change_time: self.change_time, bindings }
    }
}

impl Part for TransferTimes {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        let shaped = self.bindings.is_well_formed() && self.bindings.len() == sizes.stops;
        ensure(shaped && (0..NEVER).contains(&self.change_time), "wrong size")?;
        let sound = |b: &Binding| {
            b.to.index() < sizes.stops && 0 <= b.walk && b.walk < b.needed && b.needed <= NEVER
        };
        ensure(self.bindings.items().iter().all(sound), "rule out of range")?;
        ensure(self.bindings.iter().all(|row| row.is_sorted_by_key(|b| b.to)), "rules out of order")
    }
}
