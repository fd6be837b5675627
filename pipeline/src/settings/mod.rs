//! What a build is asked to do.

mod values;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use jiff::civil::Date;
use stoop_model::manifest::ShortcutKind;
use stoop_model::mode::Mode;
use stoop_model::text::quoted;
use stoop_model::time::{DAY, Seconds};

use self::values::{bytes, date_span, modes, number};
pub use self::values::{date, interval, max_age, seconds};
use crate::gtfs;
use crate::source::Source;

/// A feed as the user names it.
#[derive(Clone, Debug, PartialEq)]
pub struct FeedSetting {
    /// Its name, by default that of its file.
    pub name: Option<String>,
    /// A zip file or a folder.
    pub source: Source,
    /// The encoding of its files, where that cannot be detected.
    pub encoding: Option<String>,
    /// Whether a build may go on without it, as long as the published network does not have it.
    pub is_optional: bool,
    /// Where its live data is. A build does not read that.
    pub realtime: Vec<RealtimeSetting>,
}

/// A source of GTFS-Realtime messages.
#[derive(Clone, Debug, PartialEq)]
pub struct RealtimeSetting {
    /// A file or an address.
    pub source: Source,
    /// How often a server reads it.
    pub interval: Option<Duration>,
    /// The age beyond which a message from an address is dropped.
    pub max_age: Option<Duration>,
}

impl FeedSetting {
    /// The feed at a path or an address.
    pub fn new(source: impl Into<PathBuf>) -> Self {
        Self {
            name: None,
            source: Source::new(source),
            encoding: None,
            is_optional: false,
            realtime: Vec::new(),
        }
    }
}

/// How sources with an address are fetched.
#[derive(Clone, Debug, PartialEq)]
pub struct Downloads {
    /// Whether to use their copies without asking.
    pub offline: bool,
    /// How long one attempt may take.
    pub timeout: Duration,
    /// The size of the largest file.
    pub most_bytes: u64,
}

/// The settings of a build.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// The feeds.
    pub feeds: Vec<FeedSetting>,
    /// The OpenStreetMap extract.
    pub osm: Option<Source>,
    /// The network's folder.
    pub out: Option<PathBuf>,
    /// How the feeds are read.
    pub reading: gtfs::Options,
    /// The first query date that gets shortcuts.
    pub first_date: Option<Date>,
    /// How many query dates get shortcuts, by default [`Self::DAYS`].
    pub days: Option<u16>,
    /// The kinds of shortcut to compute, by default both.
    pub shortcuts: Option<&'static [ShortcutKind]>,
    /// The longest journey.
    pub max_duration: Seconds,
    /// The closure's threshold, unless it is automatic.
    pub closure: Option<Seconds>,
    /// Added to the walk of every transfer.
    pub change_time: Seconds,
    /// The number of threads, by default one for each core.
    pub threads: Option<usize>,
    /// How long after the start the search for shortcuts ends.
    pub time_limit: Option<Duration>,
    /// Whether to publish a timetable that looks like an accident.
    pub force: bool,
    /// Whether only to say what would be done.
    pub dry_run: bool,
    /// How sources with an address are fetched.
    pub downloads: Downloads,
    /// The transfer modes, the default first.
    pub modes: Vec<Mode>,
    /// The speeds in km/h that differ from their mode's default.
    pub speeds: BTreeMap<Mode, f64>,
    /// Whether a wheelchair uses the trips and stops of which the feeds say nothing.
    pub allows_unknown: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            feeds: Vec::new(),
            osm: None,
            out: None,
            reading: gtfs::Options::default(),
            first_date: None,
            days: None,
            shortcuts: None,
            max_duration: DAY,
            closure: None,
            change_time: 0,
            threads: None,
            time_limit: None,
            force: false,
            dry_run: false,
            downloads: Downloads {
                offline: false,
                timeout: Duration::from_secs(3600),
                most_bytes: 8_000_000_000,
            },
            modes: vec![Mode::Walk],
            speeds: BTreeMap::new(),
            allows_unknown: true,
        }
    }
}

