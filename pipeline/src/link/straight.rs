//! Guesses the walks from doors that have no street.

use rayon::prelude::*;
use stoop_model::ids::VertexId;
use stoop_model::snap::PointIndex;
use stoop_model::streets::{
    DETOUR_FACTOR, Link, LinkKind, STRAIGHT_LINE_METRES, Streets, travel_time,
};

/// Keeps the number of links linear where stops crowd together.
const MAX_NEIGHBOURS: usize = 64;

/// Links each door in `streets.off_street` to the doors around it, and counts the links. Two doors
/// on streets get none: the streets know better whether a river lies between them.
pub fn add_links(doors: &[VertexId], speed: f64, streets: &mut Streets) -> u64 {
    let position = |door: VertexId| streets.vertices[door.index()];
    // Doors at one spot share an entry, because a search of the index visits all that tie.
    let mut sorted = doors.to_vec();
    sorted.sort_by_key(|&door| position(door));
    let spots: Vec<_> = sorted.chunk_by(|&a, &b| position(a) == position(b)).collect();
    let index = PointIndex::new(spots.iter().map(|spot| position(spot[0])).enumerate());

    let pairs_of = |&door: &VertexId| {
        index
            .around(position(door))
            .take_while(|&(_, metres)| metres <= STRAIGHT_LINE_METRES)
            .flat_map(|(spot, _)| spots[spot])
            .filter(move |&&other| other != door)
            .take(MAX_NEIGHBOURS)
            .map(move |&other| (door.min(other), door.max(other)))
    };
    let mut pairs: Vec<_> = streets.off_street.par_iter().flat_map_iter(pairs_of).collect();
    pairs.par_sort_unstable();
    pairs.dedup();

    for &(from, to) in &pairs {
        let metres = streets.vertices[from.index()].metres_to(streets.vertices[to.index()]);
        let seconds = travel_time(metres * DETOUR_FACTOR, speed);
        streets.add_link(
            Link { from, to, seconds, one_way: false, kind: LinkKind::StraightLine },
            &[],
        );
    }
    pairs.len() as u64
}
