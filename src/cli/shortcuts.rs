//! `stoop shortcuts`.

use std::path::PathBuf;

use clap::Args;
use stoop_pipeline::build::Pipeline;
use stoop_pipeline::progress::Progress;
use stoop_pipeline::settings::Settings;
use stoop_pipeline::shortcuts::Shard;

use super::console::{Outcome, Output, shown};
use super::pipeline::{Effort, apply, conclude, halt_on_signals};
use crate::tools::shortcut_lines;

/// Compute the shortcuts that a network lacks, or one shard of them
///
/// The dates and kinds default to those of the network's last build.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// Compute only shard I of N, into NETWORK/shares, for the next build to merge
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    effort: Effort,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let mut settings = Settings::default();
        apply(self.effort.flags(), &mut settings)?;
        let (folder, progress, halt) = (&self.network, Progress::on_stderr(), &halt_on_signals()?);
        let built =
            Pipeline { settings: &settings, folder, progress, halt }.shortcuts(self.shard)?;
        match self.shard {
            Some(shard) => out.line(format_args!(
                "shard {shard} is in {}; the next build merges it",
                shown(&folder.join("shares"))
            ))?,
            None => shortcut_lines(&built.manifest).iter().try_for_each(|line| out.line(line))?,
        }
        conclude(&built, halt)
    }
}
