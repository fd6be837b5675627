//! Making a network the one that readers open, and going back to the one before it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use stoop_model::manifest::{MANIFEST, Manifest, TIMINGS};
use stoop_model::part::{Digest, StoreError};
use stoop_model::text::Printable;

use super::mode::Sorted;
use super::report::{DOUBTFUL_STOPS, REPORT};
use super::unknown_fields::{carried_over, hashes_in};
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::store::{PREVIOUS, Store};

/// Where a network waits while it is being replaced.
const OUTGOING: &str = "cache/outgoing";
/// The files that describe a network. The manifest comes last, since it is what publishes.
const FILES: [&str; 4] = [REPORT, DOUBTFUL_STOPS, TIMINGS, MANIFEST];

type Description = [Option<Vec<u8>>; FILES.len()];

fn read_files(store: &Store, inner: &str) -> Description {
    FILES.map(|name| store.get_bytes(Path::new(inner).join(name)))
}

/// A file that `files` lacks is removed, lest it be taken for that network's.
fn write_files(store: &Store, inner: &str, files: &Description) -> Result<()> {
    FILES.iter().zip(files).try_for_each(|(name, bytes)| {
        let name = Path::new(inner).join(name);
        match bytes {
            Some(bytes) => store.put_bytes(name, bytes),
            None => store.remove_file(name),
        }
    })
}

/// Opens a folder for writing. A replacement that was killed is ended first: once anything else is
/// published, it can no longer be told whether that one got through.
pub fn open(folder: &Path, progress: Progress) -> Result<Store> {
    let store = Store::lock(folder, progress)?;
    settle(&store).map(|()| store)
}

/// The network that the folder holds, unless it has none that can be read.
pub fn published(store: &Store) -> Option<Manifest> {
    Manifest::read(store.folder()).ok()
}

/// Runs `publish`. With `keeps_old`, the network that it replaces becomes the previous one, but not
/// before it is replaced: a failure on the way loses neither.
pub fn replace(store: &Store, keeps_old: bool, publish: impl FnOnce() -> Result<()>) -> Result<()> {
    if keeps_old {
        write_files(store, OUTGOING, &read_files(store, ""))?;
    }
    let published = publish();
    published.and(settle(store))
}

/// Ends a replacement: what went out is kept if it was replaced, and otherwise is put back.
fn settle(store: &Store) -> Result<()> {
    let outgoing = read_files(store, OUTGOING);
    if let [.., Some(manifest)] = &outgoing {
        let was_replaced = store.get_bytes(MANIFEST).as_ref() != Some(manifest);
        write_files(store, if was_replaced { PREVIOUS } else { "" }, &outgoing)?;
        store.remove_file(Path::new(OUTGOING).join(MANIFEST))?;
    }
    store.remove(OUTGOING, |name| FILES.contains(&name))
}

/// The parts that the manifest in an inner folder names, among other hashes.
fn named_parts(store: &Store, inner: &str) -> BTreeSet<Digest> {
    hashes_in(&store.get_bytes(Path::new(inner).join(MANIFEST)).unwrap_or_default())
}

/// The parts of the published network, with those that only unknown fields name.
pub fn published_parts(store: &Store) -> BTreeSet<Digest> {
    named_parts(store, "")
}

/// The same for the network to go back to.
pub fn previous_parts(store: &Store) -> BTreeSet<Digest> {
    named_parts(store, PREVIOUS)
}

/// Swaps the published network with that of the previous timetable, and returns the latter.
pub fn rollback(folder: &Path, progress: Progress) -> Result<Manifest> {
    // Looking first leaves no trace in a folder that is no network.
    if !folder.join(PREVIOUS).exists() {
        Manifest::read(folder)?;
    }
    let store = open(folder, progress)?;
    let manifest = match Manifest::read(&folder.join(PREVIOUS)) {
        Err(StoreError::NoNetwork(_)) => Err(BuildError::Unsuitable(format!(
            "{} has no previous timetable\n  one is kept from the first build that changes the timetable",
            Printable(folder.display())
        ))),
        other => Ok(other?),
    }?;
    manifest.parts().try_for_each(|part| store.check(part))?;
    replace(&store, true, || write_files(&store, "", &read_files(&store, PREVIOUS)))?;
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
        match store.get_json(MANIFEST).and_then(|old| carried_over(&old, &self.manifest)) {
            Some(merged) => store.put_json(MANIFEST, &merged),
            None => store.put_json(MANIFEST, &self.manifest),
        }
    }
}
