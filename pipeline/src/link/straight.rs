//! The walks between doors that follow no street: short gaps, squares, and guesses.

use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::land::{Footing, GAP_METRES, Obstacle, ObstacleIndex, Square, SquareIndex};
use stoop_model::mode::Mode;
use stoop_model::snap::PointIndex;
use stoop_model::streets::{STRAIGHT_LINE_METRES, Streets};

use super::stations::Door;

/// Keeps the number of guesses linear where stops crowd together.
const MOST_GUESSES: usize = 64;
/// The same for gaps. Those to doors further off are walked by way of the nearer ones.
const MOST_GAPS: usize = 16;

/// Two vertices, the smaller first.
pub type Pair = [VertexId; 2];

pub fn pair(a: VertexId, b: VertexId) -> Pair {
    [a.min(b), a.max(b)]
}

/// Sorts pairs, and keeps each once.
pub fn distinct(mut pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.par_sort_unstable();
    pairs.dedup();
    pairs
}

/// Finds the points around a position. Those at one spot share an entry, because a search of the
/// index visits all that tie.
pub struct Neighbours {
    spots: Vec<Vec<usize>>,
    index: PointIndex,
}

impl Neighbours {
    pub fn new(points: impl Iterator<Item = Point>) -> Self {
        let mut sorted: Vec<_> = points.zip(0..).collect();
        sorted.sort_unstable();
        let spots = sorted.chunk_by(|a, b| a.0 == b.0);
        Self {
            index: PointIndex::new(spots.clone().map(|spot| spot[0].0).enumerate()),
            spots: spots.map(|spot| spot.iter().map(|&(_, number)| number).collect()).collect(),
        }
    }

    /// The numbers of the points within `metres`, nearest first.
    pub fn within(&self, position: Point, metres: f64) -> impl Iterator<Item = usize> {
        let spots = self.index.around(position).take_while(move |spot| spot.1 <= metres);
        spots.flat_map(|(spot, _)| self.spots[spot].iter().copied())
    }
}

/// Pairs each of `starts` with those of its `most` nearest `doors` within `metres` that it reaches.
fn pairs(
    starts: &[&Door],
    doors: &[&Door],
    (metres, most): (f64, usize),
    reaches: impl Fn(&Door, &Door) -> bool + Sync,
) -> Vec<Pair> {
    let neighbours = Neighbours::new(doors.iter().map(|door| door.position));
    let pairs_of = |&door: &&Door| {
        let near = neighbours.within(door.position, metres).map(|other| doors[other]);
        let others = near.filter(|other| other.vertex != door.vertex).take(most);
        let reached = others.filter(|other| reaches(door, other));
        reached.map(|other| pair(door.vertex, other.vertex)).collect::<Vec<_>>()
    };
    distinct(starts.par_iter().flat_map_iter(pairs_of).collect())
}

/// The doors on the ground that are a short, clear walk apart.
pub fn gaps(on_ground: &[&Door], obstacles: &ObstacleIndex) -> Vec<Pair> {
    pairs(on_ground, on_ground, (GAP_METRES, MOST_GAPS), |a, b| {
        !(a.is_indoors && b.is_indoors) && obstacles.between(a.position, b.position).is_clear()
    })
}

/// Each door that has no street, with the doors around it. Two doors on streets get no guess: the
/// streets know better than any list of obstacles what lies between them. For a wheelchair, neither do two
/// platforms with pathways, whose lift a guess would undercut.
pub fn guesses(
    off_street: &[&Door],
    doors: &[Door],
    mode: Mode,
    obstacles: &ObstacleIndex,
) -> Vec<Pair> {
    let doors: Vec<_> = doors.iter().collect();
    pairs(off_street, &doors, (STRAIGHT_LINE_METRES, MOST_GUESSES), |a, b| {
        let crossed = obstacles.between(a.position, b.position);
        let is_at_track = a.role.is_on_rails() || b.role.is_on_rails();
        let crossed = if is_at_track { crossed.without(Obstacle::Railway) } else { crossed };
        crossed.is_clear() && !(mode == Mode::Wheelchair && a.is_indoors && b.is_indoors)
    })
}

/// Makes the doors on squares portals of those, and pairs each with the portals that it walks to.
pub fn across_squares(
    squares: &mut Vec<Square>,
    doors: &[(&Door, &Footing)],
    streets: &Streets,
    obstacles: &ObstacleIndex,
) -> Vec<Pair> {
    let mut index = SquareIndex::new(std::mem::take(squares));
    for (door, footing) in doors {
        for (square, ..) in index.entered(door.position, footing.level) {
            index.squares[square].portals.push(door.vertex.0);
        }
    }
    let pairs_of = |&(door, footing): &(&Door, &Footing)| {
        let portals = index.portals_of(door.position, footing.level, &streets.vertices, obstacles);
        let from = door.vertex;
        portals.into_iter().map(move |portal| pair(from, VertexId(portal)))
    };
    let pairs = distinct(doors.par_iter().flat_map_iter(pairs_of).collect());
    *squares = index.squares;
    pairs
}
