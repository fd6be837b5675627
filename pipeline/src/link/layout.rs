//! Decides where each door meets the roads, and which of those are worth keeping.

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use stoop_model::land::{
    Footing, Land, ObstacleIndex, Piece, SNAP_METRES, Side, Street, StreetKind, Surface,
};
use stoop_model::snap::SegmentIndex;

use super::LinkReport;
use super::components::{Arc, Components};
use super::estates::Estates;
use super::mending::{self, Mend};
use super::stations::Door;
use crate::osm::{Chain, Pace, Roads};

/// An estate with less street than this and no stop is dropped: it is a drive or a yard, and a
/// coordinate there does as well with the street outside.
const SMALLEST_ESTATE_METRES: f64 = 300.0;

/// What becomes of a chain.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Dropped,
    Kept,
    /// It is laid twice, as part of the estate with this number.
    Doubled(usize),
}

pub struct Layout {
    /// Its lines are the chains.
    pub land: Land,
    /// For each door.
    pub footings: Vec<Footing>,
    pub mends: Vec<Mend>,
    /// For each chain.
    pub fates: Vec<Fate>,
    /// Whether each junction is outside every estate.
    pub is_in_town: Vec<bool>,
}

impl Layout {
    pub fn new(
        roads: &Roads,
        doors: &[Door],
        obstacles: ObstacleIndex,
        report: &mut LinkReport,
    ) -> Self {
        let components = Components::of(roads.junctions.len(), roads.chains.iter().map(Arc::from));
        let (pieces, joinable) = measure(roads, &components);
        let segments = SegmentIndex::new(joinable.iter().map(|&chain| (chain, roads.line(chain))));

        let nearest = doors.par_iter().filter_map(|door| segments.nearest(door.position));
        let served: Vec<_> = nearest.filter(|s| s.metres <= SNAP_METRES).map(|s| s.line).collect();
        let estates = Estates::find(roads, &components, &served);
        let street = |(chain, estate): (&Chain, &Option<usize>)| Street {
            kind: StreetKind { is_private: estate.is_some(), ..chain.kind },
            piece: components.at(chain.from) as u32,
            side: Side::Both,
        };
        let streets = roads.chains.iter().zip(&estates.of_chain).map(street).collect();
        let mut land = Land::new(segments, streets, pieces, obstacles);

        let footing = |door: &Door| land.footing(door.position, door.role, SNAP_METRES);
        let footings: Vec<_> = doors.par_iter().map(footing).collect();
        let mends = mending::mends(roads, &land, &joinable);
        let joined: Vec<_> = footings.iter().flat_map(|f| &f.snaps).map(|snap| snap.line).collect();
        let fates = prune(roads, &components, &estates, &land.pieces, &joined, report);
        mark_stranded(&mut land, &joined, &mends);
        Self { land, footings, mends, fates, is_in_town: estates.is_in_town }
    }
}

fn is_public_street(chain: &Chain) -> bool {
    !chain.kind.is_private && chain.kind.surface != Surface::Crossing
}

/// The pieces, and the chains that a place may join. Those lie within a piece, so that the place
/// can be both reached and left, and the piece has a public street.
fn measure(roads: &Roads, components: &Components) -> (Vec<Piece>, Vec<usize>) {
    let mut lengths = vec![None; components.count];
    for chain in roads.chains.iter().filter(|chain| is_public_street(chain)) {
        if let Some(piece) = components.around(chain) {
            // Platforms that lead nowhere are no place, however long they are.
            let metres = if chain.kind.surface == Surface::Platform { 0.0 } else { chain.metres };
            *lengths[piece].get_or_insert(0.0) += metres;
        }
    }
    let can_join = |&chain: &usize| {
        let chain = &roads.chains[chain];
        chain.kind.surface != Surface::Crossing
            && !chain.paces.is(Pace::Barred)
            && components.around(chain).is_some_and(|piece| lengths[piece].is_some())
    };
    let joinable = (0..roads.chains.len()).filter(can_join).collect();
    let piece = |metres: &Option<f64>| Piece {
        metres: metres.unwrap_or(0.0).round() as u32,
        is_stranded: false,
    };
    (lengths.iter().map(piece).collect(), joinable)
}

/// Drops the scraps and the small estates, except those that hold one of the `joined` chains.
fn prune(
    roads: &Roads,
    components: &Components,
    estates: &Estates,
    pieces: &[Piece],
    joined: &[usize],
    report: &mut LinkReport,
) -> Vec<Fate> {
    let mut piece_stays: Vec<_> = pieces.iter().map(|piece| !piece.is_scrap()).collect();
    let mut estate_stays: Vec<_> =
        estates.all.iter().map(|estate| estate.metres >= SMALLEST_ESTATE_METRES).collect();
    for &chain in joined {
        piece_stays[components.at(roads.chains[chain].from)] = true;
        estates.of_chain[chain].into_iter().for_each(|estate| estate_stays[estate] = true);
    }
    let fate = |(chain, &estate): (&Chain, &Option<usize>)| {
        let ends = [chain.from, chain.to];
        let is_in_town = ends.iter().all(|&end| estates.is_in_town[end as usize]);
        match estate {
            _ if ends.iter().any(|&end| !piece_stays[components.at(end)]) => Fate::Dropped,
            None if is_in_town && !chain.kind.is_private => Fate::Kept,
            Some(estate) if estate_stays[estate] => match estates.all[estate].has_several_entrances
            {
                true => Fate::Doubled(estate),
                false => Fate::Kept,
            },
            _ => Fate::Dropped,
        }
    };
    let fates: Vec<_> = roads.chains.iter().zip(&estates.of_chain).map(fate).collect();

    let (mut kept, mut pruned, mut is_pruned) = (0.0, 0.0, vec![false; pieces.len()]);
    for (chain, &fate) in roads.chains.iter().zip(&fates).filter(|(c, _)| is_public_street(c)) {
        *(if fate == Fate::Dropped { &mut pruned } else { &mut kept }) += chain.metres;
        for piece in [chain.from, chain.to].map(|end| components.at(end)) {
            is_pruned[piece] = !piece_stays[piece];
        }
    }
    (report.street_metres, report.pruned_metres) = (kept.round() as u64, pruned.round() as u64);
    report.islands_pruned = is_pruned.iter().filter(|&&is_pruned| is_pruned).count() as u64;
    fates
}

fn mark_stranded(land: &mut Land, joined: &[usize], mends: &[Mend]) {
    let mut groups = UnionFind::<usize>::new(land.pieces.len());
    for Mend { pieces: [a, b], .. } in mends {
        groups.union(*a, *b);
    }
    let mut has_door = vec![false; land.pieces.len()];
    for &chain in joined {
        has_door[groups.find_mut(land.streets[chain].piece as usize)] = true;
    }
    for (number, piece) in land.pieces.iter_mut().enumerate() {
        piece.is_stranded = !has_door[groups.find_mut(number)];
    }
}
