//! What a way is, from its tags: a street of some kind and level, an area, or an obstacle.

use stoop_model::land::{Level, Obstacle, StreetKind, Surface};
use stoop_model::mode::Mode;

use super::Paces;
use super::access::{self, Visitor};
use super::block::Tags;

/// A way that has none of these keys is neither a street nor an obstacle.
pub const KEYS: [&str; 9] = [
    "highway",
    "railway",
    "public_transport",
    "man_made",
    "indoor",
    "barrier",
    "natural",
    "waterway",
    "landuse",
];

/// Whether a value of `highway` is a carriageway that is open to all.
pub fn is_road(highway: &str) -> bool {
    matches!(
        highway.strip_suffix("_link").unwrap_or(highway),
        "trunk" | "primary" | "secondary" | "tertiary"
    ) || matches!(highway, "unclassified" | "residential" | "living_street" | "service" | "road")
}

pub fn is_platform(tags: &Tags) -> bool {
    ["railway", "public_transport", "highway"].iter().any(|key| tags.get(key) == "platform")
}

pub fn is_pier(tags: &Tags) -> bool {
    tags.get("man_made") == "pier"
}

/// Whether it is a part of a building that is there to be walked through.
pub fn is_hall(tags: &Tags) -> bool {
    matches!(tags.get("indoor"), "corridor" | "area")
}

/// Whether a value of `barrier` has no opening.
pub fn is_solid(barrier: &str) -> bool {
    matches!(barrier, "wall" | "fence" | "hedge" | "retaining_wall" | "city_wall" | "ditch")
}

/// Whether a closed way that can be walked stands for the area inside it, and is no loop.
pub fn is_area(tags: &Tags) -> bool {
    match tags.get("area") {
        "yes" => true,
        "no" => false,
        _ => is_platform(tags) || is_pier(tags) || is_hall(tags),
    }
}

/// How a way is used as a street.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Usage {
    pub kind: StreetKind,
    /// At least one direction is open.
    pub paces: Paces,
}

impl Usage {
    pub fn of(tags: &Tags, mode: Mode) -> Option<Self> {
        [Visitor::Public, Visitor::Resident].into_iter().find_map(|visitor| {
            let paces = access::paces(tags, mode, visitor);
            (!paces.is_closed()).then(|| {
                let is_private = visitor == Visitor::Resident;
                let kind = StreetKind { is_private, level: level(tags), surface: surface(tags) };
                Self { kind, paces }
            })
        })
    }

    pub fn reversed(self) -> Self {
        Self { paces: self.paces.reversed(), ..self }
    }

    /// The same for an area, in which direction means nothing.
    pub fn both_ways(self) -> Self {
        Self { paces: self.paces.best(self.paces.reversed()), ..self }
    }
}

fn surface(tags: &Tags) -> Surface {
    match tags.get("highway") {
        _ if is_platform(tags) => Surface::Platform,
        _ if is_pier(tags) => Surface::Pier,
        "steps" | "elevator" => Surface::Steps,
        highway if is_road(highway) || highway == "busway" => Surface::Road,
        _ => Surface::Path,
    }
}

/// Whether a key such as `bridge` has a value that affirms it.
fn is_set(tags: &Tags, key: &str) -> bool {
    !matches!(tags.get(key), "" | "no" | "false" | "0")
}

/// The level that `bridge`, `tunnel` or `location` gives, if one does.
fn structure(tags: &Tags) -> Option<Level> {
    let is_tunnel = is_set(tags, "tunnel") && !tags.get("tunnel").ends_with("passage");
    if is_tunnel || tags.get("location") == "underground" {
        Some(Level::Below(1))
    } else {
        (is_set(tags, "bridge") || tags.get("location") == "overground").then_some(Level::Above(1))
    }
}

fn level(tags: &Tags) -> Level {
    // Stairs name all the levels that they touch, and are off the ground for most of their length.
    let numbered = |key| {
        let numbers = tags.get(key).split([';', ',']).filter_map(|n| n.trim().parse::<f32>().ok());
        let number = numbers.filter(|&number| number != 0.0).reduce(f32::min)?;
        let count = number.abs().ceil() as u8;
        Some(if number < 0.0 { Level::Below(count) } else { Level::Above(count) })
    };
    let is_indoors = is_set(tags, "indoor") || tags.get("highway") == "corridor";
    let on_ground = if is_indoors { Level::Indoors } else { Level::Ground };
    // A pier is drawn over the water, and is still level with the quay.
    if is_pier(tags) {
        return on_ground;
    }
    numbered("level").or_else(|| numbered("layer")).or(structure(tags)).unwrap_or(on_ground)
}

/// What a way or a multipolygon puts in the way of someone on the ground.
pub fn obstacle(tags: &Tags) -> Option<Obstacle> {
    let (highway, waterway) = (tags.get("highway"), tags.get("waterway"));
    let is_fast_road = || {
        matches!(highway, "motorway" | "motorway_link" | "trunk" | "trunk_link")
            || !highway.is_empty() && tags.get("motorroad") == "yes"
    };
    let is_track = matches!(
        tags.get("railway"),
        "rail" | "light_rail" | "subway" | "narrow_gauge" | "funicular" | "preserved"
    );
    let obstacle = if is_fast_road() {
        let is_closed = access::paces(tags, Mode::Walk, Visitor::Resident).is_closed();
        // A street whose pavements are mapped beside it is closed too, but can be crossed.
        (is_closed && tags.get("foot") != "use_sidepath").then_some(Obstacle::Motorway)?
    } else if is_track && highway.is_empty() && !is_set(tags, "embedded") {
        Obstacle::Railway
    } else if matches!(tags.get("natural"), "water" | "coastline")
        || matches!(waterway, "riverbank" | "dock")
        || matches!(tags.get("landuse"), "reservoir" | "basin")
    {
        Obstacle::Shore
    } else if matches!(waterway, "river" | "canal" | "tidal_channel") {
        Obstacle::River
    } else if is_solid(tags.get("barrier"))
        || tags.get("natural") == "cliff"
        || matches!(waterway, "stream" | "drain" | "ditch")
    {
        Obstacle::Fence
    } else {
        return None;
    };
    // `layer` alone says nothing here: rivers are often put under everything, and cuttings too.
    let is_elsewhere = structure(tags).is_some() || is_set(tags, "indoor");
    (!is_elsewhere).then_some(obstacle)
}
