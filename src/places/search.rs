//! Ranking the places that a text matches, and deciding whether it means just one.

use std::collections::BTreeSet;

use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::names::{House, Names};
use stoop_model::stops::Stops;
use stoop_model::text::{css_colour, fold, quoted};
use stoop_model::timetable::Timetable;

use super::directory::{Directory, Entry, Kind};
use super::gazetteer::{CANDIDATES_SHOWN, Gazetteer, HINT};
use super::index::{Match, weight_of};
use super::words::{is_number, weight, words};
use crate::error::{Candidate, Error, ErrorKind, Line, Result};
use crate::request::{Label, Place, Vehicle};

/// A name is no candidate unless this share of the text is found in it.
const LEAST_SHARE: f32 = 0.3;
/// So many of the best are looked at more closely.
const FINALISTS: usize = 200;
/// What the highest standing adds to a score of at most 1.
const STANDING: f32 = 0.1;
/// A place is a rival of the first unless it matches worse by this, or is much less likely, or lies with it.
const CLEAR_LEAD: f32 = 0.06;
const CLEAR_STANDING: f32 = 0.35;
const TOGETHER_METRES: f64 = 500.0;
/// A lower score is only ever a suggestion.
const PLAUSIBLE: f32 = 0.55;
/// What a house number is worth that the street does not have.
const UNKNOWN_NUMBER: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub struct Finder<'a> {
    pub directory: &'a Directory,
    pub gazetteer: &'a Gazetteer,
    pub stops: &'a Stops,
    pub timetable: &'a Timetable,
    pub names: &'a Names,
}

/// A place that a text matches.
#[derive(Clone, Copy, Debug)]
struct Found<'a> {
    index: usize,
    entry: &'a Entry,
    house: Option<&'a House>,
    /// From 0 to 1.
    score: f32,
    /// Whether it accounts for the text, but for a word that only says where.
    is_whole: bool,
}

impl Found<'_> {
    fn position(&self) -> Point {
        self.house.map_or(self.entry.position, |house| house.position)
    }

    fn rank(&self) -> f32 {
        self.score + STANDING * self.entry.standing
    }

    fn is_rival_of(&self, first: &Self) -> bool {
        let are_stops = [self, first].iter().all(|one| matches!(one.entry.kind, Kind::Stops(_)));
        self.score > first.score - CLEAR_LEAD
            && (are_stops || self.entry.standing > first.entry.standing - CLEAR_STANDING)
            && (self.position().metres_to(first.position()) > TOGETHER_METRES
                || are_stops && fold(&self.entry.name) == fold(&first.entry.name))
    }
}

