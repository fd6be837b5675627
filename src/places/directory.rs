//! The places of a network that people name.

use std::collections::{BTreeMap, BTreeSet};

use stoop_model::clusters::{clusters, middle};
use stoop_model::geo::Point;
use stoop_model::ids::{RouteId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::names::{Landmark, Names};
use stoop_model::rows::Rows;
use stoop_model::scenery::Feature;
use stoop_model::snap::PointIndex;
use stoop_model::stops::Stops;
use stoop_model::timetable::Timetable;

use super::index::Index;
use super::words::words;

/// Stops of one name are one place if steps of this length join them, such as across a street.
const SAME_PLACE_METRES: f64 = 300.0;
/// Those that then spread further are the stops along a street, and only close ones stay together.
const WIDEST_PLACE_METRES: f64 = 400.0;
const CLOSE_METRES: f64 = 100.0;

/// A place is taken to be in the nearest landmark of each of these kinds, within so many metres.
const LOCALITIES: [(&[&str], f64); 3] = [
    (&["borough", "suburb", "quarter", "neighbourhood", "village", "hamlet"], 1500.0),
    (&["town"], 4000.0),
    (&["city"], 10_000.0),
];

#[derive(Debug)]
pub enum Kind {
    Stops(Vec<StopId>),
    /// The index of a street of the names.
    Street(usize),
    /// That of a landmark.
    Landmark(usize),
}

#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub kind: Kind,
    pub position: Point,
    /// How likely it is to be meant, from 0 to 1.
    pub standing: f32,
}

#[derive(Debug)]
pub struct Directory {
    /// The places of stops come first.
    pub(super) entries: Vec<Entry>,
    pub(super) index: Index,
    /// The entry of each name in the index.
    pub(super) named: Vec<usize>,
    pub(super) of_stop: IdVec<StopId, usize>,
    pub(super) routes: Rows<RouteId, StopId>,
    pub(super) stops: PointIndex,
    /// The entries of each of [`LOCALITIES`].
    localities: [PointIndex; 3],
}

/// A station with its platforms, or a stop that has no station.
struct Unit<'a> {
    name: &'a str,
    stops: Vec<StopId>,
    positions: Vec<Point>,
}

impl Directory {
    pub fn new(stops: &Stops, timetable: &Timetable, names: &Names) -> Self {
        let (routes, events) = service(stops, timetable);
        let mut entries = places_of_stops(stops, &events);
        let mut of_stop = IdVec::from(vec![0; stops.stops.len()]);
        let mut aliases = BTreeSet::new();
        for (index, entry) in entries.iter().enumerate() {
            let Kind::Stops(own) = &entry.kind else { continue };
            own.iter().for_each(|&stop| of_stop[stop] = index);
            // Some platforms have the name that people use, and their station another.
            let others = own.iter().map(|&stop| stops.stops[stop].name.as_str());
            aliases.extend(others.filter(|&name| name != entry.name).map(|name| (index, name)));
        }
        let index_of_stops =
            PointIndex::new(stops.iter().map(|(id, stop)| (id.index(), stop.position)));
        for (index, street) in names.streets.iter().enumerate() {
            // Of the streets of one name, that with the busiest stop beside it is the likeliest.
            let near = index_of_stops
                .within(street.position, 2.0 * SAME_PLACE_METRES)
                .map(|(stop, _)| entries[of_stop[StopId::new(stop)]].standing);
            let is_main = street.lines.iter().any(|line| line.feature >= Feature::Road);
            let standing = 0.05 + 0.05 * f32::from(is_main) + 0.2 * near.fold(0.0, f32::max);
            entries.push(Entry {
                name: street.name.clone(),
                kind: Kind::Street(index),
                position: street.position,
                standing,
            });
        }
        let mut localities = LOCALITIES.map(|_| Vec::new());
        for (index, landmark) in distinct(&names.landmarks) {
            let (position, entry) = (landmark.position, entries.len());
            if let Some(kind) =
                LOCALITIES.iter().position(|(kinds, _)| kinds.contains(&&*landmark.category))
            {
                localities[kind].push((entry, position));
            }
            aliases.extend(landmark.aliases.iter().map(|alias| (entry, alias.as_str())));
            entries.push(Entry {
                name: landmark.name.clone(),
                kind: Kind::Landmark(index),
                position,
                standing: standing(landmark),
            });
        }
        let all = entries.iter().map(|entry| entry.name.as_str()).enumerate().chain(aliases);
        let (named, texts): (Vec<_>, Vec<_>) = all.unzip();
        Self {
            index: Index::new(texts.into_iter()),
            named,
            of_stop,
            routes,
            stops: index_of_stops,
            localities: localities.map(|all| PointIndex::new(all.into_iter())),
            entries,
        }
    }

