//! One transfer mode of a network, in the forms that searches need.

use std::collections::BTreeMap;
use std::path::Path;

use stoop_model::core::Core;
use stoop_model::graph::Transfers;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::land::Surroundings;
use stoop_model::manifest::{BuiltMode, Manifest, TransfersPart};
use stoop_model::part::Digest;
use stoop_model::rules::TransferTimes;
use stoop_model::streets::Streets;
use stoop_model::time::Direction;

use super::stored::{Lazy, Stored};
use crate::error::{Error, ErrorKind, Result};
use crate::map::StreetMap;
use crate::search::{Descent, Links, Pair};

/// Everything about getting to, from and between stops in one way.
#[derive(Debug)]
pub struct Ground {
    pub about: BuiltMode,
    stops: usize,
    pub streets: Stored<Streets>,
    surroundings: Option<Stored<Surroundings>>,
    pub hierarchy: Stored<Hierarchy>,
    pub transfer_times: Stored<TransferTimes>,
    pub closure: Stored<Transfers>,
    pub shortcuts: BTreeMap<Digest, Stored<Transfers>>,
    rules: Lazy<Pair<TransferTimes>>,
    closure_links: Lazy<Pair<Links>>,
    cores: Lazy<Pair<Core>>,
    descent: Lazy<Descent>,
    map: Lazy<StreetMap>,
}

impl Ground {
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
            closure_links: Lazy::default(),
            cores: Lazy::default(),
            descent: Lazy::default(),
            map: Lazy::default(),
        })
    }

    pub fn rules(&self) -> Result<&Pair<TransferTimes>> {
        self.rules.get(|| {
            let rules = self.transfer_times.read()?;
            Ok(Pair::new(|direction| match direction {
                Direction::Forward => rules.clone(),
                Direction::Backward => rules.reversed(),
            }))
        })
    }

    pub fn closure_links(&self) -> Result<&Pair<Links>> {
        self.closure_links_of(|| self.closure.read())
    }

    /// Takes `closure` for the closure, unless one is in use already.
    pub fn closure_links_of(
        &self,
        closure: impl FnOnce() -> Result<Transfers>,
    ) -> Result<&Pair<Links>> {
        self.closure_links.get(|| self.links(&closure()?, true))
    }

    /// The union of some stored shortcuts.
    pub fn shortcut_union(&self, parts: &[TransfersPart]) -> Result<Transfers> {
        let read = parts.iter().map(|part| self.shortcuts[&part.part].read());
        Ok(Transfers::union(self.stops, read.collect::<Result<Vec<_>>>()?.iter()))
    }

    pub fn links(&self, transfers: &Transfers, is_closure: bool) -> Result<Pair<Links>> {
        let rules = self.rules()?;
        Ok(Pair::new(|direction| match direction {
            Direction::Forward => Links::new(transfers, rules.get(direction), is_closure),
            Direction::Backward => {
                Links::new(&transfers.reversed(), rules.get(direction), is_closure)
            }
        }))
    }

    pub fn cores(&self) -> Result<&Pair<Core>> {
        let hierarchy = self.hierarchy.get()?;
        self.cores.get(|| Ok(Pair::new(|direction| Core::new(hierarchy, self.stops, direction))))
    }

    pub fn descent(&self) -> Result<&Descent> {
        self.descent.get(|| Ok(Descent::new(self.hierarchy.get()?, self.stops)))
    }

    pub fn map(&self) -> Result<&StreetMap> {
        self.map.get(|| {
            let (streets, surroundings) = self.read_streets()?;
            Ok(StreetMap::new(streets, surroundings, self.stops, self.about.speed))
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
