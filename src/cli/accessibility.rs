//! `stoop accessibility`.

use std::time::Duration;

use clap::Args;
use stoop_model::text::counted;

use super::console::{Outcome, Output};
use super::matrix::Pairs;
use crate::tools::parse::{DEFAULT_CUTOFFS, duration};
use crate::tools::warn;
use crate::{Decay, Points};

/// Print how many jobs, schools or other opportunities each origin reaches
///
/// The files of points are those of stoop matrix. The output has the columns
/// id,opportunity,percentile,cutoff,accessibility, with the cut-off in minutes.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The columns of the destinations that count them, such as jobs,schools
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', required = true)]
    opportunities: Vec<String>,
    /// The travel times, separated by commas
    #[arg(long, value_name = "DURATIONS", value_delimiter = ',', value_parser = duration, alias = "cutoff")]
    #[arg(default_value = DEFAULT_CUTOFFS)]
    cutoffs: Vec<Duration>,
    /// How an opportunity counts: step, in full strictly under the cut-off; linear or logistic, less and
    /// less around the cut-off; or exponential, half as much with every cut-off
    #[arg(long, value_name = "NAME", default_value = "step")]
    decay: String,
    /// The width of a linear decay, or the standard deviation of a logistic one (default: 10min)
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    decay_width: Option<Duration>,
    #[command(flatten)]
    pairs: Pairs,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let decay = Decay::named(&self.decay, self.decay_width)?;
        let (pairs, columns) =
            (self.pairs, Vec::from_iter(self.opportunities.iter().map(String::as_str)));
        let (format, network) = (pairs.saving.table_format(pairs.format)?, pairs.open()?);
        let counts = pairs.destinations.as_ref().unwrap_or(&pairs.origins);
        let destinations = Points::read_opportunities(&network, counts, &columns)?;
        let origins = pairs
            .destinations
            .is_some()
            .then(|| Points::read(&network, &pairs.origins))
            .transpose()?;
        let origins = origins.as_ref().unwrap_or(&destinations);
        let matrix = pairs.matrix(&network, origins, &destinations);
        pairs.saving.save(out, |out| {
            let (frame, _) =
                matrix.accessibility(|place| pairs.query(place), &self.cutoffs, decay)?;
            frame.write(format, out)
        })?;
        warn(format_args!("{}; cut-offs are in minutes", counted(origins.iter().len(), "origin")));
        Ok(())
    }
}
