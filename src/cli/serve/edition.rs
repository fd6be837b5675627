//! The published network, and taking up the next one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use jiff::civil::Date;
use stoop_model::manifest::Manifest;
use stoop_model::part::Digest;
use stoop_model::time::{add_days, dates};
use stoop_pipeline::build::DOUBTFUL_STOPS;

use super::metrics::Metrics;
use super::tiles::Atlas;
use crate::cli::console::warn;
use crate::cli::sample;
use crate::network::lock;
use crate::{Error, Network, Router};

/// How often the manifest is looked at.
const POLL: Duration = Duration::from_millis(250);
/// After how many looks a network that did not load is tried again.
const LOOKS_PER_RETRY: usize = 40;

/// One version of the network. A request keeps the one that it began with.
#[derive(Debug)]
pub struct Edition {
    pub network: Network,
    /// The hash of its manifest.
    pub version: Digest,
    pub atlas: Atlas,
    pub doubtful_stops: Vec<u8>,
    /// They belong here and not to threads, lest an idle thread keep an old network alive.
    idle_routers: Mutex<Vec<Router>>,
}

impl Edition {
    /// Reads every part, so that no request can meet a damaged one.
    fn load(folder: &Path) -> Result<Self, Error> {
        let network = Network::open(folder)?;
        let inner = &*network.0;
        inner.gazetteer();
        inner.timetable.get()?;
        inner.details()?;
        for ground in &inner.grounds {
            ground.closure_links()?;
            ground.cores()?;
            ground.descent()?;
            ground.map()?;
            ground.shortcuts.values().try_for_each(|part| part.read().map(drop))?;
        }
        let edition = Self {
            version: Digest::of(&inner.manifest),
            atlas: Atlas::new(&inner.grounds[0].map()?.streets),
            doubtful_stops: std::fs::read(folder.join(DOUBTFUL_STOPS))
                .unwrap_or_else(|_| br#"{"type":"FeatureCollection","features":[]}"#.into()),
            idle_routers: Mutex::default(),
            network: network.clone(),
        };
        // Whatever its answer, a query lays out its date, which a request would wait for.
        for query in sample::queries(&network, &[edition.date()], 1, 0) {
            drop(edition.with_router(|router| router.route(&query)));
        }
        Ok(edition)
    }

    pub fn with_router<T>(&self, work: impl FnOnce(&mut Router) -> T) -> T {
        let idle = lock(&self.idle_routers).pop();
        let mut router = idle.unwrap_or_else(|| self.network.router());
        let result = work(&mut router);
        lock(&self.idle_routers).push(router);
        result
    }

    /// The first date with service in the week from today, or else from the build's first date.
    pub fn date(&self) -> Date {
        let first = self.network.0.manifest.statistics.date;
        let Ok(timetable) = self.network.0.timetable.get() else { return first };
        let mut near =
            [timetable.today(), first].into_iter().flat_map(|from| dates(from..=add_days(from, 6)));
        near.find(|&date| timetable.services.iter().any(|service| service.runs_on(date)))
            .unwrap_or(first)
    }
}

#[derive(Debug)]
pub struct Editions(Mutex<Arc<Edition>>);

impl Editions {
    /// Loads the network, and starts a thread that looks out for the next.
    pub fn watch(folder: &Path, metrics: Arc<Metrics>) -> Result<Arc<Self>, Error> {
        let editions = Arc::new(Self(Mutex::new(Arc::new(Edition::load(folder)?))));
        let (watched, folder) = (editions.clone(), PathBuf::from(folder));
        std::thread::spawn(move || watched.keep_up(&folder, &metrics));
        Ok(editions)
    }

    pub fn current(&self) -> Arc<Edition> {
        lock(&self.0).clone()
    }

    fn keep_up(&self, folder: &Path, metrics: &Metrics) {
        // What did not load: its manifest, if that could be read.
        let mut failed: Option<Option<Manifest>> = None;
        for look in 1usize.. {
            std::thread::sleep(POLL);
            let published = Manifest::read(folder).ok();
            let is_known_bad = failed.as_ref() == Some(&published);
            if published.as_ref() == Some(&self.current().network.0.manifest)
                || is_known_bad && !look.is_multiple_of(LOOKS_PER_RETRY)
            {
                continue;
            }
            match Edition::load(folder) {
                Ok(edition) => {
                    warn(format_args!(
                        "now serving version {}, which covers {}",
                        edition.version, edition.network.0.manifest.dates
                    ));
                    // The old one is freed outside the lock.
                    let _old = std::mem::replace(&mut *lock(&self.0), Arc::new(edition));
                    metrics.count_reload("loaded");
                    failed = None;
                }
                Err(_) if is_known_bad => {}
                Err(error) => {
                    warn(format_args!("warning: the last network stays in service: {error}"));
                    metrics.count_reload("failed");
                    failed = Some(published);
                }
            }
        }
    }
}
