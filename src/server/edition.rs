//! The published network, and taking up the next one.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use stoop_model::lock::lock;
use stoop_model::manifest::DateSpan;
use stoop_model::part::Digest;
use stoop_pipeline::build::DOUBTFUL_STOPS;

use super::metrics::Metrics;
use crate::tools::serving::{preload, published_version, version};
use crate::tools::tiles::Atlas;
use crate::tools::warn;
use crate::{Error, Network, Router};

/// How often the manifest is looked at.
const POLL: Duration = Duration::from_millis(250);
/// After how many looks a network that did not load is tried again.
const LOOKS_PER_RETRY: usize = 40;

/// One version of the network. A request keeps the one that it began with.
#[derive(Debug)]
pub struct Edition {
    pub network: Network,
    pub version: Digest,
    pub atlas: Atlas,
    pub doubtful_stops: Vec<u8>,
    /// They belong here and not to threads, lest an idle thread keep an old network alive.
    idle_routers: Mutex<Vec<Router>>,
}

impl Edition {
    fn load(folder: &Path) -> Result<Self, Error> {
        let network = Network::open(folder)?;
        Ok(Self {
            idle_routers: Mutex::new(vec![preload(&network)?]),
            version: version(&network),
            atlas: Atlas::new(&network)?,
            doubtful_stops: std::fs::read(folder.join(DOUBTFUL_STOPS))
                .unwrap_or_else(|_| br#"{"type":"FeatureCollection","features":[]}"#.into()),
            network,
        })
    }

    pub fn with_router<T>(&self, work: impl FnOnce(&mut Router) -> T) -> T {
        let idle = lock(&self.idle_routers).pop();
        let mut router = idle.unwrap_or_else(|| self.network.router());
        let result = work(&mut router);
        lock(&self.idle_routers).push(router);
        result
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
        // What did not load: its version, if that could be read.
        let mut failed: Option<Option<Digest>> = None;
        for look in 1usize.. {
            std::thread::sleep(POLL);
            let published = published_version(folder);
            let is_known_bad = failed == Some(published);
            if published == Some(self.current().version)
                || is_known_bad && !look.is_multiple_of(LOOKS_PER_RETRY)
            {
                continue;
            }
            match Edition::load(folder) {
                Ok(edition) => {
                    let (first, last) = edition.network.dates().into_inner();
                    let (version, dates) = (edition.version, DateSpan { first, last });
                    warn(format_args!("now serving version {version}, which covers {dates}"));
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
