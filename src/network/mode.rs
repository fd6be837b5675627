//! One transfer mode of a network, in the forms that searches need.

use std::collections::BTreeMap;
use std::path::Path;

use stoop_model::core::{Core, CoreDijkstra};
use stoop_model::direction::ByDirection;
use stoop_model::graph::{Graph, Transfers};
use stoop_model::hierarchy::Hierarchy;
use stoop_model::land::Surroundings;
use stoop_model::manifest::{BuiltMode, Manifest, TransfersPart};
use stoop_model::part::Digest;
use stoop_model::rulebook::{PairWalks, Rulebook};
use stoop_model::streets::Streets;
use stoop_model::text::{duration, grouped};
use stoop_model::time::Seconds;

use super::cache::{Cache, Weighed};
use super::stored::{Lazy, Stored};
use crate::error::{Error, ErrorKind, Result};
use crate::street::{StopSweep, StreetMap, UnpackIndex, Unpacker, WalkTable};

/// The memory for the walks within the limits that queries have set.
const LIMIT_BYTES: usize = 256 << 20;
/// The most walks that one limit may allow.
const MOST_WALKS: usize = 50_000_000;

/// All walks between stops up to some length, unless they are too many.
#[derive(Debug)]
struct WithinLimit(Option<Transfers>);

impl Weighed for WithinLimit {
    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |walks| walks.graph().bytes())
    }
}

/// Everything about getting to, from and between stops in one way.
#[derive(Debug)]
pub struct ModeData {
    pub about: BuiltMode,
    stops: usize,
    pub streets: Stored<Streets>,
    surroundings: Option<Stored<Surroundings>>,
    pub hierarchy: Stored<Hierarchy>,
    pair_walks: Option<Stored<PairWalks>>,
    pub closure: Stored<Transfers>,
    pub shortcuts: BTreeMap<Digest, Stored<Transfers>>,
    /// For a network that has none stored.
    measured_walks: Lazy<PairWalks>,
    closures: Lazy<ByDirection<Transfers>>,
    within_limits: Cache<Seconds, WithinLimit>,
    cores: Lazy<ByDirection<Core>>,
    stop_sweep: Lazy<StopSweep>,
    walk_table: Lazy<WalkTable>,
    map: Lazy<StreetMap>,
    unpack_index: Lazy<UnpackIndex>,
}

impl ModeData {
    pub fn open(folder: &Path, manifest: &Manifest, about: &BuiltMode) -> Result<Self> {
        let sizes = manifest.sizes(about);
        let mut shortcuts = BTreeMap::new();
        for TransfersPart { part, .. } in about.shortcuts.values().flat_map(BTreeMap::values) {
            shortcuts.insert(*part, Stored::open(folder, *part, sizes)?);
        }
        Ok(Self {
            about: about.clone(),
            stops: sizes.stops,
            streets: Stored::open(folder, about.streets, sizes)?,
            surroundings: Stored::optional(folder, about.surroundings, sizes)?,
            hierarchy: Stored::open(folder, about.hierarchy, sizes)?,
            pair_walks: Stored::optional(folder, about.pair_walks, sizes)?,
            closure: Stored::open(folder, about.closure.part, sizes)?,
            shortcuts,
            measured_walks: Lazy::default(),
            closures: Lazy::default(),
            within_limits: Cache::new(LIMIT_BYTES),
            cores: Lazy::default(),
            stop_sweep: Lazy::default(),
            walk_table: Lazy::default(),
            map: Lazy::default(),
            unpack_index: Lazy::default(),
        })
    }

    /// The walks between the stops of the network's rules.
    pub fn pair_walks(&self, rulebook: &Rulebook) -> Result<&PairWalks> {
        let walks = match &self.pair_walks {
            Some(stored) => stored.get()?,
            None => self.measured_walks.get(|| Ok(rulebook.walks(&self.cores()?.forward)))?,
        };
        if walks.0.len() != rulebook.pairs.len() {
            let message = "the network's walks do not fit its rules\n  build the network again";
            return Err(Error::new(ErrorKind::Damaged, message));
        }
        Ok(walks)
    }

