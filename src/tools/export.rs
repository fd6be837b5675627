//! One date's instance in plain files, for other routers.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use jiff::civil::Date;
use stoop_model::graph::{Edge, Graph, Transfers};
use stoop_model::manifest::ShortcutKind;
use stoop_model::rulebook::{Demand, Pair, PairId, Rule, Rulebook};
use stoop_model::runs::Runs;
use stoop_model::streets::Streets;
use stoop_model::terms::Terms;
use stoop_model::text::counted;
use stoop_model::time::{DAY, Direction, NEVER};
use stoop_pipeline::error::BuildError;

use super::cell::cell;
use super::files::write_file;
use crate::engine::notes_on_days;
use crate::error::{Error, Result};
use crate::network::{Day, ModeData, Network, not_covered};
use crate::request::TransferMode;

/// Writes what the queries of one date see, as `stoop export` does, so that another router can run
/// the same instance. `docs/format.md` describes the files.
#[derive(Clone, Debug)]
#[must_use]
pub struct Export {
    network: Network,
    date: Date,
    transfer_mode: Option<TransferMode>,
    escape_formulas: bool,
}

impl Export {
    /// An export for the queries that leave on `date`.
    pub fn new(network: &Network, date: Date) -> Self {
        Self { network: network.clone(), date, transfer_mode: None, escape_formulas: false }
    }

    /// Chooses whose streets and transfers to write. The default is the network's first.
    pub fn transfer_mode(self, mode: TransferMode) -> Self {
        Self { transfer_mode: Some(mode), ..self }
    }

    /// Puts an apostrophe before each id that a spreadsheet would take for a formula.
    pub fn escape_formulas(self, escape_formulas: bool) -> Self {
        Self { escape_formulas, ..self }
    }

    /// Writes the files to `folder`, and returns what the reader should know, such as that the date
    /// has no shortcuts.
    ///
    /// # Errors
    ///
    /// Fails if the date is outside the timetable, the network lacks the transfer mode or is damaged,
    /// a file cannot be written, or one would be overwritten that no export wrote.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<String>> {
        let (network, folder) = (self.network.data(), folder.as_ref());
        // Only the very ends of time have no midnight, and they are outside every timetable.
        let midnight = network.zone.to_timestamp(self.date.at(0, 0, 0, 0));
        let outside = |_| not_covered(&network.manifest, self.date);
        let passenger = network.usual_passenger(network.mode_id(self.transfer_mode)?);
        let day = self.network.day_at(
            midnight.map_err(outside)?,
            DAY - 1,
            Direction::Forward,
            passenger,
        )?;
        let (mode, terms) = (&network.modes[passenger.mode], self.network.terms(passenger)?);
        let create = || std::fs::create_dir_all(folder).map_err(BuildError::io("create", folder));
        check_is_ours(folder).and_then(|()| create()).map_err(Error::build)?;

        // It comes first, since it is what marks the other files as an export's.
        let settings = &network.manifest.settings;
        let instance = serde_json::json!({
            "date": self.date,
            "time_zero": day.clock.instant(0),
            "max_duration": settings.max_duration,
            "change_time": settings.change_time,
        });
        write_file(&folder.join("instance.json"), |file| writeln!(file, "{instance:#}"))?;

