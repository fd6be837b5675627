//! The GTFS stage: feeds as agencies publish them go in; stops, a timetable and a report come out.
//!
//! Each feed is read by itself (`feed`), file by file, with its own numbering. `merge` then numbers
//! everything by content, so that the order of rows leaves no trace. `docs/feeds.md` lists what is
//! accepted, repaired and refused.

mod agencies;
mod archive;
mod area;
mod blocks;
mod bundle;
mod calendar;
mod codes;
mod courses;
mod details;
mod feed;
mod feed_info;
mod files;
mod frequencies;
mod intern;
mod limits;
mod locations;
mod merge;
mod numbering;
mod pathways;
mod report;
mod routes;
mod rulebook;
mod shapes;
mod sheet;
mod stations;
mod stop_times;
mod times;
mod tracing;
mod transfers;
mod trips;
mod values;
mod verdict;
mod zips;

use std::path::{Path, PathBuf};

use serde::Serialize;
use stoop_model::details::Details;
use stoop_model::manifest::{self, DateSpan};
use stoop_model::numbering::Numbering;
use stoop_model::part::Digest;
use stoop_model::rulebook::Rulebook;
use stoop_model::shapes::Shapes;
use stoop_model::stops::Stops;
use stoop_model::text::quoted;
use stoop_model::timetable::Timetable;

use self::archive::Archive;
pub use self::bundle::feeds_in;
use self::feed::Feed;
pub use self::report::{FeedReport, TripCounts};
pub(crate) use self::zips::{NAME_ONE_OF, is_zip};
use crate::error::{BuildError, Result};
use crate::passages::Passages;
use crate::progress::Progress;
use crate::rectangle::Rectangle;

pub(crate) const NO_USABLE_FEED: &str = "none of the feeds can be used";
pub(crate) const NO_FEED: &str = "there is no feed to read\n  name one with --gtfs";

/// Where a feed is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedSource {
    /// Its name in `stop:FEED:ID` and in answers.
    pub name: String,
    /// A zip file or a folder.
    pub path: PathBuf,
    /// The zips that lead from there to the feed, each inside the one before it.
    pub inner: Vec<String>,
    /// The encoding of its files, where that is none of UTF-8, UTF-16 and Windows-1252.
    pub encoding: Option<String>,
}

impl FeedSource {
    /// The feed that is the zip or folder `path` itself.
    pub fn new(name: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), path: path.into(), inner: Vec::new(), encoding: None }
    }
}

/// The settings of the stage.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Options {
    /// The only service dates to keep.
    pub only_dates: Option<DateSpan>,
    /// The network's zone, by default that of the first feed's first agency. It also stands in for
    /// the zone of a feed that states none.
    pub timezone: Option<String>,
    /// Whether to fail on anything that would be dropped or repaired.
    pub strict: bool,
    /// The share of its trips that a feed may lose to faults.
    pub max_lost_percent: f64,
    /// Whether passengers stay seated where a block runs on.
    pub blocks: bool,
    /// Where the stops to keep are. It is part of the stage's key only if it is set.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Rectangle>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            only_dates: None,
            timezone: None,
            strict: false,
            max_lost_percent: 10.0,
            blocks: true,
            area: None,
        }
    }
}

/// All that the later stages take from the feeds.
#[derive(Clone, Debug, PartialEq)]
pub struct Transit {
    /// The stops and stations.
    pub stops: Stops,
    /// The trips. There is at least one.
    pub timetable: Timetable,
    /// What the feeds say of changing, staying seated and wheelchairs.
    pub rulebook: Rulebook,
    /// What answers show and no search needs.
    pub details: Details,
    /// What live updates name trips and calls by.
    pub numbering: Numbering,
    /// The lines that vehicles follow, if any trip has one.
    pub shapes: Option<Shapes>,
    /// The ways between stops.
    pub passages: Passages,
    /// The feeds, in the order of their sources.
    pub feeds: Vec<manifest::Feed>,
    /// What was read from each.
    pub reports: Vec<FeedReport>,
}

/// The hash of the unpacked files that [`read`] uses. It does not depend on how they are packed.
pub fn fingerprint(path: &Path, inner: &[String]) -> Result<Digest> {
    let mut archive = Archive::open(path, inner)?;
    archive.skim()?;
    Ok(archive.digest())
}

/// Reads and combines feeds.
pub fn read(sources: &[FeedSource], options: &Options, progress: Progress) -> Result<Transit> {
    read_usable(sources, options, progress, |_, error| Err(error))
}

/// Like [`read`], but goes on without a feed whose error `excuse` takes.
pub(crate) fn read_usable(
    sources: &[FeedSource],
    options: &Options,
    progress: Progress,
    mut excuse: impl FnMut(&FeedSource, BuildError) -> Result<()>,
) -> Result<Transit> {
    check_settings(sources, options)?;
    let zone = options.timezone.as_deref().map(agencies::chosen_zone).transpose()?;
    let mut feeds = Vec::new();
    for source in sources {
        let feed = Feed::read(source, options, zone.as_deref(), progress)
            .and_then(|feed| verdict::check_losses(&feed, options.max_lost_percent).map(|()| feed));
        match feed {
            Ok(feed) => feeds.push(feed),
            Err(error) => excuse(source, error)?,
        }
    }
    verdict::check_service(&feeds, options.only_dates)?;
    if options.strict {
        feeds.iter().try_for_each(verdict::check_strictly)?;
    }
    let zone = zone.unwrap_or_else(|| feeds[0].agencies.zone.clone());
    Ok(merge::merge(feeds, zone))
}

fn check_settings(sources: &[FeedSource], options: &Options) -> Result<()> {
    let mut names: Vec<_> = sources.iter().map(|source| &source.name).collect();
    names.sort();
    let problem = if sources.is_empty() {
        NO_FEED.into()
    } else if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
        format!("two feeds are called {}\n  give each its own name", quoted(pair[0]))
    } else if !(0.0..=100.0).contains(&options.max_lost_percent) {
        format!("--max-lost must be from 0 to 100, not {}", options.max_lost_percent)
    } else if let Some(span) = options.only_dates.filter(|span| span.first > span.last) {
        format!("--only-dates {span} ends before it starts\n  put the earlier date first")
    } else {
        return Ok(());
    };
    Err(BuildError::Setting(problem))
}
