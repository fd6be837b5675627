//! The street graph as a map: where a coordinate joins it.

mod way;

use std::sync::OnceLock;

use stoop_model::geo::{Point, length};
use stoop_model::ids::VertexId;
use stoop_model::rows::Rows;
use stoop_model::snap::{PointIndex, SegmentIndex, Snap};
use stoop_model::streets::{DETOUR_FACTOR, LinkKind, STRAIGHT_LINE_METRES, Streets, travel_time};
use stoop_model::time::{Direction, NEVER, Seconds};

use crate::search::Seed;

/// A coordinate further than this from every street and stop is taken for a mistake.
pub const FURTHEST_METRES: f64 = 10_000.0;
/// From this far off a street, a coordinate also joins the stops that have no street.
const OFF_STREET_METRES: f64 = 300.0;

/// An isochrone reaches this far from a street.
const NEAR_METRES: f64 = 200.0;

#[derive(Debug)]
pub struct StreetMap {
    pub streets: Streets,
    speed: f64,
    index: OnceLock<(SegmentIndex, PointIndex)>,
    /// The links that leave each vertex, with the vertex that they lead to.
    exits: OnceLock<Rows<(u32, VertexId)>>,
}

/// Where a coordinate meets a street.
#[derive(Clone, Copy, Debug)]
struct Foot {
    snap: Snap,
    /// From the coordinate to the street.
    approach: Seconds,
    /// From the start of the link.
    along: Seconds,
    /// Against the link, if that is open: from its end to here, and from here to its start.
    against: Option<[Seconds; 2]>,
}

/// How a place is tied to the street graph.
#[derive(Clone, Debug)]
pub struct Joint {
    pub position: Point,
    /// The distance to the nearest street or stop.
    pub metres: f64,
    foot: Option<Foot>,
    /// The vertices that are reached in a straight line.
    straight: Vec<Seed>,
}

impl Joint {
    /// Whether the place belongs to the area around the streets, or around the stops without one.
    pub fn is_near(&self) -> bool {
        self.metres <= if self.straight.is_empty() { NEAR_METRES } else { STRAIGHT_LINE_METRES }
    }

    pub fn at_vertex(vertex: VertexId, position: Point) -> Self {
        Self { position, metres: 0.0, foot: None, straight: vec![Seed { vertex, seconds: 0 }] }
    }
}

impl StreetMap {
    pub fn new(streets: Streets, speed: f64) -> Self {
        Self { streets, speed, index: OnceLock::new(), exits: OnceLock::new() }
    }

    pub fn join(&self, position: Point) -> Joint {
        let streets = &self.streets;
        let (segments, off_street) = self.index.get_or_init(|| {
            let is_way_back = |link: usize| link > 0 && self.way_back(link - 1).is_some();
            let usable = (0..streets.links.len())
                .filter(|&i| streets.links[i].kind == LinkKind::Street && !is_way_back(i));
            let points =
                streets.off_street.iter().map(|v| (v.index(), streets.vertices[v.index()]));
            (
                SegmentIndex::new(usable.map(|link| (link, streets.line(link)))),
                PointIndex::new(points),
            )
        });
        let mut foot = segments.nearest(position).map(|snap| {
            let line = streets.line(snap.line);
            let before = length(&line[..=snap.segment]) + line[snap.segment].metres_to(snap.point);
            let share = (before / length(&line)).min(1.0);
            let link = streets.links[snap.line];
            let part = |seconds: Seconds| (share * f64::from(seconds)).round() as Seconds;
            let back = if link.one_way { self.way_back(snap.line) } else { Some(link.seconds) };
            let against = back.map(|seconds| [seconds - part(seconds), part(seconds)]);
            Foot {
                snap,
                approach: travel_time(snap.metres, self.speed),
                along: part(link.seconds),
                against,
            }
        });
        let to_street = foot.map_or(f64::INFINITY, |foot| foot.snap.metres);
        let to_stop =
            off_street.around(position).next().map_or(f64::INFINITY, |(_, metres)| metres);
        let mut straight = Vec::new();
        if to_street > OFF_STREET_METRES && to_stop < to_street {
            let reach = to_stop.max(STRAIGHT_LINE_METRES);
            let near = off_street.around(position).take_while(|&(_, metres)| metres <= reach);
            straight.extend(near.map(|(vertex, metres)| Seed {
                vertex: VertexId::new(vertex),
                seconds: self.straight_line(metres),
            }));
            foot = foot.filter(|_| to_street <= reach);
        }
        Joint { position, metres: to_street.min(to_stop), foot, straight }
    }

    /// The time of the link after `link`, if it is the same street the other way. That is how a
    /// one-way street is stored that a bike can be pushed along.
    fn way_back(&self, link: usize) -> Option<Seconds> {
        let (own, next) = (self.streets.links[link], self.streets.links.get(link + 1)?);
        let is_turned = own.one_way
            && next.one_way
            && (own.from, own.to, own.kind) == (next.to, next.from, next.kind);
        (is_turned && self.streets.bends[link].iter().eq(self.streets.bends[link + 1].iter().rev()))
            .then_some(next.seconds)
    }

    fn straight_line(&self, metres: f64) -> Seconds {
        travel_time(metres * DETOUR_FACTOR, self.speed)
    }

    /// The ends of the joint's link that lead on from it, or backward to it. The flag tells the
    /// link's last vertex from its first.
    fn link_ends(&self, joint: &Joint, direction: Direction) -> impl Iterator<Item = (Seed, bool)> {
        joint.foot.into_iter().flat_map(move |Foot { snap, approach, along, against }| {
            let link = self.streets.links[snap.line];
            // At the very end of a one-way street, nothing of it need be passed.
            let back = |part: usize, forth: Seconds| {
                against.map(|parts| parts[part]).or((forth == 0).then_some(0))
            };
            let [first, last] = match direction {
                Direction::Forward => [back(1, along), Some(link.seconds - along)],
                Direction::Backward => [Some(along), back(0, link.seconds - along)],
            };
            let ends = [(link.from, first, false), (link.to, last, true)].into_iter();
            ends.filter_map(move |(vertex, seconds, is_last)| {
                Some((Seed { vertex, seconds: approach + seconds? }, is_last))
            })
        })
    }

    /// The vertices where walks from the joint begin, or backward where walks to it end.
    pub fn seeds(&self, joint: &Joint, direction: Direction) -> impl Iterator<Item = Seed> {
        self.link_ends(joint, direction).map(|(seed, _)| seed).chain(joint.straight.iter().copied())
    }

    /// The walk between two joints that passes no vertex, or [`NEVER`].
    pub fn direct_walk(&self, from: &Joint, to: &Joint) -> Seconds {
        match (from.foot, to.foot) {
            _ if from.position == to.position => 0,
            (Some(a), Some(b)) if a.snap.line == b.snap.line => {
                let forth = Some(b.along - a.along);
                let back = a.against.zip(b.against).map(|(a, b)| b[0] - a[0]);
                let on_street =
                    [forth, back].into_iter().flatten().filter(|&seconds| seconds >= 0).min();
                on_street.map_or(NEVER, |seconds| a.approach + seconds + b.approach)
            }
            (None, None) => {
                let metres = from.position.metres_to(to.position);
                if metres <= STRAIGHT_LINE_METRES { self.straight_line(metres) } else { NEVER }
            }
            _ => NEVER,
        }
    }
}
