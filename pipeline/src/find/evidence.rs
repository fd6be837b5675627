//! What speaks for a feed being the town's. Neither names nor boxes can be trusted alone: a name
//! may be a namesake's, and one stray stop makes a box span a continent.

use stoop_model::text::{grouped, quoted};

use super::extracts::Extract;
use super::listings::Listing;
use super::site::{Frame, Site};
use super::ties::{Filed, Land, Names, Ties};
use crate::rectangle::Rectangle;

/// The diagonal, in radii of the town, of the largest local box, and of the largest that is local
/// if the town is in its middle.
const LOCAL_RADII: f64 = 7.0;
const CENTRED_RADII: f64 = 12.0;
/// The diagonal of the largest box that says by itself that a feed serves what it covers.
const REGIONAL_KILOMETRES: f64 = 700.0;

/// How a feed relates to the town.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// It looks like the town's main network.
    Main,
    /// It runs in the town or its suburbs.
    Local,
    /// It is small, and lies at the edge.
    Beside,
    /// It covers a region with the town in it.
    Regional,
    /// It has all the operators of the town's country or state.
    National,
    /// Nothing but a wide box suggests that it comes here.
    Passing,
}

#[derive(Debug)]
pub struct Evidence<'a> {
    pub listing: &'a Listing,
    pub ties: Ties,
    pub fit: Fit,
    pub scope: Scope,
    /// Only the order of scores and their ratios have a meaning.
    pub score: f64,
    /// The same in words.
    pub facts: Vec<String>,
}

/// The evidence for each feed that may serve the town, the best first.
pub fn gather<'a>(site: &Site, listings: &'a [Listing], extracts: &[Extract]) -> Vec<Evidence<'a>> {
    let (names, core) = (Names::new(site, listings, extracts), Frame::square(site.radius));
    let is_possible = |listing: &&Listing| match listing.corners {
        Some(corners) => site.frame(corners).overlap(core).is_some(),
        None => listing.filing.country == site.town.country,
    };
    let weigh = |listing: &'a Listing| {
        let ties = names.ties(listing);
        let is_whole_land =
            ties.is_aggregate && (ties.land.is_some() || ties.filed == Filed::Nowhere);
        if listing.corners.is_none() && !ties.exist() && !is_whole_land {
            return None;
        }
        let fit = Fit::new(site, listing, ties);
        let scope = scope(fit, ties, site.radius);
        let (score, facts) = tally(listing, ties, fit, scope);
        Some(Evidence { listing, ties, fit, scope, score, facts })
    };
    let mut all: Vec<_> = listings.iter().filter(is_possible).filter_map(weigh).collect();
    all.sort_by(|a, b| b.score.total_cmp(&a.score));
    all
}

/// How a feed's box lies on the town.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// The box, unless it is missing or reaches 0,0.
    pub frame: Option<Frame>,
    holds_centre: bool,
    /// The share of the inner town that it covers.
    cover: f64,
    /// The share of the people in it who are the town's.
    share: f64,
    /// How often it must be halved to be local.
    halvings: f64,
}

impl Fit {
    fn new(site: &Site, listing: &Listing, ties: Ties) -> Self {
        let stated = listing.corners.map(|corners| site.frame(corners));
        let holds_centre = stated.is_none_or(|frame| frame.overlap(Frame::square(1.0)).is_some());
        // A stop without coordinates is often put at 0,0, and draws an edge of the box there.
        let corners =
            listing.corners.filter(|all| all.iter().all(|at| at.lat() != 0.0 && at.lon() != 0.0));
        let Some((frame, [south_west, north_east])) = stated.zip(corners) else {
            // Without a box, a feed counts as a middling local one or as a wide one, by its names.
            let (share, halvings) = if ties.exist() { (0.5, 0.0) } else { (0.0, 3.0) };
            return Self { frame: None, holds_centre, cover: 0.5, share, halvings };
        };
        let inner = Frame::square(site.radius / 2.0);
        let people = site.people_in(Rectangle { south_west, north_east });
        Self {
            frame: Some(frame),
            holds_centre,
            cover: frame.overlap(inner).map_or(0.0, Frame::size) / inner.size(),
            share: site.people / people.max(site.people),
            halvings: (frame.diagonal() / (LOCAL_RADII * site.radius)).max(1.0).log2(),
        }
    }

