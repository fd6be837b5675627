//! `stoop route`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::batch;
use super::console::{Outcome, Output};
use crate::query::DEFAULT_SLACK;
use crate::{Algorithm, Answer, Error, Network, Place, Query, When};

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
    /// Leave at this time or later (default: now)
    #[arg(long, value_name = "TIME")]
    depart: Option<When>,
    /// Arrive by this time, leaving as late as possible
    #[arg(long, value_name = "TIME", conflicts_with = "depart")]
    arrive: Option<When>,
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

// What all queries of one command have in common.
#[derive(Clone, Debug, Args)]
pub struct Options {
    /// auto; with the closure raptor, mc-raptor, bm-raptor; with shortcuts ultra-raptor,
    /// ultra-mc-raptor, ubm-raptor; by street search mr, mcr, bounded-mcr
    #[arg(long, value_name = "NAME", default_value = "auto")]
    algorithm: Algorithm,
    /// Switch off Early Pruning, which changes the speed and never the answer
    #[arg(long)]
    no_early_pruning: bool,
    /// How many times as long as its anchor a journey of the restricted set may take
    #[arg(long, value_name = "X", default_value_t = DEFAULT_SLACK, value_parser = slack)]
    arrival_slack: f64,
    /// How many times as many rides as its anchor a journey of the restricted set may have
    #[arg(long, value_name = "X", default_value_t = DEFAULT_SLACK, value_parser = slack)]
    trip_slack: f64,
    /// Consider only journeys with at most this many rides
    #[arg(long, value_name = "N")]
    max_rides: Option<usize>,
}

fn slack(text: &str) -> Result<f64, &'static str> {
    let factor = stoop_pipeline::table::number(text.trim());
    factor.filter(|&factor| factor >= 1.0).ok_or("a slack is a number of at least 1")
}

impl Options {
    pub fn query(&self, from: Place, to: Place) -> Query {
        let query = Query::new(from, to)
            .algorithm(self.algorithm)
            .early_pruning(!self.no_early_pruning)
            .arrival_slack(self.arrival_slack)
            .trip_slack(self.trip_slack);
        Query { max_rides: self.max_rides, ..query }
    }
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
        let query = self.options.query(from?, to?);
        let query = match (self.depart, self.arrive) {
            (Some(when), _) => query.depart_at(when),
            (_, Some(when)) => query.arrive_by(when),
            (None, None) => query,
        };
        let mut bytes = Vec::new();
        self.format.unwrap_or(Format::Text).write(&network.router().route(&query)?, &mut bytes)?;
        out.bytes(&bytes)
    }
}
