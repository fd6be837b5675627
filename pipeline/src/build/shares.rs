//! Shortcut work that is not finished: the checkpoint of a build, and the results of shards.
//!
//! Each process has one file. A share names its job by key, so it can never be merged into the
//! shortcuts of another timetable.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use stoop_model::part::{self, Digest};
use stoop_model::text::Printable;

use crate::error::Result;
use crate::progress::Progress;
use crate::shortcuts::{Shard, Share};
use crate::store::{Store, is_temporary};

const SHARES: &str = "shares";
const CHECKPOINT: &str = "checkpoint.zst";

type ByJob = BTreeMap<Digest, Share>;

fn file_name(shard: Option<Shard>) -> String {
    shard.map_or(CHECKPOINT.into(), |shard| format!("{}-of-{}.zst", shard.number, shard.count))
}

/// Whether [`file_name`] gives this name to some process.
fn is_file_name(name: &str) -> bool {
    let shard = name.strip_suffix(".zst").and_then(|stem| stem.replace("-of-", "/").parse().ok());
    name == file_name(shard)
}

#[derive(Debug)]
pub struct Shares<'a> {
    store: &'a Store,
    is_shard: bool,
    name: PathBuf,
    own: ByJob,
    others: Vec<ByJob>,
}

impl<'a> Shares<'a> {
    /// Reads what there is of the jobs with these keys.
    pub fn read(
        store: &'a Store,
        keys: &BTreeSet<Digest>,
        shard: Option<Shard>,
        progress: Progress,
    ) -> Self {
        let own_name = file_name(shard);
        let (mut own, mut others) = (ByJob::new(), Vec::new());
        // A share that was copied here under another name counts too.
        for name in store.list(SHARES).into_iter().filter(|name| name.ends_with(".zst")) {
            let path = Path::new(SHARES).join(&name);
            match store.get_bytes(&path).and_then(|bytes| part::unpack::<ByJob>(&bytes)) {
                Some(mut shares) => {
                    shares.retain(|key, _| keys.contains(key));
                    if name == own_name { own = shares } else { others.push(shares) }
                }
                None if is_file_name(&name) => progress.say(format_args!(
                    "{} is damaged, so its work is done again",
                    Printable(store.locate(path).display())
                )),
                None => {}
            }
        }
        let name = Path::new(SHARES).join(own_name);
        Self { store, is_shard: shard.is_some(), name, own, others }
    }

    pub fn of(&self, key: Digest) -> impl Iterator<Item = &Share> {
        self.others.iter().chain([&self.own]).filter_map(move |shares| shares.get(&key))
    }

    pub fn save(&mut self, key: Digest, share: Share) -> Result<()> {
        self.own.insert(key, share);
        self.write()
    }

    /// Shards run side by side, without the folder's lock.
    fn write(&self) -> Result<()> {
        self.store.put_unlocked(&self.name, &self.own)
    }

    /// A shard always leaves its file, for whoever waits for it.
    pub fn close(self) -> Result<()> {
        if self.is_shard { self.write() } else { Ok(()) }
    }
}

/// Removes all shares, once a build has no job left.
pub fn clear(store: &Store) -> Result<()> {
    store.remove(SHARES, |name| is_file_name(name) || is_temporary(name))
}
