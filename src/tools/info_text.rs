//! A network's coverage and statistics as text.

use std::collections::BTreeSet;
use std::fmt;

use jiff::civil::Date;
use stoop_model::manifest::{DateSpan, Manifest, ShortcutKind, Statistics};
use stoop_model::text::{Printable, counted, duration, grouped};
use stoop_model::time::add_days;

use super::columns::columns;
use super::info::{FeedJson, GraphInfo, Info, ModeInfo};

/// How many of a feed's agencies are named.
const AGENCIES_SHOWN: usize = 3;

impl fmt::Display for Info<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(info) = self;
        let mut lines =
            vec![format!("service covers {} ({})", info.dates, Printable(info.timezone))];
        lines
            .extend(info.feeds.iter().flat_map(feed_lines).map(|line| Printable(line).to_string()));
        lines.extend(shortcut_lines(info.manifest));
        let (longest, change) =
            (duration(info.settings.max_duration), duration(info.settings.change_time));
        lines.push(format!("journeys last up to {longest}; the change time is {change}\n"));
        lines.extend(count_lines(info.statistics));
        lines.extend(info.modes.iter().flat_map(mode_lines));
        f.write_str(&lines.join("\n"))
    }
}

fn spans(dates: &[Date]) -> String {
    let runs = dates.chunk_by(|&date, &next| add_days(date, 1) == next);
    let spans: Vec<_> =
        runs.map(|run| DateSpan { first: run[0], last: run[run.len() - 1] }.to_string()).collect();
    if spans.is_empty() { "no date".into() } else { spans.join(", ") }
}

/// A feed's dates, and what it says of itself.
fn feed_lines(FeedJson { feed, feed_info, agencies }: &FeedJson) -> Vec<String> {
    let dates = feed.dates.map_or("no date".into(), |dates| dates.to_string());
    let mut lines = vec![format!("  feed {}: {dates}", feed.name)];
    if let Some(info) = feed_info {
        let parts = [
            info.publisher_name.as_ref().map(|name| format!("published by {name}")),
            info.version.as_ref().map(|version| format!("version {version}")),
            match (info.start_date, info.end_date) {
                (Some(start), Some(end)) => Some(format!("valid from {start} to {end}")),
                (Some(start), None) => Some(format!("valid from {start}")),
                (None, end) => end.map(|end| format!("valid until {end}")),
            },
        ];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        lines.extend((!parts.is_empty()).then(|| format!("    {}", parts.join(", "))));
    }
    let names: BTreeSet<_> = agencies.iter().filter_map(|agency| agency.name).collect();
    let names = Vec::from_iter(names);
    let (shown, others) = names.split_at(names.len().min(AGENCIES_SHOWN));
    let more =
        if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    lines.extend((!shown.is_empty()).then(|| format!("    run by {}{more}", shown.join(", "))));
    lines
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

fn count_lines(statistics: &Statistics) -> Vec<String> {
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
    columns(&counts.map(|(name, count)| vec![name, grouped(count as u64)]), 1)
}

/// A transfer mode's streets, and a table of its closure and shortcuts.
fn mode_lines(mode: &ModeInfo) -> Vec<String> {
    let streets = format!(
        "\n{} at {} km/h: {} street vertices, {}, {} off the streets",
        mode.name,
        mode.speed,
        grouped(mode.street_vertices as u64),
        counted(mode.street_edges, "edge"),
        counted(mode.stops_off_street, "stop"),
    );
    let row = |name: String, graph: &GraphInfo| {
        let sorting = graph.sorting_ms.map_or("unknown".into(), |ms| format!("{ms:.2} ms"));
        vec![name, grouped(graph.edges as u64), format!("{:.6}", graph.density), sorting]
    };
    let mut rows =
        vec![["transfer graph", "edges", "density", "sorting"].map(String::from).to_vec()];
    rows.push(row(format!("closure of {}", duration(mode.closure_threshold)), &mode.closure));
    for set in mode.shortcuts.iter().filter(|set| set.graph.edges > 0) {
        let name = format!("{} for rides on {}", set.kind.name(), spans(&set.ride_dates));
        rows.push(row(name, &set.graph));
    }
    [vec![streets], columns(&rows, 1)].concat()
}
