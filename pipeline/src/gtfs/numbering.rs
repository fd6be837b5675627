//! Collecting from all feeds what live updates name trips and calls by.

use stoop_model::numbering::{Numbering, TripNumbering};

use super::feed::Feed;
use super::intern::Interner;

/// Trips are in the timetable's order, and the lists in that of their first trips.
pub fn collect(feeds: &[Feed]) -> Numbering {
    let (mut lists, mut all) = (Interner::<Vec<u32>>::default(), Numbering::default());
    for courses in feeds.iter().map(|feed| &feed.courses) {
        let mut numbers = vec![None; courses.stop_sequences.len()];
        all.trips.extend(courses.trips.iter().map(|trip| {
            let own = trip.course.stop_sequences as usize;
            let number = numbers[own]
                .get_or_insert_with(|| lists.intern(courses.stop_sequences[own].as_slice()));
            TripNumbering {
                direction: trip.direction,
                stop_sequences: *number,
                lead: trip.course.lead,
            }
        }));
    }
    all.stop_sequences = lists.into_values().into_iter().collect();
    all
}
