//! An opened network.

mod day;
mod ground;
mod recent;
mod season;
mod stored;

use std::fmt;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use stoop_model::coverage::Coverage;
use stoop_model::details::Details;
use stoop_model::manifest::Manifest;
use stoop_model::part::StoreError;
use stoop_model::stops::Stops;
use stoop_model::time::{Direction, Seconds};
use stoop_model::timetable::Timetable;

pub(crate) use self::day::{Day, DayKey, not_covered};
pub(crate) use self::ground::Ground;
use self::recent::Recent;
use self::season::Season;
use self::stored::Stored;
pub(crate) use self::stored::{Lazy, lock};
use crate::error::{Error, ErrorKind, Result};
use crate::gazetteer::Gazetteer;
use crate::place::Place;
use crate::router::Router;
use crate::transfer_mode::TransferMode;
use crate::vehicle::Vehicles;

/// How many laid-out dates are kept.
const DAYS_KEPT: usize = 8;
/// How many seasons are kept: enough for two blocks of dates in both directions.
const SEASONS_KEPT: usize = 4;

/// A built network. It never changes, is cheap to clone, and can be shared between threads.
///
/// Its parts are read when a query first needs them. It stays whole when its folder is rebuilt;
/// open the folder again to get the new network.
#[derive(Clone)]
pub struct Network(pub(crate) Arc<Inner>);

#[derive(Debug)]
pub(crate) struct Inner {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub zone: TimeZone,
    pub stops: Stops,
    pub timetable: Stored<Timetable>,
    details: Option<Stored<Details>>,
    /// In the manifest's order.
    pub grounds: Vec<Ground>,
    gazetteer: OnceLock<Gazetteer>,
    coverage: OnceLock<Coverage>,
    days: Recent<DayKey, Day, DAYS_KEPT>,
    block_days: OnceLock<i32>,
    seasons: Recent<DayKey, Season, SEASONS_KEPT>,
}

impl Network {
    /// Opens the network that `stoop build` wrote to `folder`.
    ///
    /// # Errors
    ///
    /// Fails if the folder holds no network, a damaged one, or one in a newer format.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let mut manifest = Manifest::read(folder).map_err(Error::store)?;
        loop {
            let opened = Inner::open(folder, manifest.clone());
            // A build may have published and removed parts since the manifest was read.
            match opened.is_err().then(|| Manifest::read(folder)) {
                Some(Ok(newer)) if newer != manifest => manifest = newer,
                _ => return opened.map(|inner| Self(Arc::new(inner))),
            }
        }
    }

    /// A router for this network. Keep one for each thread: it reuses its memory.
    pub fn router(&self) -> Router {
        Router::new(self.clone())
    }

    /// The place that `text` names: `stop:ID`, `stop:FEED:ID`, `LAT,LON`, or the name of a stop or
    /// station, whatever its case and accents.
    ///
    /// # Errors
    ///
    /// Fails if nothing or more than one place is meant. The error lists the candidates.
    pub fn place(&self, text: &str) -> Result<Place> {
        match Place::parse_coordinate(text) {
            Some(coordinate) => coordinate,
            None => self.0.gazetteer().place(&self.0, text),
        }
    }

    /// The first and last service date.
    pub fn dates(&self) -> RangeInclusive<Date> {
        self.0.manifest.dates.range()
    }

    /// The zone of times that have no offset.
    pub fn time_zone(&self) -> &TimeZone {
        &self.0.zone
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Network").field(&self.0.folder).finish()
    }
}

impl Inner {
    fn open(folder: &Path, manifest: Manifest) -> Result<Self> {
        let sizes = manifest.sizes(&manifest.modes[0]);
        let grounds = manifest.modes.iter().map(|mode| Ground::open(folder, &manifest, mode));
        Ok(Self {
            folder: folder.into(),
            zone: manifest.zone(),
            timetable: Stored::open(folder, manifest.timetable, sizes)?,
            details: manifest.details.map(|part| Stored::open(folder, part, sizes)).transpose()?,
            grounds: grounds.collect::<Result<_>>()?,
            stops: Stored::open(folder, manifest.stops, sizes)?.read()?,
            gazetteer: OnceLock::new(),
            coverage: OnceLock::new(),
            days: Recent::default(),
            block_days: OnceLock::new(),
            seasons: Recent::default(),
            manifest,
        })
    }

    pub fn gazetteer(&self) -> &Gazetteer {
        self.gazetteer.get_or_init(|| Gazetteer::new(&self.stops))
    }

    /// What answers show and no search needs, unless the network was built without it.
    pub fn details(&self) -> Result<Option<&Details>> {
        let Some((stored, part)) = self.details.as_ref().zip(self.manifest.details) else {
            return Ok(None);
        };
        let (details, timetable) = (stored.get()?, self.timetable.get()?);
        if details.routes.len() == timetable.routes.len()
            && details.trip_names.len() == timetable.trips.len()
        {
            return Ok(Some(details));
        }
        let (path, cause) = (part.path_in(&self.folder), "it does not fit the timetable".into());
        Err(Error::store(StoreError::Damaged { path, cause }))
    }

    /// The index of a transfer mode, or of the default one.
    pub fn mode_index(&self, mode: Option<TransferMode>) -> Result<usize> {
        let Some(mode) = mode else { return Ok(0) };
        self.manifest.modes.iter().position(|built| built.kind == mode.inner()).ok_or_else(|| {
            let built: String = self.manifest.modes.iter().map(|built| format!("{},", built.kind)).collect();
            let message = format!("the network has no transfer mode {mode}\n  build it with --transfer-modes {built}{mode}");
            Error::new(ErrorKind::NotBuilt, message)
        })
    }

    pub fn coverage(&self) -> Result<&Coverage> {
        let timetable = self.timetable.get()?;
        Ok(self.coverage.get_or_init(|| Coverage::new(&self.manifest, timetable)))
    }

    /// The layout for journeys that begin, or backward end, at `instant` or up to `window` beyond it.
    /// Fails, naming the dates covered, if none of them can meet the timetable.
    pub fn day_at(
        &self,
        instant: Timestamp,
        window: Seconds,
        direction: Direction,
        vehicles: Option<Vehicles>,
    ) -> Result<Arc<Day>> {
        let (manifest, timetable) = (&self.manifest, self.timetable.get()?);
        let key = DayKey { date: self.zone.to_datetime(instant).date(), direction, vehicles };
        let coverage = self.coverage()?;
        if !coverage.meets(instant, window + manifest.settings.max_duration, direction) {
            return Err(not_covered(manifest, key.date));
        }
        Ok(self.days.get(key, || Day::new(manifest, timetable, coverage, key)))
    }

    /// The season for the queries of a date that [`Self::day_at`] has accepted.
    pub fn season(&self, key: DayKey) -> Result<Arc<Season>> {
        let timetable = self.timetable.get()?;
        let days = *self.block_days.get_or_init(|| season::block_days(timetable));
        let key = Season::key(key, days);
        Ok(self.seasons.get(key, || Season::new(&self.manifest, timetable, key, days)))
    }
}
