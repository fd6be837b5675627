//! `stoop rollback`.

use std::path::PathBuf;

use clap::Args;
use stoop_pipeline::progress::Progress;

use super::console::{Outcome, Output, shown};
use crate::tools::shortcut_lines;

/// Publish the network of the previous timetable again
///
/// The two change places, so running it again undoes it. The next build publishes whatever its
/// sources hold.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let manifest = stoop_pipeline::build::rollback(&self.network, Progress::on_stderr())?;
        out.line(format_args!(
            "rolled back {}: service covers {}",
            shown(&self.network),
            manifest.dates
        ))?;
        shortcut_lines(&manifest).iter().try_for_each(|line| out.line(line))
    }
}
