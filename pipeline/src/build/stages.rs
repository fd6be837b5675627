//! Running a stage only if its inputs are new.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Instant;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use stoop_model::part::{Digest, PARTS};

use crate::error::Result;
use crate::progress::Progress;
use crate::store::{CACHE, Store};

/// What identifies one run of a stage.
#[derive(Clone, Debug)]
pub struct Stage {
    /// What the user is told, such as `closure`.
    pub label: String,
    pub key: Digest,
}

impl Stage {
    /// `version` names the stage's code: change it whenever the same inputs give another output.
    pub fn new(label: impl ToString, version: &str, inputs: &[(&str, Digest)]) -> Self {
        Self { label: label.to_string(), key: Digest::of(&(version, inputs)) }
    }

    fn record_name(&self) -> PathBuf {
        [CACHE, &format!("{}.json", self.key)].iter().collect()
    }
}

/// A stage's small result, which names its large ones.
#[derive(Debug, Serialize, Deserialize)]
struct Record<T> {
    parts: Vec<Digest>,
    output: T,
}

/// Where a running stage puts its large results.
#[derive(Debug)]
pub struct Parts<'a> {
    store: &'a Store,
    written: Vec<Digest>,
}

impl Parts<'_> {
    pub fn put(&mut self, value: &impl Serialize) -> Result<Digest> {
        self.store.put(value).inspect(|&digest| self.written.push(digest))
    }
}

#[derive(Debug)]
pub struct Stages<'a> {
    pub store: &'a Store,
    pub progress: Progress,
    /// The records and parts that this build has made or reused.
    used: BTreeSet<Digest>,
}

impl<'a> Stages<'a> {
    pub fn new(store: &'a Store, progress: Progress) -> Self {
        Self { store, progress, used: BTreeSet::new() }
    }

    /// The result of an earlier run with the same key, if it is whole.
    pub fn reuse<T: DeserializeOwned>(&mut self, stage: &Stage) -> Option<T> {
        let record: Record<T> = self.store.get_json(stage.record_name())?;
        record.parts.iter().all(|&part| self.store.has(part)).then_some(())?;
        self.used.extend(record.parts.into_iter().chain([stage.key]));
        self.progress.say(format_args!("{}: reused", stage.label));
        Some(record.output)
    }

    pub fn run<T: Serialize + DeserializeOwned>(
        &mut self,
        stage: &Stage,
        work: impl FnOnce(&mut Parts) -> Result<T>,
    ) -> Result<T> {
        if let Some(output) = self.reuse(stage) {
            return Ok(output);
        }
        let (started, mut parts) =
            (Instant::now(), Parts { store: self.store, written: Vec::new() });
        let record = Record { output: work(&mut parts)?, parts: parts.written };
        self.store.put_json(stage.record_name(), &record)?;
        self.used.extend(record.parts.into_iter().chain([stage.key]));
        let seconds = started.elapsed().as_secs_f64();
        self.progress.say(format_args!("{}: ran in {seconds:.1} s", stage.label));
        Ok(record.output)
    }

    /// Removes the records and parts that this build did not use.
    pub fn tidy(self) -> Result<()> {
        [CACHE, PARTS].into_iter().try_for_each(|folder| self.store.sweep(folder, &self.used))
    }
}
