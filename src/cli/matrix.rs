//! `stoop matrix`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use stoop_model::text::{counted, grouped};

use super::console::{Outcome, Output};
use super::live::Live;
use super::options::{Limits, Moment};
use super::saving::{Saving, TableFormat};
use crate::tools::parse::duration;
use crate::tools::warn;
use crate::{Matrix, Network, Place, Points, Query};

/// Print the travel times from each origin to each destination
///
/// A file of points is CSV, GeoJSON or Parquet with the columns id,lat,lon, or stop_id, or id,place.
/// The output has the columns from_id,to_id,travel_time, with an empty time where there is no journey.
#[derive(Debug, Args)]
pub struct Arguments {
    #[command(flatten)]
    pairs: Pairs,
    /// The unit of travel times
    #[arg(long, default_value = "seconds")]
    unit: Unit,
    /// Leave out the pairs without a journey
    #[arg(long)]
    omit_unreached: bool,
    /// Add the access, waiting, riding, transfer and egress times of each journey, and its rides
    #[arg(long)]
    breakdown: bool,
}

// What a matrix and accessibility have in common.
#[derive(Debug, Args)]
pub struct Pairs {
    /// The network's folder
    network: PathBuf,
    /// The points to start from
    #[arg(long, value_name = "POINTS", alias = "from")]
    pub origins: PathBuf,
    /// The points to go to (default: the origins)
    #[arg(long, value_name = "POINTS", alias = "to")]
    pub destinations: Option<PathBuf>,
    #[command(flatten)]
    moment: Moment,
    /// Leave at each minute of this duration, or arrive by each minute of it, and take the median
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    window: Option<Duration>,
    /// In place of the median, these percentiles of the travel time, such as 25,50,75
    #[arg(long, value_name = "PERCENTS", value_delimiter = ',', requires = "window")]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=100))]
    percentiles: Vec<u8>,
    /// Count a pair as unreached if it takes longer, which saves searching
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    max_duration: Option<Duration>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    live: Live,
    /// The number of threads (default: one for each core)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The kind of table to write (default: csv)
    #[arg(long)]
    pub format: Option<TableFormat>,
    #[command(flatten)]
    pub saving: Saving,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Unit {
    Seconds,
    /// Rounded up
    Minutes,
}

impl Pairs {
    pub fn open(&self) -> Result<Network, crate::Error> {
        self.live.open(&self.network)
    }

    pub fn query(&self, place: Place) -> Query {
        let query = self.moment.apply(Query::around(place));
        self.limits.apply(
            query.maybe(self.window, Query::window).maybe(self.max_duration, Query::max_duration),
        )
    }

    pub fn matrix<'a>(
        &self,
        network: &Network,
        origins: &'a Points,
        destinations: &'a Points,
    ) -> Matrix<'a> {
        Matrix::new(network, origins, destinations)
            .percentiles(self.percentiles.iter().copied())
            .threads(self.threads.map_or(0, usize::from))
            .show_progress()
    }
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let Self { pairs, unit, omit_unreached, breakdown } = self;
        let (format, network) = (pairs.saving.table_format(pairs.format)?, pairs.open()?);
        let origins = Points::read(&network, &pairs.origins)?;
        let destinations =
            pairs.destinations.as_ref().map(|path| Points::read(&network, path)).transpose()?;
        let in_minutes = unit == Unit::Minutes;
        let matrix = pairs
            .matrix(&network, &origins, destinations.as_ref().unwrap_or(&origins))
            .in_minutes(in_minutes)
            .omit_unreached(omit_unreached)
            .breakdown(breakdown);
        let summary =
            pairs.saving.save(out, |out| matrix.write(|place| pairs.query(place), format, out))?;
        warn(format_args!(
            "{}, {} without a journey; times are in {}",
            counted(summary.rows, "pair"),
            grouped(summary.unanswered),
            if in_minutes { "minutes" } else { "seconds" },
        ));
        Ok(())
    }
}
