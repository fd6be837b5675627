//! The timetable's side of a build.

use std::path::Path;

use serde::{Deserialize, Serialize};
use stoop_model::manifest::Feed;
use stoop_model::part::Digest;

use super::sources::sources;
use super::stages::{Stage, Stages, hash_file};
use crate::error::Result;
use crate::fetch::Fetcher;
use crate::gtfs::{self, FeedReport};
use crate::settings::Settings;

/// The result of the GTFS stage.
#[derive(Debug, Serialize, Deserialize)]
pub struct TransitParts {
    pub stops: Digest,
    pub timetable: Digest,
    pub details: Digest,
    pub passages: Digest,
    pub feeds: Vec<Feed>,
    pub reports: Vec<FeedReport>,
}

/// The GTFS stage.
pub fn read(
    stages: &mut Stages,
    fetcher: &mut Fetcher,
    settings: &Settings,
) -> Result<TransitParts> {
    let progress = stages.progress;
    let sources = sources(fetcher, settings, progress)?;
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
    let inputs =
        [("feeds", Digest::of(&contents)), ("settings", Digest::of(&(names, &settings.reading)))];
    stages.run(&Stage::new("gtfs", 2, &inputs), |parts| {
        let transit = gtfs::read(&sources, &settings.reading, progress)
            .map_err(|error| fetcher.by_address(error))?;
        Ok(TransitParts {
            stops: parts.put(&transit.stops)?,
            timetable: parts.put(&transit.timetable)?,
            details: parts.put(&transit.details)?,
            passages: parts.put(&transit.passages)?,
            feeds: transit.feeds,
            reports: transit.reports,
        })
    })
}
