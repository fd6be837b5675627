//! Stops and stations.

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::ids::{FeedId, StationId, StopId};
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};

/// A place where vehicles call.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    /// The feed that defines it.
    pub feed: FeedId,
    /// The feed's `stop_id`.
    pub id: String,
    /// What passengers call it.
    pub name: String,
    /// The feed's `platform_code`, or empty.
    pub platform: String,
    /// Where it is.
    pub position: Point,
    /// The station that it is a platform of.
    pub station: Option<StationId>,
}

/// A group of platforms.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    /// The feed that defines it.
    pub feed: FeedId,
    /// The feed's `stop_id`.
    pub id: String,
    /// What passengers call it.
    pub name: String,
    /// Where it is.
    pub position: Point,
}

/// The stops of all feeds, numbered so that neighbours are close in memory.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stops {
    /// The feeds' names.
    pub feeds: IdVec<FeedId, String>,
    /// The stops.
    pub stops: IdVec<StopId, Stop>,
    /// The stations. Each has a platform.
    pub stations: IdVec<StationId, Station>,
}

impl Stops {
    /// Every stop with its id.
    pub fn iter(&self) -> impl Iterator<Item = (StopId, &Stop)> + Clone {
        self.stops.entries()
    }
}

impl Part for Stops {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        ensure(self.stops.len() == sizes.stops && sizes.feeds == self.feeds.len(), "wrong size")?;
        let feeds = self.stops.iter().map(|s| s.feed).chain(self.stations.iter().map(|s| s.feed));
        ensure(feeds.into_iter().all(|feed| feed.index() < sizes.feeds), "unknown feed")?;
        let mut stations = self.stops.iter().filter_map(|stop| stop.station);
        ensure(stations.all(|station| station.index() < self.stations.len()), "unknown station")
    }
}
