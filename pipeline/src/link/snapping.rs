//! Chooses the street that each door joins.

use std::ops::Range;

use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::snap::{SegmentIndex, Snap};

use super::components::{Components, LARGE_METRES};
use crate::osm::Roads;

/// How far a door may be from the street it joins.
pub const SNAP_METRES: f64 = 300.0;
/// Beyond this, a street is probably not the one that the door stands on.
pub const FAR_METRES: f64 = 100.0;
/// An island with less street than this is more likely a gap in the map than a place.
const REAL_ISLAND_METRES: f64 = 300.0;

/// Where a door meets the streets.
#[derive(Clone, Copy)]
pub enum Landing {
    /// At a point of the chain `snap.line`.
    Street { snap: Snap, is_island: bool },
    /// Nowhere. The nearest street, if there is any, is this far away.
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
    let index = |sizes: Range<f64>| {
        let fits = |&chain: &usize| {
            components
                .metres_around(&roads.chains[chain])
                .is_some_and(|metres| sizes.contains(&metres))
        };
        SegmentIndex::new(
            (0..roads.chains.len()).filter(fits).map(|chain| (chain, roads.line(chain))),
        )
    };
    let large = index(LARGE_METRES..f64::INFINITY);
    let islands = index(REAL_ISLAND_METRES..LARGE_METRES);
    let scraps = index(0.0..REAL_ISLAND_METRES);

    let land = |&position: &Point| {
        let on_large = |snap| Landing::Street { snap, is_island: false };
        let on_island = |snap| Landing::Street { snap, is_island: true };
        let main = large.nearest(position);
        if let Some(main) = main.filter(|main| main.metres <= FAR_METRES) {
            return on_large(main);
        }
        let island = islands.nearest(position);
        if let Some(main) = main.filter(|main| main.metres <= SNAP_METRES) {
            return island
                .filter(|island| island.metres < main.metres)
                .map_or(on_large(main), on_island);
        }
        let nearby = [island, scraps.nearest(position)];
        match nearby.into_iter().flatten().find(|snap| snap.metres <= SNAP_METRES) {
            Some(snap) => on_island(snap),
            None => {
                let distances = nearby.into_iter().chain([main]).flatten().map(|snap| snap.metres);
                Landing::OffStreet { metres: distances.reduce(f64::min) }
            }
        }
    };
    positions.par_iter().map(land).collect()
}
