//! The columns of a matrix.

use std::fmt;
use std::sync::Arc;

use stoop_model::rows::Rows;
use stoop_model::time::{Direction, Seconds};

use super::WayDown;
use crate::ends::{Terrain, locate};
use crate::error::Result;
use crate::map::Joint;
use crate::network::{Lazy, Network};
use crate::place::Place;

/// Places that [`Router::travel_times`](crate::Router::travel_times) finds the times to.
///
/// Make them once and share them between threads: they keep the way down to them through the streets.
pub struct Destinations {
    pub(super) network: Network,
    pub(super) places: Vec<Place>,
    /// For each transfer mode.
    approaches: Vec<Lazy<Approach>>,
}

/// How one transfer mode gets to the places.
#[derive(Debug)]
pub(super) struct Approach {
    pub way_down: WayDown,
    /// For each place, the numbers of the nodes that lead to it, each with the rest of the way.
    pub doors: Rows<(u32, Seconds)>,
    pub joints: Vec<Option<Joint>>,
    pub notes: Arc<[Option<String>]>,
}

impl Destinations {
    /// Takes places of `network`. One that is too far from it has no travel time, and a
    /// [note](crate::TravelTimes::note_on) that says so.
    pub fn new(network: &Network, places: impl IntoIterator<Item = Place>) -> Self {
        let approaches = network.0.grounds.iter().map(|_| Lazy::default()).collect();
        Self { network: network.clone(), places: places.into_iter().collect(), approaches }
    }

    pub(super) fn approach(&self, terrain: Terrain, mode: usize) -> Result<&Approach> {
        self.approaches[mode].get(|| {
            let hierarchy = terrain.ground.hierarchy.get()?;
            let (mut seeds, mut joints, mut notes) = (Rows::default(), Vec::new(), Vec::new());
            for place in &self.places {
                let mut own = Vec::new();
                let (joint, note) = match locate(terrain, place, Direction::Backward, &mut own) {
                    Err(error) if error.kind() == crate::ErrorKind::UnknownPlace => {
                        (None, Some(error.to_string()))
                    }
                    located => located?,
                };
                seeds.push(
                    own.iter()
                        .map(|seed| (hierarchy.nodes[seed.vertex.index()] as usize, seed.seconds)),
                );
                joints.push(joint);
                notes.push(note);
            }
            let mut is_wanted = vec![false; hierarchy.nodes.len()];
            seeds.items().iter().for_each(|&(node, _)| is_wanted[node] = true);
            let way_down = WayDown::new(hierarchy, is_wanted);
            let door =
                |&(node, seconds): &(usize, Seconds)| Some((way_down.numbers[node]?, seconds));
            let doors = seeds.iter().map(|row| row.iter().filter_map(door)).collect();
            Ok(Approach { way_down, doors, joints, notes: notes.into() })
        })
    }
}

impl fmt::Debug for Destinations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Destinations").field("places", &self.places).finish_non_exhaustive()
    }
}
