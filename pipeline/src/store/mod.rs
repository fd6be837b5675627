//! Writing to a network's folder. Every file appears whole or not at all.

mod disk;
mod ownership;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use stoop_model::part::{self, Digest, PARTS, PartFile};
use tempfile::{NamedTempFile, TempDir};

use self::disk::Disk;
pub use self::disk::is_temporary;
use crate::build::{DOUBTFUL_STOPS, REPORT};
use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// The folder of the records of stages.
pub const CACHE: &str = "cache";
/// The folder of the copies of sources that have an address.
pub const DOWNLOADS: &str = "downloads";
/// The folder that describes the network of the previous timetable. Its parts are with the others.
pub const PREVIOUS: &str = "previous";
/// The file in [`CACHE`] that a build locks.
const LOCK: &str = "lock";

/// A network's folder. It may hold other people's files too, so whoever removes a file must know
/// that a build wrote it.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    access: Access,
    disk: Disk,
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
    pub fn lock(folder: &Path, progress: Progress) -> Result<Self> {
        // This comes first, since a path such as `new/..` leads nowhere until it has been made.
        fs::create_dir_all(folder).map_err(BuildError::io("create", folder))?;
        ownership::check(folder)?;
        for inner in [PARTS, CACHE].map(|name| folder.join(name)) {
            fs::create_dir_all(&inner).map_err(BuildError::io("create", &inner))?;
        }
        let disk = Disk::new(folder, progress);
        let lock = disk.lock(&folder.join(CACHE).join(LOCK), ownership::MARK)?;
        let store = Self { folder: folder.into(), access: Access::Locked { _lock: lock }, disk };
        // What a killed build left goes first, since it may be what fills the disk.
        store.remove(PARTS, is_temporary)?;
        Ok(store)
    }

    /// Reads the folder, and never changes it.
    pub fn rehearsal(folder: &Path) -> Result<Self> {
        Self::unlocked(folder, Progress::Silent)
    }

    /// A rehearsal for a process that runs beside others, and leaves only what it gives to
    /// [`Self::put_unlocked`].
    pub fn unlocked(folder: &Path, progress: Progress) -> Result<Self> {
        ownership::check(folder)?;
        let scratch = tempfile::tempdir()
            .and_then(|scratch| fs::create_dir(scratch.path().join(PARTS)).map(|()| scratch));
        let scratch = scratch.map_err(BuildError::io("write to", &std::env::temp_dir()))?;
        let (access, disk) = (Access::Rehearsal(scratch), Disk::new(folder, progress));
        Ok(Self { folder: folder.into(), access, disk })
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
        disk::temporary_in(&self.written_folder().join(PARTS)).map_err(|cause| self.failure(cause))
    }

    /// Gives a finished file its name.
    pub fn keep(&self, file: NamedTempFile, name: impl AsRef<Path>) -> Result<()> {
        let path = self.written_folder().join(name);
        self.disk.rename(file, &path).map_err(|cause| self.failure(cause))
    }

    /// Packs a value into the network's own folder, under a name that no other process writes. Its
    /// temporary file is beside it, where a build that starts meanwhile does not remove it.
    pub fn put_unlocked(&self, name: &Path, value: &impl Serialize) -> Result<()> {
        let path = self.folder.join(name);
        let folder = path.parent().unwrap_or(&self.folder);
        let written = fs::create_dir_all(folder).and_then(|()| {
            let mut file = disk::temporary_in(folder)?;
            part::write(value, file.as_file_mut())?;
            self.disk.rename(file, &path)
        });
        written.map_err(BuildError::io("write", &path))
    }

    /// Stores a value as a part.
    pub fn put(&self, value: &impl Serialize) -> Result<Digest> {
        self.put_packed(value, |digest| digest.path_in(Path::new("")))
    }

    /// Stores a value as parts are, under the name that `name` makes of its digest.
    pub fn put_packed(
        &self,
        value: &impl Serialize,
        name: impl FnOnce(Digest) -> PathBuf,
    ) -> Result<Digest> {
        let mut file = self.temporary()?;
        let digest = part::write(value, file.as_file_mut()).map_err(|cause| self.failure(cause))?;
        self.keep(file, name(digest)).map(|()| digest)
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
        Ok(self.part(digest)?.check()?)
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

    /// The names of the files in an inner folder, in order.
    pub fn list(&self, inner: &str) -> Vec<String> {
        files_in(&self.folder.join(inner))
    }

    /// The digests of those files of an inner folder that are named `DIGEST.extension`.
    pub fn digests(&self, inner: &str, extension: &str) -> Vec<Digest> {
        digests_in(&self.folder.join(inner), extension)
    }

    /// Removes a file, if it is there.
    pub fn remove_file(&self, name: impl AsRef<Path>) -> Result<()> {
        let path = self.written_folder().join(name);
        match fs::remove_file(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed.map_err(BuildError::io("remove", &path)),
        }
    }

    /// Removes the files of an inner folder whose names are unwanted.
    pub fn remove(&self, inner: &str, is_unwanted: impl Fn(&str) -> bool) -> Result<()> {
        let mut unwanted = self.list(inner).into_iter().filter(|name| is_unwanted(name));
        unwanted.try_for_each(|name| self.remove_file(Path::new(inner).join(name)))
    }
}

fn files_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    let mut names: Vec<_> = files.filter_map(|file| file.file_name().into_string().ok()).collect();
    names.sort();
    names
}

fn digests_in(folder: &Path, extension: &str) -> Vec<Digest> {
    let digest = |name: String| {
        let digest = Digest::try_from(name.split('.').next()?.to_owned()).ok()?;
        (name == format!("{digest}.{extension}")).then_some(digest)
    };
    files_in(folder).into_iter().filter_map(digest).collect()
}
