//! What a build tells its user: `report.json`, a map of doubtful stops, and a short summary.

use serde_json::{Value, json};
use stoop_model::ids::StopId;
use stoop_model::manifest::Manifest;
use stoop_model::stops::Stops;
use stoop_model::text::{counted, duration, grouped};

use super::mode::ModeBuild;
use super::service::ServiceDay;
use crate::error::Result;
use crate::gtfs::FeedReport;
use crate::link::{FarPair, StopDistance};
use crate::store::Store;

/// The machine-readable report.
pub const REPORT: &str = "report.json";
/// The stops that are unlinked, cut off, or far from a street or from the stop beside them.
pub const DOUBTFUL_STOPS: &str = "unlinked_stops.geojson";

#[derive(Debug)]
pub struct Report<'a> {
    pub stops: &'a Stops,
    pub feeds: &'a [FeedReport],
    pub service: Vec<ServiceDay>,
    /// The first is the default mode.
    pub modes: &'a [ModeBuild],
}

impl Report<'_> {
    fn describe_stop(&self, stop: StopId) -> Value {
        let stop = &self.stops.stops[stop];
        json!({
            "feed": self.stops.feeds[stop.feed],
            "stop_id": stop.id,
            "name": stop.name,
            "lat": stop.position.lat(),
            "lon": stop.position.lon(),
        })
    }

    fn describe(&self, listed: &StopDistance) -> Value {
        let mut stop = self.describe_stop(listed.stop);
        stop["metres_to_street"] = listed.metres_to_street.into();
        stop
    }

    /// A pair is its first stop, with the other one inside.
    fn describe_pair(&self, pair: &FarPair) -> Value {
        let [mut first, other] = pair.stops.map(|stop| self.describe_stop(stop));
        first["other"] = other;
        first["metres_apart"] = pair.metres.into();
        first["walk_seconds"] = pair.walk_seconds.into();
        first
    }

    /// The lists of stops that deserve a look, by their name in the report.
    fn doubtful(&self, built: &ModeBuild) -> Vec<(&'static str, Vec<Value>)> {
        let linking = &built.linking;
        let without_entrance = linking.stops_without_entrance.iter();
        let without_entrance: Vec<_> =
            without_entrance.map(|&stop| StopDistance { stop, metres_to_street: None }).collect();
        let lists = [
            ("stops_unlinked", &linking.stops_unlinked),
            ("stops_off_street", &linking.stops_off_street),
            ("stops_far_from_street", &linking.stops_far_from_street),
            ("stops_on_islands", &linking.stops_on_islands),
            ("stops_without_entrance", &without_entrance),
            ("stops_cut_off", &linking.stops_cut_off),
            ("stops_across_obstacles", &linking.stops_across_obstacles),
        ]
        .map(|(name, stops)| (name, stops.iter().map(|stop| self.describe(stop)).collect()));
        let pairs = linking.stop_pairs_far_apart.iter().map(|pair| self.describe_pair(pair));
        lists.into_iter().chain([("stop_pairs_far_apart", pairs.collect())]).collect()
    }

    pub fn write(&self, store: &Store) -> Result<()> {
        let modes = self.modes.iter().map(|built| {
            let mut links = json!(built.linking);
            self.doubtful(built).into_iter().for_each(|(name, stops)| links[name] = stops.into());
            json!({"name": built.mode.kind, "osm": built.osm, "links": links})
        });
        let modes: Vec<_> = modes.collect();
        store.put_json(
            REPORT,
            &json!({"feeds": self.feeds, "service": self.service, "modes": modes}),
        )?;

        let mut features = Vec::new();
        for (list, stops) in self.doubtful(&self.modes[0]) {
            // Without an extract every stop is off the streets, which says nothing about any.
            if list == "stops_off_street" && !self.modes[0].linking.has_streets {
                continue;
            }
            features.extend(stops.into_iter().map(|mut stop| {
                stop["problem"] =
                    list.trim_start_matches("stops_").trim_start_matches("stop_pairs_").into();
                let point = json!({"type": "Point", "coordinates": [stop["lon"], stop["lat"]]});
                json!({"type": "Feature", "geometry": point, "properties": stop})
            }));
        }
        store.put_json(DOUBTFUL_STOPS, &json!({"type": "FeatureCollection", "features": features}))
    }

    pub fn summary(&self, manifest: &Manifest) -> Vec<String> {
        let mut lines: Vec<String> = self.feeds.iter().flat_map(FeedReport::summary).collect();
        let first = manifest.statistics.date;
        let week = self.service.iter().filter(|day| day.date >= first).take(7);
        let week: Vec<_> =
            week.map(|day| format!("{} {}", day.date.strftime("%a"), grouped(day.trips))).collect();
        lines.push(format!(
            "service covers {}; trips from {first}: {}",
            manifest.dates,
            week.join(", ")
        ));
        for built in self.modes {
            let mode = &built.mode;
            let closure = format!(
                "the closure has {} at a threshold of {}",
                counted(mode.closure.edges, "edge"),
                duration(mode.closure_threshold)
            );
            let streets = built.osm.iter().flat_map(|osm| osm.summary());
            let own = streets.chain(built.linking.summary()).chain([closure]);
            lines.extend(own.map(|line| match self.modes.len() {
                1 => line,
                _ => format!("{}: {line}", mode.kind),
            }));
        }
        lines
    }
}
