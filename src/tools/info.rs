//! A network's coverage and statistics, and their JSON.

use std::collections::BTreeMap;

use jiff::civil::Date;
use serde::{Serialize, Serializer};
use stoop_model::details::{Details, FeedInfo};
use stoop_model::ids::FeedId;
use stoop_model::manifest::{
    BuiltMode, DateSpan, Feed, Manifest, Settings, ShortcutKind, Statistics, TIMINGS, TransfersPart,
};
use stoop_model::part::Digest;
use stoop_model::time::Seconds;

use crate::error::Result;
use crate::network::{Network, NetworkData};
use crate::realtime::ReportJson;

/// What a network covers and how large it is. It displays and serialises as `stoop info` prints it.
#[derive(Debug)]
pub struct Info<'a>(pub(crate) InfoJson<'a>);

impl Network {
    /// Its dates, feeds, settings, shortcuts and sizes.
    ///
    /// # Errors
    ///
    /// Fails if a part of the network is damaged.
    pub fn info(&self) -> Result<Info<'_>> {
        let realtime = self.realtime_reports().iter().map(|report| report.0.clone()).collect();
        Ok(Info(InfoJson { realtime, ..InfoJson::new(self.data())? }))
    }
}

impl Serialize for Info<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        self.0.serialize(serializer)
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", schemars(rename = "Info"))]
pub struct InfoJson<'a> {
    #[serde(skip)]
    pub manifest: &'a Manifest,
    pub format: u64,
    pub timezone: &'a str,
    pub dates: DateSpan,
    pub settings: &'a Settings,
    pub feeds: Vec<FeedJson<'a>>,
    pub statistics: &'a Statistics,
    pub modes: Vec<ModeInfo<'a>>,
    /// One for each source of live data.
    pub realtime: Vec<ReportJson>,
}

/// A GTFS feed that went into the network.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", schemars(rename = "Feed"))]
pub struct FeedJson<'a> {
    #[serde(flatten)]
    pub feed: &'a Feed,
    pub feed_info: Option<&'a FeedInfo>,
    pub agencies: Vec<AgencyJson<'a>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[cfg_attr(feature = "cli", schemars(rename = "Agency"))]
pub struct AgencyJson<'a> {
    pub id: Option<&'a str>,
    pub name: Option<&'a str>,
    pub url: Option<&'a str>,
    pub timezone: &'a str,
}

impl<'a> FeedJson<'a> {
    fn new(id: FeedId, feed: &'a Feed, details: Option<&'a Details>) -> Self {
        let all = details.into_iter().flat_map(|details| &details.agencies);
        let agencies = all.filter(|agency| agency.feed == id).map(|agency| AgencyJson {
            id: agency.id.as_deref(),
            name: agency.name.as_deref(),
            url: agency.url.as_deref(),
            timezone: &agency.zone,
        });
        let feed_info = details.and_then(|details| details.feeds[id].as_ref());
        Self { feed, feed_info, agencies: agencies.collect() }
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub struct ModeInfo<'a> {
    pub name: &'a str,
    pub speed: f64,
    pub street_vertices: usize,
    pub street_edges: usize,
    pub stops_off_street: usize,
    pub closure_threshold: Seconds,
    pub closure: GraphInfo,
    /// The departure dates that each kind of shortcut serves.
    #[cfg_attr(feature = "cli", schemars(with = "BTreeMap<String, Vec<String>>"))]
    pub dates_with_shortcuts: BTreeMap<ShortcutKind, Vec<Date>>,
    pub shortcuts: Vec<ShortcutInfo>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub struct GraphInfo {
    pub edges: usize,
    pub density: f64,
    pub sorting_ms: Option<f64>,
}

/// One stored set of shortcuts.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub struct ShortcutInfo {
    pub kind: ShortcutKind,
    /// The dates of the rides that they follow.
    #[cfg_attr(feature = "cli", schemars(with = "Vec<String>"))]
    pub ride_dates: Vec<Date>,
    #[serde(flatten)]
    pub graph: GraphInfo,
}

/// The share of all pairs of stops that `edges` edges are.
pub fn density(edges: usize, stops: usize) -> f64 {
    edges as f64 / (stops * stops.saturating_sub(1)).max(1) as f64
}

impl<'a> InfoJson<'a> {
    fn new(network: &'a NetworkData) -> Result<Self> {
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
            manifest,
            format: manifest.format,
            timezone: &manifest.timezone,
            dates: manifest.dates,
            settings: &manifest.settings,
            feeds: feeds
                .map(|(index, feed)| FeedJson::new(FeedId::new(index), feed, details))
                .collect(),
            statistics: &manifest.statistics,
            modes: modes.collect(),
            realtime: Vec::new(),
        })
    }
}
