//! The Mobility Database's list of feeds, with its redirects followed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;

use serde::Serialize;
use stoop_model::geo::Point;

use super::url::Url;
use super::words::Words;
use crate::error::Result;
use crate::table::Table;

/// Where a row says that its feed is. The catalogue derives this from the stops, and often names
/// a parish, a suburb or the far end of a line.
#[derive(Clone, Debug)]
pub struct Filing {
    pub country: String,
    pub subdivision: Words,
    pub municipality: String,
    pub municipality_words: Words,
}

/// A GTFS feed that nothing has replaced.
#[derive(Clone, Debug)]
pub struct Listing {
    pub id: String,
    pub provider: String,
    pub name: String,
    /// Those of its provider and its name.
    pub words: Words,
    pub filing: Filing,
    /// Those of the rows that redirect to it.
    pub former_filings: Vec<Filing>,
    /// The south-western and the north-eastern corner of the box around its stops.
    pub corners: Option<[Point; 2]>,
    /// `active`, `inactive`, `future` or `development`.
    pub status: String,
    pub is_official: bool,
    /// The publisher's address.
    pub url: Option<Url>,
    pub needs_key: bool,
    /// Where to ask for the key.
    pub key_page: Option<Url>,
    /// The catalogue's own copy.
    pub copy: Option<Url>,
    pub licence: String,
    pub realtime: Vec<Realtime>,
}

/// A GTFS-Realtime address that goes with a feed.
#[derive(Clone, Debug, Serialize)]
pub struct Realtime {
    /// Where it is.
    pub url: Url,
    /// Some of `trip updates`, `vehicle positions` and `alerts`.
    pub kinds: Vec<&'static str>,
    /// Whether its publisher asks for a key.
    pub needs_key: bool,
}

impl Listing {
    /// Whether its service had ended when the catalogue last looked.
    pub fn is_inactive(&self) -> bool {
        self.status == "inactive"
    }

    /// Whether only the catalogue's copy can be fetched as it is.
    pub fn needs_copy(&self) -> bool {
        let is_unfit = self.needs_key || self.url.as_ref().is_none_or(Url::names_inner_folder);
        is_unfit && self.copy.is_some()
    }

    /// The address for a city file.
    pub fn source(&self) -> Option<&Url> {
        if self.needs_copy() { self.copy.as_ref() } else { self.url.as_ref() }
    }
}

const REALTIME_KINDS: [(&str, &str); 3] =
    [("tu", "trip updates"), ("vp", "vehicle positions"), ("sa", "alerts")];

