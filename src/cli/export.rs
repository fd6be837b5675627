//! `stoop export`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use jiff::civil::Date;
use stoop_model::graph::{Edge, Graph, Transfers};
use stoop_model::manifest::ShortcutKind;
use stoop_model::rules::{Binding, TransferTimes};
use stoop_model::streets::Streets;
use stoop_model::time::{DAY, Direction, NEVER};
use stoop_model::timetable::Timetable;
use stoop_pipeline::error::BuildError;

use super::cell::cell;
use super::console::{Outcome, Output, shown, warn, write_file};
use crate::network::{Day, not_covered};
use crate::notes::on_days;
use crate::{Network, TransferMode};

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
        let network = Network::open(&self.network)?.0;
        // Only the very ends of time have no midnight, and they are outside every timetable.
        let midnight = network.zone.to_timestamp(self.date.at(0, 0, 0, 0));
        let outside = |_| not_covered(&network.manifest, self.date);
        let day = network.day_at(midnight.map_err(outside)?, DAY - 1, Direction::Forward, None)?;
        let mode = network.mode_index(self.transfer_mode)?;
        let (timetable, ground) = (network.timetable.get()?, &network.grounds[mode]);
        check_is_ours(&self.out)?;
        std::fs::create_dir_all(&self.out).map_err(BuildError::io("create", &self.out))?;
        let path = |name: &str| self.out.join(name);

        // It comes first, since it is what marks the other files as an export's.
        let settings = &network.manifest.settings;
        let instance = serde_json::json!({
            "date": self.date,
            "time_zero": day.clock.instant(0),
            "max_duration": settings.max_duration,
            "change_time": settings.change_time,
        });
        write_file(&path("instance.json"), |file| writeln!(file, "{instance:#}"))?;

        write_file(&path("stops.csv"), |file| {
            let mut csv = csv::Writer::from_writer(file);
            csv.write_record(["index", "feed", "stop_id", "lat", "lon"])?;
            for (index, stop) in network.stops.iter() {
                let feed = &network.stops.feeds[stop.feed.index()];
                let [feed, id] = [feed, &stop.id].map(|text| cell(text, self.escape_formulas));
                csv.serialize((index.0, feed, id, stop.position.lat(), stop.position.lon()))?;
            }
            csv.flush()
        })?;
        write_file(&path("stop_events.csv"), |file| stop_events(file, timetable, &day))?;
        write_file(&path("rules.csv"), |file| {
            writeln!(file, "from,to,seconds")?;
            timetable.rules.iter().try_for_each(|rule| {
                let seconds = rule.seconds.map_or(String::new(), |seconds| seconds.to_string());
                writeln!(file, "{},{},{seconds}", rule.from.0, rule.to.0)
            })
        })?;
        transfers(&path("closure.csv"), &ground.closure.read()?)?;
        let bound = bound_pairs(ground.rules()?.get(Direction::Forward));
        for (kind, name) in
            [(ShortcutKind::Ultra, "shortcuts.csv"), (ShortcutKind::McUltra, "mc_shortcuts.csv")]
        {
            if let Some(shortcuts) = day.shortcuts[mode].get(&kind) {
                let both = [&ground.shortcut_union(&shortcuts.parts)?, &bound];
                transfers(&path(name), &Transfers::union(bound.graph().len(), both.into_iter()))?;
            } else {
                warn(format_args!(
                    "{name} is left out: {} has no {} shortcuts",
                    self.date,
                    kind.name()
                ));
                // One from another export would pass for this date's.
                let _ = std::fs::remove_file(path(name));
            }
        }
        streets(&self.out, &ground.streets.read()?)?;
        let notes = on_days(&network, std::iter::once(&*day))?;
        notes.iter().for_each(|note| warn(format_args!("note: {note}")));
        out.line(format_args!("exported {} to {}", self.date, shown(&self.out)))
    }
}

/// Every file that an export writes or removes.
const FILES: [&str; 9] = [
    "instance.json",
    "stops.csv",
    "stop_events.csv",
    "rules.csv",
    "closure.csv",
    "shortcuts.csv",
    "mc_shortcuts.csv",
    "streets.gr",
    "streets.co",
];

/// Fails if `folder` has a file with one of our names that no export wrote.
fn check_is_ours(folder: &Path) -> Result<(), BuildError> {
    let instance = std::fs::read(folder.join("instance.json")).unwrap_or_default();
    let is_export = serde_json::from_slice::<serde_json::Value>(&instance)
        .is_ok_and(|instance| instance.get("time_zero").is_some());
    let mut paths = FILES.iter().map(|name| folder.join(name));
    match paths.find(|path| !is_export && path.symlink_metadata().is_ok()) {
        Some(path) => Err(BuildError::input(
            path.display(),
            "it is not from an export, and would be overwritten\n  name another folder with --out",
        )),
        None => Ok(()),
    }
}

fn stop_events(file: &mut impl Write, timetable: &Timetable, day: &Day) -> io::Result<()> {
    writeln!(file, "trip,stop,arrival,departure,can_board,can_alight")?;
    for (trip, (pattern, run)) in day.runs.patterns.entries().enumerate() {
        let calls = &timetable.sequences[day.runs.sequences[pattern].index()];
        for (call, timing) in calls.iter().zip(&timetable.profiles[run.profile.index()]) {
            let (arrival, departure) = (run.start + timing.arrival, run.start + timing.departure);
            let (on, off) = (u8::from(call.can_board), u8::from(call.can_alight));
            writeln!(file, "{trip},{},{arrival},{departure},{on},{off}", call.stop.0)?;
        }
    }
    Ok(())
}

/// The walks that searches add to the stored shortcuts.
fn bound_pairs(rules: &TransferTimes) -> Transfers {
    let rows = rules.bindings.iter().enumerate().map(|(from, row)| {
        let is_walk =
            move |binding: &&Binding| binding.needed < NEVER && binding.to.index() != from;
        row.iter().filter(is_walk).map(|binding| Edge { seconds: binding.walk, to: binding.to.0 })
    });
    Transfers::sorted(Graph::from_iter(rows))
}

fn transfers(path: &Path, transfers: &Transfers) -> Outcome {
    write_file(path, |file| {
        writeln!(file, "from,to,seconds")?;
        let mut edges = transfers.graph().entries();
        edges.try_for_each(|(from, edge)| writeln!(file, "{from},{},{}", edge.to, edge.seconds))
    })
}

fn streets(folder: &Path, streets: &Streets) -> Outcome {
    let graph = streets.graph();
    write_file(&folder.join("streets.gr"), |file| {
        writeln!(file, "p sp {} {}", graph.len(), graph.items().len())?;
        let mut edges = graph.entries();
        edges.try_for_each(|(from, edge)| {
            writeln!(file, "a {} {} {}", from + 1, edge.to + 1, edge.seconds)
        })
    })?;
    write_file(&folder.join("streets.co"), |file| {
        writeln!(file, "p aux sp co {}", graph.len())?;
        (1..).zip(&streets.vertices).try_for_each(|(vertex, point): (usize, _)| {
            let [lon, lat] =
                [point.lon(), point.lat()].map(|degrees| (degrees * 1e6).round() as i32);
            writeln!(file, "v {vertex} {lon} {lat}")
        })
    })
}
