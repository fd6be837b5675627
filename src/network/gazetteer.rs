//! Finding stops and stations by id or name.

use std::collections::HashMap;
use std::fmt::Write;

use stoop_model::geo::Point;
use stoop_model::ids::{FeedId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::part::Digest;
use stoop_model::stops::Stops;
use stoop_model::text::{Printable, fold, quoted};

use crate::error::{Error, ErrorKind, Result};
use crate::request::{Place, Spot};

/// Stops of one name that are all this close are one place, such as the two sides of a street.
const SAME_PLACE_METRES: f64 = 300.0;
const CANDIDATES_SHOWN: usize = 12;

/// A stop or a station.
#[derive(Debug)]
pub struct Entry {
    pub feed: FeedId,
    pub id: String,
    pub name: String,
    pub position: Point,
    pub is_station: bool,
    /// The stop itself, or the station's platforms.
    pub stops: Vec<StopId>,
    folded: String,
}

#[derive(Debug)]
pub struct Gazetteer {
    /// That of the stops, which a place carries to tell the network that it is of.
    digest: Digest,
    feeds: IdVec<FeedId, String>,
    entries: Vec<Entry>,
    by_id: HashMap<String, Vec<usize>>,
    by_name: HashMap<String, Vec<usize>>,
}

impl Gazetteer {
    pub fn new(all: &Stops, digest: Digest) -> Self {
        let entry = |feed, id: &String, name: &String, position, stops: Vec<StopId>| Entry {
            feed,
            id: id.clone(),
            name: name.clone(),
            position,
            is_station: stops.is_empty(),
            stops,
            folded: fold(name),
        };
        let mut entries: Vec<Entry> = all
            .stations
            .iter()
            .map(|s| entry(s.feed, &s.id, &s.name, s.position, vec![]))
            .collect();
        for (id, stop) in all.iter() {
            entries.push(entry(stop.feed, &stop.id, &stop.name, stop.position, vec![id]));
            if let Some(station) = stop.station {
                entries[station.index()].stops.push(id);
            }
        }
        let (mut by_id, mut by_name) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (index, entry) in entries.iter().enumerate() {
            by_id.entry(entry.id.clone()).or_default().push(index);
            by_name.entry(entry.folded.clone()).or_default().push(index);
        }
        Self { digest, feeds: all.feeds.clone(), entries, by_id, by_name }
    }

    fn look_up(&self, index: &HashMap<String, Vec<usize>>, key: &str) -> Vec<&Entry> {
        index.get(key).into_iter().flatten().map(|&index| &self.entries[index]).collect()
    }

    /// The entries that the text after `stop:` can mean. Ids may have colons of their own, and
    /// naming the feed always settles the matter.
    fn with_id(&self, text: &str) -> Vec<&Entry> {
        let in_feed = self.feeds.entries().flat_map(|(feed, name)| {
            let id = text.strip_prefix(name.as_str()).and_then(|rest| rest.strip_prefix(':'));
            let entries = id.into_iter().flat_map(|id| self.look_up(&self.by_id, id));
            entries.filter(move |entry| entry.feed == feed)
        });
        let in_feed: Vec<_> = in_feed.collect();
        if in_feed.is_empty() { self.look_up(&self.by_id, text) } else { in_feed }
    }

    /// The shortest text that [`Self::place`] takes for this entry alone.
    pub fn reference(&self, entry: &Entry) -> String {
        match self.with_id(&entry.id)[..] {
            [only] if std::ptr::eq(only, entry) => format!("stop:{}", entry.id),
            _ => format!("stop:{}:{}", self.feeds[entry.feed], entry.id),
        }
    }

    /// The entries that have `text` as their id or all its words in their name, best match first.
    pub fn search(&self, text: &str) -> Vec<&Entry> {
        let (id, folded) = (text.trim().strip_prefix("stop:").unwrap_or(text.trim()), fold(text));
        let named = self.with_id(id);
        let rank = |entry: &Entry| match () {
            () if named.iter().any(|&named| std::ptr::eq(named, entry))
                || entry.folded == folded =>
            {
                Some(0)
            }
            () if entry.folded.starts_with(&folded) => Some(1),
            () if entry.folded.contains(&folded) => Some(2),
            () => folded.split(' ').all(|word| entry.folded.contains(word)).then_some(3),
        };
        let mut found: Vec<_> = self.entries.iter().filter_map(|e| Some((rank(e)?, e))).collect();
        found.sort_by_key(|&(rank, e)| (rank, &e.folded, !e.is_station, e.feed, &e.id));
        found.into_iter().map(|(_, entry)| entry).collect()
    }

    pub fn place(&self, text: &str) -> Result<Place> {
        let id = text.trim().strip_prefix("stop:");
        let found = match id {
            Some(id) => self.with_id(id.trim()),
            None => self.look_up(&self.by_name, &fold(text)),
        };
        if found.is_empty() || text.trim().is_empty() {
            return Err(self.unknown(text, id));
        }
        // A station stands for its platforms, however far apart they are.
        let is_platform_of = |entry: &Entry, station: &Entry| {
            !entry.is_station && station.is_station && station.stops.contains(&entry.stops[0])
        };
        let mut places = found.clone();
        places.retain(|entry| !found.iter().any(|station| is_platform_of(entry, station)));
        let is_near = |a: &Entry, b: &Entry| a.position.metres_to(b.position) <= SAME_PLACE_METRES;
        let is_one = id.is_none() && places.iter().all(|a| places.iter().all(|b| is_near(a, b)));
        if places.len() > 1 && !is_one {
            let message = format!("{} can mean several places; name one by its id:", quoted(text));
            return Err(Error::new(
                ErrorKind::AmbiguousPlace,
                message + self.list(&places).as_str(),
            ));
        }
        let stops = places.iter().flat_map(|entry| &entry.stops).copied().collect();
        Ok(Place(Spot::Stops { stops, of: self.digest }))
    }

    fn unknown(&self, text: &str, id: Option<&str>) -> Error {
        let mut message = match id {
            Some(id) => format!("no stop or station has the id {}", quoted(id)),
            None => format!("no stop or station is called {}", quoted(text)),
        };
        let similar =
            if text.trim().is_empty() { Vec::new() } else { self.search(id.unwrap_or(text)) };
        if similar.is_empty() {
            message += "\n  give a name, stop:ID or LAT,LON; `stoop stops NETWORK TEXT` searches the names";
        } else {
            message += &format!("; these are similar:{}", self.list(&similar));
        }
        Error::new(ErrorKind::UnknownPlace, message)
    }

    fn list(&self, entries: &[&Entry]) -> String {
        let mut lines = String::new();
        for entry in entries.iter().take(CANDIDATES_SHOWN) {
            let (reference, name) = (Printable(self.reference(entry)), Printable(&entry.name));
            let (lat, lon) = (entry.position.lat(), entry.position.lon());
            let _ = write!(lines, "\n  {reference}  {name}  ({lat:.5},{lon:.5})");
        }
        if let Some(more @ 1..) = entries.len().checked_sub(CANDIDATES_SHOWN) {
            let _ = write!(lines, "\n  and {more} more");
        }
        lines
    }
}
