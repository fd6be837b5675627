//! Telling the way of a walk by the names of its streets.
//!
//! A pavement or a cycle track mostly has no name, and people call it by the street beside it. So each piece
//! of a walk takes the name of the nearest street that runs the same way.

use stoop_model::geo::{Point, length};
use stoop_model::names::Names;
use stoop_model::plane::{Plane, Xy};
use stoop_model::snap::SegmentIndex;

/// How far beside a street a walk may be, and the cosine of the widest angle between them.
const BESIDE_METRES: f64 = 22.0;
const ALONG: f64 = 0.8;
/// A shorter stretch, such as a crossing, is told with the one before it.
const SHORTEST_METRES: f64 = 25.0;
const SHORTEST_NAMELESS_METRES: f64 = 60.0;
/// A turn is judged over this distance on each side.
const TURN_METRES: f64 = 25.0;

const HEADINGS: [&str; 8] =
    ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

/// A part of a walk that follows one street.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WalkStep<'a> {
    /// `start`, `straight`, `left` or `right`, or one of the last two after `slight_` or `sharp_`.
    pub turn: &'static str,
    /// The point of the compass that it sets out to, such as `north-east`.
    pub heading: &'static str,
    /// The street, unless it has no name.
    pub street: Option<&'a str>,
    /// How long it is.
    pub metres: u32,
    /// Where it begins, in degrees north.
    pub lat: f64,
    /// Degrees east.
    pub lon: f64,
}

/// The lines of the named streets.
#[derive(Debug)]
pub struct StreetNames(SegmentIndex);

/// The points `first..=last` of a walk.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    street: Option<&'a str>,
    first: usize,
    last: usize,
}

/// Joins each stretch to the one before it if `belongs` says so, or their streets are the same.
fn join<'a>(stretches: &mut Vec<Stretch<'a>>, belongs: impl Fn(&Stretch<'a>) -> bool) {
    stretches.dedup_by(|next, kept| {
        let joins = next.street == kept.street || belongs(next) || belongs(kept);
        if joins {
            kept.street = if belongs(kept) && !belongs(next) { next.street } else { kept.street };
            kept.last = next.last;
        }
        joins
    });
}

impl StreetNames {
    pub fn new(names: &Names) -> Self {
        let streets = names.streets.iter().enumerate();
        Self(SegmentIndex::new(streets.flat_map(|(index, street)| {
            street.lines.iter().map(move |line| (index, &line.points))
        })))
    }

    fn along(&self, [from, to]: [Point; 2]) -> Option<usize> {
        let plane = Plane::at(from);
        let way = plane.xy(to);
        let beside = self.0.within(plane.point(way * 0.5), BESIDE_METRES).filter(|found| {
            let [a, b] =
                found.ends().map(|end| plane.xy(Point::from_space(end.map(f64::from_bits))));
            (b - a).unit().dot(way.unit()).abs() >= ALONG
        });
        beside
            .min_by_key(|found| ((found.metres * 100.0) as u32, found.line()))
            .map(|found| found.line())
    }

    /// The steps of a walk along `line`, which has no point twice in a row.
    pub fn steps<'a>(&self, names: &'a Names, line: &[Point]) -> Vec<WalkStep<'a>> {
        let mut stretches =
            Vec::from_iter(line.array_windows().enumerate().map(|(first, &ends)| Stretch {
                street: self.along(ends).map(|street| names.streets[street].name.as_str()),
                first,
                last: first + 1,
            }));
        let metres = |stretch: &Stretch| length(&line[stretch.first..=stretch.last]);
        join(&mut stretches, |_| false);
        join(&mut stretches, |own| {
            metres(own)
                < if own.street.is_some() { SHORTEST_METRES } else { SHORTEST_NAMELESS_METRES }
        });
        join(&mut stretches, |_| false);
        let step = |stretch: &Stretch<'a>| {
            let (corner, (before, after)) = (line[stretch.first], line.split_at(stretch.first));
            let ahead = towards(corner, after.iter()).unwrap_or_default();
            let compass = ahead.0.atan2(ahead.1).to_degrees() / 45.0;
            WalkStep {
                turn: towards(corner, before.iter().rev())
                    .map_or("start", |behind| turn(behind * -1.0, ahead)),
                heading: HEADINGS[compass.round().rem_euclid(8.0) as usize],
                street: stretch.street,
                metres: metres(stretch).round() as u32,
                lat: corner.lat(),
                lon: corner.lon(),
            }
        };
        stretches.iter().map(step).collect()
    }
}

/// The step from `corner` to the first of `points` that is far enough to show a direction, or to the last.
fn towards<'a>(corner: Point, points: impl Iterator<Item = &'a Point> + Clone) -> Option<Xy> {
    let plane = Plane::at(corner);
    let steps = points.map(move |&point| plane.xy(point));
    steps.clone().find(|step| step.metres() >= TURN_METRES).or_else(|| steps.last())
}

fn turn(before: Xy, after: Xy) -> &'static str {
    let to_the_left = before.cross(after).atan2(before.dot(after)).to_degrees();
    let [left, right] = match to_the_left.abs() {
        ..25.0 => ["straight"; 2],
        25.0..55.0 => ["slight_left", "slight_right"],
        55.0..135.0 => ["left", "right"],
        _ => ["sharp_left", "sharp_right"],
    };
    if to_the_left > 0.0 { left } else { right }
}
