//! Asking one address again and again for a small file that keeps changing.

use std::io;
use std::time::Duration;

use super::fault::Fault;
use super::http::{Request, Sink, Validators};
use super::target::Target;
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::source::Address;

/// Why an attempt failed, in words that hold no secret.
#[derive(Debug)]
pub struct Miss {
    /// What went wrong.
    pub cause: String,
    /// How long the server wants to be left alone.
    pub pause: Duration,
}

impl Miss {
    /// One after which nobody asks for a pause.
    pub fn new(cause: String) -> Self {
        Self { cause, pause: Duration::ZERO }
    }
}

/// An address, and the version of its file that was taken last.
pub struct Poller {
    address: Address,
    target: Target,
    timeout: Duration,
    most_bytes: u64,
    known: Validators,
}

struct Memory;

impl Sink for Memory {
    type File = Vec<u8>;
    const LIMIT: &str = "that a message may have";

    fn create(&self) -> Result<Self::File> {
        Ok(Vec::new())
    }

    fn failure(&self, cause: io::Error) -> BuildError {
        BuildError::Unsuitable(cause.to_string())
    }
}

impl Poller {
    /// Fails if the address is not valid, or names a variable that is not set.
    pub fn new(address: &Address, timeout: Duration, most_bytes: u64) -> Result<Self> {
        let target = Target::of(address).map_err(|cause| BuildError::input(address, cause))?;
        Ok(Self {
            address: address.clone(),
            target,
            timeout,
            most_bytes,
            known: Validators::default(),
        })
    }

    /// Asks once, and gives `take` the file unless it is the one that `take` accepted last. It must not be
    /// called on a thread of an async runtime.
    pub fn poll<T>(
        &mut self,
        take: impl FnOnce(Vec<u8>) -> std::result::Result<T, String>,
    ) -> std::result::Result<Option<T>, Miss> {
        let Self { address, target, timeout, most_bytes, known } = self;
        let (timeout, most_bytes, progress) = (*timeout, *most_bytes, Progress::Silent);
        let request =
            Request { address, target, known, timeout, most_bytes, sink: &Memory, progress };
        match request.attempt() {
            Ok(None) => Ok(None),
            Ok(Some(download)) => {
                let taken = take(download.file).map_err(Miss::new)?;
                *known = download.validators;
                Ok(Some(taken))
            }
            Err(Fault::Passing(cause, pause)) => Err(Miss { cause, pause }),
            Err(Fault::Lasting(cause)) => Err(Miss::new(cause)),
            Err(Fault::Local(error)) => Err(Miss::new(error.to_string())),
        }
    }
}
