//! Adds the straight lines along which squares and platforms are crossed.
//!
//! A shortest walk within an area bends only at the corners that jut into it. So its *portals* are
//! those corners and its entrances, and it needs only the lines between portals that see each
//! other. Most of these save next to nothing over some others, and a greedy spanner leaves them
//! out: taken from the shortest to the longest, a line is added only if the way round is too long.
//!
//! ```text
//!     +---------E---+        E  entrances
//!     |       /     |        C  a corner that juts in
//!     |     C-------+
//!     |   / |                The walk from E to E is two lines. Without C it would
//!     +-E---+                follow the outline.
//! ```

use std::collections::BTreeMap;

use foldhash::fast::RandomState;
use petgraph::algo::dijkstra;
use petgraph::graphmap::UnGraphMap;
use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::land::{Level, ObstacleIndex, Polygon, Square, SquareIndex, StreetKind, Surface};
use stoop_model::plane::{Plane, Xy};
use stoop_model::rows::Rows;

use super::kinds::Usage;
use super::nodes::Points;
use super::ways::{Outline, Segment};

/// A way round is good enough if it is at most this many times as long as the straight line,
const STRETCH: f64 = 1.04;
/// and this much more.
const SLACK_METRES: f64 = 4.0;
/// Where two areas touch, they can be passed between at points this far apart.
const SEAM_METRES: f64 = 25.0;
/// Of corners that are closer together than this, only the sharpest is a portal.
const CORNER_METRES: f64 = 8.0;
/// The work on an area grows with the square of its portals, and with its edges.
const MOST_PORTALS: usize = 96;
/// An area with more edges is only walked round.
const MOST_EDGES: usize = 4_000;

/// Adds the lines across `outlines` to `segments`. Returns the squares, with nodes as portals.
pub fn cross(
    outlines: &[Outline],
    points: &mut Points,
    segments: &mut Vec<Segment>,
    obstacles: &ObstacleIndex,
) -> Vec<Square> {
    let outlines: Vec<_> = outlines.iter().filter(|o| o.edges.len() <= MOST_EDGES).collect();
    let square = |outline: &&Outline| Square {
        edges: outline.edges.iter().map(|ends| ends.map(|end| points.position(end))).collect(),
        level: outline.usage.kind.level,
        portals: Vec::new(),
    };
    let index = SquareIndex::new(outlines.iter().map(square).collect());
    let polygons: Vec<_> = index.squares.iter().map(|square| Polygon::new(&square.edges)).collect();
    let areas = Areas { outlines: &outlines, index: &index, polygons: &polygons };

    let mut entrances = areas.entrances(points, segments);
    entrances.extend(areas.seams(points, obstacles));
    let entrances = Rows::grouped(outlines.len(), entrances.into_iter());
    let crossed: Vec<_> = (0..outlines.len())
        .into_par_iter()
        .map(|number| {
            let area = Area { outline: outlines[number], polygon: &polygons[number], points };
            let portals = area.portals(&entrances[number]);
            (area.lines(&portals, obstacles), portals)
        })
        .collect();

    let mut squares = index.squares;
    for ((square, outline), (lines, portals)) in squares.iter_mut().zip(outlines).zip(crossed) {
        let kind = StreetKind { surface: Surface::Crossing, ..outline.usage.kind };
        let usage = Usage { kind, ..outline.usage };
        segments.extend(lines.into_iter().map(|ends| Segment { ends, usage }));
        square.portals = portals;
    }
    squares
}

/// All areas, by their number.
struct Areas<'a> {
    outlines: &'a [&'a Outline],
    index: &'a SquareIndex,
    polygons: &'a [Polygon],
}

impl Areas<'_> {
    fn covers(&self, area: usize, point: Point) -> bool {
        self.polygons[area].covers(self.polygons[area].plane.xy(point))
    }

    /// Each area with each node in it, or on its edge, from which another street leads on.
    fn entrances(&self, points: &Points, segments: &[Segment]) -> Vec<(usize, u32)> {
        let ends = segments.iter().flat_map(|s| s.ends.map(|node| (node as usize, s)));
        let touching = Rows::grouped(points.positions.len(), ends.map(|(node, s)| (node, Some(s))));
        let is_entrance = |area: usize, node: u32| {
            let Outline { edges, usage } = self.outlines[area];
            let streets = touching[node as usize].iter().flatten();
            let mut others = streets.clone().filter(|s| edges.binary_search(&s.ends).is_err());
            if others.clone().count() < streets.clone().count() {
                return others.next().is_some();
            }
            // A tunnel under a square is no entrance, but stairs that end in it lead up to it.
            let is_dead_end = streets.count() == 1;
            let leads_in = |Segment { usage: Usage { kind, .. }, .. }: &Segment| {
                let is_level = kind.level == usage.kind.level;
                !kind.is_private && (is_level || is_dead_end && kind.surface == Surface::Steps)
            };
            others.any(|&segment| leads_in(segment)) && self.covers(area, points.position(node))
        };
        let is_open = |&node: &u32| {
            !touching[node as usize].is_empty() && points.barriers[node as usize].is_none()
        };
        let of_node = |node: u32| {
            let areas = self.index.near(points.position(node));
            areas.filter(move |&area| is_entrance(area, node)).map(move |area| (area, node))
        };
        let nodes = (0..points.positions.len() as u32).into_par_iter();
        nodes.filter(is_open).flat_map_iter(of_node).collect()
    }

    /// Adds nodes along the long edges at which areas touch. Returns each with its areas.
    fn seams(&self, points: &mut Points, obstacles: &ObstacleIndex) -> Vec<(usize, u32)> {
        let mut seams = BTreeMap::<(Point, Level), Vec<usize>>::new();
        for Square { edges, level, .. } in &self.index.squares {
            for &[a, b] in edges {
                let plane = Plane::at(a.min(b));
                let edge = plane.xy(a.max(b));
                let parts = ((edge.metres() / SEAM_METRES).ceil() as usize).min(MOST_PORTALS);
                for part in 1..parts {
                    let point = plane.point(edge * (part as f64 / parts as f64));
                    if self.index.near(point).nth(1).is_none() {
                        continue;
                    }
                    let is_there = |&area: &usize| {
                        self.index.squares[area].level == *level && self.covers(area, point)
                    };
                    let areas: Vec<_> = self.index.near(point).filter(is_there).collect();
                    if areas.len() > 1 && !obstacles.touches(point) {
                        seams.insert((point, *level), areas);
                    }
                }
            }
        }
        let nodes = seams.into_iter().map(|((point, _), areas)| (points.add(point), areas));
        nodes.flat_map(|(node, areas)| areas.into_iter().map(move |area| (area, node))).collect()
    }
}

