//! `stoop isochrone`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::console::{Outcome, Output};
use super::live::Live;
use super::options::{Limits, Moment};
use crate::Query;
use crate::tools::parse::{DEFAULT_CUTOFFS, duration};
use crate::tools::warn;

/// Print the areas that can be reached within some times, as GeoJSON
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// Where to start, or with --arrive where to end
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, visible_alias = "to")]
    from: String,
    #[command(flatten)]
    moment: Moment,
    /// The travel times, separated by commas
    #[arg(long, value_name = "DURATIONS", value_delimiter = ',', value_parser = duration, alias = "cutoff")]
    #[arg(default_value = DEFAULT_CUTOFFS)]
    cutoffs: Vec<Duration>,
    /// Leave at each minute of this duration, or arrive by each minute of it
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    window: Option<Duration>,
    /// The share of those minutes from which a point must be reached in time (default: 50)
    #[arg(long, value_name = "PERCENT", requires = "window", value_parser = clap::value_parser!(u8).range(0..=100))]
    percentile: Option<u8>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    live: Live,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = self.live.open(&self.network)?;
        let query = self.limits.apply(self.moment.apply(Query::around(network.place(&self.from)?)));
        let query =
            query.maybe(self.window, Query::window).maybe(self.percentile, Query::percentile);
        let isochrones = network.router().isochrones(&query, &self.cutoffs)?;
        isochrones.notes().iter().for_each(|note| warn(format_args!("note: {note}")));
        out.json(&isochrones)
    }
}