        write_file(&folder.join("stops.csv"), |file| self.stops(file))?;
        write_file(&folder.join("stop_events.csv"), |file| stop_events(file, day.runs()))?;
        write_file(&folder.join("rules.csv"), |file| rules(file, terms.rulebook))?;
        transfers(&folder.join("closure.csv"), &mode.closure.read()?)?;
        let mut notes = self.shortcuts(folder, &day, mode, &terms)?;
        streets(folder, &mode.streets.read()?)?;
        notes.extend(left_out(day.runs()));
        notes.extend(notes_on_days(network, std::iter::once(&*day))?);
        Ok(notes)
    }

    fn stops(&self, file: impl Write) -> io::Result<()> {
        let (stops, mut csv) = (&self.network.data().stops, csv::Writer::from_writer(file));
        csv.write_record(["index", "feed", "stop_id", "lat", "lon"])?;
        for (index, stop) in stops.iter() {
            let [feed, id] =
                [&stops.feeds[stop.feed], &stop.id].map(|text| cell(text, self.escape_formulas));
            csv.serialize((index.0, feed, id, stop.position.lat(), stop.position.lon()))?;
        }
        csv.flush()
    }

    /// Writes each kind that the date has, and returns a note on each other.
    fn shortcuts(
        &self,
        folder: &Path,
        day: &Day,
        mode: &ModeData,
        terms: &Terms,
    ) -> Result<Vec<String>> {
        let (bound, mut notes) = (walks_of_rules(terms), Vec::new());
        for (kind, name) in
            [(ShortcutKind::Ultra, "shortcuts.csv"), (ShortcutKind::McUltra, "mc_shortcuts.csv")]
        {
            if let Some(shortcuts) = day.shortcuts(kind) {
                let both = [&mode.shortcut_union(&shortcuts.parts)?, &bound];
                transfers(
                    &folder.join(name),
                    &Transfers::union(bound.graph().len(), both.into_iter()),
                )?;
            } else {
                notes.push(format!(
                    "{name} is left out: {} has no {} shortcuts",
                    self.date,
                    kind.name()
                ));
                // One from another export would pass for this date's.
                let _ = std::fs::remove_file(folder.join(name));
            }
        }
        Ok(notes)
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
fn check_is_ours(folder: &Path) -> std::result::Result<(), BuildError> {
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

fn stop_events(file: &mut impl Write, runs: &Runs) -> io::Result<()> {
    writeln!(file, "trip,stop,arrival,departure,can_board,can_alight")?;
    for (trip, run) in runs.all().iter().enumerate() {
        for (call, timing) in runs.calls(run).iter().zip(runs.timings(run)) {
            let (arrival, departure) = (run.start + timing.arrival, run.start + timing.departure);
            let (on, off) = (u8::from(call.can_board), u8::from(call.can_alight));
            writeln!(
                file,
                "{trip},{},{arrival},{departure},{on},{off}",
                runs.twins.real(call.stop).0
            )?;
        }
    }
    Ok(())
}

/// The rules that ask something of all vehicles.
fn rules(file: &mut impl Write, rulebook: &Rulebook) -> io::Result<()> {
    writeln!(file, "from,to,seconds")?;
    for (pair, rule) in rulebook.rules.entries().filter(|(_, rule)| rule.is_general()) {
        let Pair { from, to, .. } = rulebook.pairs[pair];
        match rule.demand {
            Demand::AtLeast { seconds: seconds @ 1.., .. } => {
                writeln!(file, "{},{},{seconds}", from.0, to.0)?
            }
            Demand::Forbidden => writeln!(file, "{},{},", from.0, to.0)?,
            Demand::AtLeast { .. } | Demand::Nothing | Demand::Waits => {}
        }
    }
    Ok(())
}

/// A note on each kind of rule that changes a transfer of `runs`, and that the files cannot express.
fn left_out(runs: &Runs) -> impl Iterator<Item = String> {
    let real = |stop| runs.twins.real(stop);
    let singled_out = BTreeSet::from_iter(runs.twins.iter().map(|(_, stop)| stop));
    let eased = BTreeSet::from_iter(
        runs.transfer_times.easings.entries().map(|(from, rule)| (real(from), real(rule.to))),
    );
    let notes = [
        (singled_out.len(), "the rules for routes and trips at", "stop"),
        (eased.len(), "the guarantees and the stated times under the walk's of", "transfer"),
    ];
    notes.into_iter().filter(|&(count, ..)| count > 0).map(|(count, what, unit)| {
        format!(
            "{what} {} are left out, so other routers' answers may differ",
            counted(count, unit)
        )
    })
}

/// The walks that searches may add to the stored shortcuts.
fn walks_of_rules(terms: &Terms) -> Transfers {
    let is_bound = |&(id, _): &(PairId, &Pair)| {
        let cost = |demand| terms.cost(id, demand).needed;
        let binds = |rule: &Rule| (cost(Demand::Nothing) + 1..NEVER).contains(&cost(rule.demand));
        terms.rulebook.rules[id].iter().any(binds)
    };
    let bound =
        terms.rulebook.pairs.entries().filter(is_bound).filter(|(_, pair)| pair.from != pair.to);
    let walks =
        bound.map(|(id, pair)| (pair.from, Edge { seconds: terms.walks.0[id], to: pair.to }));
    Transfers::union(
        terms.stops,
        [Transfers::sorted(Graph::grouped(terms.stops, walks)), terms.specific_walks()].iter(),
    )
}

fn transfers(path: &Path, transfers: &Transfers) -> Result<()> {
    write_file(path, |file| {
        writeln!(file, "from,to,seconds")?;
        let mut edges = transfers.graph().entries();
        edges.try_for_each(|(from, edge)| {
            writeln!(file, "{},{},{}", from.0, edge.to.0, edge.seconds)
        })
    })
}

fn streets(folder: &Path, streets: &Streets) -> Result<()> {
    let graph = streets.graph();
    write_file(&folder.join("streets.gr"), |file| {
        writeln!(file, "p sp {} {}", graph.len(), graph.items().len())?;
        let mut edges = graph.entries();
        edges.try_for_each(|(from, edge)| {
            writeln!(file, "a {} {} {}", from.0 + 1, edge.to.0 + 1, edge.seconds)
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
