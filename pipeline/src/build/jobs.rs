//! Which shortcuts a network needs, and computing them one kind of day at a time.

use std::collections::BTreeSet;
use std::time::Instant;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use stoop_model::coverage::Coverage;
use stoop_model::graph::Graph;
use stoop_model::ids::StopId;
use stoop_model::manifest::{Manifest, ShortcutKind};
use stoop_model::part::Digest;
use stoop_model::time::{Direction, add_days, dates};
use stoop_model::timetable::Timetable;

use super::mode::Sorted;
use super::publish::Draft;
use super::shares::Shares;
use super::stages::{Stage, Stages};
use crate::error::Result;
use crate::halt::Halt;
use crate::shortcuts::{RideDay, Search, Shard, Share};

/// The query dates that get shortcuts, and the kinds that they get.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub first_date: Date,
    pub days: u16,
    pub kinds: Vec<ShortcutKind>,
}

/// One kind of shortcut for all dates that have the same service.
#[derive(Debug)]
pub struct Job {
    pub stage: Stage,
    /// An index into the manifest's modes.
    mode: usize,
    kind: ShortcutKind,
    dates: Vec<Date>,
}

impl Plan {
    /// The dates of the rides that the queries can board, nearest first, in groups of equal service.
    fn kinds_of_day(&self, manifest: &Manifest, timetable: &Timetable) -> Vec<(Digest, Vec<Date>)> {
        let covered = Coverage::new(manifest, timetable).dates;
        let last = add_days(self.first_date, i32::from(self.days) - 1).min(covered.last);
        let forward = dates(self.first_date..=last)
            .flat_map(|date| manifest.ride_dates(date, Direction::Forward));
        let mut days: Vec<(Digest, Vec<Date>)> = Vec::new();
        for date in forward.chain(manifest.ride_dates(self.first_date, Direction::Backward)) {
            if !self.kinds.is_empty() && days.iter().all(|(_, dates)| !dates.contains(&date)) {
                let service =
                    RideDay::new(timetable, date, manifest.settings.max_duration).digest();
                match days.iter_mut().find(|(known, _)| *known == service) {
                    Some((_, dates)) => dates.push(date),
                    None => days.push((service, vec![date])),
                }
            }
        }
        days
    }

    /// Enters into `draft` the shortcuts that earlier builds made, and returns the jobs that are left.
    pub fn jobs(&self, stages: &mut Stages, draft: &mut Draft, timetable: &Timetable) -> Vec<Job> {
        let mut jobs = Vec::new();
        for (service, dates) in self.kinds_of_day(&draft.manifest, timetable) {
            for (mode, about) in draft.manifest.modes.iter().enumerate() {
                for &kind in &self.kinds {
                    let inputs = [
                        ("service", service),
                        ("hierarchy", about.hierarchy),
                        ("rules", about.transfer_times),
                    ];
                    let mut stage =
                        Stage::new(super::mode::named(kind.name(), about.kind), 1, &inputs);
                    stage.label += &format!(" for {}", dates[0]);
                    if dates.len() > 1 {
                        stage.label += &format!(" and {} more", dates.len() - 1);
                    }
                    jobs.push(Job { stage, mode, kind, dates: dates.clone() });
                }
            }
        }
        jobs.retain(|job| {
            stages.reuse(&job.stage).map(|result| job.enter(draft, result)).is_none()
        });
        jobs
    }
}

impl Job {
    fn enter(&self, draft: &mut Draft, result: Sorted) {
        let built = draft.manifest.modes[self.mode].shortcuts.entry(self.kind).or_default();
        built.extend(self.dates.iter().map(|&date| (date, result.stored)));
        draft.note_timing(result);
    }
}

/// One process's turn at the jobs.
#[derive(Debug)]
pub struct Shift<'a> {
    pub timetable: &'a Timetable,
    /// The share of each job to compute. Without one, jobs are finished and published.
    pub shard: Option<Shard>,
    pub end: Option<Instant>,
    pub halt: &'a Halt,
}

impl Shift<'_> {
    fn is_over(&self) -> bool {
        self.halt.signal().is_some() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// Works until the jobs are done or the shift is over. Returns how many are left.
    pub fn work(&self, stages: &mut Stages, draft: &mut Draft, jobs: &[Job]) -> Result<usize> {
        let (store, progress) = (stages.store, stages.progress);
        let keys: BTreeSet<Digest> = jobs.iter().map(|job| job.stage.key).collect();
        let (mut shares, mut left) = (Shares::read(store, &keys, self.shard, progress), jobs.len());
        for job @ Job { stage, .. } in jobs {
            if self.is_over() {
                break;
            }
            let started = Instant::now();
            let Some(found) = self.search(stages, &draft.manifest, job, &mut shares)? else {
                break;
            };
            match self.shard {
                Some(shard) => {
                    let seconds = started.elapsed().as_secs_f64();
                    progress
                        .say(format_args!("{}: shard {shard} ran in {seconds:.1} s", stage.label));
                }
                None => {
                    job.enter(
                        draft,
                        stages.finish(stage, started, |parts| Sorted::put(parts, found))?,
                    );
                    draft.publish(store)?;
                }
            }
            left -= 1;
        }
        shares.close().map(|()| left)
    }

    /// Does what `shares` leave of this process's part of `job`. Returns all that has been found,
    /// unless the shift ends first.
    fn search(
        &self,
        &Stages { store, progress, .. }: &Stages,
        manifest: &Manifest,
        job @ Job { stage, .. }: &Job,
        shares: &mut Shares,
    ) -> Result<Option<Graph<StopId>>> {
        let day = RideDay::new(self.timetable, job.dates[0], manifest.settings.max_duration);
        let say_resumed =
            |percent| progress.say(format_args!("{}: {percent}% was done before", stage.label));
        let mut before = Share::merged(shares.of(stage.key), &day, manifest.statistics.stops);
        // Preparing a search sweeps the streets from every stop, which a mere merge can do without.
        if let Some(complete) = before.take_if(|share| share.is_complete()) {
            say_resumed(100);
            return Ok(Some(complete.into_graph()));
        }
        let mode = &manifest.modes[job.mode];
        let mut search = Search::new(
            &day,
            &store.get(mode.hierarchy)?,
            store.get(mode.transfer_times)?,
            job.kind,
        );
        if let Some(percent @ 1..) = before.map(|share| search.resume(share)) {
            say_resumed(percent);
        }
        let is_done = self.halt.shield(|| {
            let save = |share| shares.save(stage.key, share);
            search.run(self.shard, progress, &stage.label, &|| self.is_over(), save)
        })?;
        Ok(is_done.then(|| search.into_graph()))
    }
}