    /// The names of the district, the town and the city that a point seems to be in.
    pub(super) fn localities(&self, position: Point) -> impl Iterator<Item = &str> {
        let nearest = move |(index, most): (&PointIndex, f64)| {
            index.around(position).next().filter(|near| near.1 <= most)
        };
        self.localities
            .iter()
            .zip(LOCALITIES.map(|(_, metres)| metres))
            .filter_map(nearest)
            .map(|(entry, _)| self.entries[entry].name.as_str())
    }
}

fn standing(landmark: &Landmark) -> f32 {
    match &*landmark.category {
        "aerodrome" if landmark.is_notable => 0.7,
        "city" | "town" | "village" => 0.6,
        "hospital" | "university" | "stadium" | "mall" | "station" | "suburb" => 0.4,
        _ if landmark.is_notable => 0.4,
        _ => 0.1,
    }
}

/// One of each that is mapped several times, as a point and as a building for example.
fn distinct(all: &[Landmark]) -> Vec<(usize, &Landmark)> {
    let all = Vec::from_iter(all.iter().enumerate());
    let together = all.chunk_by(|a, b| a.1.name == b.1.name).flat_map(|same| {
        clusters(same.to_vec(), |(_, own)| std::slice::from_ref(&own.position), SAME_PLACE_METRES)
    });
    together
        .filter_map(|same| same.into_iter().max_by(|a, b| standing(a.1).total_cmp(&standing(b.1))))
        .collect()
}

/// The routes of each stop, and how many runs call there, counting each trip on one date.
fn service(stops: &Stops, timetable: &Timetable) -> (Rows<RouteId, StopId>, IdVec<StopId, f32>) {
    let mut runs = BTreeMap::<_, f32>::new();
    for (id, trip) in timetable.trips.entries() {
        *runs.entry((trip.route, trip.sequence)).or_default() +=
            timetable.starts[id].iter().map(|starts| starts.count as f32).sum::<f32>();
    }
    let (mut pairs, mut events) = (BTreeSet::new(), IdVec::from(vec![0.0; stops.stops.len()]));
    for ((route, sequence), runs) in runs {
        for call in
            timetable.sequences[sequence].iter().filter(|call| call.can_board || call.can_alight)
        {
            pairs.insert((call.stop, route));
            events[call.stop] += runs;
        }
    }
    (Rows::grouped(stops.stops.len(), pairs.iter().copied()), events)
}

fn places_of_stops(stops: &Stops, events: &IdVec<StopId, f32>) -> Vec<Entry> {
    let mut units = Vec::from_iter(stops.stations.iter().map(|station| Unit {
        name: &station.name,
        stops: Vec::new(),
        positions: Vec::new(),
    }));
    for (id, stop) in stops.iter() {
        let unit = match stop.station {
            Some(station) => &mut units[station.index()],
            None => {
                units.push_mut(Unit { name: &stop.name, stops: Vec::new(), positions: Vec::new() })
            }
        };
        unit.stops.push(id);
        unit.positions.push(stop.position);
    }
    let mut by_name = BTreeMap::<_, Vec<_>>::new();
    units.into_iter().for_each(|unit| by_name.entry(words(unit.name)).or_default().push(unit));
    let centre = |units: &[Unit]| {
        middle(units.iter().flat_map(|unit| &unit.positions).copied()).unwrap_or_default()
    };
    let split = |units, metres| clusters(units, |unit: &Unit| &unit.positions, metres);
    let places =
        by_name.into_values().flat_map(|units| split(units, SAME_PLACE_METRES)).flat_map(|units| {
            let centre = centre(&units);
            let is_far = |unit: &Unit| {
                unit.positions.iter().all(|at| at.metres_to(centre) > WIDEST_PLACE_METRES)
            };
            if units.iter().any(is_far) { split(units, CLOSE_METRES) } else { vec![units] }
        });
    let mut entries = Vec::from_iter(places.map(|units| {
        let own = Vec::from_iter(units.iter().flat_map(|unit| &unit.stops).copied());
        let standing = own.iter().map(|&stop| events[stop]).sum::<f32>().ln_1p();
        // Of two spellings, the one that is not all capitals.
        let name = units
            .iter()
            .map(|unit| unit.name)
            .min_by_key(|name| !name.chars().any(char::is_lowercase));
        Entry {
            name: name.unwrap_or_default().into(),
            kind: Kind::Stops(own),
            position: centre(&units),
            standing,
        }
    }));
    let busiest = entries.iter().map(|entry| entry.standing).fold(1.0, f32::max);
    entries
        .iter_mut()
        .for_each(|entry| entry.standing = (0.2 + 0.8 * entry.standing / busiest).min(1.0));
    entries
}
