//! Searching stops and stations.

use serde::{Serialize, Serializer};

use crate::network::Network;

/// A stop or a station that [`Network::search_stops`] found. It serialises as in `stoop stops`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StopMatch<'a> {
    /// The shortest text that [`Network::place`] takes for it alone.
    pub place: String,
    /// Its `stop_id`.
    pub stop_id: &'a str,
    /// The name of its feed.
    pub feed: &'a str,
    /// Its `stop_name`.
    pub name: &'a str,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// How many platforms it has, if it is a station.
    pub platforms: Option<usize>,
}

impl Network {
    /// The stops and stations that have `text` as their id or all its words in their name, whatever
    /// their case and accents. The best match comes first, and an empty text lists all. If there is none, they are
    /// those that [`Self::search_places`] finds.
    pub fn search_stops(&self, text: &str) -> impl Iterator<Item = StopMatch<'_>> + use<'_> {
        let (gazetteer, feeds) = (self.data().gazetteer(), &self.data().stops.feeds);
        let mut found = gazetteer.search(text);
        if let Some(Ok(finder)) = found.is_empty().then(|| self.data().finder()) {
            let mut seen = std::collections::HashSet::new();
            found.extend(
                finder
                    .search_stops(text)
                    .map(|stop| gazetteer.of_stop(finder.stops, stop))
                    .filter(|entry| seen.insert((entry.feed, &entry.id))),
            );
        }
        found.into_iter().map(|entry| StopMatch {
            place: gazetteer.reference(entry),
            stop_id: &entry.id,
            feed: &feeds[entry.feed],
            name: &entry.name,
            lat: entry.position.lat(),
            lon: entry.position.lon(),
            platforms: entry.is_station.then_some(entry.stops.len()),
        })
    }
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Stop"))]
pub struct StopJson<'a> {
    /// What a query calls it.
    place: &'a str,
    /// stop or station.
    kind: &'static str,
    stop_id: &'a str,
    feed: &'a str,
    name: &'a str,
    lat: f64,
    lon: f64,
}

impl Serialize for StopMatch<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { ref place, stop_id, feed, name, lat, lon, platforms } = *self;
        let kind = if platforms.is_some() { "station" } else { "stop" };
        StopJson { place, kind, stop_id, feed, name, lat, lon }.serialize(serializer)
    }
}
