//! Why a build fails.

use std::io;
use std::path::{Path, PathBuf};

use stoop_model::part::StoreError;
use stoop_model::text::Printable;

/// Why a build fails. Whoever writes a message quotes the outside text in it, and adds what to do
/// on a second, indented line.
#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    /// A file's content cannot be used.
    #[error("{}{}: {cause}", Printable(file), line.map_or(String::new(), |n| format!(", line {n}")))]
    Input {
        /// The file, as `feed.zip/stops.txt` where it is part of a feed.
        file: String,
        /// The line, counted from 1.
        line: Option<u64>,
        /// What is wrong there.
        cause: String,
    },
    /// The system refused.
    #[error("cannot {action} {}: {cause}", Printable(path.display()))]
    Io {
        /// `read`, for example.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// The settings make no sense, whatever the data.
    #[error("{0}")]
    Setting(String),
    /// The settings do not suit the data.
    #[error("{0}")]
    Unsuitable(String),
    /// A stored network cannot be read.
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl BuildError {
    /// A fault of a whole file.
    pub fn input(file: impl ToString, cause: impl ToString) -> Self {
        Self::Input { file: file.to_string(), line: None, cause: cause.to_string() }
    }

    /// For `map_err` on an attempt to do `action` to `path`.
    pub fn io(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { action, path: path.into(), cause }
    }
}

/// The result of a stage.
pub type Result<T> = std::result::Result<T, BuildError>;
