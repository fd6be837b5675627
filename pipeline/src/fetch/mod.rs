//! The fetch stage: keeps a good copy of each source that has an address.

mod body;
pub mod cached;
mod fault;
mod http;
pub mod poll;
mod proxy;
mod target;
mod trust;
mod validators;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use stoop_model::part::Digest;
use stoop_model::text::grouped;

use self::http::{Download, Validators};
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::settings::Downloads;
use crate::source::{Address, Source};
use crate::store::{DOWNLOADS, Store};
use crate::{gtfs, osm};

/// What a source must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    /// A feed or a zip of feeds, with the name of the inner zip if only one is wanted.
    Feed(Option<&'a str>),
    Extract,
}

impl Content<'_> {
    /// Fails on an error page, and on a file that was cut short without the server's saying so.
    fn check(self, path: &Path) -> std::result::Result<(), String> {
        let checked = match self {
            Self::Feed(wanted) => {
                gtfs::feeds_in(path, wanted, Progress::Silent).and_then(|feeds| {
                    feeds.iter().try_for_each(|inner| gtfs::fingerprint(path, inner).map(drop))
                })
            }
            Self::Extract => osm::check(path),
        };
        checked.map_err(|error| match error {
            BuildError::Input { cause, .. } => {
                let mut lines = cause.lines();
                let problem = lines.next().unwrap_or_default();
                // Other advice is about files, but this lists the zips that could be named.
                let choice = lines.find(|line| line.trim_start().starts_with(gtfs::NAME_ONE_OF));
                let choice =
                    choice.map_or(String::new(), |line| format!("; {}", line.trim_start()));
                format!("what it sent is unusable: {problem}{choice}")
            }
            other => other.to_string(),
        })
    }
}

fn file_name(key: Digest, extension: &str) -> PathBuf {
    Path::new(DOWNLOADS).join(format!("{key}.{extension}"))
}

/// The name of a source's copy, and that of what tells the server which version it is.
fn names(key: Digest, content: Content) -> [PathBuf; 2] {
    let extension = if content == Content::Extract { "pbf" } else { "zip" };
    [extension, "json"].map(|extension| file_name(key, extension))
}

#[derive(Debug)]
pub struct Fetcher<'a> {
    store: &'a Store,
    settings: &'a Downloads,
    progress: Progress,
    used: BTreeSet<Digest>,
    /// The files that replace their copies once the build has accepted them.
    on_trial: Vec<([PathBuf; 2], Download)>,
    /// Where each address is read from.
    paths: Vec<(Address, PathBuf)>,
    /// Why each source failed whose old copy stands in for it.
    pub failures: Vec<String>,
}

impl<'a> Fetcher<'a> {
    pub fn new(store: &'a Store, settings: &'a Downloads, progress: Progress) -> Self {
        Self {
            store,
            settings,
            progress,
            used: BTreeSet::new(),
            on_trial: Vec::new(),
            paths: Vec::new(),
            failures: Vec::new(),
        }
    }

    /// Where to read `source`. An address is asked once, however many feeds come from it.
    pub fn fetch(&mut self, source: &Source, content: Content) -> Result<PathBuf> {
        match source {
            Source::Path(path) => Ok(path.clone()),
            Source::Web(address) => match self.paths.iter().find(|(known, _)| known == address) {
                Some((_, path)) => Ok(path.clone()),
                None => self
                    .download(address, content)
                    .inspect(|path| self.paths.push((address.clone(), path.clone()))),
            },
        }
    }

    /// Makes an error name the address that the user knows, in place of its copy.
    pub fn by_address(&self, mut error: BuildError) -> BuildError {
        if let BuildError::Input { file, .. } = &mut error {
            for (address, path) in &self.paths {
                *file = file.replace(&path.display().to_string(), &address.to_string());
            }
        }
        error
    }

    fn download(&mut self, address: &Address, content: Content) -> Result<PathBuf> {
        let key = Digest::of(&(&address.url, &address.headers));
        let [name, validators] = names(key, content);
        let copy = Some(self.store.locate(&name)).filter(|copy| copy.is_file());
        self.used.insert(key);
        let say = |what: &str| self.progress.say(format_args!("fetch {address}: {what}"));
        if self.settings.offline {
            let cause = "there is no copy of it\n  build once without --offline";
            return copy
                .inspect(|_| say("offline, so its copy is used"))
                .ok_or_else(|| BuildError::input(address, cause));
        }
        let known: Option<Validators> = copy.as_ref().and_then(|_| self.store.get_json(validators));
        let answer = http::get(
            address,
            &known.unwrap_or_default(),
            self.settings,
            self.store,
            self.progress,
        )?;
        let checked = answer.and_then(|new| {
            new.iter().try_for_each(|download| content.check(download.file.path())).map(|()| new)
        });
        match (checked, copy) {
            (Ok(Some(download)), _) => {
                say(&format!("downloaded {} bytes", grouped(download.bytes)));
                let path = download.file.path().into();
                self.on_trial.push((names(key, content), download));
                Ok(path)
            }
            (Ok(None), Some(copy)) => {
                say("not modified");
                Ok(copy)
            }
            (Ok(None), None) => Err(BuildError::input(address, "the server sent no file")),
            (Err(cause), None) => Err(BuildError::input(address, cause)),
            (Err(cause), Some(copy)) => {
                say(&format!("{cause}; its last good copy is used"));
                self.failures.push(format!("{address}: {cause}"));
                Ok(copy)
            }
        }
    }

    /// Makes the new files the good copies, and removes those of other addresses.
    pub fn accept(&mut self) -> Result<()> {
        for ([name, validators], download) in std::mem::take(&mut self.on_trial) {
            // In this order, a copy is never without validators, nor with those of another version.
            self.store.put_json(&validators, &Validators::default())?;
            self.store.keep(download.file, name)?;
            self.store.put_json(validators, &download.validators)?;
        }
        // Its validators are what tells a copy from a file that someone else has put there.
        for key in self.store.digests(DOWNLOADS, "json") {
            let validators = self.store.get_json(file_name(key, "json"));
            if !self.used.contains(&key) && validators.is_some_and(|v| Validators::is_stored_in(&v))
            {
                for extension in ["zip", "pbf", "json"] {
                    self.store.remove_file(file_name(key, extension))?;
                }
            }
        }
        Ok(())
    }
}
