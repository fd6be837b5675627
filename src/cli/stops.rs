//! `stoop stops`.

use std::path::PathBuf;

use clap::Args;
use schemars::JsonSchema;
use serde::Serialize;
use stoop_model::text::{Printable, counted, quoted};

use super::console::{Outcome, Output, TextOrJson, warn};
use crate::Network;
use crate::gazetteer::Entry;
use crate::network::Inner;

/// Search stops and stations by name or id
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// Words of the name, whatever their case and accents; without any, all are listed
    text: Vec<String>,
    /// How to print them
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Stop")]
pub struct StopJson<'a> {
    /// What a query calls it.
    place: String,
    /// stop or station.
    kind: &'static str,
    stop_id: &'a str,
    feed: &'a str,
    name: &'a str,
    lat: f64,
    lon: f64,
}

impl<'a> StopJson<'a> {
    pub fn new(network: &'a Inner, entry: &'a Entry) -> Self {
        Self {
            place: network.gazetteer().reference(entry),
            kind: if entry.is_station { "station" } else { "stop" },
            stop_id: &entry.id,
            feed: &network.stops.feeds[entry.feed.index()],
            name: &entry.name,
            lat: entry.position.lat(),
            lon: entry.position.lon(),
        }
    }
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        let (gazetteer, text) = (network.0.gazetteer(), self.text.join(" "));
        let found = gazetteer.search(&text);
        if found.is_empty() {
            warn(format_args!("no stop or station matches {}", quoted(&text)));
        }
        if self.format == TextOrJson::Json {
            return out.json(
                &found.iter().map(|entry| StopJson::new(&network.0, entry)).collect::<Vec<_>>(),
            );
        }
        let row = |entry: &&Entry| {
            let platforms = format!("station, {}", counted(entry.stops.len(), "platform"));
            vec![
                Printable(gazetteer.reference(entry)).to_string(),
                Printable(&entry.name).to_string(),
                format!("{:.5},{:.5}", entry.position.lat(), entry.position.lon()),
                if entry.is_station { platforms } else { String::new() },
            ]
        };
        out.table(&found.iter().map(row).collect::<Vec<_>>(), usize::MAX)
    }
}
