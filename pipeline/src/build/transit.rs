//! The timetable's side of a build.

use serde::{Deserialize, Serialize};
use stoop_model::manifest::Feed;
use stoop_model::part::Digest;

use super::stages::{Stage, Stages, hash_file};
use crate::error::Result;
use crate::fetch::{Content, Fetcher};
use crate::gtfs::{self, FeedReport, FeedSource};
use crate::settings::Settings;

/// The result of the GTFS stage.
#[derive(Debug, Serialize, Deserialize)]
pub struct TransitParts {
    pub stops: Digest,
    pub timetable: Digest,
    pub passages: Digest,
    pub feeds: Vec<Feed>,
    pub reports: Vec<FeedReport>,
}

/// The feeds, each with a name of its own.
fn sources(fetcher: &mut Fetcher, settings: &Settings) -> Result<Vec<FeedSource>> {
    let mut taken: Vec<String> =
        settings.feeds.iter().filter_map(|feed| feed.name.clone()).collect();
    let named = settings.feeds.iter().map(|feed| {
        let name = feed.name.clone().unwrap_or_else(|| {
            let stem = feed.source.stem().unwrap_or("feed".into());
            let mut name = stem.clone();
            for number in 2.. {
                if !taken.contains(&name) {
                    break;
                }
                name = format!("{stem}-{number}");
            }
            taken.push(name.clone());
            name
        });
        let path = fetcher.fetch(&feed.source, Content::Feed)?;
        Ok(FeedSource { name, path, encoding: feed.encoding.clone() })
    });
    named.collect()
}

/// The GTFS stage.
pub fn read(
    stages: &mut Stages,
    fetcher: &mut Fetcher,
    settings: &Settings,
) -> Result<TransitParts> {
    let (sources, progress) = (sources(fetcher, settings)?, stages.progress);
    let content = |FeedSource { path, .. }: &FeedSource| match path.is_dir() {
        true => gtfs::fingerprint(path),
        false => hash_file(path),
    };
    let contents = sources.iter().map(content).collect::<Result<Vec<_>>>()?;
    let names: Vec<_> = sources.iter().map(|source| (&source.name, &source.encoding)).collect();
    let inputs =
        [("feeds", Digest::of(&contents)), ("settings", Digest::of(&(names, &settings.reading)))];
    stages.run(&Stage::new("gtfs", 1, &inputs), |parts| {
        let transit = gtfs::read(&sources, &settings.reading, progress)
            .map_err(|error| fetcher.by_address(error))?;
        Ok(TransitParts {
            stops: parts.put(&transit.stops)?,
            timetable: parts.put(&transit.timetable)?,
            passages: parts.put(&transit.passages)?,
            feeds: transit.feeds,
            reports: transit.reports,
        })
    })
}
