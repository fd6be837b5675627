//! Finding stops and stations by their exact ids and names.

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
pub const CANDIDATES_SHOWN: usize = 12;
pub const HINT: &str =
    "give a name, stop:ID or LAT,LON; `stoop places NETWORK TEXT` searches the names";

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
    fn entries_with_id(&self, text: &str) -> Vec<&Entry> {
        let in_feed = self.feeds.entries().flat_map(|(feed, name)| {
            let id = text.strip_prefix(name.as_str()).and_then(|rest| rest.strip_prefix(':'));
            let entries = id.into_iter().flat_map(|id| self.look_up(&self.by_id, id));
            entries.filter(move |entry| entry.feed == feed)
        });
        let in_feed: Vec<_> = in_feed.collect();
        if in_feed.is_empty() { self.look_up(&self.by_id, text) } else { in_feed }
    }

    /// The shortest text that a query takes for this entry alone.
    pub fn reference(&self, entry: &Entry) -> String {
        match self.entries_with_id(&entry.id)[..] {
            [only] if std::ptr::eq(only, entry) => format!("stop:{}", entry.id),
            _ => format!("stop:{}:{}", self.feeds[entry.feed], entry.id),
        }
    }

    /// The entries that have `text` as their id or all its words in their name, best match first.
    pub fn search(&self, text: &str) -> Vec<&Entry> {
        let (id, folded) = (text.trim().strip_prefix("stop:").unwrap_or(text.trim()), fold(text));
        let named = self.entries_with_id(id);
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

    /// What a query calls the place that consists of `stops`, if there are any.
    pub fn reference_to(&self, all: &Stops, stops: &[StopId]) -> Option<String> {
        let first = self.of_stop(
            all,
            *stops.iter().min_by_key(|&&stop| (all.stops[stop].feed, &all.stops[stop].id))?,
        );
        let reference = self.reference(first);
        Some(if first.stops.len() == stops.len() {
            reference
        } else {
            reference.replacen("stop:", "place:", 1)
        })
    }

    /// The station of `stop`, or else itself.
    pub fn of_stop(&self, all: &Stops, stop: StopId) -> &Entry {
        &self.entries[all.stops[stop]
            .station
            .map_or(all.stations.len() + stop.index(), |station| station.index())]
    }

    pub fn place_of(&self, stops: impl Iterator<Item = StopId>) -> Place {
        Place::new(Spot::Stops { stops: stops.collect(), of: self.digest })
    }

    /// The stops that the text after `stop:` means.
    pub fn with_id(&self, id: &str) -> Result<&[StopId]> {
        let text = quoted(&format!("stop:{id}"));
        match without_platforms(self.entries_with_id(id.trim()))[..] {
            [only] => Ok(&only.stops),
            [] => {
                let similar = if id.trim().is_empty() { Vec::new() } else { self.search(id) };
                let help = if similar.is_empty() {
                    format!("\n  {HINT}")
                } else {
                    format!("; these are similar:{}", self.list(&similar))
                };
                Err(Error::new(
                    ErrorKind::UnknownPlace,
                    format!("no stop or station has the id {}{help}", quoted(id)),
                ))
            }
            ref all => Err(Error::new(
                ErrorKind::AmbiguousPlace,
                format!("{text} can mean several places; name one by its id:{}", self.list(all)),
            )),
        }
    }

    /// The stops that have just this name, whatever its case and accents, if they all lie together.
    pub fn called(&self, name: &str) -> Option<Place> {
        let places = without_platforms(self.look_up(&self.by_name, &fold(name)));
        let is_near = |a: &Entry, b: &Entry| a.position.metres_to(b.position) <= SAME_PLACE_METRES;
        let is_one =
            !places.is_empty() && places.iter().all(|a| places.iter().all(|b| is_near(a, b)));
        (is_one && !name.trim().is_empty())
            .then(|| self.place_of(places.iter().flat_map(|entry| &entry.stops).copied()))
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

/// A station stands for its platforms, however far apart they are.
fn without_platforms(mut found: Vec<&Entry>) -> Vec<&Entry> {
    let stations = Vec::from_iter(found.iter().copied().filter(|entry| entry.is_station));
    found.retain(|entry| {
        entry.is_station || !stations.iter().any(|station| station.stops.contains(&entry.stops[0]))
    });
    found
}
