//! The columns of a matrix.

use std::fmt;
use std::sync::Arc;

use stoop_model::direction::ByDirection;
use stoop_model::graph::Edge;
use stoop_model::ids::{ModeId, NodeId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::ends::{End, Located, locate};
use super::setup::Setup;
use crate::error::{ErrorKind, Result};
use crate::network::{Cache, Lazy, Network, Weighed};
use crate::request::Place;
use crate::street::{Seed, SnappedPlace, SweepLabels, TargetSweep};

/// Places that [`Router::travel_times`](crate::Router::travel_times) finds the times to, or for an
/// arrive-by query the times from.
///
/// Make them once and share them between threads: they keep the way down to them through the streets.
/// They serve every [snapshot](Network::with_updates) of their network.
pub struct Destinations {
    pub(super) network: Network,
    places: Vec<Place>,
    approaches: IdVec<ModeId, ByDirection<Lazy<Approach>>>,
    /// By transfer mode, limit on walks and direction of the search.
    near_stops: Cache<(ModeId, Seconds, Direction), NearStops>,
}

/// For each place, the stops from which it is walked to within a limit.
#[derive(Debug, Default)]
struct NearStops(Lazy<Arc<Rows<Edge<StopId>>>>);

impl Weighed for NearStops {
    fn bytes(&self) -> usize {
        self.0.made().map_or(0, |rows| rows.bytes())
    }
}

/// How one transfer mode gets to the places.
#[derive(Debug)]
pub(super) struct Approach {
    pub sweep: TargetSweep,
    /// For each place, the nodes that lead to it by the sweep's numbers, with the rest of the way.
    pub last_walks: Rows<Edge<NodeId>>,
    pub snapped: Vec<Option<SnappedPlace>>,
    pub notes: Arc<[Option<String>]>,
}

impl Destinations {
    /// Takes places of `network`. One that is too far from it has no travel time, and a
    /// [note](crate::TravelTimes::note_on) that says so.
    pub fn new(network: &Network, places: impl IntoIterator<Item = Place>) -> Self {
        let approaches = network.data().modes.iter().map(|_| ByDirection::default()).collect();
        Self {
            network: network.with_live(None),
            places: places.into_iter().collect(),
            approaches,
            near_stops: Cache::new(0),
        }
    }

    /// For each place, the stops within the query's limit on walks, if it has one.
    pub(super) fn near_stops(&self, setup: &Setup) -> Result<Option<Arc<Rows<Edge<StopId>>>>> {
        if setup.walks.limit == NEVER {
            return Ok(None);
        }
        let direction = setup.query.direction;
        let find = || {
            let (mut end, mut labels, mut rows) =
                (End::default(), SweepLabels::default(), Rows::default());
            for place in &self.places {
                match end.set_alone(setup.walks, place, direction.reversed(), &mut labels) {
                    Err(error) if error.kind() != ErrorKind::UnknownPlace => return Err(error),
                    _ => {}
                }
                let walks = end.walks.entries().map(|(to, &seconds)| Edge { seconds, to });
                rows.push(walks.filter(|walk| walk.seconds < NEVER));
            }
            Ok(Arc::new(rows))
        };
        let key = (setup.passenger.mode, setup.walks.limit, direction);
        self.near_stops.get(key, |_| false, NearStops::default).0.get(find).cloned().map(Some)
    }

    pub(super) fn approach(&self, setup: &Setup) -> Result<&Approach> {
        let (source, direction) = (setup.walks, setup.query.direction);
        self.approaches[setup.passenger.mode][direction].get(|| {
            let hierarchy = source.mode.hierarchy.get()?;
            let (mut seeds, mut snapped, mut notes) =
                (Rows::<Seed>::default(), Vec::new(), Vec::new());
            for place in &self.places {
                let mut own = Vec::new();
                let located = match locate(source, place, direction.reversed(), &mut own) {
                    Err(error) if error.kind() == ErrorKind::UnknownPlace => {
                        Located { snapped: None, note: Some(error.to_string()) }
                    }
                    located => located?,
                };
                seeds.push(own);
                snapped.push(located.snapped);
                notes.push(located.note);
            }
            let node = |seed: &Seed| hierarchy.nodes[seed.vertex];
            let sweep = TargetSweep::new(hierarchy, direction, seeds.items().iter().map(node));
            let last_walk =
                |seed: &Seed| Some(Edge { seconds: seed.seconds, to: sweep.number(node(seed))? });
            let last_walks = seeds.iter().map(|row| row.iter().filter_map(last_walk)).collect();
            Ok(Approach { sweep, last_walks, snapped, notes: notes.into() })
        })
    }
}

impl fmt::Debug for Destinations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Destinations").field("places", &self.places).finish_non_exhaustive()
    }
}
