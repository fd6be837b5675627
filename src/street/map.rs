//! The street graph as a map: where a coordinate joins it.

use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::land::{
    Footing, GAP_METRES, Land, Level, ObstacleIndex, Role, SNAP_METRES, SquareIndex, Surroundings,
};
use stoop_model::snap::{PointIndex, SegmentIndex};
use stoop_model::streets::{DETOUR_FACTOR, LinkKind, STRAIGHT_LINE_METRES, Streets, travel_time};
use stoop_model::time::{Direction, NEVER, Seconds};

use super::foot::{self, Foot};
use super::snapped::{SnappedPlace, walk_on_one_link};
use super::upward::Seed;

/// A coordinate further than this from every street and stop is taken for a mistake.
pub const FURTHEST_METRES: f64 = 10_000.0;
/// An isochrone reaches this far from a street.
const NEAR_METRES: f64 = 200.0;
/// A coordinate this close to a stop is that stop's own, to five decimals.
const AT_STOP_METRES: f64 = 1.0;

#[derive(Debug)]
pub struct StreetMap {
    pub streets: Streets,
    speed: f64,
    /// Without surroundings nothing is known of what lies between the streets. A coordinate then
    /// joins only the nearest, and walks no gap.
    has_surroundings: bool,
    land: Land,
    squares: SquareIndex,
    stops: PointIndex,
    /// The stops and entrances on the ground.
    doors: PointIndex,
    /// The stops and entrances that have no street.
    off_street: PointIndex,
}

impl StreetMap {
    /// The first `stops` vertices are stops.
    pub fn new(
        streets: Streets,
        surroundings: Option<Surroundings>,
        stops: usize,
        speed: f64,
    ) -> Self {
        let has_surroundings = surroundings.is_some();
        let around = surroundings.unwrap_or_default();
        let can_join = |&link: &usize| {
            streets.links[link].kind == LinkKind::Street && !foot::is_way_back(&streets, link)
        };
        let lines =
            (0..streets.links.len()).filter(can_join).map(|link| (link, streets.line(link)));
        let obstacles = ObstacleIndex::new(around.obstacles);
        let located = |vertex: usize| (vertex, streets.vertices[vertex]);
        let index =
            |vertices: &[VertexId]| PointIndex::new(vertices.iter().map(|v| located(v.index())));
        Self {
            speed,
            has_surroundings,
            land: Land::new(SegmentIndex::new(lines), around.streets, around.pieces, obstacles),
            squares: SquareIndex::new(around.squares),
            stops: PointIndex::new((0..stops).map(located)),
            doors: index(&around.doors),
            off_street: index(&streets.off_street),
            streets,
        }
    }

    /// Ties a coordinate to the streets, however far they are.
    pub fn snap(&self, position: Point) -> SnappedPlace {
        let nearest = || self.land.segments.nearest(position);
        let footing = match self.has_surroundings {
            true => self.land.footing(position, Role::Person, FURTHEST_METRES),
            false => Footing { snaps: Vec::from_iter(nearest()), ..Default::default() },
        };
        let to_street = footing.snaps.iter().map(|snap| snap.metres).reduce(f64::min);
        let mut place = SnappedPlace {
            position,
            metres: to_street.or_else(|| Some(nearest()?.metres)).unwrap_or(f64::INFINITY),
            feet: footing.snaps.iter().map(|&s| Foot::new(&self.streets, s, self.speed)).collect(),
            straight: Vec::new(),
            level: Some(footing.level),
            is_on_ground: footing.is_on_ground(),
            is_on_square: self.squares.near(position).next().is_some(),
            is_off_street: false,
        };
        if to_street.is_none_or(|metres| metres > SNAP_METRES) {
            self.join_stops_off_street(&mut place, to_street.unwrap_or(f64::INFINITY));
        }
        self.join_in_sight(&mut place, footing.level);
        place
    }

    /// The same for a point of the area around the streets, or around the stops without one.
    pub fn snap_if_near(&self, position: Point) -> Option<SnappedPlace> {
        let to_street = self.land.segments.nearest(position).map(|snap| snap.metres);
        let is_near_stop = self.off_street.within(position, STRAIGHT_LINE_METRES).next().is_some();
        if !is_near_stop && to_street? > NEAR_METRES {
            return None;
        }
        let place = self.snap(position);
        let reach = if place.is_off_street { STRAIGHT_LINE_METRES } else { NEAR_METRES };
        (place.metres <= reach).then_some(place)
    }

