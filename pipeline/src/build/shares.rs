//! Shortcut work that is not finished: the checkpoint of a build, and the results of shards.
//!
//! Each process has one file. A share names its job by key, so it can never be merged into the
//! shortcuts of another timetable.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use stoop_model::part::{self, Digest};
use stoop_model::text::Printable;

use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::shortcuts::{Shard, Share};
use crate::store::{self, Store};

const SHARES: &str = "shares";

type ByJob = BTreeMap<Digest, Share>;

#[derive(Debug)]
pub struct Shares<'a> {
    store: &'a Store,
    is_shard: bool,
    path: PathBuf,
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
        let stem = shard
            .map_or("checkpoint".into(), |shard| format!("{}-of-{}", shard.number, shard.count));
        let own_name = Path::new(SHARES).join(format!("{stem}.zst"));
        let (mut own, mut others) = (ByJob::new(), Vec::new());
        for name in
            store.list(SHARES).into_iter().filter(|name| name.extension() == own_name.extension())
        {
            match store.get_bytes(&name).and_then(|bytes| part::unpack::<ByJob>(&bytes)) {
                Some(mut shares) => {
                    shares.retain(|key, _| keys.contains(key));
                    if name == own_name { own = shares } else { others.push(shares) }
                }
                None => progress.say(format_args!(
                    "{} is damaged, so its work is done again",
                    Printable(store.locate(name).display())
                )),
            }
        }
        Self { store, is_shard: shard.is_some(), path: store.folder().join(own_name), own, others }
    }

    pub fn of(&self, key: Digest) -> impl Iterator<Item = &Share> {
        self.others.iter().chain([&self.own]).filter_map(move |shares| shares.get(&key))
    }

    pub fn save(&mut self, key: Digest, share: Share) -> Result<()> {
        self.own.insert(key, share);
        self.write()
    }

    /// Shards run side by side without the folder's lock, so this bypasses the store.
    fn write(&self) -> Result<()> {
        let folder = self.store.folder().join(SHARES);
        let written = fs::create_dir_all(&folder).and_then(|()| {
            let mut file = store::temporary_in(&folder)?;
            part::write(&self.own, file.as_file_mut())?;
            store::rename(file, &self.path)
        });
        written.map_err(BuildError::io("write", &self.path))
    }

    /// A shard always leaves its file, for whoever waits for it.
    pub fn close(self) -> Result<()> {
        if self.is_shard { self.write() } else { Ok(()) }
    }
}

/// Removes all shares, once a build has no job left.
pub fn clear(store: &Store) -> Result<()> {
    store.remove(SHARES, |_| true)
}
