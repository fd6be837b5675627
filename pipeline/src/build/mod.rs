//! A whole build: the stages in order, and publishing what they make.
//!
//! ```text
//! fetch -> gtfs ------------------------------------> timetable
//!       -> osm -> link -> hierarchy -> closure, rules -> publish
//!       -> names                    -> shortcuts, one kind of day at a time -> publish again
//! ```

mod atlas;
mod changes;
mod first_date;
mod grounds;
mod jobs;
mod mode;
mod optional;
mod proofs;
mod publish;
mod report;
mod service;
mod shares;
mod sources;
mod stages;
mod transit;
mod unknown_fields;
mod warnings;

use std::path::Path;
use std::time::Instant;

use stoop_model::manifest::{self, DateSpan, FORMAT, Manifest, ShortcutKind, TIMINGS};
use stoop_model::rulebook::Rulebook;
use stoop_model::stops::Stops;
use stoop_model::time::add_days;
use stoop_model::timetable::Timetable;

use self::changes::{Changes, Edition};
use self::grounds::Grounds;
use self::jobs::{Job, Plan, Shift};
use self::publish::Draft;
pub use self::publish::rollback;
use self::report::Report;
pub use self::report::{DOUBTFUL_STOPS, REPORT};
use self::stages::{Stages, hash_file};
use crate::error::{BuildError, Result};
use crate::fetch::{Content, Fetcher};
use crate::gtfs::NO_FEED;
use crate::halt::Halt;
use crate::progress::Progress;
use crate::settings::Settings;
use crate::shortcuts::Shard;
use crate::source::Source;
use crate::store::Store;

/// What the last build meant to compute, for the shards that follow it.
const PLAN: &str = "cache/plan.json";

/// What a build has done.
#[derive(Debug)]
pub struct Built {
    /// The network.
    pub manifest: Manifest,
    /// What was read, repaired and linked, and what has changed, in a few lines.
    pub summary: Vec<String>,
    /// How many sets of shortcuts are still to be computed.
    pub jobs_left: usize,
    /// Why each source failed whose last good copy was used.
    pub failed_sources: Vec<String>,
}

impl Built {
    /// Fails if the network may be out of date.
    pub fn check_sources(&self) -> Result<()> {
        match self.failed_sources.is_empty() {
            true => Ok(()),
            false => Err(BuildError::Unsuitable(format!(
                "{}\n  the build used the last good copy instead",
                self.failed_sources.join("\n")
            ))),
        }
    }
}

/// A run of the pipeline on one network's folder.
#[derive(Clone, Copy, Debug)]
pub struct Pipeline<'a> {
    /// What to build.
    pub settings: &'a Settings,
    /// Where.
    pub folder: &'a Path,
    /// Who hears of it.
    pub progress: Progress,
    /// What can stop it.
    pub halt: &'a Halt,
}

