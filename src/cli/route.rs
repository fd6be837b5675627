//! `stoop route`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::batch;
use super::console::{Outcome, Output};
use super::options::{Moment, Options};
use crate::{Answer, Error, Network};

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
    format: Option<Format>,
    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Geojson,
}

impl Format {
    /// Appends the answer and a line break.
    pub fn write(self, answer: &Answer, bytes: &mut Vec<u8>) -> Result<(), Error> {
        match self {
            Self::Text => bytes.extend(answer.to_string().bytes()),
            Self::Json => {
                serde_json::to_writer(&mut *bytes, answer).expect("plain data always encodes")
            }
            Self::Geojson => bytes.extend(answer.to_geojson()?.bytes()),
        }
        bytes.push(b'\n');
        Ok(())
    }
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        if let Some(path) = &self.batch {
            let format = self.format.unwrap_or(Format::Json);
            return batch::run(&network, path, &self.options, format, self.threads, out);
        }
        let [from, to] = [self.from, self.to].map(|text| network.place(&text.unwrap_or_default()));
        let query = self.moment.apply(self.options.query(from?, to?));
        let mut bytes = Vec::new();
        self.format.unwrap_or(Format::Text).write(&network.router().route(&query)?, &mut bytes)?;
        out.bytes(&bytes)
    }
}
