//! Which trips of the timetable call at each stop.

use stoop_model::ids::{SequenceId, StopId, TripId};
use stoop_model::rows::Rows;
use stoop_model::timetable::Timetable;

#[derive(Debug)]
pub struct Callings {
    /// The sequences and positions of each stop's calls.
    positions: Rows<(SequenceId, u32), StopId>,
    trips: Rows<TripId, SequenceId>,
}

impl Callings {
    pub fn new(stops: usize, timetable: &Timetable) -> Self {
        let positions = timetable.sequences.ids().flat_map(|id| {
            (0..)
                .zip(&timetable.sequences[id])
                .map(move |(position, call)| (call.stop, (id, position)))
        });
        let trips = timetable.trips.entries().map(|(id, trip)| (trip.sequence, id));
        Self {
            positions: Rows::grouped(stops, positions),
            trips: Rows::grouped(timetable.sequences.len(), trips),
        }
    }

    /// Each with the position of its call, for the sequences and positions that are wanted.
    pub fn at(
        &self,
        stop: StopId,
        is_wanted: impl Fn(SequenceId, usize) -> bool,
    ) -> impl Iterator<Item = (TripId, usize)> {
        let wanted = self.positions[stop]
            .iter()
            .filter(move |&&(sequence, position)| is_wanted(sequence, position as usize));
        wanted.flat_map(|&(sequence, position)| {
            self.trips[sequence].iter().map(move |&trip| (trip, position as usize))
        })
    }
}
