//! Which shortcuts a network needs, and computing them one kind of day at a time.

use std::collections::BTreeSet;
use std::time::Instant;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};
use stoop_model::coverage::Coverage;
use stoop_model::manifest::{Manifest, ShortcutKind};
use stoop_model::part::Digest;
use stoop_model::time::{Direction, add_days, dates};

use super::grounds::Grounds;
use super::mode::Sorted;
use super::proofs::Proofs;
use super::publish::Draft;
use super::shares::Shares;
use super::stages::{Stage, Stages};
use crate::error::Result;
use crate::halt::Halt;
use crate::shortcuts::{Found, RideDay, Search, Shard, Share};

/// Raise it whenever the same inputs come to give other shortcuts, or proofs get another meaning.
const VERSION: u32 = 3;

/// The query dates that get shortcuts, and the kinds that they get.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub first_date: Date,
    pub days: u16,
    pub kinds: Vec<ShortcutKind>,
}

/// One search: the kinds of shortcut that are missing for the dates that have one service.
#[derive(Debug)]
pub struct Job {
    sets: Vec<Set>,
    /// An index into the manifest's modes.
    mode: usize,
    dates: Vec<Date>,
}

/// The shortcuts of one kind.
#[derive(Debug)]
struct Set {
    kind: ShortcutKind,
    stage: Stage,
}

impl Plan {
    /// The dates of the rides that the queries can board, nearest first, in groups of equal service and
    /// equal rules.
    fn kinds_of_day(
        &self,
        manifest: &Manifest,
        grounds: &Grounds,
        mode: usize,
    ) -> Vec<([Digest; 2], Vec<Date>)> {
        let covered = Coverage::new(manifest, &grounds.timetable).dates;
        let last = add_days(self.first_date, i32::from(self.days) - 1).min(covered.last);
        let forward = dates(self.first_date..=last)
            .flat_map(|date| manifest.ride_dates(date, Direction::Forward));
        let mut days: Vec<([Digest; 2], Vec<Date>)> = Vec::new();
        for date in forward.chain(manifest.ride_dates(self.first_date, Direction::Backward)) {
            if !self.kinds.is_empty() && days.iter().all(|(_, dates)| !dates.contains(&date)) {
                let day = grounds.ride_day(manifest, mode, date);
                let kind = [Digest::of(&day.service()), day.rules()];
                match days.iter_mut().find(|(known, _)| *known == kind) {
                    Some((_, dates)) => dates.push(date),
                    None => days.push((kind, vec![date])),
                }
            }
        }
        days
    }

    /// Enters into `draft` the shortcuts that earlier builds made, and returns the jobs that are left,
    /// the nearest dates first.
    pub fn jobs(&self, stages: &mut Stages, draft: &mut Draft, grounds: &Grounds) -> Vec<Job> {
        let mut jobs = Vec::new();
        for mode in 0..draft.manifest.modes.len() {
            for ([service, rules], dates) in self.kinds_of_day(&draft.manifest, grounds, mode) {
                let more = if dates.len() > 1 {
                    format!(" and {} more", dates.len() - 1)
                } else {
                    String::new()
                };
                let mut job = Job { sets: Vec::new(), mode, dates };
                for &kind in &self.kinds {
                    let about = &draft.manifest.modes[mode];
                    let inputs =
                        [("service", service), ("hierarchy", about.hierarchy), ("rules", rules)];
                    let mut stage =
                        Stage::new(super::mode::named(kind.name(), about.kind), VERSION, &inputs);
                    stage.label += &format!(" for {}{more}", job.dates[0]);
                    match stages.reuse(&stage) {
                        Some(result) => job.enter(draft, kind, result),
                        None => job.sets.push(Set { kind, stage }),
                    }
                }
                jobs.extend((!job.sets.is_empty()).then_some(job));
            }
        }
        jobs.sort_by_key(|job| (job.dates[0] < self.first_date, job.dates[0]));
        jobs
    }
}

impl Job {
    pub fn stages(&self) -> impl Iterator<Item = &Stage> {
        self.sets.iter().map(|set| &set.stage)
    }

    fn key(&self) -> Digest {
        Digest::of(&Vec::from_iter(self.stages().map(|stage| stage.key)))
    }

