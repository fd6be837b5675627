//! Where messages come from.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use stoop_model::part::Digest;
use stoop_pipeline::poll::{Miss, Poller};
use stoop_pipeline::settings::{FeedSetting, RealtimeSetting};
use stoop_pipeline::source::Source as Location;

use crate::error::{Error, Result};
use crate::realtime::Realtime;

const LARGEST_MESSAGE: u64 = 64 << 20;
const ADDRESS_INTERVAL: Duration = Duration::from_secs(30);
const FILE_INTERVAL: Duration = Duration::from_secs(1);
/// An address has its interval to reply in, within these limits.
const TIMEOUTS: [Duration; 2] = [Duration::from_secs(3), Duration::from_secs(60)];
const MAX_AGE: Duration = Duration::from_mins(5);

/// What flags say for all sources. It overrides a city file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Defaults {
    pub interval: Option<Duration>,
    pub max_age: Option<Duration>,
}

/// Which feed a source is about.
#[derive(Clone, Debug)]
pub enum About {
    /// The network must have it.
    Named(String),
    /// A city file suggests it. Where the network has no such feed, the message's ids decide.
    Likely(String),
    Unknown,
}

enum Origin {
    File(PathBuf),
    Web(Box<Poller>),
}

pub struct Source {
    /// What anybody may be told of it, since a path can hold a key. No two have the same.
    pub name: String,
    /// What the operator is told.
    pub location: String,
    pub about: About,
    pub interval: Duration,
    /// A file has none.
    pub max_age: Option<Duration>,
    origin: Origin,
    last: Option<Digest>,
}

/// The sources of each `[FEED=]FILE`, `[FEED=]URL` or `CITY.toml`.
pub fn sources(given: &[PathBuf], defaults: Defaults) -> Result<Vec<Source>> {
    let mut all: Vec<Source> = Vec::new();
    for (about, setting) in
        given.iter().map(|one| listed(one)).collect::<Result<Vec<_>>>()?.concat()
    {
        let mut source = Source::new(about, setting, defaults)?;
        let numbered = (2..).map(|number| format!("{} ({number})", source.name));
        let mut names = std::iter::once(source.name.clone()).chain(numbered);
        let free = names.find(|name| all.iter().all(|other| other.name != *name));
        source.name = free.unwrap_or_default();
        all.push(source);
    }
    Ok(all)
}

fn listed(given: &Path) -> Result<Vec<(About, RealtimeSetting)>> {
    // A path or an address may have `=` in it too.
    let named = given.to_str().filter(|_| !given.exists()).and_then(|text| text.split_once('='));
    let (about, source) = match named.filter(|(feed, _)| !feed.contains(['/', '\\'])) {
        Some((feed, rest)) => (About::Named(feed.trim().into()), Location::new(rest)),
        None => (About::Unknown, Location::new(given)),
    };
    match (&about, &source) {
        (About::Unknown, Location::Path(path))
            if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml")) =>
        {
            Ok(of_city(&stoop_pipeline::city::read(path).map_err(Error::build)?.feeds))
        }
        _ => Ok(vec![(about, RealtimeSetting { source, interval: None, max_age: None })]),
    }
}

fn of_city(feeds: &[FeedSetting]) -> Vec<(About, RealtimeSetting)> {
    let name = |feed: &FeedSetting| feed.name.clone().or_else(|| feed.source.stem());
    let own = |feed: &FeedSetting| {
        // A build numbers the feeds that would have the same name.
        let is_alone = feeds.iter().filter(|other| name(other) == name(feed)).count() == 1;
        let likely = name(feed).filter(|_| is_alone || feed.name.is_some());
        let about = likely.map_or(About::Unknown, About::Likely);
        Vec::from_iter(feed.realtime.iter().map(|setting| (about.clone(), setting.clone())))
    };
    feeds.iter().flat_map(own).collect()
}

impl Source {
    fn new(about: About, setting: RealtimeSetting, defaults: Defaults) -> Result<Self> {
        let (interval, last) = (defaults.interval.or(setting.interval), None);
        Ok(match setting.source {
            Location::Path(path) => Self {
                name: path.file_name().unwrap_or_default().to_string_lossy().into(),
                location: path.display().to_string(),
                about,
                interval: interval.unwrap_or(FILE_INTERVAL),
                max_age: None,
                origin: Origin::File(path),
                last,
            },
            Location::Web(address) => {
                let interval = interval.unwrap_or(ADDRESS_INTERVAL);
                let timeout = interval.clamp(TIMEOUTS[0], TIMEOUTS[1]);
                let poller = Poller::new(&address, timeout, LARGEST_MESSAGE);
                Self {
                    name: address.host().into(),
                    location: address.to_string(),
                    about,
                    interval,
                    max_age: Some(defaults.max_age.or(setting.max_age).unwrap_or(MAX_AGE)),
                    origin: Origin::Web(Box::new(poller.map_err(Error::build)?)),
                    last,
                }
            }
        })
    }

    /// Its message, unless that is the one which was read last.
    pub fn read(&mut self) -> std::result::Result<Option<Realtime>, Miss> {
        let mut take = |bytes: Vec<u8>| {
            let digest = Some(Digest::of_bytes(&bytes));
            if digest == self.last {
                return Ok(None);
            }
            let message = Realtime::decode(bytes).map_err(|error| error.to_string())?;
            self.last = digest;
            Ok(Some(message.named(&self.name)))
        };
        match &mut self.origin {
            Origin::File(path) => read_file(path).and_then(&mut take).map_err(Miss::new),
            Origin::Web(poller) => poller.poll(take).map(Option::flatten),
        }
    }
}

fn read_file(path: &Path) -> std::result::Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(LARGEST_MESSAGE + 1).read_to_end(&mut bytes));
    match read.map_err(|cause| cause.to_string())? as u64 {
        0..=LARGEST_MESSAGE => Ok(bytes),
        _ => Err(format!(
            "it is larger than the {} MiB that a message may have",
            LARGEST_MESSAGE >> 20
        )),
    }
}
