//! Turning the slots and runs of a path into the legs of a journey.

use std::sync::Arc;

use stoop_model::ids::{SlotId, StopId};
use stoop_model::schedule::Schedule;
use stoop_model::time::Direction;

use super::ends::Ends;
use super::setup::Setup;
use crate::answer::{Context, Journey, RawLeg, Seat, Waypoint};
use crate::error::Result;
use crate::request::{Place, Spot};
use crate::search::{Hop, Path};

/// What the paths of one search are read with.
pub struct Assembly<'a> {
    pub context: &'a Arc<Context>,
    pub setup: &'a Setup<'a>,
    pub schedule: &'a Schedule,
    pub ends: &'a mut Ends,
}

impl Assembly<'_> {
    pub fn journey(&mut self, path: Path) -> Result<Journey> {
        let legs = if path.hops.is_empty() { self.direct_walk(path)? } else { self.rides(path)? };
        Ok(Journey::new(self.context.clone(), legs))
    }

    fn direct_walk(&mut self, path: Path) -> Result<Vec<RawLeg>> {
        let stops = self.ends.direct_stops(self.setup.walks)?;
        let from = waypoint(&self.setup.query.from, stops.forward);
        let to = waypoint(&self.setup.query.to, stops.backward);
        let departure = match self.setup.query.direction {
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
            let mut parts =
                ride(self.context, schedule, &path.hops[schedule.mirrored(index, rides)]);
            let mut first = parts.next().expect("a ride has a trip");
            let (from, departure) = match legs.last() {
                Some(before) => (before.to, before.arrival),
                None => (self.end_near(Direction::Forward, first.from)?, first.departure - walk(0)),
            };
            if let (Some(before), Some(seat)) =
                (legs.last().and_then(|leg| leg.seat), &mut first.seat)
                && let (Waypoint::Stop(off), Waypoint::Stop(on)) = (from, first.from)
            {
                seat.is_guaranteed =
                    self.setup.terms.is_guaranteed([off, on], [before.run.trip, seat.run.trip]);
            }
            legs.extend(RawLeg::walk(from, first.from, departure, walk(index)));
            legs.push(first);
            legs.extend(parts);
        }
        let RawLeg { to: last_stop, arrival, .. } = legs[legs.len() - 1];
        let destination = self.end_near(Direction::Backward, last_stop)?;
        legs.extend(RawLeg::walk(last_stop, destination, arrival, walk(rides)));
        Ok(legs)
    }

    /// The point of the origin, or backward of the destination, whose walk leads to `near`.
    fn end_near(&mut self, side: Direction, near: Waypoint) -> Result<Waypoint> {
        let Waypoint::Stop(stop) = near else { return Ok(near) };
        let place =
            if side == Direction::Forward { &self.setup.query.from } else { &self.setup.query.to };
        Ok(waypoint(place, self.ends.stop_for(self.setup.walks, side, stop)?))
    }
}

/// A leg for each trip of a hop's ride.
fn ride<'a>(
    context: &'a Context,
    schedule: &Schedule,
    hop: &Hop,
) -> impl Iterator<Item = RawLeg> + use<'a> {
    let (runs, pattern) = (&*context.runs, schedule.pattern_of(hop.board));
    let all = &runs.patterns()[schedule.slots[hop.board].pattern];
    let run = all[schedule.mirrored(hop.run.index() - pattern.first_run.index(), all.len())];
    let position =
        |slot: SlotId| schedule.mirrored(schedule.position_of(slot), pattern.positions());
    let ridden = match schedule.direction {
        Direction::Forward => position(hop.board)..=position(hop.alight),
        Direction::Backward => position(hop.alight)..=position(hop.board),
    };
    let last = runs.parts(run, ridden.clone()).count() - 1;
    runs.parts(run, ridden).enumerate().map(move |(index, (run, ridden))| {
        let ((board, alight), timings) = (ridden.into_inner(), runs.timings(&run));
        RawLeg {
            from: Waypoint::Stop(context.stop_at(&run, board)),
            to: Waypoint::Stop(context.stop_at(&run, alight)),
            departure: run.start + timings[board].departure,
            arrival: run.start + timings[alight].arrival,
            seat: Some(Seat {
                run,
                board,
                alight,
                stays_seated: index > 0,
                stays_on: index < last,
                is_guaranteed: false,
            }),
        }
    })
}

/// `stop` is the one of its stops that is used, if the place has any.
fn waypoint(Place { spot, .. }: &Place, stop: Option<StopId>) -> Waypoint {
    match spot {
        Spot::Coordinate(point) => Waypoint::Coordinate(*point),
        Spot::Stops { stops, .. } => Waypoint::Stop(stop.unwrap_or(stops[0])),
    }
}
