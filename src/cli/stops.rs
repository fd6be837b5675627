//! `stoop stops`.

use std::path::PathBuf;

use clap::Args;
use stoop_model::text::{Printable, counted, quoted};

use super::console::{Outcome, Output, TextOrJson};
use crate::tools::warn;
use crate::{Network, StopMatch};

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
        let (network, text) = (Network::open(&self.network)?, self.text.join(" "));
        let found: Vec<_> = network.search_stops(&text).collect();
        if found.is_empty() {
            warn(format_args!("no stop or station matches {}", quoted(&text)));
        }
        match self.format {
            TextOrJson::Text => out.table(&found.iter().map(row).collect::<Vec<_>>(), usize::MAX),
            TextOrJson::Json => out.json(&found),
        }
    }
}

fn row(stop: &StopMatch) -> Vec<String> {
    let station = |platforms| format!("station, {}", counted(platforms, "platform"));
    vec![
        Printable(&stop.place).to_string(),
        Printable(stop.name).to_string(),
        format!("{:.5},{:.5}", stop.lat, stop.lon),
        stop.platforms.map_or(String::new(), station),
    ]
}
