//! One transfer mode of a network, in the forms that searches need.

use std::collections::BTreeMap;
use std::path::Path;

use stoop_model::core::Core;
use stoop_model::direction::ByDirection;
use stoop_model::graph::Transfers;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::land::Surroundings;
use stoop_model::manifest::{BuiltMode, Manifest, TransfersPart};
use stoop_model::part::Digest;
use stoop_model::rules::TransferTimes;
use stoop_model::streets::Streets;

use super::stored::{Lazy, Stored};
use crate::error::{Error, ErrorKind, Result};
use crate::search::{GraphKind, TransferGraph};
use crate::street::{StopSweep, StreetMap, UnpackIndex, Unpacker, WalkTable};

/// Everything about getting to, from and between stops in one way.
#[derive(Debug)]
pub struct ModeData {
    pub about: BuiltMode,
    stops: usize,
    pub streets: Stored<Streets>,
    surroundings: Option<Stored<Surroundings>>,
    pub hierarchy: Stored<Hierarchy>,
    pub transfer_times: Stored<TransferTimes>,
    pub closure: Stored<Transfers>,
    pub shortcuts: BTreeMap<Digest, Stored<Transfers>>,
    rules: Lazy<ByDirection<TransferTimes>>,
    closure_graphs: Lazy<ByDirection<TransferGraph>>,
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
            surroundings: about
                .surroundings
                .map(|part| Stored::open(folder, part, sizes))
                .transpose()?,
            hierarchy: Stored::open(folder, about.hierarchy, sizes)?,
            transfer_times: Stored::open(folder, about.transfer_times, sizes)?,
            closure: Stored::open(folder, about.closure.part, sizes)?,
            shortcuts,
            rules: Lazy::default(),
            closure_graphs: Lazy::default(),
            cores: Lazy::default(),
            stop_sweep: Lazy::default(),
            walk_table: Lazy::default(),
            map: Lazy::default(),
            unpack_index: Lazy::default(),
        })
    }

    pub fn rules(&self) -> Result<&ByDirection<TransferTimes>> {
        self.rules.get(|| {
            let rules = self.transfer_times.read()?;
            Ok(ByDirection { backward: rules.reversed(), forward: rules })
        })
    }

    pub fn closure_graphs(&self) -> Result<&ByDirection<TransferGraph>> {
        self.closure_graphs_of(|| self.closure.read())
    }

    /// Takes `closure` for the closure, unless one is in use already.
    pub fn closure_graphs_of(
        &self,
        closure: impl FnOnce() -> Result<Transfers>,
    ) -> Result<&ByDirection<TransferGraph>> {
        self.closure_graphs
            .get(|| Ok(TransferGraph::both(&closure()?, self.rules()?, GraphKind::Closure)))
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
