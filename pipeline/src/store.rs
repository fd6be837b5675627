//! Writing to a network's folder. Every file appears whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use stoop_model::part::{self, Digest, PARTS, PartFile};
use stoop_model::text::Printable;
use tempfile::{NamedTempFile, TempDir};

use crate::error::{BuildError, Result};

/// The folder of the records of stages.
pub const CACHE: &str = "cache";
/// The folder of the copies of sources that have an address.
pub const DOWNLOADS: &str = "downloads";
const TEMPORARY_PREFIX: &str = ".writing-";

/// A network's folder.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    access: Access,
}

#[derive(Debug)]
enum Access {
    /// No other build can write while this file is open.
    Locked { _lock: File },
    /// What is written goes to this other folder, and is read from there first.
    Rehearsal(TempDir),
}

impl Store {
    /// Creates the folder if need be, and locks it against other builds. Whoever publishes gets
    /// the store from `publish::open`.
    pub fn lock(folder: &Path) -> Result<Self> {
        check_is_free(folder)?;
        for inner in [PARTS, CACHE].map(|name| folder.join(name)) {
            fs::create_dir_all(&inner).map_err(BuildError::io("create", &inner))?;
        }
        let path = folder.join(CACHE).join("lock");
        let lock = File::create(&path).map_err(BuildError::io("write", &path))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(cause)) => return Err(BuildError::io("lock", &path)(cause)),
            Err(TryLockError::WouldBlock) => {
                return Err(BuildError::Unsuitable(format!(
                    "another build is writing to {}\n  wait for it to end",
                    Printable(folder.display())
                )));
            }
        }
        let store = Self { folder: folder.into(), access: Access::Locked { _lock: lock } };
        // What a killed build left goes first, since it may be what fills the disk.
        store.remove(PARTS, |stem| stem.starts_with(TEMPORARY_PREFIX))?;
        Ok(store)
    }

    /// Reads the folder, and never changes it.
    pub fn rehearsal(folder: &Path) -> Result<Self> {
        check_is_free(folder)?;
        let scratch = tempfile::tempdir()
            .and_then(|scratch| fs::create_dir(scratch.path().join(PARTS)).map(|()| scratch));
        let scratch = scratch.map_err(BuildError::io("write to", &std::env::temp_dir()))?;
        Ok(Self { folder: folder.into(), access: Access::Rehearsal(scratch) })
    }

    /// The network's folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Whether nothing that is written will last.
    pub fn is_rehearsal(&self) -> bool {
        matches!(self.access, Access::Rehearsal(_))
    }

    fn written_folder(&self) -> &Path {
        match &self.access {
            Access::Locked { .. } => &self.folder,
            Access::Rehearsal(scratch) => scratch.path(),
        }
    }

    fn folder_with(&self, name: &Path) -> &Path {
        Some(self.written_folder())
            .filter(|folder| folder.join(name).exists())
            .unwrap_or(&self.folder)
    }

    /// Where to read the file `name`.
    pub fn locate(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder_with(name.as_ref()).join(name)
    }

    /// The error for a failed write.
    pub fn failure(&self, cause: io::Error) -> BuildError {
        BuildError::io("write to", self.written_folder())(cause)
    }

    /// A file that is removed again unless it is given to [`Self::keep`].
    pub fn temporary(&self) -> Result<NamedTempFile> {
        temporary_in(&self.written_folder().join(PARTS)).map_err(|cause| self.failure(cause))
    }

    /// Gives a finished file its name.
    pub fn keep(&self, file: NamedTempFile, name: impl AsRef<Path>) -> Result<()> {
        rename(file, &self.written_folder().join(name)).map_err(|cause| self.failure(cause))
    }

    /// Stores a value as a part.
    pub fn put(&self, value: &impl Serialize) -> Result<Digest> {
        let mut file = self.temporary()?;
        let digest = part::write(value, file.as_file_mut()).map_err(|cause| self.failure(cause))?;
        self.keep(file, digest.path_in(Path::new(""))).map(|()| digest)
    }

    fn part(&self, digest: Digest) -> Result<PartFile> {
        Ok(PartFile::open(self.folder_with(&digest.path_in(Path::new(""))), digest)?)
    }

    /// Reads a part that a build wrote.
    pub fn get<T: DeserializeOwned>(&self, digest: Digest) -> Result<T> {
        Ok(self.part(digest)?.decode()?)
    }

    /// Fails unless a part is there and undamaged.
    pub fn check(&self, digest: Digest) -> Result<()> {
        Ok(self.part(digest)?.bytes().map(drop)?)
    }

    /// Writes a file, unless it has that content already.
    pub fn put_bytes(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<()> {
        if self.get_bytes(&name).is_some_and(|old| old == bytes) {
            return Ok(());
        }
        let mut file = self.temporary()?;
        file.as_file_mut().write_all(bytes).map_err(|cause| self.failure(cause))?;
        self.keep(file, name)
    }

    /// Reads a file, unless it is missing.
    pub fn get_bytes(&self, name: impl AsRef<Path>) -> Option<Vec<u8>> {
        fs::read(self.locate(name)).ok()
    }

    /// Writes a JSON file, unless it has that content already.
    pub fn put_json(&self, name: impl AsRef<Path>, value: &impl Serialize) -> Result<()> {
        let mut bytes = serde_json::to_vec_pretty(value).expect("plain data always encodes");
        bytes.push(b'\n');
        self.put_bytes(name, &bytes)
    }

    /// Reads a JSON file, unless it is missing or damaged.
    pub fn get_json<T: DeserializeOwned>(&self, name: impl AsRef<Path>) -> Option<T> {
        serde_json::from_slice(&self.get_bytes(name)?).ok()
    }

    /// The names of the files that an inner folder held or holds, in order.
    pub fn list(&self, inner: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.folder.join(inner)).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.map(|entry| Path::new(inner).join(entry.file_name())).collect();
        names.sort();
        names
    }

    /// Removes a file, if it is there.
    pub fn remove_file(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.written_folder().join(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(BuildError::io("remove", &path)),
        }
    }

    /// Removes the files of an inner folder whose names, without their extension, are unwanted.
    pub fn remove(&self, inner: &str, is_unwanted: impl Fn(&str) -> bool) -> Result<()> {
        let mut unwanted = self.list(inner);
        unwanted
            .retain(|name| is_unwanted(&name.file_stem().unwrap_or_default().to_string_lossy()));
        unwanted.into_iter().try_for_each(|name| self.remove_file(name))
    }

    /// Removes the files of an inner folder that are named by a digest not in `kept`.
    pub fn sweep(&self, inner: &str, kept: &BTreeSet<Digest>) -> Result<()> {
        self.remove(inner, |stem| {
            Digest::try_from(stem.to_owned()).is_ok_and(|digest| !kept.contains(&digest))
        })
    }
}

fn check_is_free(folder: &Path) -> Result<()> {
    let has_files = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some());
    if has_files && !folder.join(PARTS).is_dir() {
        return Err(BuildError::Unsuitable(format!(
            "{} holds other files and no network\n  give --out a new or empty folder",
            Printable(folder.display())
        )));
    }
    Ok(())
}

/// A file with the ordinary permissions, so that a server under another user can read it.
pub(crate) fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(folder, |path| File::create_new(path))
}

/// Renames a file once it is on the disk, and waits until the new name is too.
pub(crate) fn rename(file: NamedTempFile, path: &Path) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    // Where folders cannot be opened, as on Windows, a rename needs no further step.
    File::open(folder).map_or(Ok(()), |folder| folder.sync_all())
}