pub fn read(file: File, name: &str) -> Result<Vec<Listing>> {
    let mut table = Table::open(name, file, None, &["id", "data_type", "provider"])?;
    let (id, kind) = (table.required("id")?, table.required("data_type")?);
    let (provider, country) =
        (table.required("provider")?, table.required("location.country_code")?);
    let (url, status) = (table.required("urls.direct_download")?, table.required("status")?);
    let south = table.required("location.bounding_box.minimum_latitude")?;
    let west = table.required("location.bounding_box.minimum_longitude")?;
    let north = table.required("location.bounding_box.maximum_latitude")?;
    let east = table.required("location.bounding_box.maximum_longitude")?;
    let [subdivision, municipality, name, official] =
        ["location.subdivision_name", "location.municipality", "name", "is_official"]
            .map(|name| table.optional(name));
    let [key, key_page, copy, licence] =
        ["urls.authentication_type", "urls.authentication_info", "urls.latest", "urls.license"]
            .map(|name| table.optional(name));
    let [redirect, timetables, entities] =
        ["redirect.id", "static_reference", "entity_type"].map(|name| table.optional(name));

    let mut rows = Rows::default();
    while let Some(row) = table.next_row()? {
        let (id, kind) = (row.get(id).to_owned(), row.get(kind).to_ascii_lowercase());
        let (url, status) = (Url::new(row.get(url)), row.get(status).to_ascii_lowercase());
        let (successors, needs_key) = (ids(row.get(redirect)), !["", "0"].contains(&row.get(key)));
        let is_current = status != "deprecated" && successors.is_empty();
        if kind == "gtfs_rt" || kind == "gtfs-rt" {
            let has = |code: &str| row.get(entities).split('|').any(|entity| entity == code);
            let kinds =
                REALTIME_KINDS.iter().filter(|kind| has(kind.0)).map(|kind| kind.1).collect();
            let realtime = url.filter(|_| is_current).map(|url| Realtime { url, kinds, needs_key });
            rows.realtime.extend(realtime.map(|realtime| (ids(row.get(timetables)), realtime)));
            continue;
        }
        // Some realtime addresses are listed as timetables.
        if kind != "gtfs"
            || id.is_empty()
            || url.as_ref().is_some_and(|url| url.file_name().ends_with(".pb"))
        {
            continue;
        }
        let filing = Filing {
            country: row.get(country).to_ascii_uppercase(),
            subdivision: Words::new(row.get(subdivision)),
            municipality: row.get(municipality).into(),
            municipality_words: Words::new(row.get(municipality)),
        };
        if !is_current {
            rows.replaced.insert(id, (successors, filing));
            continue;
        }
        let corner = |lat, lon| Point::new(row.number(lat)?, row.number(lon)?);
        let corners = corner(south, west).zip(corner(north, east)).filter(|&(a, b)| {
            a.lat() <= b.lat() && a.lon() <= b.lon() && [a, b] != [Point::default(); 2]
        });
        let listing = Listing {
            id: id.clone(),
            provider: row.get(provider).into(),
            name: row.get(name).into(),
            words: Words::new(&format!("{} {}", row.get(provider), row.get(name))),
            filing,
            former_filings: Vec::new(),
            corners: corners.map(Into::into),
            status: if status.is_empty() { "active".into() } else { status },
            is_official: row.get(official).eq_ignore_ascii_case("true"),
            url,
            needs_key,
            key_page: Url::new(row.get(key_page)),
            copy: Url::new(row.get(copy)),
            licence: row.get(licence).into(),
            realtime: Vec::new(),
        };
        rows.current.entry(id).or_insert(listing);
    }
    Ok(rows.follow_redirects())
}

fn ids(text: &str) -> Vec<String> {
    text.split('|').map(str::trim).filter(|id| !id.is_empty()).map(String::from).collect()
}

#[derive(Default)]
struct Rows {
    current: BTreeMap<String, Listing>,
    /// Each with the ids that it redirects to.
    replaced: BTreeMap<String, (Vec<String>, Filing)>,
    /// Each with the ids of its timetables.
    realtime: Vec<(Vec<String>, Realtime)>,
}

impl Rows {
    /// No chain in the catalogue is nearly this long.
    const MOST_STEPS: usize = 100;

    /// Hands what names a replaced feed on to its successors.
    fn follow_redirects(mut self) -> Vec<Listing> {
        for (successors, filing) in self.replaced.values() {
            for id in self.reached_from(successors) {
                self.current.entry(id).and_modify(|feed| feed.former_filings.push(filing.clone()));
            }
        }
        for (timetables, realtime) in &self.realtime {
            for id in self.reached_from(timetables) {
                self.current.entry(id).and_modify(|feed| {
                    if feed.realtime.iter().all(|known| known.url != realtime.url) {
                        feed.realtime.push(realtime.clone());
                    }
                });
            }
        }
        self.current.into_values().collect()
    }

    /// `ids`, and all that they redirect to. Chains may fork, join and run in circles.
    fn reached_from(&self, ids: &[String]) -> BTreeSet<String> {
        let (mut reached, mut open) = (BTreeSet::new(), Vec::from_iter(ids));
        while let Some(id) = open.pop().filter(|_| reached.len() < Self::MOST_STEPS) {
            if reached.insert(id.clone()) {
                open.extend(self.replaced.get(id).into_iter().flat_map(|(next, _)| next));
            }
        }
        reached
    }
}
