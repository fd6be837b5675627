//! The proofs that searches for shortcuts leave in the cache, for similar days and for the next night.
//!
//! They differ with the order in which threads work, so they are no parts. Each is two files, named by
//! the key of its shortcuts' stage: the service, which is small, and the proof itself.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use stoop_model::part::{self, Digest};

use crate::error::Result;
use crate::shortcuts::{Precedent, Proof, Service};
use crate::store::{CACHE, Store};

const SERVICE: &str = "service";
const PROOF: &str = "proof";

/// A file's content, after all but the service that the proof depends on.
#[derive(Debug, Serialize, Deserialize)]
struct Filed<T> {
    basis: Digest,
    key: Digest,
    content: T,
}

fn name(key: Digest, extension: &str) -> PathBuf {
    Path::new(CACHE).join(format!("{key}.{extension}"))
}

/// The proofs that rest on the same streets, rules and kind of witness.
#[derive(Clone, Copy, Debug)]
pub struct Proofs<'a> {
    pub store: &'a Store,
    pub basis: Digest,
}

impl Proofs<'_> {
    /// A file that is missing or damaged only costs time.
    fn read<T: DeserializeOwned>(self, key: Digest, extension: &str) -> Option<T> {
        let filed: Filed<T> = part::unpack(&self.store.get_bytes(name(key, extension))?)?;
        (filed.basis == self.basis && filed.key == key).then_some(filed.content)
    }

    fn write(self, key: Digest, extension: &str, content: &impl Serialize) -> Result<()> {
        let filed = Filed { basis: self.basis, key, content };
        self.store.put_packed(&filed, |_| name(key, extension)).map(drop)
    }

    /// The one whose day was most like `service`.
    pub fn nearest(self, service: &Service) -> Option<Precedent> {
        let distance = |key| Some((service.distance_from(&self.read(key, SERVICE)?)?, key));
        let (_, key) = self.store.digests(CACHE, SERVICE).into_iter().filter_map(distance).min()?;
        Some(Precedent { service: self.read(key, SERVICE)?, proof: self.read(key, PROOF)? })
    }

    pub fn keep(self, key: Digest, service: &Service, proof: &Proof) -> Result<()> {
        self.write(key, PROOF, proof)?;
        self.write(key, SERVICE, service)
    }
}

/// Removes the proofs of all stages but those that are `used`.
pub fn tidy(store: &Store, used: &BTreeSet<Digest>) -> Result<()> {
    [SERVICE, PROOF].into_iter().try_for_each(|extension| {
        let mut keys =
            store.digests(CACHE, extension).into_iter().filter(|key| !used.contains(key));
        keys.try_for_each(|key| store.remove_file(name(key, extension)))
    })
}
