//! Squares, platforms and other areas, which are walked across in straight lines.

use std::f64::consts::TAU;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use serde::{Deserialize, Serialize};

use super::distances::REACH_METRES;
use super::obstacles::ObstacleIndex;
use super::street::Level;
use crate::geo::Point;
use crate::plane::{self, Plane, Xy};

/// A point this close to an area's edge is in the area.
const EDGE_METRES: f64 = 0.5;
/// A place is linked to the nearest portal in each of this many directions. A portal behind that
/// one is reached through it, with a bend of at most 15°, which adds a few percent at worst.
const DIRECTIONS: usize = 24;

/// An area that is open to walk on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Square {
    /// The segments of its outline and of its holes, in any order.
    pub edges: Vec<[Point; 2]>,
    /// Its height.
    pub level: Level,
    /// The points at which a walk can leave it or turn a corner in it, by their number.
    pub portals: Vec<u32>,
}

/// The shape of a [`Square`], laid flat.
#[derive(Debug)]
pub struct Polygon {
    /// Where it is laid.
    pub plane: Plane,
    edges: Vec<[Xy; 2]>,
}

impl Polygon {
    /// The polygon with these edges, of which there is at least one.
    pub fn new(edges: &[[Point; 2]]) -> Self {
        let plane = Plane::at(edges[0][0]);
        Self { plane, edges: edges.iter().map(|ends| ends.map(|end| plane.xy(end))).collect() }
    }

    /// Whether a point is strictly inside: a ray from it crosses an odd number of edges.
    pub fn encloses(&self, point: Xy) -> bool {
        let ray = [point, point + Xy(1.0, 0.0)];
        let level_with = self.edges.iter().filter(|[a, b]| (a.1 > point.1) != (b.1 > point.1));
        let crossings = level_with.filter_map(|&edge| plane::crossing(ray, edge));
        crossings.filter(|&share| share > 0.0).count() % 2 == 1
    }

    /// The point of the area that is nearest to `point`.
    fn nearest(&self, point: Xy) -> Xy {
        if self.encloses(point) {
            return point;
        }
        let on_edges = self.edges.iter().map(|&edge| point.nearest_on(edge) - point);
        point + on_edges.min_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b))).unwrap_or_default()
    }

    /// Whether a point is inside or on the edge.
    pub fn covers(&self, point: Xy) -> bool {
        let is_on = |&[a, b]: &[Xy; 2]| {
            let is_beside =
                a.1.min(b.1) - EDGE_METRES <= point.1 && point.1 <= a.1.max(b.1) + EDGE_METRES;
            is_beside && (point.nearest_on([a, b]) - point).metres() <= EDGE_METRES
        };
        self.encloses(point) || self.edges.iter().any(is_on)
    }

    /// Whether the straight line between two points of the area stays in it.
    pub fn sees(&self, from: Xy, to: Xy) -> bool {
        // Between two crossings of the edge the line is all inside or all outside, so the middle
        // tells. Only a stretch that runs along an edge needs the tolerance, and then all of it.
        let stays_in = |start: f64, end: f64| {
            let at = |share: f64| from + (to - from) * (start + (end - start) * share);
            self.encloses(at(0.5))
                || [0.5, 0.2, 0.8].into_iter().all(|share| self.covers(at(share)))
        };
        // Most lines that leave the area are outside at their middle, which is quicker to tell.
        if !self.covers(from + (to - from) * 0.5) {
            return false;
        }
        let crossings = self.edges.iter().filter_map(|&edge| plane::crossing([from, to], edge));
        let mut shares: Vec<f64> = crossings.filter(|share| (0.0..1.0).contains(share)).collect();
        shares.extend([0.0, 1.0]);
        shares.sort_by(f64::total_cmp);
        shares.windows(2).all(|ends| stays_in(ends[0], ends[1]))
    }

    /// The point at which a place steps into the area, if that is within its reach.
    fn entry(&self, position: Point) -> Option<Xy> {
        let position = self.plane.xy(position);
        Some(self.nearest(position)).filter(|&entry| (entry - position).metres() <= REACH_METRES)
    }
}

/// Squares that can be searched.
#[derive(Debug)]
pub struct SquareIndex {
    /// The squares. Their edges must stay as they are.
    pub squares: Vec<Square>,
    /// In degrees, with a margin.
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

impl SquareIndex {
    /// Indexes squares that have edges.
    pub fn new(squares: Vec<Square>) -> Self {
        let boxes = squares.iter().enumerate().map(|(number, square)| {
            let corners = square.edges.iter().flatten().flat_map(|&corner| {
                let plane = Plane::at(corner);
                [-REACH_METRES, REACH_METRES].map(|margin| plane.point(Xy(margin, margin)))
            });
            let corners: Vec<_> = corners.map(|corner| [corner.lon(), corner.lat()]).collect();
            GeomWithData::new(Rectangle::from_aabb(rstar::AABB::from_points(&corners)), number)
        });
        Self { boxes: RTree::bulk_load(boxes.collect()), squares }
    }

    /// The numbers of the squares within reach of a point, and of some others near it.
    pub fn near(&self, point: Point) -> impl Iterator<Item = usize> {
        self.boxes.locate_all_at_point([point.lon(), point.lat()]).map(|found| found.data)
    }

    /// The squares that a place on `level` stands in or beside, each with the point of entry.
    pub fn entered(&self, position: Point, level: Level) -> Vec<(usize, Polygon, Xy)> {
        let on_level = self.near(position).filter(|&square| self.squares[square].level == level);
        let enter = |square: usize| {
            let polygon = Polygon::new(&self.squares[square].edges);
            polygon.entry(position).map(|entry| (square, polygon, entry))
        };
        on_level.filter_map(enter).collect()
    }

    /// The portals to which a place on `level` walks straight across a square. `points` has their
    /// positions.
    pub fn portals_of(
        &self,
        position: Point,
        level: Level,
        points: &[Point],
        obstacles: &ObstacleIndex,
    ) -> Vec<u32> {
        let mut chosen = Vec::new();
        for (square, polygon, entry) in self.entered(position, level) {
            let step = |portal: u32| polygon.plane.xy(points[portal as usize]) - entry;
            let mut portals = self.squares[square].portals.clone();
            portals.sort_by(|&a, &b| step(a).metres().total_cmp(&step(b).metres()));
            let mut is_taken = [false; DIRECTIONS];
            for portal in portals {
                let (point, Xy(east, north)) = (points[portal as usize], step(portal));
                let turns = north.atan2(east) / TAU + 1.0;
                let direction = (turns * DIRECTIONS as f64).round() as usize % DIRECTIONS;
                if point != position
                    && !is_taken[direction]
                    && polygon.entry(point).is_some_and(|exit| polygon.sees(entry, exit))
                    && (level != Level::Ground || obstacles.between(position, point).is_clear())
                {
                    // One that is at hand may lead anywhere, so it stands in for no other.
                    is_taken[direction] = step(portal).metres() > EDGE_METRES;
                    chosen.push(portal);
                }
            }
        }
        chosen
    }

    /// Whether two places on `level` see each other across one square, obstacles aside.
    pub fn joins(&self, from: Point, to: Point, level: Level) -> bool {
        self.near(from).any(|square| self.near(to).any(|other| other == square))
            && self.entered(from, level).iter().any(|(_, polygon, entry)| {
                polygon.entry(to).is_some_and(|exit| polygon.sees(*entry, exit))
            })
    }
}
