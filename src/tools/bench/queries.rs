//! The queries of a benchmark: where they come from, and the file that other routers get.

use std::path::{Path, PathBuf};

use jiff::civil::Date;
use stoop_model::time::{Clock, Direction};

use super::measure::Measured;
use crate::error::{Error, ErrorKind, Result};
use crate::network::Network;
use crate::request::{Place, Query, Spot};
use crate::tools::batch::QueryFile;
use crate::tools::files::write_file;
use crate::tools::sample::{self, Fields};

#[derive(Debug)]
pub enum Queries {
    /// On `date`, or else on the build's first date.
    Random { count: usize, seed: u64, date: Option<Date> },
    /// Those of a batch file.
    File(PathBuf),
}

impl Queries {
    pub(super) fn on(&self, network: &Network) -> Result<Vec<Query>> {
        match *self {
            Self::Random { count, seed, date } => {
                let date = date.unwrap_or(network.data().manifest.statistics.date);
                Ok(sample::queries(network, &[date], count, seed))
            }
            Self::File(ref path) => read(path, network),
        }
    }
}

fn read(path: &Path, network: &Network) -> Result<Vec<Query>> {
    let (mut file, mut queries) = (QueryFile::open(path)?, Vec::new());
    let name = file.name();
    while let Some(request) = file.next_request()? {
        let at_line = |error| {
            Error::new(ErrorKind::BadInput, format!("{name}, line {}: {error}", request.line))
        };
        queries.push(request.query(network, Query::new).map_err(at_line)?);
    }
    match queries.is_empty() {
        true => Err(Error::new(ErrorKind::BadInput, format!("{name}: it holds no query"))),
        false => Ok(queries),
    }
}

/// Writes a batch file that also has what another router needs: the export's indexes and seconds,
/// and each algorithm's answers.
pub fn write(path: &Path, network: &Network, queries: &[Query], all: &[Measured]) -> Result<()> {
    let (zone, names) = (network.time_zone(), all.iter().map(|measured| measured.algorithm.name()));
    let index = |Place { spot, .. }: &Place| match spot {
        Spot::Stops { stops, .. } if stops.len() == 1 => stops[0].0.to_string(),
        _ => String::new(),
    };
    write_file(path, |file| {
        let mut csv = csv::Writer::from_writer(file);
        let columns = ["from", "to", "depart", "arrive", "from_index", "to_index", "seconds"];
        csv.write_record(columns.into_iter().chain(names))?;
        for (row, query) in queries.iter().enumerate() {
            let Fields { from, to, time } = Fields::of(network, query);
            let (depart, arrive) = match query.direction {
                Direction::Forward => (time, String::new()),
                Direction::Backward => (String::new(), time),
            };
            let instant = sample::instant(network, query);
            let seconds = Clock::new(zone, zone.to_datetime(instant).date()).time(instant);
            let fields = [
                from,
                to,
                depart,
                arrive,
                index(&query.from),
                index(&query.to),
                seconds.to_string(),
            ];
            csv.write_record(
                fields.iter().chain(all.iter().map(|measured| &measured.on.answers[row])),
            )?;
        }
        csv.flush()
    })
}
