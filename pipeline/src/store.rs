//! Writing to a network's folder. Every file appears whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use stoop_model::part::{self, Digest, PARTS, PartFile};
use stoop_model::text::Printable;

use crate::error::{BuildError, Result};

/// The folder for what only builds need.
pub const CACHE: &str = "cache";
const TEMPORARY_PREFIX: &str = ".writing-";

/// A network's folder, locked against other builds.
#[derive(Debug)]
pub struct Store {
    folder: PathBuf,
    _lock: File,
}

impl Store {
    /// Creates the folder if need be, and locks it.
    pub fn open(folder: &Path) -> Result<Self> {
        let is_other = fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some())
            && !folder.join(PARTS).is_dir();
        if is_other {
            return Err(BuildError::Unsuitable(format!(
                "{} holds other files and no network\n  give --out a new or empty folder",
                Printable(folder.display())
            )));
        }
        for inner in [PARTS, CACHE].map(|name| folder.join(name)) {
            fs::create_dir_all(&inner).map_err(BuildError::io("create", &inner))?;
        }
        let path = folder.join(CACHE).join("lock");
        let lock = File::create(&path).map_err(BuildError::io("write", &path))?;
        match lock.try_lock() {
            Ok(()) => Ok(Self { folder: folder.into(), _lock: lock }),
            Err(TryLockError::Error(cause)) => Err(BuildError::io("lock", &path)(cause)),
            Err(TryLockError::WouldBlock) => Err(BuildError::Unsuitable(format!(
                "another build is writing to {}\n  wait for it to end",
                Printable(folder.display())
            ))),
        }
    }

    /// The folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Writes a file under a temporary name, and renames it to the path that `write` returns.
    fn replace(&self, write: impl FnOnce(&mut File) -> io::Result<PathBuf>) -> Result<()> {
        let attempt = || {
            // An ordinary file, unlike a temporary one, is readable by a server under another user.
            let mut file = tempfile::Builder::new()
                .prefix(TEMPORARY_PREFIX)
                .make_in(self.folder.join(PARTS), |path| File::create_new(path))?;
            let path = write(file.as_file_mut())?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
            // Where folders cannot be opened, as on Windows, a rename needs no further step.
            path.parent()
                .and_then(|folder| File::open(folder).ok())
                .map_or(Ok(()), |f| f.sync_all())
        };
        attempt().map_err(BuildError::io("write to", &self.folder))
    }

    /// Stores a value as a part.
    pub fn put(&self, value: &impl Serialize) -> Result<Digest> {
        let mut digest = None;
        self.replace(|file| Ok(digest.insert(part::write(value, file)?).path_in(&self.folder)))?;
        Ok(digest.expect("the part has been written"))
    }

    /// Reads a part that a build wrote.
    pub fn get<T: DeserializeOwned>(&self, digest: Digest) -> Result<T> {
        Ok(PartFile::open(&self.folder, digest)?.decode()?)
    }

    /// Whether a part is there and undamaged.
    pub fn has(&self, digest: Digest) -> bool {
        PartFile::open(&self.folder, digest).and_then(|mut file| file.bytes()).is_ok()
    }

    /// Writes a JSON file, unless it has that content already.
    pub fn put_json(&self, name: impl AsRef<Path>, value: &impl Serialize) -> Result<()> {
        let path = self.folder.join(name);
        let mut bytes = serde_json::to_vec_pretty(value).expect("plain data always encodes");
        bytes.push(b'\n');
        if fs::read(&path).is_ok_and(|old| old == bytes) {
            return Ok(());
        }
        self.replace(|file| file.write_all(&bytes).map(|()| path))
    }

    /// Reads a JSON file, unless it is missing or damaged.
    pub fn get_json<T: DeserializeOwned>(&self, name: impl AsRef<Path>) -> Option<T> {
        serde_json::from_slice(&fs::read(self.folder.join(name)).ok()?).ok()
    }

    /// Removes from the inner folder `name` each file that is named by a digest not in `kept`, and
    /// what an interrupted build left there.
    pub fn sweep(&self, name: &str, kept: &BTreeSet<Digest>) -> Result<()> {
        let folder = self.folder.join(name);
        for entry in fs::read_dir(&folder).map_err(BuildError::io("read", &folder))? {
            let path = entry.map_err(BuildError::io("read", &folder))?.path();
            let stem = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let is_temporary = stem.starts_with(TEMPORARY_PREFIX);
            if is_temporary || Digest::try_from(stem).is_ok_and(|digest| !kept.contains(&digest)) {
                fs::remove_file(&path).map_err(BuildError::io("remove", &path))?;
            }
        }
        Ok(())
    }
}
