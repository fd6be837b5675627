//! `stoop info`.

use std::path::PathBuf;

use clap::Args;

use super::console::{Outcome, Output, TextOrJson};
use crate::Network;

/// Show what a network covers and how large it is
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// How to print it
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        match self.format {
            TextOrJson::Text => out.line(network.info()?),
            TextOrJson::Json => out.json(&network.info()?),
        }
    }
}
