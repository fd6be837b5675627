//! `stoop bench`: the experiment of the Early Pruning paper, on any network.

mod chart;
mod measure;
mod report;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use jiff::civil::Date;
use stoop_model::graph::Transfers;
use stoop_model::text::duration;
use stoop_model::time::{Direction, Seconds};
use stoop_pipeline::error::BuildError;
use stoop_pipeline::progress::Progress;

use self::measure::{Measured, measure};
use self::report::{Line, Report};
use super::batch::QueryFile;
use super::console::{Failure, Outcome, Output, shown, warn, write_file};
use super::sample;
use crate::algorithm::Transfer;
use crate::place::Spot;
use crate::{Algorithm, Error, ErrorKind, Network, Place, Query};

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
        let mut lines = Vec::new();
        for folder in &self.networks {
            let network = Network::open(folder)?;
            let queries = self.queries_for(&network)?;
            if self.closure_sweep.is_empty() {
                let edges = network.0.grounds[0].about.closure.edges;
                let measured = self.measure_all(&network, &queries, edges, None)?;
                if let Some(path) = &self.write_queries {
                    write_queries(path, &network, &queries, &measured)?;
                }
                lines.extend(measured.into_iter().map(|(line, _)| line));
            }
            for &threshold in &self.closure_sweep {
                let (network, edges) = with_closure(folder, threshold)?;
                let measured = self.measure_all(&network, &queries, edges, Some(threshold))?;
                lines.extend(measured.into_iter().map(|(line, _)| line));
            }
        }
        let report = Report::new(lines, !self.closure_sweep.is_empty());
        if let Some(path) = &self.svg {
            write_file(path, |file| chart::draw(file, &report))?;
        }
        match self.format {
            Format::Table => report.print(out),
            Format::Json => out.json(&report),
            Format::Csv => out.bytes(&report.to_csv()),
        }
    }

    fn queries_for(&self, network: &Network) -> Result<Vec<Query>, Failure> {
        let Some(path) = &self.read_queries else {
            let date = self.date.unwrap_or(network.0.manifest.statistics.date);
            return Ok(sample::queries(network, &[date], self.queries as usize, self.seed));
        };
        let (mut file, mut queries) = (QueryFile::open(path)?, Vec::new());
        while let Some(request) = file.next_request()? {
            let at_line = |error| {
                Error::new(
                    ErrorKind::BadInput,
                    format!("{}, line {}: {error}", file.name(), request.line),
                )
            };
            queries.push(request.query(network, Query::new).map_err(at_line)?);
        }
        match queries.is_empty() {
            true => Err(BuildError::input(file.name(), "it holds no query").into()),
            false => Ok(queries),
        }
    }

    fn measure_all(
        &self,
        network: &Network,
        queries: &[Query],
        closure_edges: usize,
        threshold: Option<Seconds>,
    ) -> Result<Vec<(Line, Measured)>, Error> {
        let defaults = &Algorithm::GRID[..if threshold.is_some() { 3 } else { 6 }];
        let (ground, mut all) = (&network.0.grounds[0], Vec::new());
        for &algorithm in if self.algorithms.is_empty() { defaults } else { &self.algorithms } {
            let name = shown(&network.0.folder);
            let at =
                threshold.map_or(String::new(), |threshold| format!(" at {}", duration(threshold)));
            let task = Progress::on_stderr()
                .task(format!("{algorithm} on {name}{at}"), queries.len() as u64);
            let measured = match measure(network, queries, algorithm, &task) {
                Err(error) if error.kind() == ErrorKind::NotBuilt && self.algorithms.is_empty() => {
                    warn(format_args!("{algorithm} is left out: {name} has no shortcuts for it"));
                    continue;
                }
                measured => measured?,
            };
            let edges = match measured.algorithm.transfer() {
                Transfer::Closure => closure_edges,
                Transfer::Streets => ground.about.edges,
                Transfer::Shortcuts(kind) => {
                    let (instant, _) =
                        queries[0].when.expect("it has run").resolve(network.time_zone());
                    let day = network.0.day_at(instant, 0, queries[0].direction, None)?;
                    ground.shortcut_union(&day.shortcuts[0][&kind].parts)?.graph().items().len()
                }
            };
            let threshold = threshold.unwrap_or(ground.about.closure_threshold);
            all.push((Line::new(network, &measured, edges, threshold), measured));
        }
        Ok(all)
    }
}

/// Opens a network with the closure of another threshold, and counts that closure's edges.
fn with_closure(folder: &Path, threshold: Seconds) -> Result<(Network, usize), Failure> {
    let network = Network::open(folder)?;
    let (ground, longest) = (&network.0.grounds[0], network.0.manifest.settings.max_duration);
    let core = ground.cores()?.get(Direction::Forward);
    let (_, graph) =
        stoop_pipeline::closure::closure(core, Some(threshold), longest, Progress::on_stderr())?;
    let edges = graph.items().len();
    ground.closure_links_of(|| Ok(Transfers::sorted(graph)))?;
    Ok((network, edges))
}

/// A batch file that also has what another router needs: the export's indexes and seconds.
fn write_queries(
    path: &Path,
    network: &Network,
    queries: &[Query],
    all: &[(Line, Measured)],
) -> Outcome {
    write_file(path, |file| {
        let mut csv = csv::Writer::from_writer(file);
        let names = all.iter().map(|(_, measured)| measured.algorithm.name());
        let columns = ["from", "to", "depart", "arrive", "from_index", "to_index", "seconds"];
        csv.write_record(columns.into_iter().chain(names))?;
        for (row, query) in queries.iter().enumerate() {
            let [from, to, time] = sample::fields(network, query);
            let mut times = [time, String::new()];
            times.rotate_left(query.direction as usize);
            let indexes = [&query.from, &query.to].map(|Place(spot)| match spot {
                Spot::Stops { stops, .. } if stops.len() == 1 => stops[0].0.to_string(),
                _ => String::new(),
            });
            let (instant, _) = query.when.expect("it has run").resolve(network.time_zone());
            let date = network.time_zone().to_datetime(instant).date();
            let seconds = stoop_model::time::Clock::new(network.time_zone(), date).time(instant);
            let answers = all.iter().map(|(_, measured)| measured.answers[row].clone());
            csv.write_record(
                [from, to]
                    .into_iter()
                    .chain(times)
                    .chain(indexes)
                    .chain([seconds.to_string()])
                    .chain(answers),
            )?;
        }
        csv.flush()
    })
}
