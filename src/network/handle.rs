//! An opened network, as users see it.

use std::fmt;
use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use stoop_model::manifest::Manifest;

use super::data::NetworkData;
use super::live::Live;
use crate::error::{Error, Result};
use crate::realtime::{Realtime, RealtimeReport};

/// A built network. It never changes, is cheap to clone, and can be shared between threads.
///
/// Its parts are read when a query first needs them, and it keeps about 512 MiB of the dates that
/// were asked for last. It stays whole when its folder is rebuilt; open the folder again to get the
/// new network.
#[derive(Clone)]
pub struct Network {
    data: Arc<NetworkData>,
    pub(super) live: Option<Arc<Live>>,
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
            let opened = NetworkData::open(folder, manifest.clone());
            // A build may have published and removed parts since the manifest was read.
            match opened.is_err().then(|| Manifest::read(folder)) {
                Some(Ok(newer)) if newer != manifest => manifest = newer,
                _ => return opened.map(|data| Self { data: Arc::new(data), live: None }),
            }
        }
    }

    /// The first and last service date.
    pub fn dates(&self) -> RangeInclusive<Date> {
        self.data.manifest.dates.range()
    }

    /// The zone of times that have no offset.
    pub fn time_zone(&self) -> &TimeZone {
        &self.data.zone
    }

    /// A snapshot of the network as these GTFS-Realtime messages have it. They take the place of any that
    /// it has already, and it shares all else with this network, which stays as it is.
    ///
    /// On the dates that an update touches, shortcuts do not hold: [`Algorithm::Auto`](crate::Algorithm::Auto)
    /// searches the streets, and naming a shortcut algorithm is an error.
    ///
    /// ```no_run
    /// use stoop::{Network, Realtime};
    ///
    /// let network = Network::open("networks/kingston")?;
    /// let mut router = network.router();
    /// let live = network.with_updates(&[Realtime::decode(std::fs::read("trip-updates.pb")?)?])?;
    /// eprintln!("{}", live.realtime_reports()[0]);
    /// router.move_to(&live);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a message is [for a feed](Realtime::for_feed) that the network lacks, or a part of the network
    /// is damaged. An update that fits no trip is no error: see [`Self::realtime_reports`].
    pub fn with_updates(&self, messages: &[Realtime]) -> Result<Self> {
        Live::new(&self.data, messages).map(|live| self.with_live(Some(live)))
    }

    /// What came of each message of a snapshot.
    pub fn realtime_reports(&self) -> &[RealtimeReport] {
        self.live().map_or(&[], |live| &live.reports)
    }

    pub(crate) fn with_live(&self, live: Option<Live>) -> Self {
        Self { data: self.data.clone(), live: live.map(Arc::new) }
    }

    pub(crate) fn live(&self) -> Option<&Live> {
        self.live.as_deref()
    }

    /// Whether both are the same opened network, whatever their live data.
    pub(crate) fn shares_data_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.data, &other.data)
    }

    /// Not for the command line or the server.
    pub(crate) fn data(&self) -> &NetworkData {
        &self.data
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Network").field(&self.data.folder).finish()
    }
}
