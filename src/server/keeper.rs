//! Keeping up with newly published networks and with live data. One thread prepares every edition,
//! beside the one in service.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use stoop_model::manifest::DateSpan;
use stoop_model::part::Digest;
use stoop_model::text::Printable;
use stoop_pipeline::poll::Miss;

use super::edition::{Edition, Editions, Published};
use super::metrics::Metrics;
use crate::tools::live::{Source, Standing, first_reading, snapshot};
use crate::tools::serving::{expects_live_data, lay_out_around, published_version};
use crate::tools::{tell, warn};
use crate::{Error, Realtime, RealtimeReport};

/// How often the manifest and the ages of messages are looked at.
const LOOK: Duration = Duration::from_millis(250);
/// How long a network that did not load is left alone.
const RETRY: Duration = Duration::from_secs(10);
/// The longest that a source may ask to be left alone.
const LONGEST_PAUSE: Duration = Duration::from_mins(10);

/// The number of a source, and what came of reading it.
type Attempt = (usize, Result<Option<Realtime>, Miss>);

struct Keeper {
    folder: PathBuf,
    editions: Arc<Editions>,
    metrics: Arc<Metrics>,
    standings: Vec<Standing>,
    /// The time at which the messages in service were judged by their age.
    judged: Timestamp,
    /// The version that did not load, if that could be read, and when it was tried.
    failed: Option<(Option<Digest>, Instant)>,
}

/// Loads the network, reads each source once, and starts the threads that keep both up to date.
pub fn watch(
    folder: &Path,
    mut sources: Vec<Source>,
    metrics: Arc<Metrics>,
) -> Result<Arc<Editions>, Error> {
    let published = Arc::new(Published::load(folder)?);
    let (network, standings) = (published.network.clone(), first_reading(&mut sources));
    for standing in &standings {
        standing.feed(&network)?;
        // An address may be back in a moment.
        match standing.check_read() {
            Err(error) if standing.is_file() => return Err(error),
            read => read.unwrap_or_else(|error| warn(format_args!("warning: {error}"))),
        }
    }
    if standings.is_empty() && expects_live_data(&network) {
        warn(
            "warning: the city file lists live data, which is not used without --realtime CITY.toml",
        );
    }
    let editions = Arc::new(Editions::new(Edition { published: published.clone(), network }));
    let mut keeper = Keeper {
        folder: folder.into(),
        editions: editions.clone(),
        metrics: metrics.clone(),
        standings,
        judged: Timestamp::now(),
        failed: None,
    };
    keeper.put_in_service(published);
    let (sender, attempts) = sync_channel(sources.len());
    for (index, source) in sources.into_iter().enumerate() {
        let (sender, metrics) = (sender.clone(), metrics.clone());
        std::thread::spawn(move || poll(index, source, &sender, &metrics));
    }
    std::thread::spawn(move || {
        // Without any sender, waiting for an attempt would end at once.
        let _sender = sender;
        keeper.keep_up(&attempts);
    });
    Ok(editions)
}

fn poll(index: usize, mut source: Source, sender: &SyncSender<Attempt>, metrics: &Metrics) {
    let mut pause = source.interval;
    loop {
        std::thread::sleep(pause);
        let (started, attempt) = (Instant::now(), source.read());
        let (result, asked) = match &attempt {
            Ok(Some(_)) => ("new", Duration::ZERO),
            Ok(None) => ("unchanged", Duration::ZERO),
            Err(miss) => ("failed", miss.pause.min(LONGEST_PAUSE)),
        };
        metrics.count_poll(&source.name, result);
        if sender.send((index, attempt)).is_err() {
            return;
        }
        pause = source.interval.saturating_sub(started.elapsed()).max(asked);
    }
}

