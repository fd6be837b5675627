//! Which extract to take.
//!
//! An extract that holds a town's centre can still lack half its suburbs, and the next larger one
//! can be a hundred times the download. So what counts is how many of the people it holds.

use std::cmp::Reverse;

use serde::Serialize;
use stoop_model::geo::Point;

use super::extracts::Extract;
use super::site::Site;
use super::towns::Town;
use super::url::Url;
use crate::rectangle::Rectangle;

/// The share of the people of the town and its suburbs that an extract must hold.
const LEAST_SHARE: f64 = 2.0 / 3.0;
/// To hold all of the area, an extract may be this many times as large, or have this many square
/// kilometres.
const LARGER: f64 = 2.0;
const MODEST_SIZE: f64 = 50_000.0;
const TOWNS_SHOWN: usize = 4;

/// The chosen extract.
#[derive(Debug, Serialize)]
pub struct Streets {
    /// Its id in the index.
    pub id: String,
    /// Its name there.
    pub name: String,
    /// Where it is.
    pub url: Url,
    /// Why it is chosen and what it lacks, for people. Its wording may change.
    pub reason: String,
    /// The smallest extract that holds every town of the area, if this one does not.
    pub larger_url: Option<Url>,
}

pub fn choose(site: &Site, area: Rectangle, extracts: &[Extract]) -> Option<Streets> {
    let centre = site.town.position;
    let mut holding: Vec<_> = extracts.iter().filter(|extract| extract.holds(centre)).collect();
    holding.sort_by_cached_key(|extract| extract.size() as u64);

    // Suburbs abroad do not count, or a town on a border would need its continent.
    let is_counted = |town: &&Town| !town.is_district && town.country == site.town.country;
    let near: Vec<_> = site.towns_in(site.area(None)).filter(is_counted).collect();
    let people = |holds: &dyn Fn(Point) -> bool| -> f64 {
        near.iter().filter(|town| holds(town.position)).map(|town| f64::from(town.population)).sum()
    };
    let enough = LEAST_SHARE * people(&|_| true);
    let is_enough = |extract: &&&Extract| people(&|point| extract.holds(point)) >= enough;
    let smallest = *holding.iter().find(is_enough).or(holding.first())?;

    let mut towns: Vec<_> = site.towns_in(area).filter(|town| !town.is_district).collect();
    towns.sort_by_key(|town| Reverse(town.population));
    let whole = holding.iter().find(|extract| towns.iter().all(|t| extract.holds(t.position)));
    let most = MODEST_SIZE.max(LARGER * smallest.size());
    let chosen = whole.copied().filter(|whole| whole.size() <= most).unwrap_or(smallest);

    towns.retain(|town| !chosen.holds(town.position));
    let lacking: Vec<_> = towns.iter().take(TOWNS_SHOWN).map(|town| &*town.name).collect();
    let reason = match lacking.is_empty() {
        true => "the smallest extract that holds every town of the area".into(),
        false => format!(
            "the smallest extract that holds most of the city; it lacks {}{}, where walks are straight lines",
            lacking.join(", "),
            if towns.len() > lacking.len() { " and more" } else { "" }
        ),
    };
    Some(Streets {
        id: chosen.id.clone(),
        name: chosen.name.clone(),
        url: chosen.url.clone(),
        reason,
        larger_url: whole.filter(|_| !lacking.is_empty()).map(|whole| whole.url.clone()),
    })
}
