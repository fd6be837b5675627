//! What the bag search keeps of a journey so far.

use stoop_model::ids::{RunId, SlotId, StopId};
use stoop_model::time::{Seconds, Time};

use super::bags::Key;
use crate::search::deadlines::ArrivalId;

stoop_model::ids! {
    /// The number of a [`Ride`].
    RideId;
    /// A label's place in the bucket at hand.
    LabelId;
    /// One of the two bags of a street node.
    NodeBag;
}

/// In place of an arrival: the label has no ride behind it.
pub const SOURCE: ArrivalId = ArrivalId(u32::MAX);

/// A way to be at a stop, ready to board, or on the way there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Label {
    /// Its stop, or on the streets its [`NodeBag`].
    pub key: Key,
    pub time: Time,
    pub walked: Seconds,
    /// The end of its last ride.
    pub arrival: ArrivalId,
}

impl Label {
    /// At `stop`, by an access walk that begins at `start`.
    #[inline(always)]
    pub fn first(stop: StopId, start: Time, walked: Seconds) -> Self {
        Self { key: Key::new(stop, 0), time: start + walked, walked, arrival: SOURCE }
    }
}

/// A run that was boarded. Journeys are traced from these.
#[derive(Clone, Copy, Debug)]
pub struct Ride {
    pub run: RunId,
    pub board: SlotId,
    /// Its number in the journey.
    pub rides: u32,
    /// All walking before it.
    pub walked: Seconds,
    /// The end of the ride before.
    pub before: ArrivalId,
}

/// An end of a ride.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    pub key: Key,
    pub slot: SlotId,
    pub time: Time,
    pub ride: RideId,
}

impl Arrival {
    #[inline(always)]
    pub fn stop(&self) -> StopId {
        self.key.bag()
    }
}

/// What a label of the bucket finds at its stop.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    pub rides: u32,
    /// A run that leaves at this time or later is of no use.
    pub until: Time,
    /// The last departure that it has missed, of those that are earlier than all boarded.
    pub missed: Time,
}

/// A slot at which a label of the bucket catches an earlier run than has passed there.
#[derive(Clone, Copy, Debug, Default)]
pub struct Catch {
    pub label: LabelId,
    pub slot: SlotId,
    pub position: u32,
    pub run: RunId,
}

/// When to set out for a stop, in a window.
#[derive(Clone, Copy, Debug)]
pub struct Departure {
    pub time: Time,
    pub stop: StopId,
}
