//! Locks, temporary files and lasting renames, on file systems that may lack some of them.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Once;

use stoop_model::text::Printable;
use tempfile::NamedTempFile;

use crate::error::{BuildError, Result};
use crate::progress::Progress;

const TEMPORARY_PREFIX: &str = ".writing-";
const RANDOM_CHARACTERS: usize = 6;
/// The number of `EIO` on every Unix. It has no `ErrorKind`.
const DEVICE_ERROR: i32 = 5;
const NO_LOCKS: &str = "has no locks, so never run two builds there at once";
const NO_SYNC: &str = "cannot sync, so a power cut may damage what was just written";

/// The file system of a network's folder.
#[derive(Debug)]
pub struct Disk {
    folder: PathBuf,
    progress: Progress,
    warning: Once,
}

impl Disk {
    pub fn new(folder: &Path, progress: Progress) -> Self {
        Self { folder: folder.into(), progress, warning: Once::new() }
    }

    fn warn(&self, lacks: &[&str]) {
        self.warning.call_once(|| {
            self.progress.say(format_args!(
                "warning: the file system of {} {}",
                Printable(self.folder.display()),
                lacks.join(", and it ")
            ))
        });
    }

    /// Opens and locks the file at `path`, and gives it `content` if it has none.
    pub fn lock(&self, path: &Path, content: &str) -> Result<File> {
        let unwritable = BuildError::io("write", path);
        let file = File::options().write(true).create(true).truncate(false).open(path);
        let mut file = file.map_err(&unwritable)?;
        match file.try_lock() {
            Ok(()) => {}
            Err(TryLockError::Error(_)) => match sync_folder(&self.folder) {
                Err(cause) if is_unsupported(&cause) => self.warn(&[NO_LOCKS, NO_SYNC]),
                _ => self.warn(&[NO_LOCKS]),
            },
            Err(TryLockError::WouldBlock) => {
                return Err(BuildError::Unsuitable(format!(
                    "another build is writing to {}\n  wait for it to end",
                    Printable(self.folder.display())
                )));
            }
        }
        // On a full disk this fails, and the build must still get to remove what fills it.
        if file.metadata().map_err(&unwritable)?.len() == 0 {
            let _ = file.write_all(content.as_bytes());
        }
        Ok(file)
    }

    /// Renames a file once it is on the disk, and waits until the new name is too.
    pub fn rename(&self, file: NamedTempFile, path: &Path) -> io::Result<()> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder)?;
        match file.as_file().sync_all() {
            // Any other error may be that of a write which the system had put off.
            Err(cause)
                if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
            {
                self.warn(&[NO_SYNC])
            }
            synced => synced?,
        }
        file.persist(path)?;
        match sync_folder(folder) {
            Err(cause) if is_unsupported(&cause) => self.warn(&[NO_SYNC]),
            synced => synced?,
        }
        Ok(())
    }
}

/// Where folders cannot be opened, as on Windows, a rename needs no further step.
fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder).map_or(Ok(()), |folder| folder.sync_all())
}

/// File systems decline to sync a folder with all sorts of errors, so this rules out the real ones.
fn is_unsupported(cause: &io::Error) -> bool {
    !matches!(cause.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
        && cause.raw_os_error() != Some(DEVICE_ERROR)
}

/// A file with the ordinary permissions, so that a server under another user can read it.
pub fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMPORARY_PREFIX).rand_bytes(RANDOM_CHARACTERS);
    builder.make_in(folder, |path| File::create_new(path))
}

/// Whether [`temporary_in`] gives such names.
pub fn is_temporary(name: &str) -> bool {
    name.strip_prefix(TEMPORARY_PREFIX).is_some_and(|random| {
        random.len() == RANDOM_CHARACTERS && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}
