//! Where a block can run on with its passengers, as far as the places of its trips tell.

use std::collections::BTreeSet;

use stoop_model::ids::{SequenceId, StopId};
use stoop_model::rulebook::Seating;
use stoop_model::stops::Stops;
use stoop_model::timetable::{Call, Timetable};

/// Stops this near each other are one place, as are those of one station.
const SAME_PLACE_METRES: f64 = 100.0;
/// The two directions of a line may take parallel streets this far apart.
const SAME_WAY_METRES: f64 = 300.0;

/// The sequences that share a block, of which the second starts where the first ends and does not just
/// go back.
pub fn onward(
    timetable: &Timetable,
    stops: &Stops,
    seating: &Seating,
) -> Vec<(SequenceId, SequenceId)> {
    let trips = timetable.trips.entries();
    let members = trips.filter_map(|(id, trip)| Some((seating.block(id)?, trip.sequence)));
    let members = Vec::from_iter(members.collect::<BTreeSet<_>>());
    let calls = |sequence: SequenceId| &timetable.sequences[sequence];
    let mut meeting = BTreeSet::new();
    for block in members.chunk_by(|a, b| a.0 == b.0) {
        for &(_, first) in block {
            let end = calls(first)[calls(first).len() - 1].stop;
            let meet =
                block.iter().filter(|(_, next)| is_same_place(stops, end, calls(*next)[0].stop));
            meeting.extend(meet.map(|&(_, next)| (first, next)));
        }
    }
    meeting
        .into_iter()
        .filter(|&(first, next)| !goes_back(stops, calls(first), calls(next)))
        .collect()
}

fn metres(stops: &Stops, a: StopId, b: StopId) -> f64 {
    stops.stops[a].position.metres_to(stops.stops[b].position)
}

fn is_same_place(stops: &Stops, a: StopId, b: StopId) -> bool {
    let station = stops.stops[a].station;
    station.is_some() && station == stops.stops[b].station
        || metres(stops, a, b) <= SAME_PLACE_METRES
}

/// A trip goes back if its first hop undoes the last of the trip before. A line with a turning loop or
/// one-way streets is told by its whole course: it ends nearer to where the first began, and most of its
/// stops lie along that. The next turn of a ring does not go back.
fn goes_back(stops: &Stops, first: &[Call], next: &[Call]) -> bool {
    let (start, turn, end) = (first[0].stop, next[0].stop, next[next.len() - 1].stop);
    if is_same_place(stops, first[first.len() - 2].stop, next[1].stop) {
        return true;
    }
    let is_along = |call: &&Call| {
        first.iter().any(|old| metres(stops, old.stop, call.stop) <= SAME_WAY_METRES)
    };
    let between = &next[1..next.len() - 1];
    !is_same_place(stops, start, turn)
        && metres(stops, end, start) < metres(stops, turn, start)
        && 2 * between.iter().filter(is_along).count() > between.len()
}
