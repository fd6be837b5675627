//! What the names in a feed's row say about its being the town's.

use std::collections::BTreeSet;

use super::extracts::Extract;
use super::listings::{Filing, Listing};
use super::site::Site;
use super::words::Words;

/// Words in the name of a service that is not a town's public transport.
const SPECIAL: &[&str] =
    &["shuttle", "shuttles", "navette", "flex", "coach", "coaches", "airport", "university"];
/// Words in the name of a feed of everything in a country or a state.
const AGGREGATE: &[&str] = &["aggregate", "aggregated", "public transport", "national feed"];
/// In a list of this many operators, a special one says nothing about the feed.
const MANY_OPERATORS: usize = 4;
/// How near another feed of its state or province must be to vouch for a feed without a box.
const VOUCHING_KILOMETRES: f64 = 150.0;

/// The municipality that a feed is filed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filed {
    UnderTown,
    UnderSuburb,
    Elsewhere,
    /// It has none, like most feeds of a whole country.
    Nowhere,
}

/// A land around the town, the smaller first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Land {
    Region,
    Country,
}

#[derive(Clone, Copy, Debug)]
pub struct Ties {
    /// Whether it is of the town's country.
    pub is_home: bool,
    pub filed: Filed,
    /// Whether its provider, its name or its address names the town.
    pub is_named: bool,
    /// The land around the town that it is named after.
    pub land: Option<Land>,
    /// Whether it says that it has all the operators of a land around the town.
    pub is_aggregate: bool,
    pub is_special: bool,
}

impl Ties {
    /// Whether it names the town itself.
    pub fn name_town(self) -> bool {
        self.is_named || self.filed == Filed::UnderTown
    }

    /// Whether it names the town or a suburb.
    pub fn exist(self) -> bool {
        self.name_town() || self.filed == Filed::UnderSuburb
    }
}

/// The names to look for.
pub struct Names<'a> {
    site: &'a Site<'a>,
    listings: &'a [Listing],
    town: Vec<Words>,
    suburbs: BTreeSet<Words>,
    /// Countries and their parts, each with what it is to the town if it holds it. The index of
    /// extracts gives their names and their outlines.
    lands: Vec<(Words, Option<Land>)>,
}

impl<'a> Names<'a> {
    pub fn new(site: &'a Site, listings: &'a [Listing], extracts: &[Extract]) -> Self {
        let land = |extract: &Extract| {
            let land = if extract.is_country { Land::Country } else { Land::Region };
            // A remark may follow the name in brackets.
            let name = extract.name.split('(').next().unwrap_or_default();
            (Words::new(name), extract.holds(site.town.position).then_some(land))
        };
        Self {
            site,
            listings,
            town: site.town.telling_names(),
            suburbs: site.towns_in(site.area(None)).flat_map(|town| town.telling_names()).collect(),
            lands: extracts.iter().filter(|extract| !extract.is_continent).map(land).collect(),
        }
    }

    /// The box of `listing`, if it has one, is known to touch the town.
    pub fn ties(&self, listing: &Listing) -> Ties {
        let Listing { words, filing, .. } = listing;
        let lands: Vec<_> =
            self.lands.iter().filter(|(name, _)| words.has(name.as_str())).collect();
        let land = lands.iter().filter_map(|(_, land)| *land).min();
        let is_aggregate = words.has_any(AGGREGATE);
        // A national feed is often filed in the country at the end of its longest line.
        let is_home = match is_aggregate && !lands.is_empty() {
            true => land.is_some(),
            false => filing.country == self.site.town.country,
        };
        let has_box = listing.corners.is_some();
        let can_be_ours = is_home && (has_box || self.is_vouched_for(filing));
        let filed = if can_be_ours { self.filed(listing) } else { Filed::Elsewhere };
        // Without a box, a name alone may be that of the state or of a far terminus.
        let is_named = match has_box {
            true => can_be_ours && (self.has_town(words) || self.is_in_address(listing)),
            false => filed != Filed::Elsewhere && self.has_town(words),
        };
        let is_special =
            words.has_any(SPECIAL) && listing.provider.split(',').count() < MANY_OPERATORS;
        Ties { is_home, filed, is_named, land, is_aggregate: is_aggregate && is_home, is_special }
    }

    fn has_town(&self, words: &Words) -> bool {
        self.town.iter().any(|name| words.has(name.as_str()))
    }

    /// Only the file's own name counts: a city's portal also hosts the feeds of others.
    fn is_in_address(&self, listing: &Listing) -> bool {
        let file = Words::new(listing.url.as_ref().map_or("", |url| url.file_name()));
        self.site.town.own_names().iter().any(|name| file.has(name.as_str()))
    }

    fn filed(&self, listing: &Listing) -> Filed {
        // A replaced row may be a namesake's, which only a box can rule out.
        let former = listing.former_filings.iter().filter(|_| listing.corners.is_some());
        let is_under_town = |filing: &Filing| {
            filing.country == self.site.town.country && self.has_town(&filing.municipality_words)
        };
        let own = &listing.filing.municipality_words;
        if former.chain([&listing.filing]).any(is_under_town) {
            Filed::UnderTown
        } else if self.suburbs.contains(own) {
            Filed::UnderSuburb
        } else if own.is_empty() {
            Filed::Nowhere
        } else {
            Filed::Elsewhere
        }
    }

    /// Whether a feed without a box is of this town's state or province, and not a namesake's. The
    /// two catalogues share no code for those, so the boxes of other feeds must tell.
    fn is_vouched_for(&self, filing: &Filing) -> bool {
        let is_mate = |other: &&Listing| {
            other.filing.subdivision == filing.subdivision && other.filing.country == filing.country
        };
        let mates = self.listings.iter().filter(is_mate).filter_map(|other| other.corners);
        let mut offsets = mates.map(|corners| self.site.frame(corners).offset()).peekable();
        filing.subdivision.is_empty()
            || offsets.peek().is_none()
            || offsets.any(|offset| offset <= VOUCHING_KILOMETRES)
    }
}
