//! From the name of a place to the feeds and the extract that its network needs.
//!
//! ```text
//! catalogues -> towns -> naming -> site --+-> ties -> evidence -> choice --+-> Region -> city_file
//!            -> listings -----------------+                                |
//!            -> extracts ------------------------------------> streets ----+
//! ```
//!
//! All text in a catalogue is a stranger's. It is kept as it is, and made harmless where it is
//! shown or written. Only addresses are checked at once, by `url`.

mod catalogues;
mod choice;
mod city_file;
mod evidence;
mod extracts;
mod listings;
mod naming;
mod site;
mod streets;
mod ties;
mod towns;
mod url;
mod words;

use serde::{Serialize, Serializer};
use stoop_model::geo::Point;
use stoop_model::text::Printable;

pub use self::catalogues::Catalogues;
pub use self::choice::Candidate;
pub use self::city_file::check_is_new;
pub use self::listings::Realtime;
pub use self::naming::Place;
use self::site::Site;
pub use self::streets::Streets;
pub use self::url::Url;
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::rectangle::Rectangle;

/// Whose data the result is made from.
const CREDIT: &str = "Places are from GeoNames (CC BY 4.0), feeds from the Mobility Database by \
    MobilityData (CC0), and extracts from Geofabrik, of data by OpenStreetMap contributors (ODbL).";
/// How many feeds an error lists.
const FEEDS_SHOWN: usize = 5;

/// What the user asks for.
#[derive(Clone, Copy, Debug)]
pub struct Wanted<'a> {
    /// The place's name, in any case and language.
    pub name: &'a str,
    /// Its country's two letters.
    pub country: Option<&'a str>,
    /// A point near it.
    pub near: Option<Point>,
}

/// What was found. Its fields are those of `stoop find --format json`: add, but never rename.
#[derive(Debug, Serialize)]
pub struct Region {
    /// The place that the name is taken to mean.
    pub place: Place,
    /// The others that it could mean, the likeliest first.
    pub namesakes: Vec<Place>,
    /// What the feeds are cut to.
    #[serde(serialize_with = "as_text")]
    pub area: Rectangle,
    /// The chosen feeds, of which there is at least one, and then the others. The best come first.
    pub feeds: Vec<Candidate>,
    /// The extract, unless none holds the place.
    pub extract: Option<Streets>,
    /// Whose data this is made from.
    pub credit: &'static str,
}

fn as_text<S: Serializer>(area: &Rectangle, to: S) -> std::result::Result<S::Ok, S::Error> {
    to.collect_str(area)
}

/// Finds the sources of a place.
pub fn find(wanted: Wanted, catalogues: &Catalogues, progress: Progress) -> Result<Region> {
    let towns = catalogues.towns(progress)?;
    let (town, namesakes) = naming::resolve(wanted, &towns)?;
    let (listings, extracts) = (catalogues.listings(progress)?, catalogues.extracts(progress)?);
    let site = Site::new(&town, &towns);
    let (feeds, reach) = choice::choose(evidence::gather(&site, &listings, &extracts));
    let place = Place::new(&town, wanted.near);
    if !feeds.iter().any(|feed| feed.chosen) {
        return Err(without_feeds(&place, &feeds, !namesakes.is_empty()));
    }
    let area = site.area(reach);
    let extract = streets::choose(&site, area, &extracts);
    Ok(Region { place, namesakes, area, feeds, extract, credit: CREDIT })
}

fn without_feeds(place: &Place, others: &[Candidate], has_namesakes: bool) -> BuildError {
    let mut message = format!("the catalogue has no usable feed for {place}");
    for feed in others.iter().filter(|feed| !feed.is_remote).take(FEEDS_SHOWN) {
        message += &format!("\n  {feed}: {}", Printable(&feed.reason));
        message.extend(feed.url.iter().map(|url| format!("\n    {url}")));
    }
    if has_namesakes {
        message += "\n  if you mean another place of that name, give --country or --near";
    }
    message += "\n  ask its operator for a GTFS feed, and name that with --gtfs, or GTFS= for make";
    BuildError::Unsuitable(message)
}
