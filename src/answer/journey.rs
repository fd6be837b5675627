//! Journeys in the terms of the timetable.

use std::fmt;
use std::sync::Arc;

use jiff::ZonedDateTime;
use stoop_model::time::Time;

use super::context::Context;
use super::leg::Leg;
use super::raw_leg::{RawLeg, Seat};
use crate::request::TransferMode;

/// Walks and rides from the origin to the destination. It displays as an itinerary.
#[derive(Clone)]
pub struct Journey {
    pub(super) context: Arc<Context>,
    pub(super) raw_legs: Vec<RawLeg>,
}

impl Journey {
    pub(crate) fn new(context: Arc<Context>, raw_legs: Vec<RawLeg>) -> Self {
        Self { context, raw_legs }
    }

    /// The runs that it rides.
    pub(crate) fn seats(&self) -> impl Iterator<Item = Seat> {
        self.raw_legs.iter().filter_map(|leg| leg.seat)
    }

    /// The departure on the clock of the query's date.
    pub(crate) fn leaves(&self) -> Time {
        self.raw_legs.first().map_or(self.context.requested, |leg| leg.departure)
    }

    /// The arrival on that clock.
    pub(crate) fn arrives(&self) -> Time {
        self.raw_legs.last().map_or(self.context.requested, |leg| leg.arrival)
    }

    /// When to set off, in the network's zone. The first walk meets the first ride as it leaves.
    pub fn departure(&self) -> ZonedDateTime {
        self.context.zoned(self.leaves())
    }

    /// When the destination is reached, in the network's zone.
    pub fn arrival(&self) -> ZonedDateTime {
        self.context.zoned(self.arrives())
    }

    /// The number of vehicles boarded. Staying seated from one trip to the next is one ride.
    pub fn rides(&self) -> usize {
        self.seats().filter(|seat| !seat.stays_seated).count()
    }

    /// The time spent walking. Waiting is not walking.
    pub fn walk_seconds(&self) -> u32 {
        let walks = self.raw_legs.iter().filter(|raw| raw.seat.is_none());
        walks.map(|walk| walk.arrival.abs_diff(walk.departure)).sum()
    }

    /// The time spent waiting between its legs.
    pub(crate) fn wait_seconds(&self) -> Time {
        self.raw_legs.array_windows().map(|[before, after]| after.departure - before.arrival).sum()
    }

    /// How its walks are made.
    pub fn transfer_mode(&self) -> TransferMode {
        TransferMode::of(self.context.mode().about.kind)
    }

    /// The walks and rides in order. There are none if the origin is the destination.
    pub fn legs(&self) -> impl ExactSizeIterator<Item = Leg<'_>> + DoubleEndedIterator {
        self.raw_legs.iter().map(|raw| Leg::new(&self.context, raw))
    }
}

impl fmt::Debug for Journey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Journey").field("legs", &self.legs().collect::<Vec<_>>()).finish()
    }
}
