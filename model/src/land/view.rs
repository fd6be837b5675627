//! The points at which a place could join the streets, nearest first.

use std::collections::HashSet;
use std::iter::Peekable;

use super::obstacles::{Crossed, Obstacle, ObstacleIndex};
use super::street::{Level, Side, Street};
use crate::geo::Point;
use crate::snap::{Found, Snap, Spot};

/// A place that has looked at this many segments gives up, however far it may look.
const MOST_SEGMENTS: usize = 20_000;

/// A point of a street, as seen from a place.
#[derive(Clone, Copy, Debug)]
pub struct Sight {
    pub snap: Snap,
    pub street: Street,
    /// What lies between on the ground.
    pub crossed: Crossed,
}

impl Sight {
    pub fn level(&self) -> Level {
        self.street.kind.level
    }

    pub fn is_private(&self) -> bool {
        self.street.kind.is_private
    }
}

/// The sights of one place, found as they are asked for.
///
/// A street is seen where it comes closest, and not again at each bend and junction beyond:
///
/// ```text
///     a------x--b-----c      x is a sight. b is the nearest point of b-c and of b-d,
///            :  |            but it ends a nearer segment, so it is reached through x.
///            P  d            c and d are then passed over for the same reason.
/// ```
pub struct View<'a, I: Iterator<Item = Found<'a>>> {
    position: Point,
    streets: &'a [Street],
    obstacles: &'a ObstacleIndex,
    segments: Peekable<std::iter::Take<I>>,
    /// The ends of the segments that can be reached from a sight with nothing in its way.
    covered: HashSet<(Spot, Level, bool, Side)>,
    sights: Vec<Sight>,
}

impl<'a, I: Iterator<Item = Found<'a>>> View<'a, I> {
    /// `segments` are those around `position`, nearest first.
    pub fn new(
        position: Point,
        segments: I,
        streets: &'a [Street],
        obstacles: &'a ObstacleIndex,
    ) -> Self {
        let segments = segments.take(MOST_SEGMENTS).peekable();
        Self { position, streets, obstacles, segments, covered: HashSet::new(), sights: Vec::new() }
    }

    /// The sight with this rank, if it is within `metres`.
    fn get(&mut self, rank: usize, metres: f64) -> Option<Sight> {
        while self.sights.len() <= rank {
            let segment = self.segments.next_if(|segment| segment.metres <= metres)?;
            let street = self.streets[segment.line()];
            let key = |spot| (spot, street.kind.level, street.kind.is_private, street.side);
            let mut is_clear = true;
            if !self.covered.contains(&key(segment.nearest())) {
                let snap = segment.snap(self.position);
                // The line that stands for a gate is a guess, and may cut the street beside it.
                let crossed =
                    self.obstacles.between(self.position, snap.point).without(Obstacle::Gate);
                is_clear = crossed.is_clear() || street.kind.level != Level::Ground;
                self.sights.push(Sight { snap, street, crossed });
            }
            if is_clear {
                self.covered.extend(segment.ends().map(key));
            }
        }
        Some(self.sights[rank]).filter(|sight| sight.snap.metres <= metres)
    }

    /// The sights within `metres`.
    pub fn within(&mut self, metres: f64) -> impl Iterator<Item = Sight> {
        (0..).map_while(move |rank| self.get(rank, metres))
    }

    /// The sight within `metres` that costs least. No cost may be less than the sight's distance.
    pub fn cheapest(&mut self, metres: f64, cost: impl Fn(&Sight) -> Option<f64>) -> Option<Sight> {
        let (mut best, mut least) = (None, f64::INFINITY);
        for rank in 0.. {
            let Some(sight) = self.get(rank, metres.min(least)) else { break };
            if let Some(cost) = cost(&sight).filter(|&cost| cost < least) {
                (best, least) = (Some(sight), cost);
            }
        }
        best
    }
}
