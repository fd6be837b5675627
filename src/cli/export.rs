//! `stoop export`.

use std::path::PathBuf;

use clap::Args;
use jiff::civil::Date;

use super::console::{Outcome, Output, shown};
use crate::tools::warn;
use crate::{Export, Network, TransferMode};

/// Write what a query on one date sees, so that another router can run the same instance
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// The date of the queries; times are seconds from its noon minus 12 h
    #[arg(long, value_parser = stoop_pipeline::settings::date)]
    date: Date,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Whose streets and transfers to write (default: the network's first)
    #[arg(long, value_name = "MODE")]
    transfer_mode: Option<TransferMode>,
    /// Put an apostrophe before each id that a spreadsheet would take for a formula
    #[arg(long)]
    escape_formulas: bool,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let export = Export::new(&Network::open(&self.network)?, self.date);
        let export = self.transfer_mode.into_iter().fold(export, Export::transfer_mode);
        let notes = export.escape_formulas(self.escape_formulas).write(&self.out)?;
        notes.iter().for_each(|note| warn(format_args!("note: {note}")));
        out.line(format_args!("exported {} to {}", self.date, shown(&self.out)))
    }
}