    /// Whether it covers as good as all of the inner town.
    pub fn is_whole(self) -> bool {
        self.cover >= 0.9
    }
}

fn scope(fit: Fit, ties: Ties, radius: f64) -> Scope {
    let is_small = |frame: &Frame| {
        let is_centred = ties.is_home && frame.offset() <= radius;
        frame.diagonal() <= radius * if is_centred { CENTRED_RADII } else { LOCAL_RADII }
    };
    if let Some(frame) = fit.frame.filter(is_small) {
        let offset = frame.offset() / radius;
        let is_all_over = fit.is_whole() && offset <= 2.0 || fit.cover >= 0.3 && offset <= 0.6;
        let is_over = (fit.holds_centre || fit.cover >= 0.1) && (ties.exist() || offset <= 1.5);
        let is_within = ties.exist() && offset <= 0.5;
        return match () {
            () if !is_over && !is_within => Scope::Beside,
            () if is_all_over && fit.holds_centre && !ties.is_special => Scope::Main,
            () => Scope::Local,
        };
    }
    match fit.frame {
        _ if !fit.holds_centre || !ties.is_home => Scope::Passing,
        _ if ties.is_aggregate => Scope::National,
        None if ties.exist() => Scope::Local,
        _ if ties.exist() || ties.filed == Filed::Nowhere => Scope::Regional,
        _ if ties.land == Some(Land::Region) => Scope::Regional,
        Some(frame) if frame.diagonal() <= REGIONAL_KILOMETRES => Scope::Regional,
        _ => Scope::Passing,
    }
}

/// The score, and the facts that it comes from.
fn tally(listing: &Listing, ties: Ties, fit: Fit, scope: Scope) -> (f64, Vec<String>) {
    let mut score = 3.0 * fit.cover.sqrt() + 2.0 * fit.share - 0.5 * fit.halvings;
    let mut facts = vec![match fit.frame {
        Some(frame) => {
            let [width, height] =
                [frame.width(), frame.height()].map(|km| grouped(km.ceil() as u64));
            let lies = if fit.holds_centre { "holds" } else { "misses" };
            format!("its box of {width} by {height} km {lies} the centre")
        }
        None if listing.corners.is_some() => "its box reaches 0,0".into(),
        None => "it has no box".into(),
    }];
    let is_wide = matches!(scope, Scope::Regional | Scope::National | Scope::Passing);
    let land = ties.land.filter(|_| is_wide && !ties.exist());
    let suburb = format!("it is filed under {}, nearby", quoted(&listing.filing.municipality));
    // A town's own feed is worth a try even so, but another wide one will do as well.
    let doubt = if is_wide && listing.is_inactive() { -3.0 } else { -1.0 };
    let marked = format!("it is marked {}", quoted(&listing.status));
    let cause = if listing.needs_key { "asks for a key" } else { "gives no usable address" };
    let copied = format!("its publisher {cause}, so this is the catalogue's copy");
    for (is_true, points, fact) in [
        (ties.filed == Filed::UnderTown, 2.0, "it is filed under the city"),
        (ties.filed == Filed::UnderSuburb, 1.5, &suburb),
        (ties.is_named, 1.0, "it is named after the city"),
        (land == Some(Land::Region), 2.5, "it is named after the region"),
        (land == Some(Land::Country), 1.0, "it is named after the country"),
        (scope == Scope::National, 2.0, "it gathers many operators"),
        (!listing.realtime.is_empty(), 1.0, "it has realtime data"),
        (listing.is_official, 0.3, "it is official"),
        (ties.is_special, -2.0, "its name suggests a special service"),
        (!ties.is_home, -2.0, "it belongs to another country"),
        (listing.status != "active", doubt, &marked),
        (listing.needs_copy(), -0.5, &copied),
    ] {
        if is_true {
            score += points;
            facts.push(fact.into());
        }
    }
    (score, facts)
}