    /// Adds guesses to the stops that have no street, if one of those is nearer than the street.
    fn join_stops_off_street(&self, place: &mut SnappedPlace, to_street: f64) {
        let nearest = self.off_street.around(place.position).next();
        let Some((_, to_stop)) = nearest.filter(|&(_, metres)| metres < to_street) else { return };
        let (position, reach) = (place.position, to_stop.max(STRAIGHT_LINE_METRES));
        let near = self.off_street.around(position).take_while(|&(_, metres)| metres <= reach);
        let dry = near.filter(|&(vertex, _)| self.is_dry(position, self.streets.vertices[vertex]));
        place.straight.extend(dry.map(|(vertex, metres)| Seed {
            vertex: VertexId::new(vertex),
            seconds: self.guess(metres),
        }));
        place.metres = place.metres.min(to_stop);
        place.is_off_street = !place.straight.is_empty();
        if place.is_off_street && to_street > reach {
            place.feet.clear();
        }
    }

    /// Adds the stop at the place, those across a short gap, and the portals of its square.
    fn join_in_sight(&self, place: &mut SnappedPlace, level: Level) {
        let (position, points) = (place.position, &self.streets.vertices);
        for (stop, _) in self.stops.within(position, AT_STOP_METRES) {
            place.straight.push(Seed { vertex: VertexId::new(stop), seconds: 0 });
            place.metres = 0.0;
        }
        let doors = self.doors.within(position, GAP_METRES).map(|(door, _)| door);
        let doors =
            doors.filter(|&door| place.is_on_ground && self.is_clear(position, points[door]));
        let portals = self.squares.portals_of(position, level, points, &self.land.obstacles);
        let in_sight: Vec<_> =
            doors.chain(portals.into_iter().map(|portal| portal as usize)).collect();
        for vertex in in_sight {
            let metres = position.metres_to(points[vertex]);
            let seconds = travel_time(metres, self.speed);
            place.straight.push(Seed { vertex: VertexId::new(vertex), seconds });
            place.metres = place.metres.min(metres);
        }
    }

    fn is_clear(&self, from: Point, to: Point) -> bool {
        self.land.obstacles.between(from, to).is_clear()
    }

    fn is_dry(&self, from: Point, to: Point) -> bool {
        !self.land.obstacles.between(from, to).is_over_water()
    }

    fn guess(&self, metres: f64) -> Seconds {
        travel_time(metres * DETOUR_FACTOR, self.speed)
    }

    /// The vertices where walks from the place begin, or backward where walks to it end.
    pub fn seeds(&self, place: &SnappedPlace, direction: Direction) -> impl Iterator<Item = Seed> {
        let ends = place.feet.iter().flat_map(move |foot| foot.ends(&self.streets, direction));
        ends.map(|end| end.seed).chain(place.straight.iter().copied())
    }

    /// The walk between two places that passes no vertex, or [`NEVER`].
    pub fn direct_walk(&self, from: &SnappedPlace, to: &SnappedPlace) -> Seconds {
        let on_street = walk_on_one_link(from, to).map_or(NEVER, |(seconds, _)| seconds);
        self.straight_walk(from, to).map_or(on_street, |seconds| seconds.min(on_street))
    }

    /// The walk between two coordinates in a straight line, if there is one.
    fn straight_walk(&self, from: &SnappedPlace, to: &SnappedPlace) -> Option<Seconds> {
        let level = from.level.filter(|&level| Some(level) == to.level)?;
        let (a, b) = (from.position, to.position);
        if a == b {
            return Some(0);
        }
        // Most pairs of a matrix are far apart, and this tells so without trigonometry.
        if (a.lat() - b.lat()).abs() > 0.01 {
            return None;
        }
        let metres = a.metres_to(b);
        let is_gap =
            self.has_surroundings && from.is_on_ground && to.is_on_ground && metres <= GAP_METRES;
        let is_on_one_square =
            from.is_on_square && to.is_on_square && self.squares.joins(a, b, level);
        if (is_gap || is_on_one_square) && (level != Level::Ground || self.is_clear(a, b)) {
            return Some(travel_time(metres, self.speed));
        }
        let has_no_street = from.feet.is_empty() && to.feet.is_empty();
        (has_no_street && metres <= STRAIGHT_LINE_METRES && self.is_dry(a, b))
            .then(|| self.guess(metres))
    }
}
