//! The shortcuts that a search has found so far.

use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::lock::lock;
use stoop_model::manifest::ShortcutKind;
use stoop_model::rows::Rows;

/// A walk that the first few of a search's kinds need. A kind with more witnesses needs no walk that
/// one with fewer does not, so their number says which.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Shortcut {
    pub edge: Edge<StopId>,
    pub kinds: usize,
}

/// All threads add to it.
#[derive(Debug)]
pub struct Found {
    /// From the one with the fewest witnesses on.
    pub(super) kinds: Vec<ShortcutKind>,
    rows: IdVec<StopId, Mutex<Vec<Shortcut>>>,
}

impl Found {
    /// None yet, of these kinds.
    pub fn new(stops: usize, kinds: &[ShortcutKind]) -> Self {
        Self { kinds: Self::in_order(kinds), rows: (0..stops).map(|_| Mutex::default()).collect() }
    }

    /// The order in which a search asks for their witnesses.
    pub fn in_order(kinds: &[ShortcutKind]) -> Vec<ShortcutKind> {
        let all = [ShortcutKind::McUltra, ShortcutKind::Ultra];
        all.into_iter().filter(|kind| kinds.contains(kind)).collect()
    }

    /// How many of the kinds are known to need a walk.
    pub(super) fn kinds_with(&self, from: StopId, to: StopId) -> usize {
        lock(&self.rows[from])
            .iter()
            .find(|known| known.edge.to == to)
            .map_or(0, |known| known.kinds)
    }

    pub(super) fn add(&self, from: StopId, new: Shortcut) {
        let mut row = lock(&self.rows[from]);
        match row.iter_mut().find(|known| known.edge == new.edge) {
            Some(known) => known.kinds = known.kinds.max(new.kinds),
            None => row.push(new),
        }
    }

    pub(super) fn stops(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn all(&self) -> Rows<Shortcut, StopId> {
        self.rows.iter().map(|row| lock(row).clone()).collect()
    }

    /// Those of one kind. As a set, they do not depend on the order in which they were found.
    pub fn graph(&self, kind: ShortcutKind) -> Graph<StopId> {
        let is_of_kind =
            |shortcut: &&Shortcut| self.kinds.iter().take(shortcut.kinds).any(|&own| own == kind);
        let row = |row| {
            Vec::from_iter(
                lock::<Vec<_>>(row).iter().filter(is_of_kind).map(|shortcut| shortcut.edge),
            )
        };
        self.rows.iter().map(row).collect()
    }
}
