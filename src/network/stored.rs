//! Parts that are read when they are first needed.

use std::path::Path;
use std::sync::{Mutex, OnceLock};

use stoop_model::lock::lock;
use stoop_model::part::{Digest, Part, PartFile, Sizes};

use crate::error::{Error, Result};

/// A value that is made once, by a step that can fail.
#[derive(Debug)]
pub struct Lazy<T> {
    value: OnceLock<T>,
    /// Keeps several threads from doing the same work.
    making: Mutex<()>,
}

impl<T> Default for Lazy<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), making: Mutex::new(()) }
    }
}

impl<T> Lazy<T> {
    /// The value, if it has been made.
    pub fn made(&self) -> Option<&T> {
        self.value.get()
    }

    pub fn get(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let _making = lock(&self.making);
        match self.value.get() {
            Some(value) => Ok(value),
            None => make().map(|value| self.value.get_or_init(|| value)),
        }
    }
}

/// A part that is open from the start, so that a later build cannot take it away.
#[derive(Debug)]
pub struct Stored<T> {
    file: Mutex<PartFile>,
    digest: Digest,
    sizes: Sizes,
    value: Lazy<T>,
}

impl<T: Part> Stored<T> {
    pub fn open(folder: &Path, digest: Digest, sizes: Sizes) -> Result<Self> {
        let file = PartFile::open(folder, digest).map_err(Error::store)?;
        Ok(Self { file: Mutex::new(file), digest, sizes, value: Lazy::default() })
    }

    pub fn optional(folder: &Path, digest: Option<Digest>, sizes: Sizes) -> Result<Option<Self>> {
        digest.map(|digest| Self::open(folder, digest, sizes)).transpose()
    }

    /// The part, read once and kept if it `fits`.
    pub fn get_if(
        &self,
        fits: impl FnOnce(&T) -> bool,
        misfit: impl FnOnce(Digest) -> Error,
    ) -> Result<&T> {
        self.value.get(|| Some(self.read()?).filter(fits).ok_or_else(|| misfit(self.digest)))
    }

    /// Reads and checks the part, without keeping it.
    pub fn read(&self) -> Result<T> {
        lock(&self.file).read(self.sizes).map_err(Error::store)
    }

    /// The part, read once and kept.
    pub fn get(&self) -> Result<&T> {
        self.value.get(|| self.read())
    }
}