    /// Such as `ULTRA and McULTRA for 2030-01-09`.
    fn label(&self) -> String {
        let (last, others) = self.sets.split_last().expect("a job has something to do");
        others
            .iter()
            .map(|set| format!("{} and ", set.kind.name()))
            .chain([last.stage.label.clone()])
            .collect()
    }

    fn enter(&self, draft: &mut Draft, kind: ShortcutKind, result: Sorted) {
        let built = draft.manifest.modes[self.mode].shortcuts.entry(kind).or_default();
        built.extend(self.dates.iter().map(|&date| (date, result.stored)));
        draft.note_timing(result);
    }
}

/// One process's turn at the jobs.
#[derive(Debug)]
pub struct Shift<'a> {
    pub grounds: &'a Grounds,
    /// The share of each job to compute. Without one, jobs are finished and published.
    pub shard: Option<Shard>,
    pub end: Option<Instant>,
    pub halt: &'a Halt,
}

impl Shift<'_> {
    fn is_over(&self) -> bool {
        self.halt.signal().is_some() || self.end.is_some_and(|end| Instant::now() >= end)
    }

    /// Works until the jobs are done or the shift is over. Returns how many sets of shortcuts are left.
    pub fn work(&self, stages: &mut Stages, draft: &mut Draft, jobs: &[Job]) -> Result<usize> {
        let (store, progress) = (stages.store, stages.progress);
        let keys: BTreeSet<Digest> = jobs.iter().map(Job::key).collect();
        let mut shares = Shares::read(store, &keys, self.shard, progress);
        let mut left = jobs.iter().flat_map(Job::stages).count();
        for job in jobs {
            if self.is_over() {
                break;
            }
            self.halt.announce(&job.label());
            let mut started = Instant::now();
            let day = self.grounds.ride_day(&draft.manifest, job.mode, job.dates[0]);
            let Some(found) = self.search(stages, &draft.manifest, job, &day, &mut shares)? else {
                break;
            };
            if let Some(shard) = self.shard {
                let seconds = started.elapsed().as_secs_f64();
                progress.say(format_args!("{}: shard {shard} ran in {seconds:.1} s", job.label()));
            } else {
                // The time of the search goes to the first kind.
                for Set { kind, stage } in &job.sets {
                    let sorted = stages.finish(stage, started, |parts| {
                        Sorted::put(parts, day.between_real_stops(&found.graph(*kind)))
                    })?;
                    job.enter(draft, *kind, sorted);
                    started = Instant::now();
                }
                draft.publish(store)?;
            }
            left -= job.sets.len();
        }
        shares.close().map(|()| left)
    }

    /// Does what `shares` leave of this process's part of `job`. Returns all that has been found,
    /// unless the shift ends first.
    fn search(
        &self,
        &Stages { store, progress, .. }: &Stages,
        manifest: &Manifest,
        job: &Job,
        day: &RideDay,
        shares: &mut Shares,
    ) -> Result<Option<Found>> {
        let (key, label, mode) = (job.key(), job.label(), &manifest.modes[job.mode]);
        let say_resumed =
            |percent| progress.say(format_args!("{label}: {percent}% was done before"));
        let kinds = Found::in_order(&Vec::from_iter(job.sets.iter().map(|set| set.kind)));
        let found = Found::new(day.stops(), &kinds);
        let done = Share::merge(shares.of(key), day, &found);
        // Preparing a search sweeps the streets from every stop, which a mere merge can do without.
        if done.as_ref().is_some_and(|done| done.iter().all(|&done| done)) {
            say_resumed(100);
            return Ok(Some(found));
        }
        let basis = Digest::of(&(VERSION, kinds[0], mode.hierarchy, day.rules()));
        let (proofs, service) = (Proofs { store, basis }, day.service());
        let hierarchy = store.get(mode.hierarchy)?;
        let mut search = Search::new(day, &hierarchy, &kinds, proofs.nearest(&service));
        if let Some(percent @ 1..) = done.map(|done| search.resume(done, found)) {
            say_resumed(percent);
        }
        let is_done = self.halt.shield(|| {
            let save = |share| shares.save(key, share);
            search.run(self.shard, progress, &label, &|| self.is_over(), save)
        })?;
        let (found, proof) = search.finish();
        if is_done && self.shard.is_none() {
            let own = job.sets.iter().find(|set| set.kind == kinds[0]).expect("it is one of them");
            proofs.keep(own.stage.key, &service, &proof)?;
        }
        Ok(is_done.then_some(found))
    }
}
