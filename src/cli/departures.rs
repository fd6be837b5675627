//! `stoop departures`.

use std::path::PathBuf;

use clap::Args;

use super::console::{Outcome, Output, TextOrJson};
use super::live::Live;
use super::places::named;
use crate::{Query, Vehicle, When};

/// List the next departures at a place
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// A stop by its name or as stop:ID; any other place stands for the stops within 300 m
    #[arg(allow_hyphen_values = true)]
    place: String,
    /// List those from this time on (default: now)
    #[arg(long, value_name = "TIME")]
    depart: Option<When>,
    /// How many to list (default: 10)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=10_000))]
    count: Option<u16>,
    /// List only these kinds of vehicle, such as bus,tram
    #[arg(long, value_name = "KINDS", value_delimiter = ',')]
    modes: Option<Vec<Vehicle>>,
    #[command(flatten)]
    live: Live,
    /// The language for alerts, such as de (default: the feed's)
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// How to print them
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let (network, is_json) = (self.live.open(&self.network)?, self.format == TextOrJson::Json);
        let query = Query::around(named(&network, &self.place, is_json.then_some(&mut *out))?)
            .maybe(self.depart, Query::depart_at)
            .maybe(self.count.map(usize::from), Query::count)
            .maybe(self.modes, Query::vehicles)
            .maybe(self.language.as_deref(), Query::language);
        let board = network.departures(&query)?;
        if is_json { out.json(&board) } else { out.line(board) }
    }
}
