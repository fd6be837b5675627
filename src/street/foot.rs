//! Where a coordinate meets one street.

use stoop_model::geo::length;
use stoop_model::snap::Snap;
use stoop_model::streets::{Streets, travel_time};
use stoop_model::time::{Direction, Seconds};

use super::upward::Seed;

/// A point of a link, with the walks along that.
#[derive(Clone, Copy, Debug)]
pub struct Foot {
    pub snap: Snap,
    /// From the coordinate to the street.
    approach: Seconds,
    /// From the start of the link.
    along: Seconds,
    /// Unless the link is closed that way.
    against: Option<Against>,
}

/// The walks against a link, on the two sides of a foot.
#[derive(Clone, Copy, Debug)]
struct Against {
    from_end: Seconds,
    to_start: Seconds,
}

/// An end of a foot's link, with the walk between it and the coordinate.
pub struct LinkEnd {
    pub seed: Seed,
    /// Whether it is the link's last vertex, and not its first.
    pub is_last: bool,
}

/// The time of the link after `link`, if it is the same street the other way. That is how a
/// one-way street is stored that a bike can be pushed along.
fn way_back(streets: &Streets, link: usize) -> Option<Seconds> {
    let (own, next) = (streets.links[link], streets.links.get(link + 1)?);
    let is_turned = own.one_way
        && next.one_way
        && (own.from, own.to, own.kind) == (next.to, next.from, next.kind);
    (is_turned && streets.bends[link].iter().eq(streets.bends[link + 1].iter().rev()))
        .then_some(next.seconds)
}

/// Whether a link is only the other direction of the one before it.
pub fn is_way_back(streets: &Streets, link: usize) -> bool {
    link > 0 && way_back(streets, link - 1).is_some()
}

impl Foot {
    pub fn new(streets: &Streets, snap: Snap, speed: f64) -> Self {
        let line = streets.line(snap.line);
        let before = length(&line[..=snap.segment]) + line[snap.segment].metres_to(snap.point);
        let share = (before / length(&line)).min(1.0);
        let link = streets.links[snap.line];
        let part = |seconds: Seconds| (share * f64::from(seconds)).round() as Seconds;
        let back = if link.one_way { way_back(streets, snap.line) } else { Some(link.seconds) };
        let against = back
            .map(|seconds| Against { from_end: seconds - part(seconds), to_start: part(seconds) });
        Self { snap, approach: travel_time(snap.metres, speed), along: part(link.seconds), against }
    }

    /// The ends of its link that lead on from it, or backward to it.
    pub fn ends(&self, streets: &Streets, direction: Direction) -> impl Iterator<Item = LinkEnd> {
        let Self { snap, approach, along, against } = *self;
        let link = streets.links[snap.line];
        // At the very end of a one-way street, nothing of it need be passed.
        let back = |walk: Option<Seconds>, forth: Seconds| walk.or((forth == 0).then_some(0));
        let [first, last] = match direction {
            Direction::Forward => {
                [back(against.map(|walks| walks.to_start), along), Some(link.seconds - along)]
            }
            Direction::Backward => {
                [Some(along), back(against.map(|walks| walks.from_end), link.seconds - along)]
            }
        };
        let ends = [(link.from, first, false), (link.to, last, true)].into_iter();
        ends.filter_map(move |(vertex, seconds, is_last)| {
            Some(LinkEnd { seed: Seed { vertex, seconds: approach + seconds? }, is_last })
        })
    }

    /// The walk from its coordinate to that of a foot on the same link, if the link leads there.
    pub fn walk_to(&self, other: &Self) -> Option<Seconds> {
        if self.snap.line != other.snap.line {
            return None;
        }
        let forth = Some(other.along - self.along);
        let back =
            self.against.zip(other.against).map(|(own, other)| other.from_end - own.from_end);
        let on_street = [forth, back].into_iter().flatten().filter(|&seconds| seconds >= 0).min();
        on_street.map(|seconds| self.approach + seconds + other.approach)
    }
}
