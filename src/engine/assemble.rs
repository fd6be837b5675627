//! Turning the slots and runs of a path into the legs of a journey.

use std::sync::Arc;

use stoop_model::ids::{SlotId, StopId};
use stoop_model::schedule::Schedule;
use stoop_model::time::Direction;

use super::ends::{Ends, WalkSource};
use crate::answer::{Context, Journey, RawLeg, Seat, Waypoint};
use crate::error::Result;
use crate::request::{Place, Query, Spot};
use crate::search::{Hop, Path};

/// What the paths of one search are read with.
pub struct Assembly<'a> {
    pub context: &'a Arc<Context>,
    pub query: &'a Query,
    pub schedule: &'a Schedule,
    pub ends: &'a mut Ends,
    pub walks: WalkSource<'a>,
}

impl Assembly<'_> {
    pub fn journey(&mut self, path: Path) -> Result<Journey> {
        let legs = if path.hops.is_empty() { self.direct_walk(path)? } else { self.rides(path)? };
        Ok(Journey::new(self.context.clone(), legs))
    }

    fn direct_walk(&mut self, path: Path) -> Result<Vec<RawLeg>> {
        let stops = self.ends.direct_stops(self.walks)?;
        let from = waypoint(&self.query.from, stops.forward);
        let to = waypoint(&self.query.to, stops.backward);
        let departure = match self.query.direction {
            Direction::Forward => self.context.requested,
            Direction::Backward => self.context.requested - path.egress,
        };
        Ok(Vec::from_iter(RawLeg::walk(from, to, departure, path.egress)))
    }

    fn rides(&mut self, path: Path) -> Result<Vec<RawLeg>> {
        let (schedule, rides) = (self.schedule, path.hops.len());
        // A path has one walk more than rides, in the order of its search.
        let walk = |index: usize| {
            path.hops.get(schedule.mirrored(index, rides + 1)).map_or(path.egress, |hop| hop.walk)
        };
        let mut legs: Vec<RawLeg> = Vec::with_capacity(2 * rides + 1);
        for index in 0..rides {
            let ride = self.ride(&path.hops[schedule.mirrored(index, rides)]);
            let (from, departure) = match legs.last() {
                Some(before) => (before.to, before.arrival),
                None => (self.end_near(Direction::Forward, ride.from)?, ride.departure - walk(0)),
            };
            legs.extend(RawLeg::walk(from, ride.from, departure, walk(index)));
            legs.push(ride);
        }
        let RawLeg { to: last_stop, arrival, .. } = legs[legs.len() - 1];
        let destination = self.end_near(Direction::Backward, last_stop)?;
        legs.extend(RawLeg::walk(last_stop, destination, arrival, walk(rides)));
        Ok(legs)
    }

    fn ride(&self, hop: &Hop) -> RawLeg {
        let (schedule, runs) = (self.schedule, &*self.context.runs);
        let pattern = schedule.pattern_of(hop.board);
        let all = &runs.patterns()[schedule.slots[hop.board].pattern];
        let run = all[schedule.mirrored(hop.run.index() - pattern.first_run.index(), all.len())];
        let position =
            |slot: SlotId| schedule.mirrored(schedule.position_of(slot), pattern.positions());
        let (board, alight) = match schedule.direction {
            Direction::Forward => (position(hop.board), position(hop.alight)),
            Direction::Backward => (position(hop.alight), position(hop.board)),
        };
        let (calls, timings) = (runs.calls(&run), runs.timings(&run));
        RawLeg {
            from: Waypoint::Stop(calls[board].stop),
            to: Waypoint::Stop(calls[alight].stop),
            departure: run.start + timings[board].departure,
            arrival: run.start + timings[alight].arrival,
            seat: Some(Seat { run, board, alight }),
        }
    }

    /// The point of the origin, or backward of the destination, whose walk leads to `near`.
    fn end_near(&mut self, side: Direction, near: Waypoint) -> Result<Waypoint> {
        let Waypoint::Stop(stop) = near else { return Ok(near) };
        let place = if side == Direction::Forward { &self.query.from } else { &self.query.to };
        Ok(waypoint(place, self.ends.stop_for(self.walks, side, stop)?))
    }
}

/// `stop` is the one of its stops that is used, if the place has any.
fn waypoint(Place(spot): &Place, stop: Option<StopId>) -> Waypoint {
    match spot {
        Spot::Coordinate(point) => Waypoint::Coordinate(*point),
        Spot::Stops { stops, .. } => Waypoint::Stop(stop.unwrap_or(stops[0])),
    }
}
