//! The flags for live data.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use jiff::Timestamp;
use stoop_pipeline::settings::max_age;

use crate::tools::live::{Defaults, Source, first_reading, snapshot, sources};
use crate::tools::warn;
use crate::{Error, Network};

#[derive(Debug, Args)]
pub struct Live {
    /// Apply GTFS-Realtime from a file, an address, or the sources that a CITY.toml lists; repeat it for several
    #[arg(long, value_name = "[FEED=]FILE|URL")]
    realtime: Vec<PathBuf>,
    /// Drop a message from an address once it is this old, or with none never (default: 5min)
    #[arg(long, value_name = "DURATION", value_parser = max_age, requires = "realtime")]
    realtime_max_age: Option<Duration>,
}

impl Live {
    pub fn sources(&self, interval: Option<Duration>) -> Result<Vec<Source>, Error> {
        sources(&self.realtime, Defaults { interval, max_age: self.realtime_max_age })
    }

    /// Opens a network, applies what the sources have now, and says what came of that.
    pub fn open(&self, folder: &Path) -> Result<Network, Error> {
        let network = Network::open(folder)?;
        let standings = first_reading(&mut self.sources(None)?);
        for standing in &standings {
            standing.feed(&network)?;
            standing.check_read()?;
        }
        if standings.is_empty() && !self.realtime.is_empty() {
            warn("warning: the city file lists no live data");
        }
        let network = snapshot(&network, &standings, Timestamp::now())?;
        network.realtime_reports().iter().for_each(crate::tools::tell);
        Ok(network)
    }
}
