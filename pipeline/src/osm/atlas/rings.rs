//! Making areas of the ways around them, of which an extract may have only some.

use std::collections::BTreeMap;

use stoop_model::geo::Point;
use stoop_model::plane::{Plane, Xy, crossing};

/// How far the sea goes on beyond the rest of the map.
const SEA_METRES: f64 = 30_000.0;
/// A coast with gaps may put the sea on the wrong side. It is left out if it floods more of the land.
const MOST_FLOODED_PERCENT: usize = 3;
const SAMPLES: usize = 300;
/// An outline with more gaps than this is not mended.
const MOST_GAPS: usize = 1000;

type Chain = Vec<Point>;

/// Joins pieces that share an end, and gives the rings and the open chains. A piece is turned only if it
/// `may_turn`.
fn joined(mut pieces: Vec<Chain>, may_turn: bool) -> (Vec<Chain>, Vec<Chain>) {
    pieces.sort_unstable();
    let mut ends = BTreeMap::<Point, Vec<usize>>::new();
    for (index, piece) in pieces.iter().enumerate() {
        [piece[0], piece[piece.len() - 1]]
            .into_iter()
            .for_each(|end| ends.entry(end).or_default().push(index));
    }
    let mut chains = Vec::new();
    for index in 0..pieces.len() {
        let mut chain = std::mem::take(&mut pieces[index]);
        // It grows at its end, and then turned round at its start.
        for is_turned in [false, true] {
            while let Some(&end) = chain.last().filter(|&end| *end != chain[0]) {
                let fits = |piece: &Chain| {
                    !piece.is_empty() && (may_turn || (piece[0] == end) != is_turned)
                };
                let Some(&next) = ends[&end].iter().find(|&&next| fits(&pieces[next])) else {
                    break;
                };
                append(&mut chain, std::mem::take(&mut pieces[next]), end);
            }
            chain.reverse();
        }
        chains.extend(Some(chain).filter(|chain| !chain.is_empty()));
    }
    chains.into_iter().partition(|chain| chain.first() == chain.last())
}

/// Adds `piece`, beginning with its end `first`.
fn append(chain: &mut Chain, mut piece: Chain, first: Point) {
    if piece[0] != first {
        piece.reverse();
    }
    chain.extend(piece);
}

/// The rings of an outline. Each gap is bridged to the nearest loose end, as between the two banks of a
/// river where the extract stops.
pub fn closed(pieces: Vec<Chain>) -> Vec<Chain> {
    let (mut rings, mut open) = joined(pieces, true);
    open.truncate(MOST_GAPS);
    while let Some(mut chain) = open.pop() {
        loop {
            let plane = Plane::at(chain[chain.len() - 1]);
            let gap = |point: Point| plane.xy(point).metres() as u64;
            let ends = open.iter().enumerate().flat_map(|(index, own)| {
                [own[0], own[own.len() - 1]].map(|end| (gap(end), index, end))
            });
            let Some((_, index, end)) = ends.min().filter(|nearest| nearest.0 < gap(chain[0]))
            else {
                break;
            };
            append(&mut chain, open.swap_remove(index), end);
        }
        rings.push(chain);
    }
    rings
}

/// The rings of the sea, which lies to the right of the `coast`. `land` are points that should stay dry.
pub fn sea(coast: Vec<Chain>, land: &[Point]) -> Option<Vec<Chain>> {
    let plane = Plane::at(*land.first()?);
    let frame = Frame::around(coast.iter().flatten().chain(land).map(|&point| plane.xy(point)));
    let (mut rings, mut open) = joined(coast, false);
    if open.is_empty() && !rings.is_empty() {
        rings.push(Vec::from_iter((0..4).map(|corner| plane.point(frame.at(corner.into())))));
    }
    // From where the coast leaves the frame, the sea goes clockwise to where it next enters.
    open.truncate(MOST_GAPS);
    while let Some(mut ring) = open.pop() {
        let place = |point: Point| frame.place(plane.xy(point));
        let start = place(ring[0]);
        let mut exit = place(ring[ring.len() - 1]);
        loop {
            let ahead = |entry: f64| (entry - exit).rem_euclid(4.0);
            let entries =
                open.iter().enumerate().map(|(index, chain)| (ahead(place(chain[0])), index));
            let next =
                entries.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|next| next.0 < ahead(start));
            let entry = exit + next.map_or(ahead(start), |next| next.0);
            let corners = (exit as i32 + 1..=entry as i32).map(f64::from);
            ring.extend(
                [exit]
                    .into_iter()
                    .chain(corners)
                    .chain([entry])
                    .map(|place| plane.point(frame.at(place))),
            );
            let Some((_, index)) = next else { break };
            ring.extend(open.swap_remove(index));
            exit = place(ring[ring.len() - 1]);
        }
        rings.push(ring);
    }
    let edges = edges(&rings, plane);
    let samples = land.iter().step_by(land.len().div_ceil(SAMPLES)).map(|&point| plane.xy(point));
    let is_flooded = |&at: &Xy| is_inside(&edges, at);
    let is_sound =
        100 * samples.clone().filter(is_flooded).count() <= MOST_FLOODED_PERCENT * samples.count();
    (is_sound && !rings.is_empty()).then_some(rings)
}

