//! A network's coverage and statistics, as `stoop info` prints them.

use std::collections::BTreeMap;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::Serialize;
use stoop_model::details::{Details, FeedInfo};
use stoop_model::manifest::{
    BuiltMode, DateSpan, Feed, Settings, ShortcutKind, Statistics, TIMINGS, TransfersPart,
};
use stoop_model::part::Digest;
use stoop_model::time::Seconds;

use crate::error::Result;
use crate::network::Inner;

#[derive(Debug, Serialize, JsonSchema)]
pub struct Info<'a> {
    pub format: u64,
    pub timezone: &'a str,
    pub dates: DateSpan,
    pub settings: &'a Settings,
    pub feeds: Vec<FeedJson<'a>>,
    pub statistics: &'a Statistics,
    pub modes: Vec<ModeInfo<'a>>,
}

/// A GTFS feed that went into the network.
#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Feed")]
pub struct FeedJson<'a> {
    #[serde(flatten)]
    pub feed: &'a Feed,
    pub feed_info: Option<&'a FeedInfo>,
    pub agencies: Vec<AgencyJson<'a>>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Agency")]
pub struct AgencyJson<'a> {
    pub id: Option<&'a str>,
    pub name: Option<&'a str>,
    pub url: Option<&'a str>,
    pub timezone: &'a str,
}

impl<'a> FeedJson<'a> {
    fn new(index: usize, feed: &'a Feed, details: Option<&'a Details>) -> Self {
        let all = details.into_iter().flat_map(|details| &details.agencies);
        let agencies = all.filter(|agency| agency.feed.index() == index).map(|agency| AgencyJson {
            id: agency.id.as_deref(),
            name: agency.name.as_deref(),
            url: agency.url.as_deref(),
            timezone: &agency.zone,
        });
        let feed_info = details.and_then(|details| details.feeds[index].as_ref());
        Self { feed, feed_info, agencies: agencies.collect() }
    }
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct ModeInfo<'a> {
    pub name: &'a str,
    pub speed: f64,
    pub street_vertices: usize,
    pub street_edges: usize,
    pub stops_off_street: usize,
    pub closure_threshold: Seconds,
    pub closure: GraphInfo,
    /// The departure dates that each kind of shortcut serves.
    #[schemars(with = "BTreeMap<String, Vec<String>>")]
    pub dates_with_shortcuts: BTreeMap<ShortcutKind, Vec<Date>>,
    pub shortcuts: Vec<ShortcutInfo>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct GraphInfo {
    pub edges: usize,
    pub density: f64,
    pub sorting_ms: Option<f64>,
}

/// One stored set of shortcuts.
#[derive(Debug, Serialize, JsonSchema)]
pub struct ShortcutInfo {
    pub kind: ShortcutKind,
    /// The dates of the rides that they follow.
    #[schemars(with = "Vec<String>")]
    pub ride_dates: Vec<Date>,
    #[serde(flatten)]
    pub graph: GraphInfo,
}

/// The share of all pairs of stops that `edges` edges are.
pub fn density(edges: usize, stops: usize) -> f64 {
    edges as f64 / (stops * stops.saturating_sub(1)).max(1) as f64
}

impl<'a> Info<'a> {
    pub fn new(network: &'a Inner) -> Result<Self> {
        let (manifest, details) = (&network.manifest, network.details()?);
        let feeds = manifest.feeds.iter().enumerate();
        // The timings are a courtesy, and a network is whole without them.
        let timings = std::fs::read(network.folder.join(TIMINGS)).unwrap_or_default();
        let timings: BTreeMap<Digest, f64> = serde_json::from_slice(&timings).unwrap_or_default();
        let graph = |stored: TransfersPart| GraphInfo {
            edges: stored.edges,
            density: density(stored.edges, manifest.statistics.stops),
            sorting_ms: timings.get(&stored.part).copied(),
        };
        let shortcuts = |mode: &BuiltMode| {
            let mut sets: Vec<(Digest, ShortcutInfo)> = Vec::new();
            for (&kind, built) in &mode.shortcuts {
                for (&date, &stored) in built {
                    match sets
                        .iter_mut()
                        .find(|(part, set)| *part == stored.part && set.kind == kind)
                    {
                        Some((_, set)) => set.ride_dates.push(date),
                        None => sets.push((
                            stored.part,
                            ShortcutInfo { kind, ride_dates: vec![date], graph: graph(stored) },
                        )),
                    }
                }
            }
            sets.into_iter().map(|(_, set)| set).collect()
        };
        let modes = manifest.modes.iter().map(|mode| ModeInfo {
            name: mode.kind.name(),
            speed: mode.speed,
            street_vertices: mode.vertices,
            street_edges: mode.edges,
            stops_off_street: mode.stops_off_street,
            closure_threshold: mode.closure_threshold,
            closure: graph(mode.closure),
            dates_with_shortcuts: ShortcutKind::ALL
                .map(|kind| (kind, manifest.dates_with_shortcuts(mode, kind)))
                .into(),
            shortcuts: shortcuts(mode),
        });
        Ok(Self {
            format: manifest.format,
            timezone: &manifest.timezone,
            dates: manifest.dates,
            settings: &manifest.settings,
            feeds: feeds.map(|(index, feed)| FeedJson::new(index, feed, details)).collect(),
            statistics: &manifest.statistics,
            modes: modes.collect(),
        })
    }
}
