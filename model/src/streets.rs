//! The street graph of one transfer mode, with the stops linked in.

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::graph::{Edge, Graph};
use crate::ids::VertexId;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{LONGEST_JOURNEY, NEVER, Seconds};

/// How far a straight line may lead from a point that has no street.
pub const STRAIGHT_LINE_METRES: f64 = 500.0;
/// How much longer than the straight line such a walk is taken to be.
pub const DETOUR_FACTOR: f64 = 1.3;

/// The whole seconds that `metres` take at `speed` km/h. Anything too long for a journey gets the
/// same value, which keeps sums far from overflow.
pub fn travel_time(metres: f64, speed: f64) -> Seconds {
    ((metres * 3.6 / speed).round() as Seconds).min(LONGEST_JOURNEY + 1)
}

/// What a link stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum LinkKind {
    /// A street from one junction to the next. Only these can be joined by a coordinate.
    Street,
    /// A step between a street and a stop, an entrance or another street, or a line across a square.
    Connector,
    /// A walk between stops or entrances that follows no street.
    StraightLine,
    /// A way that the feed states, in `pathways.txt` or `transfers.txt`.
    Feed,
}

/// A connection between two vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// Where it starts.
    pub from: VertexId,
    /// Where it ends.
    pub to: VertexId,
    /// How long it takes.
    pub seconds: Seconds,
    /// Whether it is closed from `to` to `from`.
    pub one_way: bool,
    /// What it stands for.
    pub kind: LinkKind,
}

/// The uncontracted street graph.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Streets {
    /// Indexed by [`VertexId`]; the stops come first.
    pub vertices: Vec<Point>,
    /// The connections.
    pub links: Vec<Link>,
    /// The points that each link passes between its ends.
    pub bends: Rows<Point>,
    /// The stops and entrances that have no street nearby.
    pub off_street: Vec<VertexId>,
}

impl Streets {
    /// Adds a vertex.
    pub fn add_vertex(&mut self, position: Point) -> VertexId {
        self.vertices.push(position);
        VertexId::new(self.vertices.len() - 1)
    }

    /// Adds a link.
    pub fn add_link(&mut self, link: Link, bends: &[Point]) {
        self.links.push(link);
        self.bends.push(bends.iter().copied());
    }

    /// The points of a link, ends included.
    pub fn line(&self, link: usize) -> Vec<Point> {
        let Link { from, to, .. } = self.links[link];
        [&[self.vertices[from.index()]], &self.bends[link], &[self.vertices[to.index()]]].concat()
    }

    /// Each way of passing a link, as `(link, from, to)`.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, VertexId, VertexId)> + Clone {
        self.links.iter().enumerate().flat_map(|(index, link)| {
            let back = (!link.one_way).then_some((index, link.to, link.from));
            std::iter::once((index, link.from, link.to)).chain(back)
        })
    }

    /// The links as a directed graph.
    pub fn graph(&self) -> Graph<VertexId> {
        let edge = |(link, from, to): (usize, VertexId, VertexId)| {
            (from, Edge { to, seconds: self.links[link].seconds })
        };
        Graph::grouped(self.vertices.len(), self.arcs().map(edge))
    }
}

impl Part for Streets {
    fn check(&self, sizes: Sizes) -> Result<(), &'static str> {
        let shaped = self.bends.is_well_formed() && self.bends.len() == self.links.len();
        ensure(shaped && self.vertices.len() == sizes.vertices, "wrong size")?;
        let known = |vertex: &VertexId| vertex.index() < sizes.vertices;
        let link = |l: &Link| known(&l.from) && known(&l.to) && (0..NEVER).contains(&l.seconds);
        ensure(
            self.links.iter().all(link) && self.off_street.iter().all(known),
            "link out of range",
        )
    }
}
