//! The lines that vehicles follow, and where along them each call is.

use serde::{Deserialize, Serialize};

use crate::geo::Point;
use crate::ids::TripId;
use crate::keyed::IdVec;
use crate::part::{Part, Sizes, ensure};
use crate::rows::Rows;
use crate::timetable::Timetable;

/// The point of a line at which a call is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cut {
    /// How many of the line's points lie before it.
    pub passed: u32,
    /// Where it is.
    pub point: Point,
}

/// The shapes of all feeds. A *tracing* is one line with the calls of one sequence.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Shapes {
    /// The lines.
    pub lines: Rows<Point>,
    /// The line of each tracing.
    pub traced: Vec<u32>,
    /// Its cuts, in order.
    pub cuts: Rows<Cut>,
    /// The tracing of each trip that has one.
    pub trips: IdVec<TripId, Option<u32>>,
}

impl Shapes {
    /// The way of `trip` from one position to a later one.
    pub fn between(&self, trip: TripId, from: usize, to: usize) -> Option<Vec<Point>> {
        let tracing = self.trips[trip]? as usize;
        let (line, cuts) = (&self.lines[self.traced[tracing] as usize], &self.cuts[tracing]);
        let (first, last) = (cuts[from], cuts[to]);
        Some(
            [&[first.point], &line[first.passed as usize..last.passed as usize], &[last.point]]
                .concat(),
        )
    }

    /// Whether it traces the trips and calls of `timetable`, which its own check cannot tell.
    pub fn fits(&self, timetable: &Timetable) -> bool {
        self.trips.len() == timetable.trips.len()
            && self.trips.iter().zip(timetable.trips.iter()).all(|(tracing, trip)| {
                tracing.is_none_or(|own| {
                    self.cuts[own as usize].len() == timetable.sequences[trip.sequence].len()
                })
            })
    }
}

impl Part for Shapes {
    fn check(&self, _: Sizes) -> Result<(), &'static str> {
        let is_whole = self.lines.is_well_formed() && self.cuts.is_well_formed();
        ensure(is_whole && self.cuts.len() == self.traced.len(), "malformed table")?;
        let is_on_line = |(&line, cuts): (&u32, &[Cut])| {
            (line as usize) < self.lines.len()
                && cuts.is_sorted_by_key(|cut| cut.passed)
                && cuts
                    .last()
                    .is_none_or(|cut| cut.passed as usize <= self.lines[line as usize].len())
        };
        ensure(self.traced.iter().zip(self.cuts.iter()).all(is_on_line), "cut out of range")?;
        ensure(
            self.trips.iter().flatten().all(|&own| (own as usize) < self.traced.len()),
            "trip out of range",
        )
    }
}
