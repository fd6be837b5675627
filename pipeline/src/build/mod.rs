//! A whole build: the stages in order, and publishing what they make.
//!
//! ```text
//! gtfs ------------------------------------> timetable
//! osm -> link -> hierarchy -> closure, rules -> publish
//!                          -> shortcuts, one kind of day at a time -> publish again
//! ```

mod dates;
mod ground;
mod report;
mod stages;
mod transit;

use std::collections::BTreeMap;
use std::path::Path;

use stoop_model::manifest::{self, DateSpan, FORMAT, MANIFEST, Manifest, TIMINGS};
use stoop_model::part::Digest;
use stoop_model::stops::Stops;
use stoop_model::time::add_days;
use stoop_model::timetable::Timetable;

use self::ground::Sorted;
use self::report::Report;
pub use self::report::{DOUBTFUL_STOPS, REPORT};
use self::stages::Stages;
use crate::error::{BuildError, Result};
use crate::mode::Mode;
use crate::progress::Progress;
use crate::settings::Settings;
use crate::store::Store;

/// What a build has published.
#[derive(Debug)]
pub struct Outcome {
    /// The network.
    pub manifest: Manifest,
    /// What was read, repaired and linked, in a few lines.
    pub summary: Vec<String>,
}

/// Builds a network in `folder`. Whatever goes wrong, the folder keeps a whole network if it had one.
pub fn build(settings: &Settings, folder: &Path, progress: Progress) -> Result<Outcome> {
    let Some(threads) = settings.threads else { return run(settings, folder, progress) };
    match rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        Ok(pool) => pool.install(|| run(settings, folder, progress)),
        Err(cause) => {
            Err(BuildError::Unsuitable(format!("cannot start {threads} threads: {cause}")))
        }
    }
}

fn run(settings: &Settings, folder: &Path, progress: Progress) -> Result<Outcome> {
    // Inputs are hashed first, so that a mistyped path leaves no folder behind.
    let sources = transit::sources(settings);
    if sources.is_empty() {
        return Err(BuildError::Setting("there is no feed to read\n  name one with --gtfs".into()));
    }
    let gtfs_stage = transit::stage(&sources, settings)?;
    let osm = settings.osm.as_deref().map(|path| transit::hash_file(path).map(|hash| (path, hash)));
    let osm = osm.transpose()?;
    let store = Store::open(folder)?;
    let mut stages = Stages::new(&store, progress);

    let transit = transit::read(&mut stages, &gtfs_stage, &sources, settings)?;
    let (stops, timetable): (Stops, Timetable) =
        (store.get(transit.stops)?, store.get(transit.timetable)?);
    let dates = DateSpan::around(timetable.services.iter().filter_map(|service| service.span()));
    let dates = dates.expect("the GTFS stage refuses a timetable without service");
    let first_date = transit::first_date(&timetable, dates, settings.first_date)?;

    let positions: Vec<_> = stops.stops.iter().map(|stop| stop.position).collect();
    let (passages, rules) = (transit.passages, &timetable.rules[..]);
    let inputs = ground::Inputs { osm, positions: &positions, passages, rules, settings };
    let grounds = vec![ground::build(&mut stages, Mode::Walk, inputs)?];

    let mut publisher = Publisher {
        store: &store,
        timings: BTreeMap::new(),
        manifest: Manifest {
            format: FORMAT,
            timezone: timetable.zones[0].clone(),
            dates,
            latest_trip_time: transit::latest_trip_time(&timetable),
            settings: manifest::Settings {
                max_duration: settings.max_duration,
                change_time: settings.change_time,
                only_dates: settings.reading.only_dates,
            },
            feeds: transit.feeds,
            osm: osm.map(|(_, hash)| hash),
            statistics: transit::statistics(&stops, &timetable, first_date),
            stops: transit.stops,
            timetable: transit.timetable,
            modes: grounds.iter().map(|ground| ground.mode.clone()).collect(),
        },
    };
    grounds.iter().for_each(|ground| publisher.note_timing(ground.closure));
    // What is there already goes into the first manifest, so that a rebuild takes nothing away.
    let mut jobs = dates::jobs(&publisher.manifest, &timetable, settings, first_date);
    jobs.retain(|job| {
        stages.reuse(&job.stage).map(|result| publisher.enter(job, result)).is_none()
    });

    let service = transit::service_from(&timetable, dates, add_days(first_date, -7));
    let report = Report { stops: &stops, feeds: &transit.reports, service, grounds: &grounds };
    report.write(&store)?;
    publisher.publish()?;
    if !jobs.is_empty() {
        progress.say("published: the network answers queries from now on, and shortcuts follow");
    }
    for job in &jobs {
        let result = job.run(&mut stages, &publisher.manifest, &timetable)?;
        publisher.enter(job, result);
        publisher.publish()?;
    }
    stages.tidy()?;
    Ok(Outcome { summary: report.summary(&publisher.manifest), manifest: publisher.manifest })
}

struct Publisher<'a> {
    store: &'a Store,
    manifest: Manifest,
    timings: BTreeMap<Digest, f64>,
}

impl Publisher<'_> {
    fn note_timing(&mut self, sorted: Sorted) {
        self.timings.insert(sorted.stored.part, sorted.milliseconds);
    }

    fn enter(&mut self, job: &dates::Job, result: Sorted) {
        job.enter(&mut self.manifest, result);
        self.note_timing(result);
    }

    fn publish(&self) -> Result<()> {
        self.store.put_json(TIMINGS, &self.timings)?;
        self.store.put_json(MANIFEST, &self.manifest)
    }
}