impl Pipeline<'_> {
    /// Builds the network. Whatever goes wrong, the folder keeps a whole network if it had one.
    pub fn build(self) -> Result<Built> {
        self.on_threads(|end| self.run_stages(end))
    }

    /// Computes the shortcuts that the published network lacks and publishes them, or else one
    /// shard of them. What the settings leave open is as in the last build.
    pub fn shortcuts(self, shard: Option<Shard>) -> Result<Built> {
        let Self { settings, folder, progress, halt } = self;
        Manifest::read(folder)?;
        let store = match shard {
            Some(_) => Store::unlocked(folder, progress)?,
            None => publish::open(folder, progress)?,
        };
        let mut draft = Draft {
            manifest: Manifest::read(folder)?,
            timings: store.get_json(TIMINGS).unwrap_or_default(),
        };
        let grounds =
            &Grounds::read(&store, &draft.manifest, store.get(draft.manifest.timetable)?)?;
        let last: Option<Plan> = store.get_json(PLAN);
        let kinds = last.as_ref().map(|plan| &plan.kinds[..]).filter(|kinds| !kinds.is_empty());
        let plan = Plan {
            first_date: match settings.first_date {
                None => draft.manifest.statistics.date,
                Some(date) => first_date::chosen(date, draft.manifest.dates)?,
            },
            days: settings.days.or(last.as_ref().map(|plan| plan.days)).unwrap_or(Settings::DAYS),
            kinds: settings.shortcuts.or(kinds).unwrap_or(&ShortcutKind::ALL).to_vec(),
        };
        let jobs_left = self.on_threads(|end| {
            let mut stages = Stages::new(&store, progress, halt);
            let jobs = plan.jobs(&mut stages, &mut draft, grounds);
            draft.publish(&store)?;
            Shift { grounds, shard, end, halt }.work(&mut stages, &mut draft, &jobs)
        })?;
        Ok(Built {
            manifest: draft.manifest,
            summary: Vec::new(),
            jobs_left,
            failed_sources: Vec::new(),
        })
    }

    /// Runs `work` on the chosen number of threads, and gives it the end of the time limit.
    fn on_threads<T: Send>(
        self,
        work: impl FnOnce(Option<Instant>) -> Result<T> + Send,
    ) -> Result<T> {
        let end = self.settings.time_limit.map(|limit| Instant::now() + limit);
        let Some(threads) = self.settings.threads else { return work(end) };
        match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
            Ok(pool) => pool.install(|| work(end)),
            Err(cause) => {
                Err(BuildError::Unsuitable(format!("cannot start {threads} threads: {cause}")))
            }
        }
    }

    /// Looks at the paths first, so that a mistyped one leaves no folder behind.
    fn open_store(self) -> Result<Store> {
        let Self { settings, folder, .. } = self;
        if settings.feeds.is_empty() {
            return Err(BuildError::Setting(NO_FEED.into()));
        }
        let feeds = settings.feeds.iter().map(|feed| feed.source.split().0);
        for source in feeds.chain(settings.osm.clone()) {
            if let Source::Path(path) = &source {
                path.metadata().map_err(BuildError::io("read", path))?;
            }
        }
        if settings.dry_run {
            Store::rehearsal(folder)
        } else {
            publish::open(folder, self.progress)
        }
    }

    fn run_stages(self, end: Option<Instant>) -> Result<Built> {
        let (Self { settings, progress, halt, .. }, store) = (self, self.open_store()?);
        let (mut fetcher, mut stages) = (
            Fetcher::new(&store, &settings.downloads, progress),
            Stages::new(&store, progress, halt),
        );
        let transit = transit::read(&mut stages, &mut fetcher, settings)?;
        let (stops, timetable): (Stops, Timetable) =
            (store.get(transit.stops)?, store.get(transit.timetable)?);
        let rulebook: Rulebook = store.get(transit.rulebook)?;
        let dates =
            DateSpan::around(timetable.services.iter().filter_map(|service| service.span()));
        let dates = dates.expect("the GTFS stage refuses a timetable without service");
        let first_date = match settings.first_date {
            Some(date) => first_date::chosen(date, dates)?,
            None => first_date::by_default(&timetable, &transit.feeds, dates, progress),
        };
        let warnings = warnings::about_feeds(&transit, settings, timetable.today());
        let mut manifest = Manifest {
            format: FORMAT,
            timezone: timetable.zones[0].clone(),
            dates,
            latest_trip_time: service::latest_trip_time(&timetable),
            settings: manifest::Settings {
                max_duration: settings.max_duration,
                change_time: settings.change_time,
                only_dates: settings.reading.only_dates,
            },
            feeds: transit.feeds,
            osm: None,
            statistics: service::statistics(&stops, &timetable, &rulebook, first_date),
            stops: transit.stops,
            timetable: transit.timetable,
            rulebook: Some(transit.rulebook),
            details: Some(transit.details),
            numbering: Some(transit.numbering),
            shapes: transit.shapes,
            names: None,
            scenery: None,
            has_realtime: settings.feeds.iter().any(|feed| !feed.realtime.is_empty()),
            modes: Vec::new(),
        };
        let changes = changes_to(
            &store,
            Edition { manifest: &manifest, stops: &stops, timetable: &timetable },
        );
        changes.iter().filter(|_| !settings.force).try_for_each(Changes::check)?;

        let osm = settings
            .osm
            .as_ref()
            .map(|source| fetcher.fetch(source, Content::Extract))
            .transpose()?;
        let osm =
            osm.as_deref().map(|path| hash_file(path).map(|hash| (path, hash))).transpose()?;
        manifest.osm = osm.map(|(_, hash)| hash);
        let positions: Vec<_> = stops.stops.iter().map(|stop| stop.position).collect();
        let (passages, rulebook) = (transit.passages, &rulebook);
        let inputs = mode::Inputs { osm, positions: &positions, passages, rulebook, settings };
        let modes = settings.modes.iter().map(|&mode| mode::build(&mut stages, mode, inputs));
        let modes = modes.collect::<Result<Vec<_>>>().map_err(|error| fetcher.by_address(error))?;
        let atlas = osm.map(|osm| atlas::build(&mut stages, osm, &positions)).transpose();
        (manifest.names, manifest.scenery) =
            atlas.map_err(|error| fetcher.by_address(error))?.unzip();
        let mut draft = Draft { manifest, timings: Default::default() };
        for built in &modes {
            draft.manifest.modes.push(built.mode.clone());
            draft.note_timing(built.closure);
        }

        // What is there already goes into the first manifest, so that a rebuild takes nothing away.
        let kinds = settings.shortcuts.unwrap_or(&ShortcutKind::ALL).to_vec();
        let plan = Plan { first_date, days: settings.days.unwrap_or(Settings::DAYS), kinds };
        let service = service::service_from(&timetable, dates, add_days(first_date, -7));
        let grounds = &Grounds::read(&store, &draft.manifest, timetable)?;
        let jobs = plan.jobs(&mut stages, &mut draft, grounds);
        let report = Report { stops: &stops, feeds: &transit.reports, service, modes: &modes };
        let mut jobs_left = jobs.iter().flat_map(Job::stages).count();
        if settings.dry_run {
            for stage in jobs.iter().flat_map(Job::stages) {
                progress.say(format_args!("{}: would run ({})", stage.label, stages.why(stage)));
            }
        } else {
            publish::replace(&store, changes.is_some(), || {
                store.put_json(PLAN, &plan)?;
                report.write(&store)?;
                draft.publish(&store)
            })?;
            fetcher.accept()?;
            if !jobs.is_empty() {
                progress.say(
                    "published: the network answers queries from now on, and shortcuts follow",
                );
            }
            jobs_left =
                Shift { grounds, shard: None, end, halt }.work(&mut stages, &mut draft, &jobs)?;
            if jobs_left == 0 {
                shares::clear(&store)?;
                proofs::tidy(&store, stages.used())?;
            }
            stages.tidy(publish::published_parts(&store), publish::previous_parts(&store))?;
        }
        let mut summary = report.summary(&draft.manifest);
        summary.extend(changes.into_iter().flat_map(|changes| changes.lines));
        summary.extend(warnings);
        Ok(Built { summary, manifest: draft.manifest, jobs_left, failed_sources: fetcher.failures })
    }
}

/// How `new` differs from the published timetable, if there is one and it does.
fn changes_to(store: &Store, new: Edition) -> Option<Changes> {
    let parts = |manifest: &Manifest| (manifest.stops, manifest.timetable, manifest.rulebook);
    let manifest = publish::published(store).filter(|old| parts(old) != parts(new.manifest))?;
    let (stops, timetable) = (store.get(manifest.stops).ok()?, store.get(manifest.timetable).ok()?);
    let old = Edition { manifest: &manifest, stops: &stops, timetable: &timetable };
    Some(Changes::between(old, new, new.timetable.today()))
}
