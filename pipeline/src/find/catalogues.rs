//! Where the three catalogues come from.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};

use super::extracts::{self, Extract};
use super::listings::{self, Listing};
use super::towns::{self, Town};
use crate::error::{BuildError, Result};
use crate::fetch::cached::Cache;
use crate::progress::Progress;
use crate::settings::{Downloads, Settings};
use crate::source::Source;

/// Far more than any catalogue has, and little enough to hold in memory.
pub(super) const MOST_BYTES: u64 = 250_000_000;

/// The files or addresses of the catalogues.
#[derive(Clone, Debug)]
pub struct Catalogues {
    /// GeoNames' cities.
    pub cities: Source,
    /// The Mobility Database's feeds.
    pub feeds: Source,
    /// Geofabrik's extracts.
    pub extracts: Source,
}

impl Catalogues {
    /// At their publishers.
    pub fn published() -> Self {
        Self {
            cities: Source::new("https://download.geonames.org/export/dump/cities15000.zip"),
            feeds: Source::new("https://files.mobilitydatabase.org/feeds_v2.csv"),
            extracts: Source::new("https://download.geofabrik.de/index-v1.json"),
        }
    }

    /// In a folder, so that nothing is fetched.
    pub fn in_folder(folder: &Path) -> Self {
        let [cities, feeds, extracts] =
            ["cities15000.zip", "feeds_v2.csv", "geofabrik-index-v1.json"]
                .map(|name| Source::Path(folder.join(name)));
        Self { cities, feeds, extracts }
    }

    pub(super) fn towns(&self, progress: Progress) -> Result<Vec<Town>> {
        load(&self.cities, "cities", towns::read, progress)
    }

    pub(super) fn listings(&self, progress: Progress) -> Result<Vec<Listing>> {
        load(&self.feeds, "feeds", listings::read, progress)
    }

    pub(super) fn extracts(&self, progress: Progress) -> Result<Vec<Extract>> {
        load(&self.extracts, "extracts", extracts::read, progress)
    }
}

/// `read` gets the file, and what messages call it.
fn load<T>(
    source: &Source,
    kind: &str,
    read: fn(File, &str) -> Result<Vec<T>>,
    progress: Progress,
) -> Result<Vec<T>> {
    let read = |path: &Path, name: &str| {
        let entries = read(File::open(path).map_err(BuildError::io("read", path))?, name)?;
        if entries.is_empty() {
            return Err(BuildError::input(name, format!("it lists no {kind}")));
        }
        Ok(entries)
    };
    let loaded = match source {
        Source::Path(path) => read(path, &path.display().to_string()),
        Source::Web(address) => {
            let settings = Downloads { most_bytes: MOST_BYTES, ..Settings::default().downloads };
            let cache = Cache { folder: cache_folder(), settings, progress };
            cache.get(address, |path| read(path, &address.to_string()))
        }
    };
    // The readers' advice is for the author of a file, which the user is not.
    loaded.map_err(|error| match error {
        BuildError::Input { file, line, cause } => {
            let problem = cause.lines().next().unwrap_or_default();
            let cause = format!(
                "{problem}\n  this should be the catalogue of {kind}; name another with --{kind}-url \
                 or STOOP_{}_URL, or a folder of copies with --catalogue",
                kind.to_uppercase()
            );
            BuildError::Input { file, line, cause }
        }
        other => other,
    })
}

fn cache_folder() -> Option<PathBuf> {
    let named = |name| env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let all = (named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA")))
        .or_else(|| env::home_dir().map(|home| home.join(".cache")))?;
    Some(all.join("stoop").join("catalogues"))
}
