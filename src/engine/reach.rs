//! From the travel times at the stops to those on all streets, for isochrones.

use stoop_model::hierarchy::{Hierarchy, relax};
use stoop_model::ids::{NodeId, StopId, VertexId};
use stoop_model::keyed::IdVec;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::ends::End;
use super::setup::Setup;
use crate::error::Result;
use crate::street::{LimitedWalks, Visit, sweep_all};

pub enum Reach<'a> {
    Unlimited(&'a Hierarchy, &'a IdVec<NodeId, Seconds>),
    Limited(LimitedWalks),
}

impl<'a> Reach<'a> {
    /// Walks on from `source` and from the stops. Times beyond `latest` may be missing. `times` is its memory.
    pub fn new(
        setup: &'a Setup,
        source: &End,
        by_vehicle: &IdVec<StopId, Seconds>,
        latest: Seconds,
        times: &'a mut IdVec<NodeId, Seconds>,
    ) -> Result<Self> {
        let (mode, direction) = (setup.walks.mode, setup.query.direction);
        if setup.walks.limit < NEVER {
            let mut streets = mode.map()?.streets.graph();
            if direction == Direction::Backward {
                streets = streets.reversed();
            }
            let on_foot = source.seeds.iter().map(|seed| Visit {
                time: seed.seconds,
                walked: seed.seconds,
                vertex: seed.vertex,
            });
            let off_rides = by_vehicle.entries().map(|(stop, &time)| Visit {
                time,
                walked: 0,
                vertex: stop.into(),
            });
            let starts = on_foot.chain(off_rides);
            return Ok(Self::Limited(LimitedWalks::new(
                &streets,
                starts,
                setup.walks.limit,
                latest,
            )));
        }
        let (hierarchy, core) = (mode.hierarchy.get()?, &mode.cores()?[direction].sweep);
        times.refill(hierarchy.nodes.len(), NEVER);
        for (&node, &time) in core.stop_nodes.iter().zip(by_vehicle.iter()) {
            times[node] = time;
        }
        relax(&core.rising, times.as_mut_slice());
        for walk in source.upward.reached() {
            times[walk.to] = walk.seconds.min(times[walk.to]);
        }
        sweep_all(hierarchy, direction, times);
        Ok(Self::Unlimited(hierarchy, times))
    }

    /// The travel time to a place that lies `beyond` a vertex. Without one it is at least [`NEVER`].
    pub fn time(&self, vertex: VertexId, beyond: Seconds) -> Seconds {
        match self {
            Self::Unlimited(hierarchy, times) => times[hierarchy.nodes[vertex]] + beyond,
            Self::Limited(limited) => limited.time(vertex, beyond),
        }
    }
}
