//! Which shortcuts a build needs, and computing them one kind of day at a time.

use jiff::civil::Date;
use stoop_model::manifest::{Manifest, ShortcutKind};
use stoop_model::part::Digest;
use stoop_model::time::{Direction, add_days, dates};
use stoop_model::timetable::Timetable;

use super::ground::Sorted;
use super::stages::{Stage, Stages};
use crate::error::Result;
use crate::settings::Settings;
use crate::shortcuts::{RideDay, Search};

/// One kind of shortcut for all dates that have the same service.
#[derive(Debug)]
pub struct Job {
    pub stage: Stage,
    /// An index into the manifest's modes.
    mode: usize,
    kind: ShortcutKind,
    dates: Vec<Date>,
}

/// The jobs that serve the query dates from `first`, nearest date first.
pub fn jobs(
    manifest: &Manifest,
    timetable: &Timetable,
    settings: &Settings,
    first: Date,
) -> Vec<Job> {
    if settings.shortcuts.is_empty() {
        return Vec::new();
    }
    let last = add_days(first, i32::from(settings.days) - 1).min(manifest.dates.last);
    let forward =
        dates(first..=last).flat_map(|date| manifest.ride_dates(date, Direction::Forward));
    let mut days: Vec<(Digest, Vec<Date>)> = Vec::new();
    for date in forward.chain(manifest.ride_dates(first, Direction::Backward)) {
        if days.iter().all(|(_, dates)| !dates.contains(&date)) {
            let service = RideDay::new(timetable, date, settings.max_duration).digest();
            match days.iter_mut().find(|(known, _)| *known == service) {
                Some((_, dates)) => dates.push(date),
                None => days.push((service, vec![date])),
            }
        }
    }
    let mut jobs = Vec::new();
    for (service, dates) in days {
        for (mode, about) in manifest.modes.iter().enumerate() {
            for &kind in settings.shortcuts {
                let of_mode = if mode == 0 { String::new() } else { format!(" ({})", about.name) };
                let more = match dates.len() - 1 {
                    0 => String::new(),
                    more => format!(" and {more} more"),
                };
                let label = format!("{}{of_mode} for {}{more}", kind.name(), dates[0]);
                let inputs = [
                    ("kind", Digest::of(&kind)),
                    ("service", service),
                    ("hierarchy", about.hierarchy),
                    ("rules", about.transfer_times),
                ];
                let stage = Stage::new(label, "shortcuts 1", &inputs);
                jobs.push(Job { stage, mode, kind, dates: dates.clone() });
            }
        }
    }
    jobs
}

impl Job {
    pub fn run(
        &self,
        stages: &mut Stages,
        manifest: &Manifest,
        timetable: &Timetable,
    ) -> Result<Sorted> {
        let (store, progress, mode) = (stages.store, stages.progress, &manifest.modes[self.mode]);
        stages.run(&self.stage, |parts| {
            let day = RideDay::new(timetable, self.dates[0], manifest.settings.max_duration);
            let search = Search::new(
                &day,
                &store.get(mode.hierarchy)?,
                store.get(mode.transfer_times)?,
                self.kind,
            );
            let task = progress.task(&self.stage.label, search.total_work());
            Sorted::put(parts, search.run(&task))
        })
    }

    pub fn enter(&self, manifest: &mut Manifest, result: Sorted) {
        let built = manifest.modes[self.mode].shortcuts.entry(self.kind).or_default();
        built.extend(self.dates.iter().map(|&date| (date, result.stored)));
    }
}
