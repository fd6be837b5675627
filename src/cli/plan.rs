//! `stoop plan`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::console::{FormatName, Outcome, Output};
use super::live::Live;
use super::options::{Limits, Moment};
use super::places::named;
use crate::tools::parse::duration;
use crate::{Cursor, Query};

/// Choose a few journeys for a passenger, with later departures among them
///
/// A PLACE is the name of a stop, a street or a landmark, an address, stop:ID or LAT,LON. A TIME is
/// 2024-10-02T08:00, in the network's zone unless it has an offset. The best journey has the least
/// cost, which is its arrival, plus its walking by --walk-weight, plus --ride-cost for each ride. A
/// change takes at least 60s unless --change-time says otherwise.
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// Where to start
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    from: String,
    /// Where to go
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    to: String,
    #[command(flatten)]
    moment: Moment,
    /// The most journeys to show (default: 5)
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    count: Option<u16>,
    /// Go on to the earlier or later journeys of a plan, as it has named them
    #[arg(long)]
    cursor: Option<Cursor>,
    /// How many times the walking counts on top of the arrival (default: 1)
    #[arg(long, value_name = "X")]
    walk_weight: Option<f64>,
    /// What each ride counts (default: 5min)
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    ride_cost: Option<Duration>,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    live: Live,
    /// The language for alerts, such as de (default: the feed's)
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// How to print the plan
    #[arg(long, default_value = "text")]
    format: FormatName,
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = self.live.open(&self.network)?;
        let mut place = |text: &str| {
            named(&network, text, (self.format != FormatName::Text).then_some(&mut *out))
        };
        let query = Query::new(place(&self.from)?, place(&self.to)?)
            .maybe(self.count.map(usize::from), Query::count)
            .maybe(self.cursor, Query::cursor)
            .maybe(self.walk_weight, Query::walk_weight)
            .maybe(self.ride_cost, Query::ride_cost)
            .maybe(self.language.as_deref(), Query::language);
        let plan = network.router().plan(&self.moment.apply(self.limits.apply(query)))?;
        match self.format {
            FormatName::Text => out.line(plan),
            FormatName::Json => out.json(&plan),
            FormatName::Geojson => out.line(plan.to_geojson()),
        }
    }
}
