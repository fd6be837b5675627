//! `stoop matrix`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};
use stoop_model::text::{counted, grouped};

use super::console::{Outcome, Output};
use super::live::Live;
use super::options::Limits;
use crate::tools::parse::duration;
use crate::tools::warn;
use crate::{Matrix, Points, Query, When};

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
    #[command(flatten)]
    live: Live,
    /// The number of threads (default: one for each core)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Unit {
    Seconds,
    /// Rounded up
    Minutes,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = self.live.open(&self.network)?;
        let origins = Points::read(&network, &self.origins)?;
        let destinations =
            self.destinations.map(|path| Points::read(&network, path)).transpose()?;
        let query = |origin| {
            let query = Query::around(origin).maybe(self.depart, Query::depart_at);
            self.limits.apply(query.maybe(self.window, Query::window))
        };
        let in_minutes = self.unit == Unit::Minutes;
        let summary = Matrix::new(&network, &origins, destinations.as_ref().unwrap_or(&origins))
            .percentiles(self.percentiles)
            .in_minutes(in_minutes)
            .escape_formulas(self.escape_formulas)
            .threads(self.threads.map_or(0, usize::from))
            .show_progress()
            .write_csv(query, out)?;
        warn(format_args!(
            "{}, {} without a journey; times are in {}",
            counted(summary.rows, "pair"),
            grouped(summary.unanswered),
            if in_minutes { "minutes" } else { "seconds" },
        ));
        Ok(())
    }
}