impl Keeper {
    fn keep_up(&mut self, attempts: &Receiver<Attempt>) {
        let mut looked = Instant::now();
        loop {
            let first = attempts.recv_timeout(LOOK.saturating_sub(looked.elapsed()));
            let waiting = attempts.try_iter().take(self.standings.len());
            let mut has_changed = false;
            for (index, attempt) in first.into_iter().chain(waiting) {
                has_changed |= take(&mut self.standings[index], attempt);
            }
            let mut newer = None;
            if looked.elapsed() >= LOOK {
                (newer, looked) = (self.newer_network(), Instant::now());
                let now = Timestamp::now();
                has_changed |=
                    self.standings.iter().any(|one| one.is_stale(now) != one.is_stale(self.judged));
            }
            match newer {
                Some(published) => {
                    let (first, last) = published.network.dates().into_inner();
                    let (version, dates) = (published.version, DateSpan { first, last });
                    self.put_in_service(Arc::new(published));
                    warn(format_args!("now serving version {version}, which covers {dates}"));
                    self.metrics.count_reload("loaded");
                }
                None if has_changed => self.put_in_service(self.editions.current().published),
                None => {}
            }
        }
    }

    fn newer_network(&mut self) -> Option<Published> {
        let version = published_version(&self.folder);
        let tried = self.failed.filter(|&(failed, _)| failed == version).map(|(_, when)| when);
        if version == Some(self.editions.current().published.version)
            || tried.is_some_and(|when| when.elapsed() < RETRY)
        {
            return None;
        }
        let loaded = Published::load(&self.folder);
        if let (Err(error), None) = (&loaded, tried) {
            warn(format_args!("warning: the last network stays in service: {error}"));
            self.metrics.count_reload("failed");
        }
        self.failed = loaded.is_err().then(|| (version, Instant::now()));
        loaded.ok()
    }

    /// Applies the messages to `published`, and swaps.
    fn put_in_service(&mut self, published: Arc<Published>) {
        self.judged = Timestamp::now();
        let started = Instant::now();
        let next = self.prepare(&published).unwrap_or_else(|| {
            self.standings
                .iter_mut()
                .for_each(|one| one.reject("its message could not be applied"));
            let network = published.network.clone();
            self.prepare(&published).unwrap_or(Edition { published, network })
        });
        let (old, reports) = (self.editions.current().network, next.network.realtime_reports());
        // A log that had every message would be read by nobody.
        let gist = |report: &RealtimeReport| (report.0.state, report.warning().is_some());
        for (index, report) in reports.iter().enumerate() {
            if old.realtime_reports().get(index).map(gist) != Some(gist(report)) {
                tell(report);
            }
        }
        self.editions.swap(next.clone());
        for (report, standing) in reports.iter().zip(&self.standings) {
            self.metrics.show_live(&report.0, standing.since(), started.elapsed());
        }
    }

    /// A fault of ours over one message must not end the updates.
    fn prepare(&self, published: &Arc<Published>) -> Option<Edition> {
        let prepare = || {
            let network = snapshot(&published.network, &self.standings, self.judged);
            let network = network.inspect_err(|error| warn(format_args!("error: {error}"))).ok()?;
            let edition = Edition { published: published.clone(), network };
            let usable = self.standings.iter().filter(|standing| !standing.is_stale(self.judged));
            if let Some(newest) = usable.filter_map(Standing::since).max() {
                edition.with_router(|router| lay_out_around(&edition.network, router, newest));
            }
            Some(edition)
        };
        catch_unwind(AssertUnwindSafe(prepare)).ok().flatten()
    }
}

/// Gives `standing` an attempt, logs a failure once and its end, and says whether anything has changed.
fn take(standing: &mut Standing, attempt: Result<Option<Realtime>, Miss>) -> bool {
    let before = standing.error.clone();
    let has_changed = standing.take(attempt);
    match standing.check_read() {
        _ if standing.error == before => {}
        Ok(()) => warn(format_args!("{} is read again", Printable(&standing.location))),
        Err(error) => warn(format_args!("warning: {error}")),
    }
    has_changed
}
