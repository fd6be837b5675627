//! What can go wrong.

use std::fmt;
use std::time::Instant;

use stoop_model::part::StoreError;
#[cfg(feature = "build")]
use stoop_pipeline::error::BuildError;

use super::candidate::Candidate;

/// The kinds of [`Error`] that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value makes no sense, or does not go with the others.
    InvalidArgument,
    /// No stop has that name or id, or a coordinate is far from the network.
    UnknownPlace,
    /// Several places have that name or id.
    AmbiguousPlace,
    /// The date is outside the timetable.
    DateNotCovered,
    /// The network lacks what the query needs, such as shortcuts for its date.
    NotBuilt,
    /// The search reached its time limit.
    TimedOut,
    /// The folder holds no network.
    NoNetwork,
    /// The network was written by a later version.
    NewerFormat,
    /// A file of the network is not what the build wrote.
    Damaged,
    /// A feed, an extract or another input cannot be used.
    BadInput,
    /// The system refused to read or write.
    Io,
    /// The job was told to stop.
    Cancelled,
}

/// An error whose text says where, what, and on a further line what to do. It is safe to print.
///
/// The wording may change. Programs go by its [`kind`](Self::kind).
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// A command that mends it. It names a folder, so it is only for whoever runs the program.
    command: Option<String>,
    candidates: Box<[Candidate]>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), command: None, candidates: Box::default() }
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::new(ErrorKind::InvalidArgument, message)
    }

    pub(crate) fn with_command(self, command: String) -> Self {
        Self { command: Some(command), ..self }
    }

    pub(crate) fn with_candidates(self, candidates: Vec<Candidate>) -> Self {
        Self { candidates: candidates.into(), ..self }
    }

    /// The places that an ambiguous or unknown name may mean, the likeliest first.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The text for the clients of a server.
    #[cfg(feature = "cli")]
    pub(crate) fn without_command(&self) -> &str {
        &self.message
    }

    /// Fails once `give_up` has come.
    pub(crate) fn check_time(give_up: Option<Instant>) -> Result<()> {
        match give_up {
            Some(instant) if Instant::now() >= instant => {
                Err(Self::new(ErrorKind::TimedOut, "the search reached its time limit"))
            }
            _ => Ok(()),
        }
    }

    // Not a `From`, which would make the inner crate's type part of the public API.
    pub(crate) fn store(error: StoreError) -> Self {
        let kind = match error {
            StoreError::NoNetwork(_) => ErrorKind::NoNetwork,
            StoreError::NewerFormat { .. } | StoreError::Unknown { .. } => ErrorKind::NewerFormat,
            StoreError::Damaged { .. } => ErrorKind::Damaged,
            StoreError::Unreadable { .. } => ErrorKind::Io,
        };
        Self::new(kind, error)
    }

    #[cfg(feature = "build")]
    pub(crate) fn build(error: BuildError) -> Self {
        let kind = match error {
            BuildError::Store(error) => return Self::store(error),
            BuildError::Setting(_) => ErrorKind::InvalidArgument,
            BuildError::Io { .. } => ErrorKind::Io,
            BuildError::Input { .. } | BuildError::Unsuitable(_) => ErrorKind::BadInput,
        };
        Self::new(kind, error)
    }

    /// Writing to where the caller said has failed.
    #[cfg(feature = "tools")]
    pub(crate) fn output(cause: std::io::Error) -> Self {
        Self::new(ErrorKind::Io, format!("cannot write the output: {cause}"))
    }

    /// The same error, after the name of what it is about.
    #[cfg(feature = "cli")]
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.command.iter().try_for_each(|command| write!(f, "\n  or run: {command}"))
    }
}

impl std::error::Error for Error {}

pub(crate) type Result<T> = std::result::Result<T, Error>;
