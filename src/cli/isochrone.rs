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
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    live: Live,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = self.live.open(&self.network)?;
        let query = self.limits.apply(self.moment.apply(Query::around(network.place(&self.from)?)));
        let isochrones = network.router().isochrones(&query, &self.cutoffs)?;
        isochrones.notes().iter().for_each(|note| warn(format_args!("note: {note}")));
        out.json(&isochrones)
    }
}
