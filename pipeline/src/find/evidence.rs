//! What speaks for a feed being the town's. Neither names nor boxes can be trusted alone: a name
//! may be a namesake's, and one stray stop makes a box span a continent.

use std::collections::BTreeSet;

use stoop_model::text::{grouped, quoted};

use super::extracts::Extract;
use super::listings::{Filing, Listing};
use super::site::{Frame, Site};
use super::words::Words;
use crate::rectangle::Rectangle;

/// The diagonal, in radii of the town, of the largest local box, and of the largest that is local
/// if the town is in its middle.
const LOCAL_RADII: f64 = 7.0;
const CENTRED_RADII: f64 = 12.0;
/// The diagonal of the largest box that says by itself that a feed serves what it covers.
const REGIONAL_KILOMETRES: f64 = 700.0;
/// How near another feed of its state or province must be to vouch for a feed without a box.
const VOUCHING_KILOMETRES: f64 = 150.0;

/// Words in the name of a service that is not a town's public transport.
const SPECIAL: &[&str] =
    &["shuttle", "shuttles", "navette", "flex", "coach", "coaches", "airport", "university"];
/// Words in the name of a feed of everything in a country or a state.
const AGGREGATE: &[&str] = &["aggregate", "aggregated", "public transport", "national feed"];

/// How a feed relates to the town.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// It runs in the town or its suburbs.
    Local,
    /// It is small, and lies at the edge.
    Beside,
    /// It covers a region with the town in it.
    Regional,
    /// It covers the town's whole country or state.
    National,
    /// Nothing but a wide box suggests that it comes here.
    Passing,
}

/// Which name ties a feed to the town, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Filed {
    Elsewhere,
    UnderSuburb,
    UnderTown,
}

#[derive(Debug)]
pub struct Evidence<'a> {
    pub listing: &'a Listing,
    /// Its box, unless that is missing or reaches 0,0.
    pub frame: Option<Frame>,
    pub scope: Scope,
    /// Whether it looks like the town's main network.
    pub is_main: bool,
    /// Whether it is both named after the town and filed under it.
    pub is_namesake: bool,
    /// Only the order of scores and their ratios have a meaning.
    pub score: f64,
    /// The same in words.
    pub facts: Vec<String>,
}

/// The evidence for each feed that may serve the town, the best first.
pub fn gather<'a>(site: &Site, listings: &'a [Listing], extracts: &[Extract]) -> Vec<Evidence<'a>> {
    let core = site.area(None);
    let land = |extract: &Extract| Land {
        name: Words::new(&extract.name),
        is_country: extract.is_country,
        is_here: extract.holds(site.town.position),
    };
    let judge = Judge {
        site,
        listings,
        names: site.town.telling_names(),
        suburbs: site.towns_in(core).flat_map(|town| town.telling_names()).collect(),
        people: site.people_in(core).max(1.0),
        lands: extracts.iter().filter(|extract| !extract.is_continent).map(land).collect(),
    };
    let mut all: Vec<_> = listings.iter().filter_map(|listing| judge.weigh(listing)).collect();
    all.sort_by(|a, b| b.score.total_cmp(&a.score));
    all
}

/// A country or a part of one. The index of extracts gives their names and their outlines.
struct Land {
    name: Words,
    is_country: bool,
    is_here: bool,
}

/// How a feed's box lies on the town.
struct Fit {
    holds_centre: bool,
    /// The share of the inner town that it covers.
    cover: f64,
    /// The share of the people in it who are the town's.
    share: f64,
    /// How often it must be halved to be local.
    halvings: f64,
}

struct Judge<'a> {
    site: &'a Site<'a>,
    listings: &'a [Listing],
    names: Vec<Words>,
    suburbs: BTreeSet<Words>,
    /// In the town and its suburbs.
    people: f64,
    lands: Vec<Land>,
}

