//! The base map, cut into tiles of lines, areas and names that the page draws.

use std::f64::consts::{FRAC_PI_4, TAU};

use serde::Serialize;
use stoop_model::geo::Point;
use stoop_model::ids::ModeId;
use stoop_model::names::Landmark;
use stoop_model::scenery::{Feature, Scenery};
use stoop_model::streets::LinkKind;

use crate::error::Result;
use crate::network::Network;

/// The side of a tile in the units of its coordinates, and how far beyond that it is drawn.
const UNITS: i32 = 1024;
const MARGIN: i32 = 32;
const DEEPEST_ZOOM: u32 = 20;
/// Less important lines are left out of a tile that has this many points.
const MOST_POINTS: usize = 60_000;

/// East and south on a map of the world whose sides are 1.
fn mercator(point: Point) -> [f64; 2] {
    let north = (FRAC_PI_4 + point.lat().clamp(-85.0, 85.0).to_radians() / 2.0).tan().ln();
    [point.lon() / 360.0 + 0.5, 0.5 - north / TAU]
}

#[derive(Clone, Copy, Debug)]
pub struct Tile {
    zoom: u32,
    corner: [f64; 2],
}

impl Tile {
    /// Reads `zoom/x/y`.
    pub fn named(name: &str) -> Option<Self> {
        let numbers: Vec<u32> =
            name.split('/').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let [zoom, x, y] = numbers[..] else { return None };
        (zoom <= DEEPEST_ZOOM && x.max(y) >> zoom == 0)
            .then(|| Self { zoom, corner: [x, y].map(f64::from) })
    }

    fn at(self, world: [f64; 2]) -> [i32; 2] {
        [0, 1].map(|axis| {
            ((world[axis] * f64::from(1 << self.zoom) - self.corner[axis]) * f64::from(UNITS))
                .round() as i32
        })
    }

    /// The coordinates of `points` by turns, without those that cannot be seen.
    fn path(self, points: &[Point]) -> Vec<i32> {
        let mut kept: Vec<[i32; 2]> = Vec::new();
        for at in points.iter().map(|&point| self.at(mercator(point))) {
            // A point between two others that lie beyond the same side changes nothing inside.
            if let [.., before, last] = kept[..]
                && (sides(before) & sides(last) & sides(at) != 0
                    || (0..2).all(|axis| before[axis].abs_diff(last[axis]) < 2))
            {
                kept.pop();
            }
            kept.push(at);
        }
        kept.concat()
    }
}

/// The set of the tile's sides that a position lies beyond.
fn sides([x, y]: [i32; 2]) -> u8 {
    let beyond = [x < -MARGIN, x > UNITS + MARGIN, y < -MARGIN, y > UNITS + MARGIN];
    beyond.into_iter().fold(0, |set, is_beyond| set << 1 | u8::from(is_beyond))
}

/// Where the points of something on the map are kept.
#[derive(Clone, Copy, Debug)]
enum Source {
    Link(u32),
    Named { street: u32, line: u32 },
    Line(u32),
    Area(u32),
}

#[derive(Clone, Copy, Debug)]
struct Item {
    feature: Feature,
    source: Source,
    /// The box around it.
    corners: [[f32; 2]; 2],
}

impl Item {
    fn new<'a>(
        feature: Feature,
        source: Source,
        points: impl IntoIterator<Item = &'a Point>,
    ) -> Self {
        let widen = |[low, high]: [[f32; 2]; 2], point: &Point| {
            let at = mercator(*point).map(|side| side as f32);
            [
                [0, 1].map(|i| low[i].min(at[i].next_down())),
                [0, 1].map(|i| high[i].max(at[i].next_up())),
            ]
        };
        Self { feature, source, corners: points.into_iter().fold([[1.0; 2], [0.0; 2]], widen) }
    }

    fn shows_on(&self, tile: Tile) -> bool {
        let [low, high] = self.corners.map(|corner| tile.at(corner.map(f64::from)));
        let (first_zoom, least_size) = match self.feature {
            Feature::Green | Feature::Water => (0, 6),
            Feature::Path => (13, 1),
            Feature::Street => (11, 1),
            _ => (0, 1),
        };
        tile.zoom >= first_zoom
            && sides(low) & sides(high) == 0
            && (0..2).any(|axis| high[axis].abs_diff(low[axis]) >= least_size)
    }
}

#[derive(Debug, Serialize)]
struct Drawn<'a> {
    feature: Feature,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    paths: Vec<Vec<i32>>,
}

/// What a tile shows. Its shapes are in the order to draw them in, and its places the most important first.
#[derive(Debug, Serialize)]
pub struct Drawing<'a> {
    shapes: Vec<Drawn<'a>>,
    places: Vec<(&'a str, [i32; 2])>,
}

