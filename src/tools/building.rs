//! Building networks from a program.

use std::path::{Path, PathBuf};

use stoop_model::text::quoted;
use stoop_pipeline::build::Pipeline;
use stoop_pipeline::progress::Progress;
use stoop_pipeline::settings::{FeedSetting, Settings};
use stoop_pipeline::source::Source;

use super::monitor::Monitor;
use crate::error::{Error, Result};
use crate::network::Network;

/// The inputs and settings of a build. It needs the Cargo feature `build`.
///
/// ```no_run
/// let network = stoop::Build::new()
///     .gtfs("metro.zip")
///     .osm("porto.osm.pbf")
///     .set("days", "1")?
///     .run("networks/porto")?;
/// # Ok::<(), stoop::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Build {
    settings: Settings,
    progress: Progress,
    monitor: Monitor,
}

impl Build {
    /// A build with the default settings and no input yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The build that a city file describes.
    ///
    /// # Errors
    ///
    /// Fails, naming the line, if the file cannot be read or has a wrong key or value.
    pub fn from_city_file(path: impl AsRef<Path>) -> Result<Self> {
        let settings = stoop_pipeline::city::read(path.as_ref()).map_err(Error::build)?;
        Ok(Self { settings, ..Self::default() })
    }

    /// Adds a GTFS feed: a zip file, a folder or a URL. The feed is named after it.
    pub fn gtfs(mut self, source: impl Into<PathBuf>) -> Self {
        self.settings.feeds.push(FeedSetting::new(source));
        self
    }

    /// Sets the OpenStreetMap extract: a PBF file or its URL. Without one, walks are straight lines.
    pub fn osm(mut self, source: impl Into<PathBuf>) -> Self {
        self.settings.osm = Some(Source::new(source));
        self
    }

    /// Sets a key of the city file, such as `first_date` to `2024-10-02` or `closure` to `4min`.
    /// The keys `gtfs`, `osm` and `out` have methods of their own. A dry run opens what the folder held.
    ///
    /// # Errors
    ///
    /// Fails if there is no such key, or the value does not suit it.
    pub fn set(mut self, key: &str, value: &str) -> Result<Self> {
        let set = self.settings.set(key, value);
        set.map(|()| self).map_err(|cause| Error::invalid(format!("{}: {cause}", quoted(key))))
    }

    /// Reports progress on standard error.
    pub fn show_progress(self) -> Self {
        Self { progress: Progress::on_stderr(), ..self }
    }

    /// Lets another thread follow and cancel the build.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Builds the network in `folder`, reusing what an earlier build left there, and opens it.
    ///
    /// # Errors
    ///
    /// Fails on bad input, and a network that the folder held stays whole. It also fails, after
    /// publishing, if a source could not be fetched and its last good copy was used.
    pub fn run(&self, folder: impl AsRef<Path>) -> Result<Network> {
        let (folder, halt) = (folder.as_ref(), &self.monitor.halt);
        let built =
            Pipeline { settings: &self.settings, folder, progress: self.progress, halt }.build();
        self.monitor.check()?;
        let built = built.map_err(Error::build)?;
        self.monitor.note(&built.summary);
        built.check_sources().map_err(Error::build)?;
        Network::open(folder)
    }
}
