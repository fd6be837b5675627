//! `stoop info`.

use std::path::PathBuf;

use clap::Args;
use jiff::civil::Date;
use stoop_model::manifest::{DateSpan, Manifest, ShortcutKind};
use stoop_model::text::{Printable, counted, duration, grouped};
use stoop_model::time::add_days;

use super::console::{Outcome, Output, TextOrJson};
use crate::Network;
use crate::info::{GraphInfo, Info};

/// Show what a network covers and how large it is
#[derive(Debug, Args)]
pub struct Arguments {
    /// The network's folder
    network: PathBuf,
    /// How to print it
    #[arg(long, default_value = "text")]
    format: TextOrJson,
}

fn spans(dates: &[Date]) -> String {
    let runs = dates.chunk_by(|&date, &next| add_days(date, 1) == next);
    let spans: Vec<_> =
        runs.map(|run| DateSpan { first: run[0], last: run[run.len() - 1] }.to_string()).collect();
    if spans.is_empty() { "no date".into() } else { spans.join(", ") }
}

/// Which dates have which shortcuts.
pub fn shortcut_lines(manifest: &Manifest) -> Vec<String> {
    let lines = manifest.modes.iter().map(|mode| {
        let [ultra, mc] =
            ShortcutKind::ALL.map(|kind| spans(&manifest.dates_with_shortcuts(mode, kind)));
        let name = mode.kind;
        match ultra == mc {
            true => format!("{name}: ULTRA and McULTRA shortcuts for {ultra}"),
            false => format!("{name}: ULTRA shortcuts for {ultra}, McULTRA shortcuts for {mc}"),
        }
    });
    lines.collect()
}

impl Arguments {
    pub fn run(self, out: &mut Output) -> Outcome {
        let network = Network::open(&self.network)?;
        let (manifest, info) = (&network.0.manifest, Info::new(&network.0));
        if self.format == TextOrJson::Json {
            return out.json(&info);
        }
        out.line(format_args!("service covers {} ({})", manifest.dates, Printable(info.timezone)))?;
        for feed in info.feeds {
            let dates = feed.dates.map_or("no date".into(), |dates| dates.to_string());
            out.line(format_args!("  feed {}: {dates}", Printable(&feed.name)))?;
        }
        shortcut_lines(manifest).iter().try_for_each(|line| out.line(line))?;
        let (longest, change) =
            (duration(info.settings.max_duration), duration(info.settings.change_time));
        out.line(format_args!("journeys last up to {longest}; the change time is {change}\n"))?;

        let statistics = info.statistics;
        let counts = [
            ("stops".into(), statistics.stops),
            ("stations".into(), statistics.stations),
            ("routes".into(), statistics.routes),
            ("transfer rules".into(), statistics.rules),
            (format!("on {}: stops served", statistics.date), statistics.stops_served),
            ("  patterns".into(), statistics.patterns),
            ("  trips".into(), statistics.trips),
            ("  stop events".into(), statistics.stop_events),
        ];
        out.table(&counts.map(|(name, count)| vec![name, grouped(count as u64)]), 1)?;

        for mode in &info.modes {
            out.line(format_args!(
                "\n{} at {} km/h: {} street vertices, {}, {} off the streets",
                mode.name,
                mode.speed,
                grouped(mode.street_vertices as u64),
                counted(mode.street_edges, "edge"),
                counted(mode.stops_off_street, "stop"),
            ))?;
            let row = |name: String, graph: &GraphInfo| {
                let sorting = graph.sorting_ms.map_or("unknown".into(), |ms| format!("{ms:.2} ms"));
                vec![name, grouped(graph.edges as u64), format!("{:.6}", graph.density), sorting]
            };
            let mut rows =
                vec![["transfer graph", "edges", "density", "sorting"].map(String::from).to_vec()];
            rows.push(row(
                format!("closure of {}", duration(mode.closure_threshold)),
                &mode.closure,
            ));
            for set in &mode.shortcuts {
                let name = format!("{} for rides on {}", set.kind.name(), spans(&set.ride_dates));
                rows.extend((set.graph.edges > 0).then(|| row(name, &set.graph)));
            }
            out.table(&rows, 1)?;
        }
        Ok(())
    }
}
