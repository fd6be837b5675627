//! `stoop matrix`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use jiff::Timestamp;
use stoop_model::text::{counted, grouped};
use stoop_pipeline::progress::Progress;

use super::cell::cell;
use super::console::{Outcome, Output, warn};
use super::options::{Limits, duration};
use super::ordered;
use super::points::{Point, Points};
use crate::{Destinations, Error, ErrorKind, Network, Query, Router, When};

/// Print the travel times from each origin to each destination, as CSV
///
/// A file of points has the columns id,lat,lon, or stop_id, or id,place. The output has the columns
/// from_id,to_id,travel_time, with an empty time where there is no journey.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// The points to start from
    #[arg(long, value_name = "POINTS.csv", alias = "from")]
    origins: PathBuf,
    /// The points to go to (default: the origins)
    #[arg(long, value_name = "POINTS.csv", alias = "to")]
    destinations: Option<PathBuf>,
    /// Leave at this time (default: now)
    #[arg(long, value_name = "TIME")]
    depart: Option<When>,
    /// Leave at each minute of this duration, and give the median
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    window: Option<Duration>,
    /// In place of the median, columns such as travel_time_p25 for 25,50,75
    #[arg(long, value_name = "PERCENTS", value_delimiter = ',', requires = "window")]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=100))]
    percentiles: Vec<u8>,
    /// The unit of travel times
    #[arg(long, default_value = "seconds")]
    unit: Unit,
    /// Put an apostrophe before each id that a spreadsheet would take for a formula
    #[arg(long)]
    escape_formulas: bool,
    #[command(flatten)]
    limits: Limits,
    /// The number of threads (default: one for each core)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Unit {
    Seconds,
    /// Rounded up
    Minutes,
}

/// What one origin adds to the output.
#[derive(Debug, Default)]
struct Rows {
    bytes: Vec<u8>,
    /// Whether each destination has all its times.
    reached: Vec<bool>,
    warnings: Vec<String>,
}

struct Matrix<'a> {
    arguments: &'a Arguments,
    when: When,
    percentiles: &'a [u8],
    origins: &'a Points,
    targets: &'a Points,
    /// Each target as a field, with its index among the destinations if it is a place.
    columns: Vec<(Vec<u8>, Option<usize>)>,
    destinations: Destinations,
}

impl Arguments {
    /// An id as a field of CSV, with the comma after it.
    fn field(&self, point: &Point) -> Vec<u8> {
        let mut csv = csv::Writer::from_writer(Vec::new());
        let written = csv.write_record([&cell(&point.id, self.escape_formulas), ""]);
        let mut bytes =
            written.ok().and(csv.into_inner().ok()).expect("memory can always be written");
        bytes.pop();
        bytes
    }

    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        let origins = &Points::read(&self.origins, &network)?;
        let own_targets =
            self.destinations.as_deref().map(|path| Points::read(path, &network)).transpose()?;
        let (targets, mut indexes) = (own_targets.as_ref().unwrap_or(origins), 0..);
        let column = |point: &Point| {
            (self.field(point), point.place.as_ref().ok().and_then(|_| indexes.next()))
        };
        let matrix = Matrix {
            arguments: &self,
            when: self.depart.unwrap_or_else(|| Timestamp::now().into()),
            percentiles: if self.percentiles.is_empty() { &[50] } else { &self.percentiles },
            origins,
            targets,
            columns: targets.points.iter().map(column).collect(),
            destinations: Destinations::new(
                &network,
                targets.points.iter().filter_map(|point| point.place.clone().ok()),
            ),
        };
        let times = match &self.percentiles[..] {
            [] => "travel_time".into(),
            several => several
                .iter()
                .map(|percent| format!("travel_time_p{percent}"))
                .collect::<Vec<_>>()
                .join(","),
        };
        // The header waits for the first row, so that a wrong date prints nothing but its error.
        let mut header = Some(format!("from_id,to_id,{times}"));
        let task = Progress::on_stderr().task("matrix", origins.points.len() as u64);
        let (mut said, mut reached, mut empty) =
            (BTreeSet::new(), vec![false; targets.points.len()], 0);
        ordered::run(
            &network,
            self.threads,
            origins.points.iter(),
            |router, origin| matrix.rows(router, origin),
            |rows| {
                rows.warnings
                    .into_iter()
                    .filter(|warning| said.insert(warning.clone()))
                    .for_each(warn);
                reached.iter_mut().zip(&rows.reached).for_each(|(ever, now)| *ever |= now);
                empty += rows.reached.iter().filter(|&reached| !reached).count();
                task.advance(1);
                header.take().map_or(Ok(()), |header| out.line(header))?;
                out.bytes(&rows.bytes)
            },
        )?;
        drop(task);
        for (point, _) in targets.points.iter().zip(reached).filter(|(_, reached)| !reached) {
            let problem = point
                .place
                .as_ref()
                .map_or_else(Error::to_string, |_| "it lacks a time from every origin".into());
            Some(targets.warning(point, problem))
                .filter(|warning| !said.contains(warning))
                .into_iter()
                .for_each(warn);
        }
        let (pairs, unit) = (
            origins.points.len() * targets.points.len(),
            format!("{:?}", self.unit).to_lowercase(),
        );
        warn(format_args!(
            "{}, {} without a journey; times are in {unit}",
            counted(pairs, "pair"),
            grouped(empty as u64)
        ));
        Ok(())
    }
}

impl Matrix<'_> {
    fn rows(&self, router: &mut Router, origin: &Point) -> Result<Rows, Error> {
        let Arguments { window, limits, unit, .. } = self.arguments;
        let query = |place| {
            limits.apply(Query { window: *window, ..Query::around(place).depart_at(self.when) })
        };
        let mut rows = Rows::default();
        let times = match origin
            .place
            .clone()
            .and_then(|place| router.travel_times(&query(place), &self.destinations))
        {
            Err(error)
                if matches!(error.kind(), ErrorKind::UnknownPlace | ErrorKind::AmbiguousPlace) =>
            {
                rows.warnings.push(self.origins.warning(origin, error));
                None
            }
            times => Some(times?),
        };
        rows.warnings.extend(
            times.iter().flat_map(|times| times.notes()).map(|note| format!("note: {note}")),
        );
        let (from, highest) =
            (self.arguments.field(origin), self.percentiles.iter().copied().max().unwrap_or(0));
        for ((to, index), target) in self.columns.iter().zip(&self.targets.points) {
            let cell = times.as_ref().zip(*index);
            rows.bytes.extend(from.iter().chain(to));
            for &percent in self.percentiles {
                if let Some(time) = cell.and_then(|(times, index)| times.percentile(index, percent))
                {
                    let time = match unit {
                        Unit::Seconds => time.as_secs(),
                        Unit::Minutes => time.as_secs().div_ceil(60),
                    };
                    write!(rows.bytes, "{time}").expect("memory can always be written");
                }
                rows.bytes.push(b',');
            }
            rows.bytes.pop();
            rows.bytes.push(b'\n');
            rows.reached.push(
                cell.is_some_and(|(times, index)| times.percentile(index, highest).is_some()),
            );
            let note = cell.and_then(|(times, index)| times.note_on(index));
            rows.warnings.extend(note.map(|note| self.targets.warning(target, note)));
        }
        Ok(rows)
    }
}
