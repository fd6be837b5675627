//! `stoop stops`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;
use stoop_model::text::{Printable, counted, quoted};

use super::console::{Outcome, Output, TextOrJson, warn};
use crate::Network;
use crate::gazetteer::Entry;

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

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        let (gazetteer, text) = (network.0.gazetteer(), self.text.join(" "));
        let found = gazetteer.search(&text);
        if found.is_empty() {
            warn(format_args!("no stop or station matches {}", quoted(&text)));
        }
        if self.format == TextOrJson::Json {
            let describe = |entry: &&Entry| {
                json!({
                    "place": gazetteer.reference(entry),
                    "kind": if entry.is_station { "station" } else { "stop" },
                    "stop_id": entry.id,
                    "feed": network.0.stops.feeds[entry.feed.index()],
                    "name": entry.name,
                    "lat": entry.position.lat(),
                    "lon": entry.position.lon(),
                })
            };
            return out.json(&found.iter().map(describe).collect::<Vec<_>>());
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