fn edges(rings: &[Chain], plane: Plane) -> Vec<[Xy; 2]> {
    let pairs = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    pairs.map(|(&a, &b)| [plane.xy(a), plane.xy(b)]).collect()
}

fn is_inside(edges: &[[Xy; 2]], at: Xy) -> bool {
    let crossings = edges.iter().filter_map(|&edge| crossing([at, at + Xy(1.0, 0.0)], edge));
    crossings.filter(|&share| share > 0.0).count() % 2 == 1
}

/// A rectangle around the map. A place on it is a number: 0 at its north-western corner, and 1 more for
/// each side, clockwise.
struct Frame {
    low: Xy,
    high: Xy,
}

impl Frame {
    fn around(points: impl Iterator<Item = Xy>) -> Self {
        let margin = Xy(SEA_METRES, SEA_METRES);
        let (low, high) = points.fold((Xy::default(), Xy::default()), |(low, high), at| {
            (Xy(low.0.min(at.0), low.1.min(at.1)), Xy(high.0.max(at.0), high.1.max(at.1)))
        });
        Self { low: low - margin, high: high + margin }
    }

    /// The place that is nearest to a point inside.
    fn place(&self, Xy(x, y): Xy) -> f64 {
        let Self { low, high } = *self;
        let (across, up) = ((x - low.0) / (high.0 - low.0), (y - low.1) / (high.1 - low.1));
        let sides = [
            (high.1 - y, across),
            (high.0 - x, 2.0 - up),
            (y - low.1, 3.0 - across),
            (x - low.0, 3.0 + up),
        ];
        sides.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |side| side.1)
    }

    fn at(&self, place: f64) -> Xy {
        let Self { low, high } = *self;
        let corner = |side: usize| [Xy(low.0, high.1), high, Xy(high.0, low.1), low][side % 4];
        let (from, to) = (corner(place as usize), corner(place as usize + 1));
        from + (to - from) * place.fract()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Points by their kilometres east and north.
    fn points(all: &[(i32, i32)]) -> Chain {
        let plane = Plane::at(Point::default());
        all.iter()
            .map(|&(east, north)| plane.point(Xy(east.into(), north.into()) * 1000.0))
            .collect()
    }

    fn holds(rings: &[Chain], at: (i32, i32)) -> bool {
        let plane = Plane::at(points(&[at])[0]);
        is_inside(&edges(rings, plane), Xy(0.0, 0.0))
    }

    #[test]
    fn two_banks_that_the_extract_cuts_off_make_one_river() {
        let rings = closed(vec![
            points(&[(0, 0), (5, 0)]),
            points(&[(9, 0), (5, 0)]),
            points(&[(0, 2), (9, 2)]),
        ]);
        assert_eq!([(4, 1), (4, 3), (4, -1)].map(|at| holds(&rings, at)), [true, false, false]);
    }

    #[test]
    fn the_sea_lies_to_the_right_of_its_coast_and_around_its_islands() {
        let island = points(&[(-6, 4), (-4, 4), (-4, 6), (-6, 6), (-6, 4)]);
        let coast = vec![points(&[(0, 5), (0, -20)]), points(&[(0, 20), (0, 5)]), island];
        let land = points(&[(3, 3), (8, -7), (-5, 5)]);
        let rings = sea(coast, &land).unwrap();
        assert_eq!(
            [(-2, 0), (-20, 25), (2, 0), (-5, 5)].map(|at| holds(&rings, at)),
            [true, true, false, false]
        );
        assert_eq!(sea(vec![points(&[(0, -20), (0, 20)])], &land), None);
    }
}
