//! What live updates name trips and calls by, beside their ids.

use serde::{Deserialize, Serialize};

use crate::ids::TripId;
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::time::{LATEST_TRIP_TIME, Seconds};
use crate::timetable::Timetable;

/// How its feed refers to one trip.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TripNumbering {
    /// Its `direction_id`.
    pub direction: Option<u8>,
    /// Its row of [`Numbering::stop_sequences`].
    pub stop_sequences: u32,
    /// How much earlier it starts in the feed, where its first stops were left out.
    pub lead: Seconds,
}

/// The numbering of all feeds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Numbering {
    /// The trips.
    pub trips: IdVec<TripId, TripNumbering>,
    /// Lists of the `stop_sequence` of each call.
    pub stop_sequences: Rows<u32>,
}

impl Numbering {
    /// The `stop_sequence` of each call of `trip`, in rising order.
    pub fn of_calls(&self, trip: TripId) -> &[u32] {
        &self.stop_sequences[self.trips[trip].stop_sequences as usize]
    }

    /// Whether it numbers the trips and calls of `timetable`, which its own check cannot tell.
    pub fn fits(&self, timetable: &Timetable) -> bool {
        let mut trips = timetable.trips.entries();
        self.trips.len() == timetable.trips.len()
            && trips.all(|(id, trip)| {
                self.of_calls(id).len() == timetable.sequences[trip.sequence].len()
            })
    }
}

impl Part for Numbering {
    fn check(&self, _: Sizes) -> Result<(), &'static str> {
        ensure(self.stop_sequences.is_well_formed(), "malformed table")?;
        let in_range = |trip: &TripNumbering| {
            (trip.stop_sequences as usize) < self.stop_sequences.len()
                && (0..=LATEST_TRIP_TIME).contains(&trip.lead)
        };
        ensure(self.trips.iter().all(in_range), "trip out of range")
    }
}
