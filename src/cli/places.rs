//! `stoop places`.

use std::path::PathBuf;

use clap::Args;
use stoop_model::text::quoted;

use super::console::{Failure, Outcome, Output, TextOrJson};
use crate::server::Refusal;
use crate::tools::warn;
use crate::{Network, Place};

/// Search stops, streets, addresses and landmarks, forgiving typos and abbreviations
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// The name, or some of it
    #[arg(required = true)]
    text: Vec<String>,
    /// The most to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    count: usize,
    /// How to print them
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let (network, text) = (Network::open(&self.network)?, self.text.join(" "));
        let found = Vec::from_iter(network.search_places(&text)?.take(self.count));
        if found.is_empty() {
            warn(format_args!("no place matches {}", quoted(&text)));
        }
        match self.format {
            TextOrJson::Text => found.iter().try_for_each(|candidate| out.line(candidate)),
            TextOrJson::Json => out.json(&found),
        }
    }
}

/// The place that `text` names. If there is no one such place, a program that reads `json` gets the error
/// there too, with its candidates.
pub fn named(network: &Network, text: &str, json: Option<&mut Output>) -> Result<Place, Failure> {
    network.place(text).or_else(|error| {
        if let Some(out) = json.filter(|_| !error.candidates().is_empty()) {
            out.json(&Refusal::from(error.clone()))?;
        }
        Err(error.into())
    })
}