impl<'a> Finder<'a> {
    /// The best first.
    fn find(&self, text: &str) -> Vec<Found<'a>> {
        let (typed, directory) = (words(text), self.directory);
        let total: f32 = typed.iter().map(|word| weight(word)).sum();
        let entry = |found: &Match| {
            (directory.named[found.name], &directory.entries[directory.named[found.name]])
        };
        let score = |found: &Match| {
            found.weight / total
                * (0.7 + 0.3 * found.covered)
                * if found.is_in_order { 1.0 } else { 0.96 }
        };
        let rough = |found: &Match| score(found) + STANDING * entry(found).1.standing;
        let mut matches = directory.index.matches(&typed);
        matches.retain(|found| found.weight >= LEAST_SHARE * total);
        if matches.len() > FINALISTS {
            matches.select_nth_unstable_by(FINALISTS, |a, b| rough(b).total_cmp(&rough(a)));
            matches.truncate(FINALISTS);
        }
        let mut all = Vec::from_iter(matches.into_iter().map(|mut found| {
            let (index, entry) = entry(&found);
            let house = self.explain(entry, &typed, &mut found);
            let mut rest = typed.iter().enumerate().filter(|(at, _)| found.typed >> at & 1 == 0);
            // The name of the town is often added, whether or not the extract knows where that is.
            let spare = rest.next().filter(|(_, word)| {
                found.covered > 0.7 && directory.index.has(word) && !is_number(word)
            });
            let is_whole = found.typed.count_ones() as usize == typed.len()
                || spare.is_some() && rest.next().is_none();
            found.weight += spare.map_or(0.0, |(_, word)| 0.4 * weight(word));
            Found { index, entry, house, score: score(&found), is_whole }
        }));
        all.sort_by(|a, b| b.rank().total_cmp(&a.rank()).then(a.index.cmp(&b.index)));
        let mut seen = BTreeSet::new();
        all.retain(|found| seen.insert(found.index));
        all
    }

    /// Counts the words that its name lacks and that are a house number or its locality. Returns the house.
    fn explain(&self, entry: &Entry, typed: &[String], found: &mut Match) -> Option<&'a House> {
        let (mut house, mut around) = (None, None);
        for (at, word) in typed.iter().enumerate() {
            let worth = match entry.kind {
                _ if found.typed >> at & 1 == 1 => continue,
                Kind::Street(street) if is_number(word) && house.is_none() => {
                    house = self.names.streets[street]
                        .houses
                        .iter()
                        .find(|house| fold(&house.number).replace(' ', "") == *word);
                    if house.is_some() { 1.0 } else { UNKNOWN_NUMBER }
                }
                _ if has_initials_of(&entry.name, word) => 0.9,
                _ => {
                    let around = around.get_or_insert_with(|| {
                        Vec::from_iter(self.directory.localities(entry.position).flat_map(words))
                    });
                    if around.contains(word) { 0.95 } else { continue }
                }
            };
            found.typed |= 1 << at;
            found.weight += worth * weight_of(1 << at, typed.iter().map(|word| weight(word)));
        }
        house
    }

    pub fn search(self, text: &str) -> impl Iterator<Item = Candidate> + use<'a> {
        self.find(text).into_iter().map(move |found| self.candidate(found.entry, found.house))
    }

    /// The stops of each place that `text` matches, the best first.
    pub fn search_stops(self, text: &str) -> impl Iterator<Item = StopId> + use<'a> {
        self.find(text)
            .into_iter()
            .filter(|found| found.is_whole)
            .flat_map(|found| stops_of(found.entry))
            .copied()
    }

    /// The places of stops within `metres`, the nearest first.
    pub fn around(self, position: Point, metres: f64) -> impl Iterator<Item = Candidate> + use<'a> {
        let (directory, mut seen) = (self.directory, BTreeSet::new());
        let near = directory.stops.around(position).take_while(move |near| near.1 <= metres);
        let served = near
            .map(|(stop, metres)| (StopId::new(stop), metres))
            .filter(|near| !directory.routes[near.0].is_empty());
        served.filter(move |near| seen.insert(directory.of_stop[near.0])).map(
            move |(stop, metres)| Candidate {
                metres: Some(metres.round() as u32),
                ..self.with_stop(stop)
            },
        )
    }

    /// The places of every kind near `position`, the nearest first. A street stands for its nearest address, if one
    /// is about as near as the street itself.
    #[cfg(feature = "cli")]
    pub fn nearest(self, position: Point) -> impl Iterator<Item = Candidate> + use<'a> {
        const FARTHEST_METRES: f64 = 1000.0;
        const SET_BACK_METRES: f64 = 30.0;
        let plane = stoop_model::plane::Plane::at(position);
        let metres = |to: Point| plane.xy(to).metres();
        let measure = |entry: &'a Entry| match &entry.kind {
            Kind::Stops(stops) => {
                let nearest = stops.iter().map(|&stop| metres(self.stops.stops[stop].position));
                (nearest.fold(f64::MAX, f64::min), entry, None)
            }
            Kind::Landmark(_) => (metres(entry.position), entry, None),
            &Kind::Street(index) => {
                let street = &self.names.streets[index];
                let pieces = street.lines.iter().flat_map(|line| line.points.array_windows());
                let beside = |ends: &[Point; 2]| {
                    plane.xy(position).nearest_on(ends.map(|end| plane.xy(end))).metres()
                };
                let way = pieces.map(beside).fold(f64::MAX, f64::min);
                let houses =
                    street.houses.iter().map(|house| (metres(house.position), entry, Some(house)));
                let house = houses.min_by(|a, b| a.0.total_cmp(&b.0));
                house.filter(|house| house.0 - SET_BACK_METRES <= way).unwrap_or((way, entry, None))
            }
        };
        let mut near = Vec::from_iter(
            self.directory.entries.iter().map(measure).filter(|near| near.0 <= FARTHEST_METRES),
        );
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().map(move |(metres, entry, house)| Candidate {
            metres: Some(metres.round() as u32),
            ..self.candidate(entry, house)
        })
    }

    /// The GTFS type of each route that calls at `stop`.
    #[cfg(feature = "cli")]
    pub fn route_types(self, stop: StopId) -> impl Iterator<Item = i16> + use<'a> {
        self.directory.routes[stop].iter().map(|&route| self.timetable.routes[route].route_type)
    }

    pub fn stops_within(&self, position: Point, metres: f64) -> Vec<StopId> {
        self.directory.stops.within(position, metres).map(|(stop, _)| StopId::new(stop)).collect()
    }

    /// The place that `stop` belongs to.
    pub fn with_stop(&self, stop: StopId) -> Candidate {
        self.candidate(self.entry_of(stop), None)
    }

    /// All stops of that place.
    pub fn stops_with(&self, stop: StopId) -> &'a [StopId] {
        stops_of(self.entry_of(stop))
    }

    fn entry_of(&self, stop: StopId) -> &'a Entry {
        &self.directory.entries[self.directory.of_stop[stop]]
    }

    /// The one plausible meaning of `text`, or else an error with the candidates.
    pub fn place(&self, text: &str) -> Result<Place> {
        let all = self.find(text);
        let plausible = all.first().filter(|first| first.is_whole && first.score >= PLAUSIBLE);
        if let Some(first) =
            plausible.filter(|first| !all[1..].iter().any(|other| other.is_rival_of(first)))
        {
            let place = match &first.entry.kind {
                Kind::Stops(stops) => self.gazetteer.place_of(stops.iter().copied()),
                _ => Place::at(first.position()),
            };
            let name = self.name(first.entry, first.house);
            return Ok(place.labelled(Label {
                typed: (words(text) != words(&name)).then(|| text.trim().into()),
                name,
            }));
        }
        let candidates = Vec::from_iter(
            all.iter().take(CANDIDATES_SHOWN).map(|found| self.candidate(found.entry, found.house)),
        );
        let (list, text) = (
            String::from_iter(candidates.iter().map(|candidate| format!("\n  {candidate}"))),
            quoted(text),
        );
        let error = match (plausible, all.is_empty()) {
            (Some(_), _) => Error::new(
                ErrorKind::AmbiguousPlace,
                format!("{text} can mean several places; name one by its id:{list}"),
            ),
            (None, false) => Error::new(
                ErrorKind::UnknownPlace,
                format!("no stop or place is called {text}; these are similar:{list}"),
            ),
            (None, true) => Error::new(
                ErrorKind::UnknownPlace,
                format!("no stop or place is called {text}\n  {HINT}"),
            ),
        };
        Err(error.with_candidates(candidates))
    }

    fn name(&self, entry: &Entry, house: Option<&House>) -> String {
        house.map_or(entry.name.clone(), |house| format!("{} {}", entry.name, house.number))
    }

    fn candidate(&self, entry: &Entry, house: Option<&House>) -> Candidate {
        let position = house.map_or(entry.position, |house| house.position);
        let (lat, lon, stops) = (position.lat(), position.lon(), stops_of(entry));
        let lines = self.lines(stops);
        let (kind, category) = match entry.kind {
            Kind::Stops(_) => ("stop", None),
            Kind::Street(_) => (if house.is_some() { "address" } else { "street" }, None),
            Kind::Landmark(index) => {
                ("landmark", Some(self.names.landmarks[index].category.clone()))
            }
        };
        Candidate {
            place: self
                .gazetteer
                .reference_to(self.stops, stops)
                .unwrap_or_else(|| format!("{lat:.6},{lon:.6}")),
            name: self.name(entry, house),
            kind,
            category,
            locality: self
                .directory
                .localities(position)
                .find(|&name| name != entry.name)
                .map(String::from),
            near: self
                .directory
                .stops
                .around(position)
                .next()
                .filter(|_| stops.is_empty())
                .map(|(stop, _)| self.entry_of(StopId::new(stop)).name.clone()),
            lat,
            lon,
            modes: lines.chunk_by(|a, b| a.mode == b.mode).map(|same| same[0].mode).collect(),
            lines,
            metres: None,
        }
    }

    /// Buses come last, and line 9 before line 10.
    fn lines(&self, stops: &[StopId]) -> Vec<Line> {
        let routes = stops
            .iter()
            .flat_map(|&stop| &self.directory.routes[stop])
            .map(|&route| &self.timetable.routes[route]);
        let mut lines = Vec::from_iter(routes.map(|route| Line {
            name: route.name.clone(),
            mode: Vehicle::of_route_type(route.route_type).name(),
            color: route.colour.map(css_colour),
        }));
        lines.sort_by_cached_key(|line| {
            (line.mode == Vehicle::Bus.name(), line.mode, line.name.len(), line.name.clone())
        });
        lines.dedup_by(|a, b| (a.mode, &a.name) == (b.mode, &b.name));
        lines
    }
}

/// Whether a name has a few capitals that stand for `word`, as in "HD Hauptbahnhof" for Heidelberg.
fn has_initials_of(name: &str, word: &str) -> bool {
    let stands_for = |short: &str| {
        let mut letters = word.chars().map(|letter| letter.to_ascii_uppercase());
        short.chars().next() == letters.clone().next()
            && short.chars().all(|capital| letters.any(|letter| letter == capital))
    };
    let is_short = |short: &&str| {
        (2..=3).contains(&short.len()) && short.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    word.len() >= 5
        && name.chars().any(char::is_lowercase)
        && name.split([' ', '-', ',']).filter(is_short).any(stands_for)
}

fn stops_of(entry: &Entry) -> &[StopId] {
    if let Kind::Stops(stops) = &entry.kind { stops } else { &[] }
}