    pub fn closure(&self) -> Result<&ByDirection<Transfers>> {
        self.closure_of(|| self.closure.read())
    }

    /// Takes `closure` for the closure, unless one is in use already.
    pub fn closure_of(
        &self,
        closure: impl FnOnce() -> Result<Transfers>,
    ) -> Result<&ByDirection<Transfers>> {
        self.closures
            .get(|| closure().map(|forward| ByDirection { backward: forward.reversed(), forward }))
    }

    /// Gives `take` every walk between two stops of at most `limit`.
    pub fn with_walks_up_to<T>(
        &self,
        limit: Seconds,
        take: impl FnOnce(&Transfers) -> T,
    ) -> Result<T> {
        let core = &self.cores()?.forward;
        let find = || {
            let (mut dijkstra, mut graph) = (CoreDijkstra::default(), Graph::default());
            let fits = core.sweep.stop_nodes.ids().all(|stop| {
                graph.push(dijkstra.stops_within(core, stop, limit));
                graph.items().len() <= MOST_WALKS
            });
            WithinLimit(fits.then(|| Transfers::sorted(graph)))
        };
        self.within_limits.get(limit, |_| false, find).0.as_ref().map(take).ok_or_else(|| {
            Error::invalid(format!(
                "walks of up to {} join over {} pairs of stops\n  set a shorter limit, or none",
                duration(limit),
                grouped(MOST_WALKS as u64)
            ))
        })
    }

    /// The union of some stored shortcuts.
    pub fn shortcut_union(&self, parts: &[TransfersPart]) -> Result<Transfers> {
        let read = parts.iter().map(|part| self.shortcuts[&part.part].read());
        Ok(Transfers::union(self.stops, read.collect::<Result<Vec<_>>>()?.iter()))
    }

    pub fn cores(&self) -> Result<&ByDirection<Core>> {
        let hierarchy = self.hierarchy.get()?;
        self.cores
            .get(|| Ok(ByDirection::new(|direction| Core::new(hierarchy, self.stops, direction))))
    }

    pub fn stop_sweep(&self) -> Result<&StopSweep> {
        self.stop_sweep.get(|| Ok(StopSweep::new(self.hierarchy.get()?, self.stops)))
    }

    /// Only a small network has one.
    pub fn walk_table(&self) -> Result<Option<&WalkTable>> {
        let make = || Ok(WalkTable::new(&self.cores()?.forward.sweep));
        (self.stops <= WalkTable::MOST_STOPS).then(|| self.walk_table.get(make)).transpose()
    }

    pub fn map(&self) -> Result<&StreetMap> {
        self.map.get(|| {
            let (streets, surroundings) = self.read_streets()?;
            Ok(StreetMap::new(streets, surroundings, self.stops, self.about.speed))
        })
    }

    pub fn unpacker(&self) -> Result<Unpacker<'_>> {
        let (hierarchy, streets) = (self.hierarchy.get()?, &self.map()?.streets);
        Ok(Unpacker {
            hierarchy,
            index: self.unpack_index.get(|| Ok(UnpackIndex::new(hierarchy, streets)))?,
        })
    }

    /// Reads and checks the streets and what lies around them, without keeping either.
    pub fn read_streets(&self) -> Result<(Streets, Option<Surroundings>)> {
        let streets = self.streets.read()?;
        let surroundings = self.surroundings.as_ref().map(Stored::read).transpose()?;
        if surroundings.as_ref().is_some_and(|around| around.streets.len() != streets.links.len()) {
            let message =
                "the network's streets do not fit their surroundings\n  build the network again";
            return Err(Error::new(ErrorKind::Damaged, message));
        }
        Ok((streets, surroundings))
    }
}
