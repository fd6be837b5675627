//! An opened network, as users see it.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use stoop_model::manifest::Manifest;

use super::data::NetworkData;
use crate::error::{Error, Result};
use crate::request::Place;

/// A built network. It never changes, is cheap to clone, and can be shared between threads.
///
/// Its parts are read when a query first needs them, and it keeps about 512 MiB of the dates that
/// were asked for last. It stays whole when its folder is rebuilt; open the folder again to get the
/// new network.
#[derive(Clone)]
pub struct Network(Arc<NetworkData>);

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
            let opened = NetworkData::open(folder, manifest.clone());
            // A build may have published and removed parts since the manifest was read.
            match opened.is_err().then(|| Manifest::read(folder)) {
                Some(Ok(newer)) if newer != manifest => manifest = newer,
                _ => return opened.map(|data| Self(Arc::new(data))),
            }
        }
    }

    /// The place that `text` names: `stop:ID`, `stop:FEED:ID`, `LAT,LON`, or the name of a stop or
    /// station, whatever its case and accents.
    ///
    /// # Errors
    ///
    /// Fails if nothing or more than one place is meant. The error lists the candidates.
    pub fn place(&self, text: &str) -> Result<Place> {
        match Place::parse_point(text) {
            Some(point) => point.map(Place::at),
            None => self.0.gazetteer().place(text),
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

    /// Not for the command line or the server.
    pub(crate) fn data(&self) -> &NetworkData {
        &self.0
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Network").field(&self.0.folder).finish()
    }
}
