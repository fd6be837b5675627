//! `stoop build`.

use std::path::PathBuf;

use clap::Args;
use stoop_model::text::counted;
use stoop_pipeline::build::{REPORT, build};
use stoop_pipeline::progress::Progress;
use stoop_pipeline::settings::{FeedSetting, Settings};

use super::console::{Outcome, Output, shown, warn};
use super::info::shortcut_lines;
use crate::Error;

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
    #[arg(long, value_name = "PATH")]
    gtfs: Vec<PathBuf>,
    /// The streets, as .osm.pbf; without them, walks are straight lines
    #[arg(long, value_name = "PATH")]
    osm: Option<PathBuf>,
    /// The folder to write the network to
    #[arg(long, value_name = "NETWORK")]
    out: Option<PathBuf>,
    /// The first query date that gets shortcuts (default: today, or else the feed's first full day)
    #[arg(long, value_name = "DATE")]
    first_date: Option<String>,
    /// How many query dates get shortcuts (default: 7)
    #[arg(long, value_name = "N")]
    days: Option<String>,
    /// all (the default), earliest (for ultra-raptor only) or none
    #[arg(long, value_name = "WHICH")]
    shortcuts: Option<String>,
    /// Drop all other service dates from the timetable
    #[arg(long, value_name = "FROM..TO")]
    only_dates: Option<String>,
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
    /// The number of threads (default: one for each core)
    #[arg(long, value_name = "N")]
    threads: Option<String>,
}

impl Arguments {
    fn settings(self) -> Result<Settings, Error> {
        let city = self.city.as_deref().map(stoop_pipeline::city::read).transpose();
        let mut settings = city.map_err(Error::build)?.unwrap_or_default();
        if !self.gtfs.is_empty() {
            let feed = |source| FeedSetting { source, ..FeedSetting::default() };
            settings.feeds = self.gtfs.into_iter().map(feed).collect();
        }
        settings.osm = self.osm.or(settings.osm);
        settings.out = self.out.or(settings.out);
        let flags = [
            ("first_date", self.first_date),
            ("days", self.days),
            ("shortcuts", self.shortcuts),
            ("only_dates", self.only_dates),
            ("max_duration", self.max_duration),
            ("closure", self.closure),
            ("change_time", self.change_time),
            ("walk_speed", self.walk_speed),
            ("timezone", self.timezone),
            ("strict", self.strict),
            ("max_lost", self.max_lost),
            ("threads", self.threads),
        ];
        for (key, value) in flags.into_iter().filter_map(|(key, value)| Some((key, value?))) {
            let invalid = |cause| Error::invalid(format!("--{}: {cause}", key.replace('_', "-")));
            settings.set(key, &value).map_err(invalid)?;
        }
        Ok(settings)
    }

    pub fn run(self, out: &mut Output) -> Outcome {
        let settings = self.settings()?;
        let missing = || Error::invalid("the network has no folder\n  name one with --out");
        let folder = settings.out.as_deref().ok_or_else(missing)?;
        let built = build(&settings, folder, Progress::on_stderr())?;
        warn("");
        built.summary.iter().try_for_each(|line| out.line(line))?;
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
        out.line(format_args!("the full report is {}", shown(&folder.join(REPORT))))
    }
}
