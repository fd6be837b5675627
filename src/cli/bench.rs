//! `stoop bench`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use jiff::civil::Date;
use stoop_model::time::Seconds;

use super::console::{Outcome, Output};
use crate::tools::bench::{Bench, Queries, draw};
use crate::tools::write_file;
use crate::{Algorithm, Error};

/// Time random queries with Early Pruning off and on, and check that the answers agree
///
/// Queries run one at a time on one thread. Their times include building the journeys.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The networks' folders
    #[arg(value_name = "NETWORK", required = true)]
    networks: Vec<PathBuf>,
    /// How many queries, with ends uniform over the stops and departures uniform over the day
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..=10_000_000))]
    queries: u32,
    /// Chooses the queries
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// The date of the queries (default: the build's first date)
    #[arg(long, value_parser = stoop_pipeline::settings::date)]
    date: Option<Date>,
    /// The algorithms, separated by commas (default: the six with a closure or shortcuts)
    #[arg(long, value_name = "NAMES", value_delimiter = ',', alias = "algorithm")]
    algorithms: Vec<Algorithm>,
    /// Run the closure algorithms at each of these thresholds, such as 2min,4min,6min
    #[arg(long, value_name = "DURATIONS", value_delimiter = ',', value_parser = threshold)]
    closure_sweep: Vec<Seconds>,
    /// Search with only what the Early Pruning paper has, to repeat its experiment
    #[arg(long)]
    plain: bool,
    /// Take the queries from a batch file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["queries", "seed", "date"])]
    read_queries: Option<PathBuf>,
    /// Write the queries and each algorithm's answers to a CSV file
    #[arg(long, value_name = "FILE", conflicts_with = "closure_sweep")]
    write_queries: Option<PathBuf>,
    /// Draw the mean times in an SVG file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// How to print the results
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    #[value(alias = "text")]
    Table,
    Json,
    Csv,
}

fn threshold(text: &str) -> Result<Seconds, String> {
    stoop_pipeline::settings::seconds(text, 0)
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        if self.write_queries.is_some() && self.networks.len() > 1 {
            return Err(Error::invalid("--write-queries takes one network at a time").into());
        }
        let random =
            Queries::Random { count: self.queries as usize, seed: self.seed, date: self.date };
        let bench = Bench {
            queries: self.read_queries.map_or(random, Queries::File),
            algorithms: self.algorithms,
            closure_sweep: self.closure_sweep,
            is_plain: self.plain,
            write_queries: self.write_queries,
        };
        let report = bench.run(&self.networks)?;
        if let Some(path) = &self.svg {
            write_file(path, |file| draw(file, &report))?;
        }
        match self.format {
            Format::Table => out.line(report.to_text()),
            Format::Json => out.json(&report),
            Format::Csv => out.bytes(&report.to_csv()),
        }
    }
}
