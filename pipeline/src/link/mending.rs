//! Joins the pieces of street that a gap in the map has cut off from each other.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use stoop_model::land::{Land, Level, Obstacle, REACH_METRES, Street, Surface};
use stoop_model::plane::Plane;
use stoop_model::snap::Snap;

use crate::osm::Roads;

/// The widest gap that is mended.
const MEND_METRES: f64 = 50.0;
/// A piece is searched from its bends, and between them at points this far apart.
const STEP_METRES: f64 = 25.0;

/// A straight walk between points of two pieces.
#[derive(Clone, Copy)]
pub struct Mend {
    /// The first is the point itself, at no distance.
    pub ends: [Snap; 2],
    pub pieces: [usize; 2],
}

/// The shortest mends that join all that can be joined. They close no cycle, so they give no walk
/// between streets that were connected anyway a short cut.
pub fn mends(roads: &Roads, land: &Land, joinable: &[usize]) -> Vec<Mend> {
    let size = |street: &Street| (land.pieces[street.piece as usize].metres, street.piece);
    let can_end = |street: &Street| {
        let is_open = street.kind.level == Level::Ground;
        is_open && !street.kind.is_private && !land.pieces[street.piece as usize].is_scrap()
    };
    // Each pair is searched from the smaller, which spares the town's own streets.
    let largest = joinable.iter().map(|&chain| size(&land.streets[chain])).max();
    let is_start = |street: &Street| can_end(street) && Some(size(street)) < largest;
    let of_chain = |&chain: &usize| {
        let (own, mut best) = (&land.streets[chain], Shortest::default());
        for start in points_of(roads, chain) {
            for segment in land.segments.within(start.point, MEND_METRES) {
                let other = &land.streets[segment.line()];
                let pieces = [own.piece, other.piece].map(|piece| piece as usize);
                if can_end(other)
                    && size(other) > size(own)
                    && best.is_beaten(pieces, segment.metres)
                {
                    let mend = Mend { ends: [start, segment.snap(start.point)], pieces };
                    if is_clear(land, &mend) {
                        best.0.insert(pieces, mend);
                    }
                }
            }
        }
        best.0.into_values()
    };
    let starts = joinable.par_iter().filter(|&&chain| is_start(&land.streets[chain]));
    let mut mends: Vec<_> = starts.flat_map_iter(of_chain).collect();

    // Kruskal's algorithm.
    mends.sort_by(|a, b| a.ends[1].metres.total_cmp(&b.ends[1].metres));
    let mut joined = UnionFind::<usize>::new(land.pieces.len());
    mends.retain(|mend| joined.union(mend.pieces[0], mend.pieces[1]));
    mends
}

/// The shortest mend so far between each two pieces.
#[derive(Default)]
struct Shortest(BTreeMap<[usize; 2], Mend>);

impl Shortest {
    fn is_beaten(&self, pieces: [usize; 2], metres: f64) -> bool {
        self.0.get(&pieces).is_none_or(|best| metres < best.ends[1].metres)
    }
}

fn is_clear(land: &Land, mend: &Mend) -> bool {
    let ([from, to], obstacles) = (mend.ends.map(|end| end.point), &land.obstacles);
    let crossed = obstacles.between(from, to);
    match mend.ends.map(|end| land.streets[end.line].kind.surface == Surface::Pier) {
        [true, true] => false,
        // A street that ends at a wall is no gap in the map, so here to touch is to cross.
        [false, false] => crossed.is_clear() && !obstacles.touches(from) && !obstacles.touches(to),
        // Piers are often drawn only as far as the shore, give or take a step.
        _ => {
            let is_at_shore = mend.ends[1].metres <= REACH_METRES && !crossed.is_over_water();
            if is_at_shore { crossed.without(Obstacle::Shore) } else { crossed }.is_clear()
        }
    }
}

fn points_of(roads: &Roads, chain: usize) -> Vec<Snap> {
    let mut points = Vec::new();
    for (segment, ends) in roads.line(chain).windows(2).enumerate() {
        let plane = Plane::at(ends[0]);
        let step = plane.xy(ends[1]);
        let parts = (step.metres() / STEP_METRES).ceil().clamp(1.0, 1_000.0) as u32;
        points.extend((u32::from(segment > 0)..=parts).map(|part| {
            let point = plane.point(step * (f64::from(part) / f64::from(parts)));
            Snap { line: chain, segment, point, metres: 0.0 }
        }));
    }
    points
}
