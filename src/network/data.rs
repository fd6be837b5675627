//! All that an opened network holds. Only the library sees it.

use std::path::{Path, PathBuf};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

use jiff::tz::TimeZone;
use stoop_model::coverage::Coverage;
use stoop_model::details::Details;
use stoop_model::ids::ModeId;
use stoop_model::keyed::IdVec;
use stoop_model::manifest::Manifest;
use stoop_model::names::Names;
use stoop_model::numbering::Numbering;
use stoop_model::part::{Digest, Part, StoreError};
use stoop_model::rulebook::Rulebook;
use stoop_model::scenery::Scenery;
use stoop_model::shapes::Shapes;
use stoop_model::stops::Stops;
use stoop_model::terms::Terms;
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};
use stoop_model::timetable::Timetable;

use super::cache::Cache;
use super::callings::Callings;
use super::day::{Day, DayKey};
use super::laid_out::Passenger;
use super::mode::ModeData;
use super::season::Season;
use super::stored::{Lazy, Stored};
use crate::error::{Error, ErrorKind, Result};
use crate::places::{Directory, Finder, Gazetteer};
use crate::realtime::Ids;
use crate::request::{Query, TransferMode, Vehicles};
use crate::street::StreetNames;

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
    stored_rulebook: Option<Stored<Rulebook>>,
    rulebook: Lazy<Rulebook>,
    details: Option<Stored<Details>>,
    numbering: Option<Stored<Numbering>>,
    shapes: Option<Stored<Shapes>>,
    names: Option<Stored<Names>>,
    #[cfg_attr(
        not(feature = "tools"),
        expect(dead_code, reason = "only a check and the server read it")
    )]
    pub scenery: Option<Stored<Scenery>>,
    street_names: OnceLock<StreetNames>,
    directory: OnceLock<Directory>,
    callings: OnceLock<Callings>,
    ids: OnceLock<Ids>,
    /// In the manifest's order.
    pub modes: IdVec<ModeId, ModeData>,
    gazetteer: OnceLock<Gazetteer>,
    coverage: OnceLock<Coverage>,
    /// The kinds that its routes have.
    vehicles: OnceLock<Vehicles>,
    pub(super) days: Cache<DayKey, Day>,
    pub(super) block_days: OnceLock<i32>,
    pub(super) seasons: Cache<DayKey, Season>,
}

impl NetworkData {
    pub(super) fn open(folder: &Path, manifest: Manifest) -> Result<Self> {
        let sizes = manifest.sizes(&manifest.modes[0]);
        let modes = manifest.modes.iter().map(|mode| ModeData::open(folder, &manifest, mode));
        Ok(Self {
            folder: folder.into(),
            zone: manifest.zone(),
            timetable: Stored::open(folder, manifest.timetable, sizes)?,
            stored_rulebook: Stored::optional(folder, manifest.rulebook, sizes)?,
            rulebook: Lazy::default(),
            details: Stored::optional(folder, manifest.details, sizes)?,
            numbering: Stored::optional(folder, manifest.numbering, sizes)?,
            shapes: Stored::optional(folder, manifest.shapes, sizes)?,
            names: Stored::optional(folder, manifest.names, sizes)?,
            scenery: Stored::optional(folder, manifest.scenery, sizes)?,
            street_names: OnceLock::new(),
            directory: OnceLock::new(),
            callings: OnceLock::new(),
            ids: OnceLock::new(),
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

    /// An optional part, which must fit the timetable.
    fn fitting<'a, T: Part>(
        &self,
        stored: &'a Option<Stored<T>>,
        fits: fn(&T, &Timetable) -> bool,
    ) -> Result<Option<&'a T>> {
        let read = |stored: &'a Stored<T>| {
            let timetable = self.timetable.get()?;
            stored.get_if(|part| fits(part, timetable), |digest| self.misfit(digest))
        };
        stored.as_ref().map(read).transpose()
    }

    /// What answers show and no search needs, unless the network was built without it.
    pub fn details(&self) -> Result<Option<&Details>> {
        self.fitting(&self.details, |details, timetable| {
            details.routes.len() == timetable.routes.len()
                && details.trip_names.len() == timetable.trips.len()
        })
    }

