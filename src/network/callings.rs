//! Which trips of the timetable leave each stop.

use stoop_model::ids::{SequenceId, StopId, TripId};
use stoop_model::rows::Rows;
use stoop_model::timetable::Timetable;

#[derive(Debug)]
pub struct Callings {
    /// The sequences and positions at which each stop can be left.
    positions: Rows<(SequenceId, u32), StopId>,
    trips: Rows<TripId, SequenceId>,
}

impl Callings {
    pub fn new(stops: usize, timetable: &Timetable) -> Self {
        let positions = timetable.sequences.ids().flat_map(|id| {
            let calls = (0..)
                .zip(timetable.sequences[id].split_last().map_or(&[][..], |(_, others)| others));
            calls
                .filter(|(_, call)| call.can_board)
                .map(move |(position, call)| (call.stop, (id, position)))
        });
        let trips = timetable.trips.entries().map(|(id, trip)| (trip.sequence, id));
        Self {
            positions: Rows::grouped(stops, positions),
            trips: Rows::grouped(timetable.sequences.len(), trips),
        }
    }

    /// Each with the position of its call.
    pub fn leaving(&self, stop: StopId) -> impl Iterator<Item = (TripId, usize)> {
        self.positions[stop].iter().flat_map(|&(sequence, position)| {
            self.trips[sequence].iter().map(move |&trip| (trip, position as usize))
        })
    }
}
