//! The time that transfers need, as the searches of one layout see it.

use serde::Serialize;

use crate::ids::StopId;
use crate::keyed::IdVec;
use crate::rows::Rows;
use crate::rulebook::Cost;
use crate::time::{NEVER, Seconds};

/// A rule that asks for more than the walk and the change time take anyway.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Binding {
    /// The stop at the transfer's other end.
    pub to: StopId,
    /// The time that the transfer needs, or [`NEVER`] if it is forbidden.
    pub needed: Seconds,
    /// The shortest walk between its stops.
    pub walk: Seconds,
}

/// A rule that asks for less. It is one more way between two rides, and no part of any walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Easing {
    /// The stop at the transfer's other end.
    pub to: StopId,
    /// The time that the transfer needs.
    pub needed: Seconds,
    /// What counts as walking. It is at most `needed`.
    pub walk: Seconds,
    /// The time that it saves, which is at least the walking that it saves.
    pub saving: Seconds,
}

/// The time that transfers need, given their walks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct TransferTimes {
    /// Added to the walk of every transfer.
    pub change_time: Seconds,
    /// The bindings of each stop where a transfer starts, in order of the stop where it ends.
    pub bindings: Rows<Binding, StopId>,
    /// The easings, in the same way. No transfer has both.
    pub easings: Rows<Easing, StopId>,
}

impl TransferTimes {
    /// From rules in any order, each with the stop where its transfer starts.
    pub fn new(
        change_time: Seconds,
        stops: usize,
        mut bindings: Vec<(StopId, Binding)>,
        mut easings: Vec<(StopId, Easing)>,
    ) -> Self {
        bindings.sort_unstable_by_key(|(_, binding)| binding.to);
        easings.sort_unstable_by_key(|(_, easing)| easing.to);
        let bindings = Rows::grouped(stops, bindings.iter().copied());
        Self { change_time, bindings, easings: Rows::grouped(stops, easings.iter().copied()) }
    }

    /// The cost of the transfer from `from` to `to`, where `walk` is their shortest walk or their easing's.
    pub fn cost(&self, from: StopId, to: StopId, walk: Seconds) -> Cost {
        let row = &self.easings[from];
        match row.binary_search_by_key(&to, |easing| easing.to) {
            Ok(index) => Cost { needed: row[index].needed, walk: row[index].walk },
            Err(_) => Cost { needed: self.needed(from, to, walk), walk },
        }
    }

    /// The binding of the transfer from `from` to `to`.
    #[inline]
    pub fn binding(&self, from: StopId, to: StopId) -> Option<&Binding> {
        let row = &self.bindings[from];
        row.binary_search_by_key(&to, |binding| binding.to).ok().map(|index| &row[index])
    }

    /// The time that the transfer from `from` to `to` needs by a walk of `walk`, with no easing.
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

    /// Whether there is an easing at all.
    #[inline(always)]
    pub fn has_easings(&self) -> bool {
        !self.easings.items().is_empty()
    }

    /// The most that an easing saves on a transfer that starts at `stop`.
    pub fn best_saving_from(&self, stop: StopId) -> Seconds {
        self.easings[stop].iter().map(|easing| easing.saving).max().unwrap_or(0)
    }

    /// The same times, listed at the stop where each transfer ends.
    pub fn reversed(&self) -> Self {
        let bindings =
            self.bindings.entries().map(|(from, rule)| (rule.to, Binding { to: from, ..*rule }));
        let easings =
            self.easings.entries().map(|(from, rule)| (rule.to, Easing { to: from, ..*rule }));
        Self::new(self.change_time, self.bindings.len(), bindings.collect(), easings.collect())
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.bindings.bytes() + self.easings.bytes()
    }
}
