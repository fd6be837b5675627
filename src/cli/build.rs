//! `stoop build`.

use std::path::PathBuf;

use clap::Args;
use stoop_model::text::counted;
use stoop_pipeline::build::{Pipeline, REPORT};
use stoop_pipeline::progress::Progress;
use stoop_pipeline::settings::{FeedSetting, Settings};
use stoop_pipeline::source::Source;

use super::console::{Outcome, Output, shown};
use super::pipeline::{Effort, apply, conclude, halt_on_signals};
use crate::Error;
use crate::tools::{shortcut_lines, warn};

/// Build a network from GTFS feeds and an OpenStreetMap extract
///
/// A flag overrides the city file, where it has a key of the same name. Building into the same
/// folder again reuses every stage whose inputs are unchanged.
#[derive(Debug, Args)]
pub struct Arguments {
    /// A file with the settings, in TOML
    #[arg(value_name = "CITY.toml")]
    city: Option<PathBuf>,
    /// A GTFS feed, as a zip file or a folder; repeat it for several
    #[arg(long, value_name = "PATH|URL")]
    gtfs: Vec<PathBuf>,
    /// The streets, as .osm.pbf; without them, walks are straight lines
    #[arg(long, value_name = "PATH|URL")]
    osm: Option<PathBuf>,
    /// The folder to write the network to
    #[arg(long, value_name = "NETWORK")]
    out: Option<PathBuf>,
    #[command(flatten)]
    effort: Effort,
    /// Drop all other service dates from the timetable
    #[arg(long, value_name = "FROM..TO")]
    only_dates: Option<String>,
    /// Keep only the stops between a south-western and a north-eastern corner (default: all)
    #[arg(long, value_name = "LAT,LON..LAT,LON", allow_hyphen_values = true)]
    area: Option<String>,
    /// The longest journey, counted from the requested time (default: 24h)
    #[arg(long, value_name = "DURATION")]
    max_duration: Option<String>,
    /// The walk that joins two stops in the closure, such as 4min (default: auto)
    #[arg(long, value_name = "DURATION")]
    closure: Option<String>,
    /// Added to the walk of every transfer (default: 0s)
    #[arg(long, value_name = "DURATION")]
    change_time: Option<String>,
    /// The walking speed (default: 4.5)
    #[arg(long, value_name = "KM/H")]
    walk_speed: Option<String>,
    /// The ways to get to and between stops, the default first, from walk,bike,scooter,wheelchair (default: walk)
    #[arg(long, value_name = "MODES")]
    transfer_modes: Option<String>,
    /// The cycling speed (default: 15)
    #[arg(long, value_name = "KM/H")]
    bike_speed: Option<String>,
    /// The speed of a scooter (default: 12)
    #[arg(long, value_name = "KM/H")]
    scooter_speed: Option<String>,
    /// The speed of a wheelchair (default: 3.6)
    #[arg(long, value_name = "KM/H")]
    wheelchair_speed: Option<String>,
    /// allow or avoid, for trips and stops whose accessibility is unknown (default: allow)
    #[arg(long, value_name = "CHOICE")]
    wheelchair_unknown: Option<String>,
    /// Let passengers stay seated where a block runs on as another trip (default: true)
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    blocks: Option<String>,
    /// The zone of times without an offset (default: the first feed's)
    #[arg(long, value_name = "ZONE")]
    timezone: Option<String>,
    /// Fail on anything in a feed that would be dropped or repaired
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "true")]
    strict: Option<String>,
    /// The share of its trips that a feed may lose to faults (default: 10)
    #[arg(long, value_name = "PERCENT")]
    max_lost: Option<String>,
    /// Publish a timetable even if it has expired or lost much of its service
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    force: Option<String>,
    /// Say which stages would run and what would change, and change nothing
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    dry_run: Option<String>,
    /// Use the copies of sources that have a URL, without asking for newer ones
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    offline: Option<String>,
    /// How long one attempt at a download may take (default: 1h)
    #[arg(long, value_name = "DURATION")]
    download_timeout: Option<String>,
    /// The largest file to download (default: 8GB)
    #[arg(long, value_name = "SIZE")]
    download_limit: Option<String>,
}

impl Arguments {
    fn settings(self) -> Result<Settings, Error> {
        let city = self.city.as_deref().map(stoop_pipeline::city::read).transpose();
        let mut settings = city.map_err(Error::build)?.unwrap_or_default();
        if !self.gtfs.is_empty() {
            settings.feeds = self.gtfs.into_iter().map(FeedSetting::new).collect();
        }
        settings.osm = self.osm.map(Source::new).or(settings.osm);
        settings.out = self.out.or(settings.out);
        let flags = [
            ("only_dates", self.only_dates),
            ("area", self.area),
            ("max_duration", self.max_duration),
            ("closure", self.closure),
            ("change_time", self.change_time),
            ("walk_speed", self.walk_speed),
            ("transfer_modes", self.transfer_modes),
            ("bike_speed", self.bike_speed),
            ("scooter_speed", self.scooter_speed),
            ("wheelchair_speed", self.wheelchair_speed),
            ("wheelchair_unknown", self.wheelchair_unknown),
            ("blocks", self.blocks),
            ("timezone", self.timezone),
            ("strict", self.strict),
            ("max_lost", self.max_lost),
            ("force", self.force),
            ("dry_run", self.dry_run),
            ("offline", self.offline),
            ("download_timeout", self.download_timeout),
            ("download_limit", self.download_limit),
        ];
        apply(self.effort.flags().into_iter().chain(flags), &mut settings)?;
        Ok(settings)
    }

    pub fn run(self, out: &mut Output) -> Outcome {
        let settings = self.settings()?;
        let missing = || Error::invalid("the network has no folder\n  name one with --out");
        let folder = settings.out.as_deref().ok_or_else(missing)?;
        let (progress, halt) = (Progress::on_stderr(), &halt_on_signals()?);
        let built = Pipeline { settings: &settings, folder, progress, halt }.build()?;
        warn("");
        built.summary.iter().try_for_each(|line| out.line(line))?;
        if settings.dry_run {
            out.line(format_args!("this was a dry run: {} is unchanged", shown(folder)))?;
            return Ok(built.check_sources()?);
        }
        shortcut_lines(&built.manifest).iter().try_for_each(|line| out.line(line))?;
        let statistics = &built.manifest.statistics;
        out.line(format_args!(
            "built {}: {}; {} and {} on {}",
            shown(folder),
            counted(statistics.stops, "stop"),
            counted(statistics.trips, "trip"),
            counted(statistics.stop_events, "stop event"),
            statistics.date,
        ))?;
        out.line(format_args!("the full report is {}", shown(&folder.join(REPORT))))?;
        conclude(&built, halt)
    }
}