impl Settings {
    /// How many query dates get shortcuts unless a setting says otherwise.
    pub const DAYS: u16 = 7;

    /// The keys that [`Self::set`] knows.
    pub const KEYS: &[&str] = &[
        "first_date",
        "days",
        "shortcuts",
        "only_dates",
        "area",
        "max_duration",
        "closure",
        "change_time",
        "walk_speed",
        "transfer_modes",
        "bike_speed",
        "scooter_speed",
        "wheelchair_speed",
        "wheelchair_unknown",
        "blocks",
        "timezone",
        "strict",
        "max_lost",
        "threads",
        "time_limit",
        "force",
        "dry_run",
        "offline",
        "download_timeout",
        "download_limit",
    ];

    /// Sets one value from its text in a flag or a city file. The error says what is wrong with it.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), String> {
        let text = text.trim();
        let word = text.to_ascii_lowercase();
        let switch = || word.parse().map_err(|_| format!("{} is not true or false", quoted(text)));
        let duration =
            |least| seconds(text, least).map(|seconds| Duration::from_secs(seconds as u64));
        match key {
            "first_date" => self.first_date = Some(date(text)?),
            "days" => self.days = Some(number(text, 1.0, 366.0, true)? as u16),
            "shortcuts" => {
                self.shortcuts = Some(match word.as_str() {
                    "all" => &ShortcutKind::ALL,
                    "earliest" => &[ShortcutKind::Ultra],
                    "none" => &[],
                    _ => return Err(format!("{} is not all, earliest or none", quoted(text))),
                })
            }
            "only_dates" => self.reading.only_dates = Some(date_span(text)?),
            "area" if word == "all" => self.reading.area = None,
            "area" => self.reading.area = Some(text.parse()?),
            "max_duration" => self.max_duration = seconds(text, 1)?,
            "closure" if word == "auto" => self.closure = None,
            "closure" => self.closure = Some(seconds(text, 0)?),
            "change_time" => self.change_time = seconds(text, 0)?,
            "walk_speed" | "bike_speed" | "scooter_speed" | "wheelchair_speed" => {
                self.speeds.insert(
                    key.trim_end_matches("_speed").parse()?,
                    number(text, 0.5, 50.0, false)?,
                );
            }
            "wheelchair_unknown" => {
                self.allows_unknown = match word.as_str() {
                    "allow" => true,
                    "avoid" => false,
                    _ => return Err(format!("{} is not allow or avoid", quoted(text))),
                }
            }
            "blocks" => self.reading.blocks = switch()?,
            "transfer_modes" => self.modes = modes(text)?,
            "timezone" => self.reading.timezone = Some(text.into()),
            "strict" => self.reading.strict = switch()?,
            "force" => self.force = switch()?,
            "dry_run" => self.dry_run = switch()?,
            "offline" => self.downloads.offline = switch()?,
            "time_limit" => self.time_limit = Some(duration(0)?),
            "download_timeout" => self.downloads.timeout = duration(1)?,
            "download_limit" => self.downloads.most_bytes = bytes(text)?,
            "max_lost" => {
                self.reading.max_lost_percent =
                    number(text.trim_end_matches('%'), 0.0, 100.0, false)?;
            }
            "threads" => self.threads = Some(number(text, 1.0, 1024.0, true)? as usize),
            _ => {
                let keys = Self::KEYS.join(", ");
                return Err(format!(
                    "there is no such setting\n  the settings are {keys}; a city file also has gtfs, osm and out"
                ));
            }
        }
        Ok(())
    }

    /// The speed of `mode` in km/h.
    pub fn speed(&self, mode: Mode) -> f64 {
        self.speeds.get(&mode).copied().unwrap_or(mode.default_speed())
    }
}
