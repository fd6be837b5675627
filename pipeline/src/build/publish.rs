//! Making a network the one that readers open, and going back to the one before it.

use std::collections::BTreeMap;
use std::path::Path;

use stoop_model::manifest::{MANIFEST, Manifest, TIMINGS};
use stoop_model::part::{Digest, StoreError};
use stoop_model::text::Printable;

use super::ground::Sorted;
use super::report::{DOUBTFUL_STOPS, REPORT};
use crate::error::{BuildError, Result};
use crate::store::Store;

/// The folder that describes the network of the previous timetable. Its parts are with the others.
const PREVIOUS: &str = "previous";
/// The files that describe a network. The manifest comes last, since it is what publishes.
const FILES: [&str; 4] = [REPORT, DOUBTFUL_STOPS, TIMINGS, MANIFEST];

type Description = [Option<Vec<u8>>; FILES.len()];

fn read_files(store: &Store, inner: &str) -> Description {
    FILES.map(|name| store.get_bytes(Path::new(inner).join(name)))
}

fn write_files(store: &Store, inner: &str, files: &Description) -> Result<()> {
    let mut present =
        FILES.iter().zip(files).filter_map(|(name, bytes)| Some((name, bytes.as_ref()?)));
    present.try_for_each(|(name, bytes)| store.put_bytes(Path::new(inner).join(name), bytes))
}

/// The network that the folder holds, unless it has none that can be read.
pub fn published(store: &Store) -> Option<Manifest> {
    Manifest::read(store.folder()).ok()
}

/// Keeps the published network as the one to go back to.
pub fn keep_as_previous(store: &Store) -> Result<()> {
    write_files(store, PREVIOUS, &read_files(store, ""))
}

/// The parts of the network to go back to.
pub fn previous_parts(store: &Store) -> Vec<Digest> {
    let previous = Manifest::read(&store.folder().join(PREVIOUS));
    previous.iter().flat_map(Manifest::parts).collect()
}

/// Swaps the published network with that of the previous timetable, and returns the latter.
pub fn rollback(folder: &Path) -> Result<Manifest> {
    let previous = || match Manifest::read(&folder.join(PREVIOUS)) {
        Err(StoreError::NoNetwork(_)) => {
            Manifest::read(folder)?;
            Err(BuildError::Unsuitable(format!(
                "{} has no previous timetable\n  one is kept from the first build that changes the timetable",
                Printable(folder.display())
            )))
        }
        other => Ok(other?),
    };
    // Looking first leaves no trace in a folder that is no network.
    previous()?;
    let (store, manifest) = (Store::open(folder)?, previous()?);
    manifest.parts().try_for_each(|part| store.check(part))?;
    let current = read_files(&store, "");
    write_files(&store, "", &read_files(&store, PREVIOUS))?;
    write_files(&store, PREVIOUS, &current)?;
    Ok(manifest)
}

/// A manifest that grows as shortcuts are finished.
#[derive(Debug)]
pub struct Draft {
    pub manifest: Manifest,
    pub timings: BTreeMap<Digest, f64>,
}

impl Draft {
    pub fn note_timing(&mut self, sorted: Sorted) {
        self.timings.insert(sorted.stored.part, sorted.milliseconds);
    }

    pub fn publish(&self, store: &Store) -> Result<()> {
        store.put_json(TIMINGS, &self.timings)?;
        store.put_json(MANIFEST, &self.manifest)
    }
}
