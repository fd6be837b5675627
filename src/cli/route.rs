//! `stoop route`.

use std::path::PathBuf;

use clap::Args;

use super::console::{FormatName, Outcome, Output};
use super::live::Live;
use super::options::{Moment, Options};
use crate::tools::warn;
use crate::{Batch, Format, Query};

/// Find the optimal journeys between two places
///
/// A PLACE is stop:ID (stop:FEED:ID where feeds share an id), LAT,LON, or the name of a stop or
/// station. A TIME is 2024-10-02T08:00, in the network's zone unless it has an offset.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// Where to start
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    #[arg(required_unless_present = "batch")]
    from: Option<String>,
    /// Where to go
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    #[arg(required_unless_present = "batch")]
    to: Option<String>,
    #[command(flatten)]
    moment: Moment,
    /// Answer each row of a file with the columns from, to, and depart or arrive (- for stdin)
    #[arg(long, value_name = "QUERIES.csv")]
    #[arg(conflicts_with_all = ["from", "to", "depart", "arrive"])]
    batch: Option<PathBuf>,
    /// The number of threads for a batch (default: one for each core)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// How to print answers (default: text, or json for a batch)
    #[arg(long)]
    format: Option<FormatName>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    live: Live,
    /// The language for alerts, such as de (default: the feed's)
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = self.live.open(&self.network)?;
        let format = self.format.map(|name| match name {
            FormatName::Text => Format::Text,
            FormatName::Json => Format::Json,
            FormatName::Geojson => Format::GeoJson,
        });
        let query = |from, to| {
            self.options.query(from, to).maybe(self.language.as_deref(), Query::language)
        };
        if let Some(path) = &self.batch {
            let summary = Batch::new(&network)
                .threads(self.threads.map_or(0, usize::from))
                .format(format.unwrap_or(Format::Json))
                .write(path, query, out)?;
            summary.notes.iter().for_each(|note| warn(format_args!("warning: {note}")));
            return Ok(());
        }
        let [from, to] = [self.from, self.to].map(|text| network.place(&text.unwrap_or_default()));
        let query = self.moment.apply(query(from?, to?));
        out.bytes(&format.unwrap_or(Format::Text).of(&network.router().route(&query)?)?)
    }
}
