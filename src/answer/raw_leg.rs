//! A leg in the network's own ids and times, which is what a journey stores.

use stoop_model::geo::Point;
use stoop_model::ids::StopId;
use stoop_model::runs::Run;
use stoop_model::time::{Seconds, Time};

/// One end of a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Waypoint {
    Stop(StopId),
    Coordinate(Point),
}

/// A run of one trip, and the positions between which it is ridden.
#[derive(Clone, Copy, Debug)]
pub struct Seat {
    pub run: Run,
    pub board: usize,
    pub alight: usize,
    /// Whether the passenger is on board from the leg before.
    pub stays_seated: bool,
    /// Whether they stay on board for the leg after.
    pub stays_on: bool,
    /// Whether the vehicle waits for the ride before.
    pub is_guaranteed: bool,
}

/// A leg before it is given names.
#[derive(Clone, Copy, Debug)]
pub struct RawLeg {
    pub from: Waypoint,
    pub to: Waypoint,
    pub departure: Time,
    pub arrival: Time,
    pub seat: Option<Seat>,
}

impl RawLeg {
    /// There is none if its ends are the same.
    pub fn walk(from: Waypoint, to: Waypoint, departure: Time, seconds: Seconds) -> Option<Self> {
        (from != to).then_some(Self {
            from,
            to,
            departure,
            arrival: departure + seconds,
            seat: None,
        })
    }
}
