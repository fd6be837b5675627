//! `stoop route`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::console::{Outcome, Output};
use super::live::Live;
use super::options::{Moment, Options};
use super::saving::Saving;
use crate::tools::warn;
use crate::{Batch, Error, Format, Query};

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
    /// Answer each row of a file with the columns from, to, depart or arrive, and optionally id (- for stdin)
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
    saving: Saving,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    live: Live,
    /// The language for alerts, such as de (default: the feed's)
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum FormatName {
    Text,
    /// A line for each query
    Json,
    /// A feature collection for each query
    Geojson,
    /// A row for each leg
    Csv,
    /// The same with its line, as GeoParquet
    Parquet,
    /// The same as one feature collection for all queries
    GeojsonCollection,
}

const EXTENSIONS: [(&str, Format); 6] = [
    ("txt", Format::Text),
    ("json", Format::Json),
    ("jsonl", Format::Json),
    ("csv", Format::Csv),
    ("parquet", Format::Parquet),
    ("geojson", Format::GeoJsonCollection),
];

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let stated = self.format.map(|name| match name {
            FormatName::Text => Format::Text,
            FormatName::Json => Format::Json,
            FormatName::Geojson => Format::GeoJson,
            FormatName::Csv => Format::Csv,
            FormatName::Parquet => Format::Parquet,
            FormatName::GeojsonCollection => Format::GeoJsonCollection,
        });
        let (format, network) =
            (self.saving.format(stated, &EXTENSIONS)?, self.live.open(&self.network)?);
        let query = |from, to| {
            self.options.query(from, to).maybe(self.language.as_deref(), Query::language)
        };
        if let Some(path) = &self.batch {
            let batch = Batch::new(&network)
                .threads(self.threads.map_or(0, usize::from))
                .format(format.unwrap_or(Format::Json))
                .escape_formulas(self.saving.escape_formulas);
            let summary = self.saving.save(out, |out| batch.write(path, query, out))?;
            summary.notes.iter().for_each(|note| warn(format_args!("warning: {note}")));
            return Ok(());
        }
        let [from, to] = [self.from, self.to].map(|text| network.place(&text.unwrap_or_default()));
        let answer = network.router().route(&self.moment.apply(query(from?, to?)))?;
        let bytes = format.unwrap_or(Format::Text).of(&answer, self.saving.escape_formulas)?;
        Ok(self.saving.save(out, |out| out.write_all(&bytes).map_err(Error::output))?)
    }
}