impl Judge<'_> {
    fn weigh<'l>(&self, listing: &'l Listing) -> Option<Evidence<'l>> {
        let (site, radius) = (self.site, self.site.radius);
        let stated = listing.corners.map(|corners| site.frame(corners));
        if stated.is_some_and(|frame| frame.overlap(Frame::square(radius)).is_none()) {
            return None;
        }
        let frame = stated.filter(|_| !reaches_zero(listing));
        let is_filed_at_home = listing.filing.country == site.town.country;
        if stated.is_none() && !is_filed_at_home {
            return None;
        }

        // A national feed is often filed in the country at the end of its longest line.
        let lands: Vec<_> =
            self.lands.iter().filter(|l| listing.words.has(l.name.as_str())).collect();
        let land = lands.iter().filter(|land| land.is_here).min_by_key(|land| land.is_country);
        let is_aggregate = listing.words.has_any(AGGREGATE);
        let is_home = match is_aggregate && !lands.is_empty() {
            true => land.is_some(),
            false => is_filed_at_home,
        };
        let is_aggregate = is_aggregate && is_home;

        let can_be_tied = is_home && (stated.is_some() || self.is_vouched_for(&listing.filing));
        let filed = if can_be_tied { self.filed(listing) } else { Filed::Elsewhere };
        let is_named = can_be_tied
            && self.is_in_name(&listing.words)
            && (stated.is_some()
                || filed != Filed::Elsewhere
                || listing.filing.municipality.is_empty());
        let is_tied = is_named || filed != Filed::Elsewhere;
        let Filing { subdivision, municipality, .. } = &listing.filing;
        let is_countrywide = is_home && subdivision.is_empty() && municipality.is_empty();
        if stated.is_none() && !is_tied && !(is_aggregate && (land.is_some() || is_countrywide)) {
            return None;
        }

        let fit = self.fit(listing, stated, is_tied);
        let is_small = frame.is_some_and(|frame| {
            let is_centred = is_home && frame.offset() <= radius;
            frame.diagonal() <= radius * if is_centred { CENTRED_RADII } else { LOCAL_RADII }
        });
        let scope = match frame {
            Some(frame) if is_small => {
                let is_inside = is_tied && frame.offset() <= radius / 2.0;
                let is_over = fit.holds_centre || fit.cover >= 0.1;
                let is_around = is_tied || frame.offset() <= 1.5 * radius;
                if is_inside || is_over && is_around { Scope::Local } else { Scope::Beside }
            }
            _ if !fit.holds_centre || !is_home => Scope::Passing,
            None if is_tied && !is_aggregate => Scope::Local,
            _ if is_aggregate => Scope::National,
            _ if is_tied => Scope::Regional,
            Some(frame) if frame.diagonal() <= REGIONAL_KILOMETRES => Scope::Regional,
            Some(_) if is_countrywide => Scope::National,
            _ => Scope::Passing,
        };
        let is_special = listing.words.has_any(SPECIAL);
        let is_over_town = frame.is_some_and(|frame| {
            fit.cover >= 0.9 && frame.offset() <= 2.0 * radius
                || fit.cover >= 0.3 && frame.offset() <= 0.6 * radius
        });
        let is_wide = !matches!(scope, Scope::Local | Scope::Beside);
        let land = land.filter(|_| is_wide && !is_tied);

        let mut tally = Tally { score: 0.0, facts: vec![describe(frame, stated, &fit)] };
        tally.score = 3.0 * fit.cover.sqrt() + 2.0 * fit.share - 0.5 * fit.halvings;
        tally.add(filed == Filed::UnderTown, 2.0, "it is filed under the city");
        let under_suburb = format!("it is filed under {}, nearby", quoted(municipality));
        tally.add(filed == Filed::UnderSuburb, 1.5, &under_suburb);
        tally.add(is_named, 1.0, "it is named after the city");
        tally.add(land.is_some_and(|land| !land.is_country), 2.5, "it is named after the region");
        tally.add(land.is_some_and(|land| land.is_country), 1.0, "it is named after the country");
        tally.add(is_aggregate && is_wide, 2.0, "it gathers many operators");
        tally.add(!listing.realtime.is_empty(), 1.0, "it has realtime data");
        tally.add(listing.is_official, 0.3, "it is official");
        tally.add(is_special, -2.0, "its name suggests a special service");
        tally.add(!is_home, -2.0, "it belongs to another country");
        // A town's own feed is worth a try even so, but another wide one will do as well.
        let doubt = if is_wide && listing.is_inactive() { -3.0 } else { -1.0 };
        let marked = format!("it is marked {}", quoted(&listing.status));
        tally.add(listing.status != "active", doubt, &marked);
        let cause = if listing.needs_key { "asks for a key" } else { "gives no usable address" };
        let copied = format!("its publisher {cause}, so this is the catalogue's copy");
        tally.add(listing.needs_copy(), -0.5, &copied);
        Some(Evidence {
            listing,
            frame,
            scope,
            is_main: scope == Scope::Local && fit.holds_centre && is_over_town && !is_special,
            is_namesake: is_named && filed == Filed::UnderTown,
            score: tally.score,
            facts: tally.facts,
        })
    }

    fn fit(&self, listing: &Listing, stated: Option<Frame>, is_tied: bool) -> Fit {
        let holds_centre = stated.is_none_or(|frame| frame.overlap(Frame::square(1.0)).is_some());
        let sound = stated.zip(listing.corners).filter(|_| !reaches_zero(listing));
        let Some((frame, [south_west, north_east])) = sound else {
            // Without a box, a feed counts as a middling local one or as a wide one, by its names.
            let (share, halvings) = if is_tied { (0.5, 0.0) } else { (0.0, 3.0) };
            return Fit { holds_centre, cover: 0.5, share, halvings };
        };
        let inner = Frame::square(self.site.radius / 2.0);
        let people = self.site.people_in(Rectangle { south_west, north_east });
        Fit {
            holds_centre,
            cover: frame.overlap(inner).map_or(0.0, Frame::size) / inner.size(),
            share: self.people / people.max(self.people),
            halvings: (frame.diagonal() / (LOCAL_RADII * self.site.radius)).max(1.0).log2(),
        }
    }

    fn is_in_name(&self, words: &Words) -> bool {
        self.names.iter().any(|name| words.has(name.as_str()))
    }

    fn filed(&self, listing: &Listing) -> Filed {
        // A replaced row may be a namesake's, which only a box can rule out.
        let former = listing.former_filings.iter().filter(|_| listing.corners.is_some());
        let mut filings = former.chain([&listing.filing]);
        if filings
            .any(|f| f.country == self.site.town.country && self.is_in_name(&f.municipality_words))
        {
            Filed::UnderTown
        } else if self.suburbs.contains(&listing.filing.municipality_words) {
            Filed::UnderSuburb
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

/// A stop without coordinates is often put at 0,0, and draws an edge of the box there.
fn reaches_zero(listing: &Listing) -> bool {
    listing.corners.iter().flatten().any(|corner| corner.lat() == 0.0 || corner.lon() == 0.0)
}

fn describe(frame: Option<Frame>, stated: Option<Frame>, fit: &Fit) -> String {
    let Some(frame) = frame else {
        return if stated.is_some() { "its box reaches 0,0" } else { "it has no box" }.into();
    };
    let [width, height] = [frame.width(), frame.height()].map(|side| grouped(side.ceil() as u64));
    let lies = if fit.holds_centre { "holds the centre" } else { "misses the centre" };
    format!("its box of {width} by {height} km {lies}")
}

struct Tally {
    score: f64,
    facts: Vec<String>,
}

impl Tally {
    fn add(&mut self, is_true: bool, points: f64, fact: &str) {
        if is_true {
            self.score += points;
            self.facts.push(fact.into());
        }
    }
}
