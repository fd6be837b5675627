//! Chooses the street that each door joins.

use std::cell::LazyCell;
use std::ops::Range;

use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::snap::{PointIndex, SegmentIndex, Snap};

use super::components::{Components, LARGE_METRES};
use crate::osm::Roads;

/// How far a door may be from the street it joins.
pub const SNAP_METRES: f64 = 300.0;
/// Beyond this, a street is probably not the one that the door stands on.
pub const FAR_METRES: f64 = 100.0;
/// An island with less street than this is more likely a gap in the map than a place.
const REAL_ISLAND_METRES: f64 = 300.0;
/// How many chains are indexed at a time. Small indexes are built in parallel, stay in the cache
/// and are freed at once, where one of all streets would take most of the stage's time and memory.
const CHAINS_PER_PATCH: usize = 256;

/// Where a door meets the streets.
#[derive(Clone, Copy)]
pub enum Landing {
    /// At a point of the chain `snap.line`.
    Street { snap: Snap, is_island: bool },
    /// Nowhere. The nearest junction, if there is any, is this far away.
    OffStreet { metres: Option<f64> },
}

impl Landing {
    pub fn snap(self) -> Option<Snap> {
        match self {
            Self::Street { snap, .. } => Some(snap),
            Self::OffStreet { .. } => None,
        }
    }
}

/// Finds the landing of a door at each of `positions`. Only chains within a component are
/// candidates, so a door can always be both reached and left.
pub fn land(roads: &Roads, components: &Components, positions: &[Point]) -> Vec<Landing> {
    let doors = Doors { positions, index: PointIndex::new(positions.iter().copied().enumerate()) };
    let snap_to = |sizes: Range<f64>| {
        let fits = |&chain: &usize| {
            components
                .metres_around(&roads.chains[chain])
                .is_some_and(|metres| sizes.contains(&metres))
        };
        doors.snap(roads, &(0..roads.chains.len()).filter(fits).collect::<Vec<_>>())
    };
    let large = snap_to(LARGE_METRES..f64::INFINITY);
    let islands = snap_to(REAL_ISLAND_METRES..LARGE_METRES);
    let scraps = snap_to(0.0..REAL_ISLAND_METRES);
    let junctions = LazyCell::new(|| PointIndex::new(roads.junctions.iter().copied().enumerate()));

    let land = |door: usize| match (large[door], islands[door], scraps[door]) {
        (Some(main), Some(snap), _) if main.metres > FAR_METRES && snap.metres < main.metres => {
            Landing::Street { snap, is_island: true }
        }
        (Some(snap), _, _) => Landing::Street { snap, is_island: false },
        (None, Some(snap), _) | (None, None, Some(snap)) => {
            Landing::Street { snap, is_island: true }
        }
        (None, None, None) => {
            let nearest = junctions.around(positions[door]).next();
            Landing::OffStreet {
                metres: nearest
                    .map(|(junction, _)| roads.junctions[junction].metres_to(positions[door])),
            }
        }
    };
    (0..positions.len()).map(land).collect()
}

struct Doors<'a> {
    positions: &'a [Point],
    index: PointIndex,
}

impl Doors<'_> {
    /// For each door, the nearest point on one of `chains`, if that is within [`SNAP_METRES`].
    fn snap(&self, roads: &Roads, chains: &[usize]) -> Vec<Option<Snap>> {
        // Chains are numbered by place, so a run of them covers a small patch of the map.
        let patches = chains.par_chunks(CHAINS_PER_PATCH);
        let candidates: Vec<_> = patches.map(|patch| self.snap_to_patch(roads, patch)).collect();
        let mut nearest = vec![None::<Snap>; self.positions.len()];
        for (door, snap) in candidates.into_iter().flatten() {
            if nearest[door].is_none_or(|best| snap.metres < best.metres) {
                nearest[door] = Some(snap);
            }
        }
        nearest
    }

    fn snap_to_patch(&self, roads: &Roads, chains: &[usize]) -> Vec<(usize, Snap)> {
        let lines: Vec<_> = chains.iter().map(|&chain| roads.line(chain)).collect();
        let centre = lines[lines.len() / 2][0];
        let radius =
            lines.iter().flatten().map(|point| point.metres_to(centre)).fold(0.0, f64::max);
        let index = LazyCell::new(|| SegmentIndex::new(chains.iter().copied().zip(&lines)));
        self.index
            .around(centre)
            .take_while(|&(_, metres)| metres <= radius + SNAP_METRES)
            .filter_map(|(door, _)| Some((door, index.nearest(self.positions[door])?)))
            .filter(|(_, snap)| snap.metres <= SNAP_METRES)
            .collect()
    }
}
