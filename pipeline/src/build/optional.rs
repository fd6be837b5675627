//! Going on without an optional feed that cannot be fetched or read.

use serde::{Deserialize, Serialize};
use stoop_model::text::Printable;

use super::publish;
use crate::error::{BuildError, Result};
use crate::store::Store;

/// An optional feed that is not in the network.
#[derive(Debug, Serialize, Deserialize)]
pub struct LeftOut {
    name: String,
    cause: String,
}

impl LeftOut {
    /// Gives the error back unless it is the feed's own fault. A full disk, for one, is not.
    pub fn new(name: &str, error: BuildError) -> Result<Self> {
        match error {
            BuildError::Input { .. } => Ok(Self { name: name.into(), cause: error.to_string() }),
            other => Err(other),
        }
    }

    /// What happened and what to do.
    pub fn message(&self) -> String {
        format!(
            "feed {} is left out: {}\n  \
             give it another source in the city file, or remove it; the comments there may name one",
            Printable(&self.name),
            self.cause
        )
    }
}

#[derive(Debug, Default)]
pub struct Optional {
    /// The optional feeds that have been fetched.
    pub names: Vec<String>,
    pub left_out: Vec<LeftOut>,
}

impl Optional {
    /// Takes the error of a feed that may be left out, and gives back any other.
    pub fn excuse(&mut self, name: &str, error: BuildError) -> Result<()> {
        if !self.names.iter().any(|optional| optional == name) {
            return Err(error);
        }
        self.left_out.push(LeftOut::new(name, error)?);
        Ok(())
    }

    /// Adds to an error about what remains why the other feeds are missing.
    pub fn explain(&self, error: BuildError) -> BuildError {
        let BuildError::Unsuitable(message) = error else { return error };
        let others = self.left_out.iter().map(|feed| format!("\n{}", feed.message()));
        BuildError::Unsuitable(message + others.collect::<String>().as_str())
    }

    /// Fails if passengers would lose a feed that they have.
    pub fn check_against_published(&self, store: &Store) -> Result<()> {
        let published =
            publish::published(store).map(|manifest| manifest.feeds).unwrap_or_default();
        let is_missed = |feed: &&LeftOut| {
            // The feeds of a zip of zips begin with its name.
            let is_it = |name: &str| {
                name.strip_prefix(&feed.name).is_some_and(|rest| {
                    rest.is_empty()
                        || rest.starts_with('-') && !self.names.iter().any(|n| n == name)
                })
            };
            published.iter().any(|old| old.dates.is_some() && is_it(&old.name))
        };
        self.left_out.iter().find(is_missed).map_or(Ok(()), |LeftOut { name, cause }| {
            Err(BuildError::Unsuitable(format!(
                "{cause}\n  the published network has feed {}, so it stays; \
                 to go on without that feed, build again with --force",
                Printable(name)
            )))
        })
    }
}
