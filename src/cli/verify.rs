//! `stoop verify`.

use std::path::PathBuf;

use clap::Args;

use super::console::{Outcome, Output};
use crate::{Network, Verify};

/// Check a network: its checksums, its invariants, and its shortcuts against street search
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// How many random queries each shortcut algorithm gets, spread over the dates with shortcuts
    #[arg(long, value_name = "N", default_value_t = Verify::DEFAULT_QUERIES)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    queries: u32,
    /// Chooses the queries
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let verify = Verify::new(&Network::open(&self.network)?);
        Ok(verify.queries(self.queries as usize).seed(self.seed).show_progress().run(out)?)
    }
}