    /// The same for what live updates name trips and calls by.
    pub fn numbering(&self) -> Result<Option<&Numbering>> {
        self.fitting(&self.numbering, Numbering::fits)
    }

    pub fn shapes(&self) -> Result<Option<&Shapes>> {
        self.fitting(&self.shapes, Shapes::fits)
    }

    /// A network without an extract has none.
    pub fn names(&self) -> Result<&Names> {
        static NONE: LazyLock<Names> = LazyLock::new(Names::default);
        self.names.as_ref().map_or(Ok(&*NONE), Stored::get)
    }

    pub fn street_names(&self) -> Result<&StreetNames> {
        let names = self.names()?;
        Ok(self.street_names.get_or_init(|| StreetNames::new(names)))
    }

    pub fn finder(&self) -> Result<Finder<'_>> {
        let (stops, timetable, names) = (&self.stops, self.timetable.get()?, self.names()?);
        let directory = self.directory.get_or_init(|| Directory::new(stops, timetable, names));
        Ok(Finder { directory, gazetteer: self.gazetteer(), stops, timetable, names })
    }

    pub fn callings(&self) -> Result<&Callings> {
        let timetable = self.timetable.get()?;
        Ok(self.callings.get_or_init(|| Callings::new(self.stops.stops.len(), timetable)))
    }

    pub fn ids(&self) -> Result<&Ids> {
        let timetable = self.timetable.get()?;
        Ok(self.ids.get_or_init(|| Ids::new(&self.stops, timetable)))
    }

    fn misfit(&self, part: Digest) -> Error {
        let (path, cause) = (part.path_in(&self.folder), "it does not fit the timetable".into());
        Error::store(StoreError::Damaged { path, cause })
    }

    pub fn rulebook(&self) -> Result<&Rulebook> {
        self.rulebook.get(|| {
            let timetable = self.timetable.get()?;
            let Some((stored, part)) = self.stored_rulebook.as_ref().zip(self.manifest.rulebook)
            else {
                return Ok(Rulebook::of_old(timetable));
            };
            Some(stored.read()?)
                .filter(|book| book.fits(timetable))
                .ok_or_else(|| self.misfit(part))
        })
    }

    /// The passenger that the network was built for, in one of its modes.
    pub fn usual_passenger(&self, mode: ModeId) -> Passenger {
        Passenger {
            mode,
            vehicles: None,
            change_time: self.manifest.settings.change_time,
            max_walk: NEVER,
        }
    }

    /// The passenger of `query`. Settings that come to the same give the same one, and so share a layout.
    pub fn passenger(&self, query: &Query) -> Result<Passenger> {
        let (usual, timetable) =
            (self.usual_passenger(self.mode_id(query.transfer_mode)?), self.timetable.get()?);
        let kinds = || Vehicles::of_types(timetable.routes.iter().map(|route| route.route_type));
        let seconds =
            |duration: Duration| duration.as_secs().min(LONGEST_JOURNEY as u64 + 1) as Seconds;
        let limit = query
            .max_walk
            .map(seconds)
            .filter(|&limit| limit < self.manifest.settings.max_duration);
        Ok(Passenger {
            vehicles: query
                .vehicles
                .and_then(|wanted| wanted.within(*self.vehicles.get_or_init(kinds))),
            change_time: query.change_time.map_or(usual.change_time, seconds),
            max_walk: limit.unwrap_or(NEVER),
            ..usual
        })
    }

    /// The terms of a passenger, without any live data.
    pub fn terms(
        &self,
        Passenger { mode, change_time, max_walk, .. }: Passenger,
    ) -> Result<Terms<'_>> {
        let (mode, rulebook) = (&self.modes[mode], self.rulebook()?);
        let usual = self.manifest.terms(
            &mode.about,
            self.timetable.get()?,
            rulebook,
            mode.pair_walks(rulebook)?,
        );
        Ok(Terms { change_time, max_walk, ..usual })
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
}
