//! Running a stage only if its inputs are new, and saying why.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use stoop_model::part::{Digest, PARTS};

use crate::error::{BuildError, Result};
use crate::halt::Halt;
use crate::progress::Progress;
use crate::store::{CACHE, Store};

/// All that a stage's result depends on.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Recipe {
    name: String,
    version: u32,
    /// By the words that the user is told.
    inputs: BTreeMap<String, Digest>,
}

/// One run of a stage.
#[derive(Clone, Debug)]
pub struct Stage {
    /// What the user is told, such as `closure`.
    pub label: String,
    pub key: Digest,
    recipe: Recipe,
}

impl Stage {
    /// Raise `version` whenever the same inputs come to give another output.
    pub fn new(name: impl ToString, version: u32, inputs: &[(&str, Digest)]) -> Self {
        let inputs = inputs.iter().map(|&(name, digest)| (name.into(), digest)).collect();
        let recipe = Recipe { name: name.to_string(), version, inputs };
        Self { label: name.to_string(), key: Digest::of(&recipe), recipe }
    }
}

fn record_name(key: Digest) -> PathBuf {
    Path::new(CACHE).join(format!("{key}.json"))
}

/// The hash of a file's bytes.
pub fn hash_file(path: &Path) -> Result<Digest> {
    let mut hasher = blake3::Hasher::new();
    let hashed = File::open(path).and_then(|file| hasher.update_reader(file).map(drop));
    hashed.map(|()| hasher.finalize().into()).map_err(BuildError::io("read", path))
}

/// A stage's small result, which names its large ones.
#[derive(Debug, Serialize, Deserialize)]
struct Record<T> {
    recipe: Recipe,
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
    halt: &'a Halt,
    /// What earlier builds made.
    earlier: Vec<Record<IgnoredAny>>,
    /// The records and parts that this build has made or reused.
    used: BTreeSet<Digest>,
}

fn listed<'a>(names: impl Iterator<Item = &'a String>) -> String {
    let names = names.map(String::as_str).collect::<Vec<_>>().join(", ");
    names.rsplit_once(", ").map_or(names.clone(), |(others, last)| format!("{others} and {last}"))
}

impl<'a> Stages<'a> {
    pub fn new(store: &'a Store, progress: Progress, halt: &'a Halt) -> Self {
        let record = |key| {
            let record: Record<IgnoredAny> = store.get_json(record_name(key))?;
            (Digest::of(&record.recipe) == key).then_some(record)
        };
        let earlier = store.digests(CACHE, "json").into_iter().filter_map(record).collect();
        Self { store, progress, halt, earlier, used: BTreeSet::new() }
    }

    /// The keys and the parts of the stages that this build has run or reused.
    pub fn used(&self) -> &BTreeSet<Digest> {
        &self.used
    }

    /// The result of an earlier run with the same key, if it is whole.
    pub fn reuse<T: DeserializeOwned>(&mut self, stage: &Stage) -> Option<T> {
        let record: Record<T> = self.store.get_json(record_name(stage.key))?;
        record.parts.iter().try_for_each(|&part| self.store.check(part)).ok()?;
        self.used.extend(record.parts.into_iter().chain([stage.key]));
        let inputs = listed(stage.recipe.inputs.keys());
        self.progress.say(format_args!("{}: reused (same {inputs})", stage.label));
        Some(record.output)
    }

    /// Why a stage cannot be reused, by comparison with the most similar earlier run.
    pub fn why(&self, Stage { recipe, .. }: &Stage) -> String {
        let changes = self
            .earlier
            .iter()
            .map(|old| &old.recipe)
            .filter(|old| old.name == recipe.name)
            .map(|old| {
                let changed =
                    recipe.inputs.iter().filter(|&(name, new)| old.inputs.get(name) != Some(new));
                (old.version != recipe.version, changed.map(|(name, _)| name).collect::<Vec<_>>())
            });
        match changes.min_by_key(|(is_outdated, changed)| (*is_outdated, changed.len())) {
            None => "no earlier result".into(),
            Some((true, _)) => "new version of the stage".into(),
            Some((_, changed)) if changed.is_empty() => "the earlier result is damaged".into(),
            Some((_, changed)) => format!("new {}", listed(changed.into_iter())),
        }
    }

    pub fn run<T: Serialize + DeserializeOwned>(
        &mut self,
        stage: &Stage,
        work: impl FnOnce(&mut Parts) -> Result<T>,
    ) -> Result<T> {
        match self.reuse(stage) {
            Some(output) => Ok(output),
            None if self.halt.signal().is_some() => {
                Err(BuildError::Unsuitable(format!("stopped before {}", stage.label)))
            }
            None => {
                self.halt.announce(&stage.label);
                self.finish(stage, Instant::now(), work)
            }
        }
    }

    /// Does what is left of a stage that began at `started`, and records the result.
    pub fn finish<T: Serialize>(
        &mut self,
        stage: &Stage,
        started: Instant,
        work: impl FnOnce(&mut Parts) -> Result<T>,
    ) -> Result<T> {
        let mut parts = Parts { store: self.store, written: Vec::new() };
        let record = Record {
            output: work(&mut parts)?,
            parts: parts.written,
            recipe: stage.recipe.clone(),
        };
        self.store.put_json(record_name(stage.key), &record)?;
        self.used.extend(record.parts.into_iter().chain([stage.key]));
        let deed = match self.store.is_rehearsal() {
            true => "would run".into(),
            false => format!("ran in {:.1} s", started.elapsed().as_secs_f64()),
        };
        self.progress.say(format_args!("{}: {deed} ({})", stage.label, self.why(stage)));
        Ok(record.output)
    }

    /// Removes the records and parts that this build did not use, except the parts of the published
    /// and the previous network, and the records of the latter.
    pub fn tidy(self, published: BTreeSet<Digest>, previous: BTreeSet<Digest>) -> Result<()> {
        let Self { store, earlier, used, .. } = self;
        let recorded: BTreeSet<_> = earlier.iter().flat_map(|record| &record.parts).collect();
        for part in store.digests(PARTS, "zst") {
            let is_wanted = [&used, &published, &previous].iter().any(|kept| kept.contains(&part));
            // A file is a build's if a record names it, or if it has the hash that is its name.
            if !is_wanted && (recorded.contains(&part) || store.check(part).is_ok()) {
                store.remove_file(part.path_in(Path::new("")))?;
            }
        }
        for record in &earlier {
            let key = Digest::of(&record.recipe);
            if !used.contains(&key) && !record.parts.iter().all(|part| previous.contains(part)) {
                store.remove_file(record_name(key))?;
            }
        }
        Ok(())
    }
}