/// All that the map of a network has.
#[derive(Debug)]
pub struct Atlas {
    network: Network,
    scenery: Scenery,
    /// In the order of their features.
    items: Vec<Item>,
    /// The landmarks that are written on it, each after the zoom from which it is.
    labelled: Vec<(u32, usize)>,
}

fn first_zoom(landmark: &Landmark) -> Option<u32> {
    match &*landmark.category {
        "city" => Some(0),
        "town" => Some(10),
        "village" | "borough" | "suburb" | "aerodrome" => Some(12),
        "quarter" | "neighbourhood" | "hamlet" => Some(14),
        "park" | "hospital" | "university" | "stadium" => Some(15),
        _ => landmark.is_notable.then_some(16),
    }
}

impl Atlas {
    pub fn new(network: &Network) -> Result<Self> {
        let data = network.data();
        let (streets, names) = (&data.modes[ModeId::default()].map()?.streets, data.names()?);
        let scenery =
            data.scenery.as_ref().map(|stored| stored.read()).transpose()?.unwrap_or_default();
        // The street graph does not know roads from paths, and is all that an older network has.
        let unknown = if data.scenery.is_some() { Feature::Path } else { Feature::Road };
        let links =
            (0..streets.links.len()).filter(|&link| streets.links[link].kind == LinkKind::Street);
        let mut items = Vec::from_iter(
            links.map(|link| Item::new(unknown, Source::Link(link as u32), &streets.line(link))),
        );
        for (street, own) in (0..).zip(&names.streets) {
            items.extend((0..).zip(&own.lines).map(|(line, way)| {
                Item::new(way.feature, Source::Named { street, line }, &way.points)
            }));
        }
        items.extend(
            (0..)
                .zip(&scenery.lines)
                .map(|(index, line)| Item::new(line.feature, Source::Line(index), &line.points)),
        );
        items.extend((0..).zip(&scenery.areas).map(|(index, area)| {
            Item::new(area.feature, Source::Area(index), area.rings.iter().flatten())
        }));
        items.sort_by_key(|item| item.feature);
        let mut labelled = Vec::from_iter(
            names
                .landmarks
                .iter()
                .enumerate()
                .filter_map(|(index, own)| Some((first_zoom(own)?, index))),
        );
        labelled.sort_unstable();
        Ok(Self { network: network.clone(), scenery, items, labelled })
    }

    pub fn draw(&self, tile: Tile) -> Result<Drawing<'_>> {
        let (streets, names) = (
            &self.network.data().modes[ModeId::default()].map()?.streets,
            self.network.data().names()?,
        );
        let draw = |&Item { feature, source, .. }: &Item| {
            let (name, paths) = match source {
                Source::Link(link) => (None, vec![tile.path(&streets.line(link as usize))]),
                Source::Named { street, line } => {
                    let street = &names.streets[street as usize];
                    (
                        Some(street.name.as_str()).filter(|_| tile.zoom >= 13),
                        vec![tile.path(&street.lines[line as usize].points)],
                    )
                }
                Source::Line(line) => {
                    (None, vec![tile.path(&self.scenery.lines[line as usize].points)])
                }
                Source::Area(area) => (
                    None,
                    self.scenery.areas[area as usize]
                        .rings
                        .iter()
                        .map(|ring| tile.path(ring))
                        .collect(),
                ),
            };
            Drawn { feature, name, paths }
        };
        let (mut shapes, mut points) = (Vec::new(), 0);
        for same in self.items.chunk_by(|a, b| a.feature == b.feature).rev() {
            let shown = Vec::from_iter(same.iter().filter(|item| item.shows_on(tile)));
            let is_minor =
                matches!(same[0].feature, Feature::Path | Feature::Street | Feature::Road);
            if !is_minor || points + 2 * shown.len() <= MOST_POINTS {
                shapes.extend(
                    shown.into_iter().map(draw).inspect(|drawn| points += drawn.paths[0].len() / 2),
                );
            }
        }
        shapes.reverse();
        let landmarks = self
            .labelled
            .iter()
            .take_while(|&&(zoom, _)| zoom <= tile.zoom)
            .map(|&(_, index)| &names.landmarks[index]);
        // A name near the edge is written on both tiles.
        let is_near =
            |at: &[i32; 2]| at.iter().all(|side| (-UNITS / 4..UNITS + UNITS / 4).contains(side));
        let places = landmarks
            .map(|own| (own.name.as_str(), tile.at(mercator(own.position))))
            .filter(|(_, at)| is_near(at));
        Ok(Drawing { shapes, places: places.collect() })
    }
}
