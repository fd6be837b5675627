//! The network as it is in service.

use std::path::Path;
use std::sync::{Arc, Mutex};

use stoop_model::lock::lock;
use stoop_model::part::Digest;
use stoop_pipeline::build::DOUBTFUL_STOPS;

use crate::tools::serving::{preload, version};
use crate::tools::tiles::Atlas;
use crate::{Error, Network, Router};

/// One version of the network, as it was built.
#[derive(Debug)]
pub struct Published {
    pub network: Network,
    pub version: Digest,
    pub atlas: Atlas,
    pub doubtful_stops: Vec<u8>,
    /// They belong here and not to threads, lest an idle thread keep an old network alive.
    idle_routers: Mutex<Vec<Router>>,
}

impl Published {
    pub fn load(folder: &Path) -> Result<Self, Error> {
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
}

/// One version with one state of its live data. A request keeps the edition that it began with.
#[derive(Clone, Debug)]
pub struct Edition {
    pub published: Arc<Published>,
    pub network: Network,
}

impl Edition {
    pub fn with_router<T>(&self, work: impl FnOnce(&mut Router) -> T) -> T {
        let Published { network: timetabled, idle_routers, .. } = &*self.published;
        let idle = lock(idle_routers).pop();
        let mut router = idle.unwrap_or_else(|| timetabled.router());
        router.move_to(&self.network);
        let result = work(&mut router);
        // An idle router keeps no live data alive.
        router.move_to(timetabled);
        lock(idle_routers).push(router);
        result
    }
}

#[derive(Debug)]
pub struct Editions(Mutex<Edition>);

impl Editions {
    pub fn new(first: Edition) -> Self {
        Self(Mutex::new(first))
    }

    pub fn current(&self) -> Edition {
        lock(&self.0).clone()
    }

    pub fn swap(&self, next: Edition) {
        // The old one is freed outside the lock.
        let _old = std::mem::replace(&mut *lock(&self.0), next);
    }
}
