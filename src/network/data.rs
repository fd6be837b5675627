//! All that an opened network holds. Only the library sees it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use stoop_model::coverage::Coverage;
use stoop_model::details::Details;
use stoop_model::ids::ModeId;
use stoop_model::keyed::IdVec;
use stoop_model::manifest::Manifest;
use stoop_model::part::StoreError;
use stoop_model::stops::Stops;
use stoop_model::time::{Direction, Seconds};
use stoop_model::timetable::Timetable;

use super::cache::Cache;
use super::day::{Day, DayKey, not_covered};
use super::gazetteer::Gazetteer;
use super::mode::ModeData;
use super::season::{self, Season};
use super::stored::Stored;
use crate::error::{Error, ErrorKind, Result};
use crate::request::{TransferMode, Vehicle, Vehicles};

/// The memory for laid-out dates.
const DAY_BYTES: usize = 512 << 20;
/// The memory for seasons, which only empty answers need.
const SEASON_BYTES: usize = 128 << 20;

#[derive(Debug)]
pub struct NetworkData {
    pub folder: PathBuf,
    pub manifest: Manifest,
    pub zone: TimeZone,
    pub stops: Stops,
    pub timetable: Stored<Timetable>,
    details: Option<Stored<Details>>,
    /// In the manifest's order.
    pub modes: IdVec<ModeId, ModeData>,
    gazetteer: OnceLock<Gazetteer>,
    coverage: OnceLock<Coverage>,
    /// The kinds that its routes have.
    vehicles: OnceLock<Vehicles>,
    days: Cache<DayKey, Day>,
    block_days: OnceLock<i32>,
    seasons: Cache<DayKey, Season>,
}

impl NetworkData {
    pub(super) fn open(folder: &Path, manifest: Manifest) -> Result<Self> {
        let sizes = manifest.sizes(&manifest.modes[0]);
        let modes = manifest.modes.iter().map(|mode| ModeData::open(folder, &manifest, mode));
        Ok(Self {
            folder: folder.into(),
            zone: manifest.zone(),
            timetable: Stored::open(folder, manifest.timetable, sizes)?,
            details: manifest.details.map(|part| Stored::open(folder, part, sizes)).transpose()?,
            modes: modes.collect::<Result<_>>()?,
            stops: Stored::open(folder, manifest.stops, sizes)?.read()?,
            gazetteer: OnceLock::new(),
            coverage: OnceLock::new(),
            vehicles: OnceLock::new(),
            days: Cache::new(DAY_BYTES),
            block_days: OnceLock::new(),
            seasons: Cache::new(SEASON_BYTES),
            manifest,
        })
    }

    pub fn gazetteer(&self) -> &Gazetteer {
        self.gazetteer.get_or_init(|| Gazetteer::new(&self.stops, self.manifest.stops))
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

    /// The id of a transfer mode, or of the default one.
    pub fn mode_id(&self, mode: Option<TransferMode>) -> Result<ModeId> {
        let Some(mode) = mode else { return Ok(ModeId::default()) };
        let found = self.modes.entries().find(|(_, data)| data.about.kind == mode.inner());
        found.map(|(id, _)| id).ok_or_else(|| {
            let built: String = self.modes.iter().map(|data| format!("{},", data.about.kind)).collect();
            let message = format!(
                "the network has no transfer mode {mode}\n  build it with --transfer-modes {built}{mode}"
            );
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
        let (date, coverage) = (self.zone.to_datetime(instant).date(), self.coverage()?);
        if !coverage.meets(instant, window + manifest.settings.max_duration, direction) {
            return Err(not_covered(manifest, date));
        }
        // Filters that differ only in kinds that the network lacks share a layout.
        let vehicles = vehicles.and_then(|wanted| {
            let kinds =
                timetable.routes.iter().map(|route| Vehicle::of_route_type(route.route_type));
            wanted.within(*self.vehicles.get_or_init(|| Vehicles::new(kinds)))
        });
        let key = DayKey { date, direction, vehicles };
        let is_today = |key: &DayKey| key.vehicles.is_none() && key.date == timetable.today();
        Ok(self.days.get(key, is_today, || Day::new(manifest, timetable, coverage, key)))
    }

    /// The season for the queries of a date.
    pub fn season(&self, day: &Day) -> Result<Arc<Season>> {
        let timetable = self.timetable.get()?;
        let days = *self.block_days.get_or_init(|| season::block_days(timetable));
        let key = Season::key(day.key, days);
        Ok(self.seasons.get(key, |_| false, || Season::new(&self.manifest, timetable, key, days)))
    }
}
