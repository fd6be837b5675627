//! What tags say about a map and its names.

use stoop_model::geo::Point;
use stoop_model::names::{House, Landmark};
use stoop_model::scenery::Feature;

use crate::osm::block::Tags;

/// A way that has none of these is of no use.
pub const KEYS: [&str; 8] =
    ["name", "addr:housenumber", "highway", "railway", "waterway", "natural", "landuse", "leisure"];

/// The keys that make a named object a landmark, the most telling first.
const CATEGORIES: [&str; 13] = [
    "place", "aeroway", "amenity", "tourism", "leisure", "historic", "shop", "office", "man_made",
    "natural", "landuse", "railway", "building",
];
const ALIASES: [&str; 4] = ["alt_name", "short_name", "name:en", "iata"];

pub fn line(tags: &Tags) -> Option<Feature> {
    let is_buried = !matches!(tags.get("tunnel"), "" | "no");
    match tags.get("highway").trim_end_matches("_link") {
        "motorway" | "trunk" => Some(Feature::Motorway),
        "primary" | "secondary" | "tertiary" => Some(Feature::Road),
        "pedestrian" if tags.get("area") == "yes" => Some(Feature::Path),
        "residential" | "unclassified" | "living_street" | "pedestrian" | "road" | "busway" => {
            Some(Feature::Street)
        }
        "service" | "track" | "footway" | "path" | "cycleway" | "steps" | "bridleway" => {
            Some(Feature::Path)
        }
        _ if is_buried => None,
        _ if matches!(tags.get("waterway"), "river" | "canal") => Some(Feature::River),
        _ => {
            let is_track = matches!(
                tags.get("railway"),
                "rail"
                    | "light_rail"
                    | "subway"
                    | "narrow_gauge"
                    | "funicular"
                    | "tram"
                    | "monorail"
            );
            (is_track && tags.get("service").is_empty()).then_some(Feature::Railway)
        }
    }
}

pub fn area(tags: &Tags) -> Option<Feature> {
    match [tags.get("natural"), tags.get("waterway"), tags.get("landuse"), tags.get("leisure")] {
        ["water", ..] | [_, "riverbank" | "dock", ..] | [_, _, "reservoir" | "basin", _] => {
            Some(Feature::Water)
        }
        ["wood", ..]
        | [
            _,
            _,
            "forest" | "grass" | "meadow" | "cemetery" | "recreation_ground" | "village_green",
            _,
        ]
        | [.., "park" | "garden" | "golf_course" | "common"] => Some(Feature::Green),
        _ => None,
    }
}

pub fn name<'a>(tags: &Tags<'a>) -> Option<&'a str> {
    Some(tags.get("name").trim()).filter(|name| !name.is_empty())
}

/// Stops are left to the feeds, and lines such as rivers and tracks are no places to go to.
pub fn landmark(tags: &Tags, position: Point) -> Option<Landmark> {
    let name = name(tags).filter(|_| tags.get("highway").is_empty())?;
    let (key, value) =
        CATEGORIES.iter().map(|&key| (key, tags.get(key))).find(|(_, value)| !value.is_empty())?;
    let is_no_goal = match key {
        "railway" => value != "station",
        "aeroway" => !matches!(value, "aerodrome" | "terminal"),
        "natural" => value == "coastline",
        _ => false,
    };
    let aliases = ALIASES.iter().flat_map(|key| tags.get(key).split(';')).map(str::trim);
    (!is_no_goal).then(|| Landmark {
        name: name.into(),
        aliases: aliases
            .filter(|&alias| !alias.is_empty() && alias != name)
            .map(String::from)
            .collect(),
        category: if value == "yes" { key } else { value }.into(),
        is_notable: !tags.get("wikidata").is_empty() || !tags.get("wikipedia").is_empty(),
        position,
    })
}

/// Each address with the name of its street.
pub fn houses(tags: &Tags, position: Point) -> impl Iterator<Item = (String, House)> {
    let street = ["addr:street", "addr:place"]
        .map(|key| tags.get(key).trim())
        .into_iter()
        .find(|name| !name.is_empty());
    let numbers = tags
        .get("addr:housenumber")
        .split([';', ','])
        .map(str::trim)
        .filter(|number| !number.is_empty());
    numbers
        .filter_map(move |number| Some((street?.into(), House { number: number.into(), position })))
}
