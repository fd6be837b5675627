//! The timetable's side of a build.

use std::path::Path;

use serde::{Deserialize, Serialize};
use stoop_model::manifest::Feed;
use stoop_model::part::Digest;

use super::optional::{LeftOut, Optional};
use super::sources::sources;
use super::stages::{Stage, Stages, hash_file};
use crate::error::{BuildError, Result};
use crate::fetch::Fetcher;
use crate::gtfs::{self, FeedReport, FeedSource};
use crate::settings::Settings;

/// The result of the GTFS stage.
#[derive(Debug, Serialize, Deserialize)]
pub struct TransitParts {
    pub stops: Digest,
    pub timetable: Digest,
    pub rulebook: Digest,
    pub details: Digest,
    pub numbering: Digest,
    pub shapes: Option<Digest>,
    pub passages: Digest,
    pub feeds: Vec<Feed>,
    pub reports: Vec<FeedReport>,
    #[serde(default)]
    pub left_out: Vec<LeftOut>,
}

/// The GTFS stage, on the feeds that can be had.
pub fn read(
    stages: &mut Stages,
    fetcher: &mut Fetcher,
    settings: &Settings,
) -> Result<TransitParts> {
    let mut optional = Optional::default();
    let read = read_usable(stages, fetcher, settings, &mut optional);
    let mut parts = read.map_err(|error| optional.explain(error))?;
    optional.left_out.append(&mut parts.left_out);
    if !settings.force {
        optional.check_against_published(stages.store)?;
    }
    Ok(TransitParts { left_out: optional.left_out, ..parts })
}

/// The result lists the feeds that the stage left out. If it fails, `optional` has them.
fn read_usable(
    stages: &mut Stages,
    fetcher: &mut Fetcher,
    settings: &Settings,
    optional: &mut Optional,
) -> Result<TransitParts> {
    let progress = stages.progress;
    let sources = sources(fetcher, settings, optional, progress)?;
    if sources.is_empty() {
        return Err(BuildError::Unsuitable(gtfs::NO_USABLE_FEED.into()));
    }
    let content = |path: &Path| match path.is_dir() {
        true => gtfs::fingerprint(path, &[]),
        false => hash_file(path),
    };
    // The feeds of one zip share its hash.
    let files = sources.chunk_by(|a, b| a.path == b.path);
    let contents = files.map(|feeds| Ok((content(&feeds[0].path)?, feeds.len())));
    let contents = contents.collect::<Result<Vec<_>>>()?;
    let names: Vec<_> =
        sources.iter().map(|source| (&source.name, &source.inner, &source.encoding)).collect();
    let reading = (names, &settings.reading);
    let reading = match optional.names.is_empty() {
        true => Digest::of(&reading),
        false => Digest::of(&(reading, &optional.names)),
    };
    let inputs = [("feeds", Digest::of(&contents)), ("settings", reading)];
    stages.run(&Stage::new("gtfs", 5, &inputs), |parts| {
        let not_fetched = optional.left_out.len();
        let excuse =
            |feed: &FeedSource, error| optional.excuse(&feed.name, fetcher.by_address(error));
        let transit = gtfs::read_usable(&sources, &settings.reading, progress, excuse)
            .map_err(|error| fetcher.by_address(error))?;
        Ok(TransitParts {
            stops: parts.put(&transit.stops)?,
            timetable: parts.put(&transit.timetable)?,
            rulebook: parts.put(&transit.rulebook)?,
            details: parts.put(&transit.details)?,
            numbering: parts.put(&transit.numbering)?,
            shapes: transit.shapes.map(|shapes| parts.put(&shapes)).transpose()?,
            passages: parts.put(&transit.passages)?,
            feeds: transit.feeds,
            reports: transit.reports,
            left_out: optional.left_out.split_off(not_fetched),
        })
    })
}
