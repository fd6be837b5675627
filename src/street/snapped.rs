//! A place that is tied to the street graph.

use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::land::Level;
use stoop_model::time::Seconds;

use super::foot::Foot;
use super::upward::Seed;

/// How a place is tied to the street graph.
#[derive(Clone, Debug, Default)]
pub struct SnappedPlace {
    pub position: Point,
    /// The distance to the nearest street or stop that it joins, or else to the nearest of all.
    pub metres: f64,
    pub(super) feet: Vec<Foot>,
    /// The vertices that are reached in a straight line.
    pub(super) straight: Vec<Seed>,
    /// Its level. A stop has none, since all its walks are links already.
    pub(super) level: Option<Level>,
    pub(super) is_on_ground: bool,
    /// Whether it may be on a square.
    pub(super) is_on_square: bool,
    /// Whether it is nearer to the stops that have no street than to any street.
    pub(super) is_off_street: bool,
}

impl SnappedPlace {
    pub fn at_vertex(vertex: VertexId, position: Point) -> Self {
        Self { position, straight: vec![Seed { vertex, seconds: 0 }], ..Self::default() }
    }

    /// Whether water lies between the place and every street and stop near it.
    pub fn is_cut_off(&self) -> bool {
        self.feet.is_empty() && self.straight.is_empty()
    }

    /// The longest straight line that a walk from the place may need to reach the network.
    pub fn longest_approach(&self) -> f64 {
        let to_streets = self.feet.iter().map(|foot| foot.snap.metres);
        if self.straight.is_empty() { to_streets.fold(self.metres, f64::max) } else { self.metres }
    }
}

/// The shortest walk along a link that both places have a foot on, with those feet.
pub(super) fn walk_on_one_link<'a>(
    from: &'a SnappedPlace,
    to: &'a SnappedPlace,
) -> Option<(Seconds, [&'a Foot; 2])> {
    let pairs = from.feet.iter().flat_map(|a| to.feet.iter().map(move |b| [a, b]));
    pairs.filter_map(|[a, b]| Some((a.walk_to(b)?, [a, b]))).min_by_key(|&(seconds, _)| seconds)
}