/// One area.
struct Area<'a> {
    outline: &'a Outline,
    polygon: &'a Polygon,
    points: &'a Points,
}

impl Area<'_> {
    fn xy(&self, node: u32) -> Xy {
        self.polygon.plane.xy(self.points.position(node))
    }

    fn metres(&self, a: u32, b: u32) -> f64 {
        (self.xy(a) - self.xy(b)).metres()
    }

    fn outline_graph(&self) -> UnGraphMap<u32, f64, RandomState> {
        self.outline.edges.iter().map(|&[a, b]| (a, b, self.metres(a, b))).collect()
    }

    /// The entrances, or an even sample of them, and then the sharpest corners that jut in.
    fn portals(&self, entrances: &[u32]) -> Vec<u32> {
        let step = entrances.len().div_ceil(MOST_PORTALS * 3 / 4).max(1);
        let mut portals: Vec<_> = entrances.iter().copied().step_by(step).collect();
        let graph = self.outline_graph();
        let corner = |node: u32| {
            // The two edges' directions add up to a step into the smaller angle between them,
            // which is the longer the sharper the corner is.
            let edges = graph.neighbors(node).map(|next| (self.xy(next) - self.xy(node)).unit());
            let inward = edges.fold(Xy::default(), |sum, edge| sum + edge);
            let juts_in = !self.polygon.encloses(self.xy(node) + inward.unit() * 0.05);
            let is_open = self.points.barriers[node as usize].is_none();
            (inward.metres() > 0.05 && juts_in && is_open).then_some((inward.metres(), node))
        };
        let mut corners: Vec<_> = graph.nodes().filter_map(corner).collect();
        corners.sort_by(|a, b| b.0.total_cmp(&a.0));
        let entrances = portals.len();
        for (_, corner) in corners {
            let is_apart = |&other: &u32| self.metres(corner, other) > CORNER_METRES;
            if portals.len() < MOST_PORTALS
                && portals[entrances..].iter().all(is_apart)
                && !portals.contains(&corner)
            {
                portals.push(corner);
            }
        }
        portals
    }

    /// The lines between portals that the spanner keeps.
    fn lines(&self, portals: &[u32], obstacles: &ObstacleIndex) -> Vec<[u32; 2]> {
        let later = |first: usize| (first + 1..portals.len()).map(move |second| [first, second]);
        let measured = |[a, b]: [usize; 2]| (self.metres(portals[a], portals[b]), [a, b]);
        let mut pairs: Vec<_> = (0..portals.len()).flat_map(later).map(measured).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut graph = self.outline_graph();
        for &portal in portals {
            graph.add_node(portal);
        }
        let is_open = |a: u32, b: u32| {
            let [from, to] = [a, b].map(|node| self.points.position(node));
            self.polygon.sees(self.xy(a), self.xy(b))
                && (self.outline.usage.kind.level != Level::Ground
                    || obstacles.between(from, to).is_clear())
        };
        // Ways round only get shorter, so one that was good enough needs no new search.
        let mut way_round = vec![vec![f64::INFINITY; portals.len()]; portals.len()];
        let mut lines = Vec::new();
        for (metres, [first, second]) in pairs {
            let (a, b, enough) = (portals[first], portals[second], metres * STRETCH + SLACK_METRES);
            if way_round[first][second].min(way_round[second][first]) <= enough || !is_open(a, b) {
                continue;
            }
            let reached = dijkstra(&graph, a, None, |(_, _, &metres)| metres);
            for (known, portal) in way_round[first].iter_mut().zip(portals) {
                *known = reached.get(portal).copied().unwrap_or(f64::INFINITY);
            }
            if way_round[first][second] > enough {
                graph.add_edge(a, b, metres);
                lines.push([a, b]);
            }
        }
        lines
    }
}
