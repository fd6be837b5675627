//! Which town a name means.

use std::cmp::Reverse;
use std::fmt;

use serde::Serialize;
use stoop_model::geo::Point;
use stoop_model::text::{Printable, grouped, quoted};
use strsim::normalized_damerau_levenshtein as likeness;

use super::Wanted;
use super::towns::Town;
use super::words::Words;
use crate::error::{BuildError, Result};

/// What a town's population counts for when the name is its own name in another language, and when
/// it is a nickname or a name of the past. Likeness to its own name tells the two apart.
const TRANSLATED: f64 = 0.5;
const FORMER: f64 = 0.02;
/// How like a name must be to be offered in its place.
const NEAR_MISS: f64 = 0.7;
const PLACES_SHOWN: usize = 5;

/// A town, as the user is told of it.
#[derive(Debug, Serialize)]
pub struct Place {
    /// Its name in GeoNames.
    pub name: String,
    /// Its country's two letters.
    pub country: String,
    /// GeoNames' code of its state or province.
    pub region: String,
    /// Degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
    /// 0 if it is unknown.
    pub population: u32,
    /// How far it is from the point that the user gave.
    #[serde(skip)]
    kilometres_away: Option<u64>,
}

impl Place {
    pub(super) fn new(town: &Town, near: Option<Point>) -> Self {
        Self {
            name: town.name.clone(),
            country: town.country.clone(),
            region: town.region.clone(),
            lat: town.position.lat(),
            lon: town.position.lon(),
            population: town.population,
            kilometres_away: near
                .map(|near| (near.metres_to(town.position) / 1000.0).round() as u64),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, country, region, lat, lon, .. } = self;
        // Most countries number their regions, which tells a reader nothing.
        let is_telling =
            !region.is_empty() && region.bytes().all(|byte| byte.is_ascii_alphabetic());
        let region = if is_telling { format!("{region}, ") } else { String::new() };
        write!(f, "{} (", Printable(format_args!("{name}, {region}{country}")))?;
        match self.population {
            0 => write!(f, "of unknown size")?,
            people => write!(f, "{} people", grouped(people.into()))?,
        }
        write!(f, ", at {lat:.3},{lon:.3}")?;
        match self.kilometres_away {
            Some(kilometres @ 1..) => write!(f, ", {} km away)", grouped(kilometres)),
            _ => write!(f, ")"),
        }
    }
}

/// The town that is meant, and its namesakes. With a point, a name that is unknown means that point.
pub fn resolve(wanted: Wanted, towns: &[Town]) -> Result<(Town, Vec<Place>)> {
    let name = Words::new(wanted.name);
    if name.is_empty() {
        return Err(BuildError::Setting(format!("{} is not a name", quoted(wanted.name))));
    }
    let mut named: Vec<_> = towns.iter().filter_map(|t| Some((weight(t, &name)?, t))).collect();
    named.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut fitting, abroad): (Vec<_>, Vec<_>) =
        named.into_iter().map(|(_, town)| town).partition(|town| is_in(town, wanted.country));
    let metres = |town: &Town| wanted.near.map_or(0, |near| near.metres_to(town.position) as u64);
    fitting.sort_by_key(|town| metres(town));
    if let [town, others @ ..] = &fitting[..] {
        let others = others.iter().map(|other| Place::new(other, wanted.near));
        return Ok(((*town).clone(), others.collect()));
    }
    let Some(position) = wanted.near else { return Err(unknown(wanted, &name, &abroad, towns)) };
    let nearest = towns.iter().min_by_key(|town| metres(town)).map(|town| &*town.country);
    let country = wanted.country.or(nearest).unwrap_or_default().to_ascii_uppercase();
    Ok((Town { name: wanted.name.trim().into(), position, country, ..Town::default() }, Vec::new()))
}

fn is_in(town: &Town, country: Option<&str>) -> bool {
    country.is_none_or(|country| town.country.eq_ignore_ascii_case(country))
}

/// How likely `name` is to mean `town`, if it can.
fn weight(town: &Town, name: &Words) -> Option<f64> {
    let own = town.own_names();
    let share = if own.contains(name) {
        1.0
    } else if !town.other_names().any(|other| other == *name) {
        return None;
    } else if likeness(own[0].as_str(), name.as_str()) >= 0.5 {
        TRANSLATED
    } else {
        FORMER
    };
    Some(share * f64::from(town.population))
}

fn unknown(wanted: Wanted, name: &Words, abroad: &[&Town], towns: &[Town]) -> BuildError {
    let closeness = |town: &Town| {
        let [own, _] = town.own_names();
        let is_part = own.has(name.as_str()) || name.has(own.as_str());
        let closeness = likeness(own.as_str(), name.as_str());
        if is_part { closeness.max(NEAR_MISS) } else { closeness }
    };
    let here = towns.iter().filter(|town| is_in(town, wanted.country));
    let mut alike: Vec<_> =
        here.map(|town| (closeness(town), town)).filter(|(like, _)| *like >= NEAR_MISS).collect();
    alike.sort_by_key(|(like, town)| Reverse(((like * 10.0) as u8, town.population)));
    let shown = abroad.iter().copied().chain(alike.into_iter().map(|(_, town)| town));
    let shown =
        shown.take(PLACES_SHOWN).map(|town| format!("\n  perhaps {}", Place::new(town, None)));
    let country = wanted.country.map_or(String::new(), |code| format!(" in {}", Printable(code)));
    BuildError::Unsuitable(format!(
        "no city{country} is called {}{}\n  \
         the catalogue has places of over 15,000 people; for a smaller one, add --near LAT,LON",
        quoted(wanted.name),
        shown.collect::<String>()
    ))
}
