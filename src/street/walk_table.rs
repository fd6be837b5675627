//! The walks between all stops of a small network.
//!
//! There, searching the streets from both ends takes longer than searching the timetable. The table
//! takes a few milliseconds and megabytes, and is made whole when a query first needs it.

use fearless_simd::dispatch;
use stoop_model::direction::ByDirection;
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::StopId;
use stoop_model::keyed::{IdRange, IdSlice};
use stoop_model::simd::{LANES, level};
use stoop_model::time::{Direction, NEVER, Seconds};
use stoop_model::walks::LaneWalks;

#[derive(Debug)]
pub struct WalkTable {
    stops: usize,
    /// Forward a row for each stop where walks begin, and backward for each where they end.
    rows: ByDirection<Vec<Seconds>>,
}

impl WalkTable {
    /// A network with more stops has none.
    pub const MOST_STOPS: usize = 1024;

    /// `sweep` runs forward.
    pub fn new(sweep: &Sweep) -> Self {
        let (stops, mut lanes) = (sweep.stop_nodes.len(), LaneWalks::default());
        let mut rows = ByDirection::new(|_| vec![NEVER; stops * stops]);
        for first in (0..stops).step_by(LANES) {
            let origins = IdRange::new(StopId::new(first), StopId::new(stops.min(first + LANES)));
            lanes.start(sweep, origins.clone().zip(0..));
            dispatch!(level(), simd => lanes.sweep(simd, sweep));
            for to in sweep.stop_nodes.ids() {
                for (from, &walk) in origins.clone().zip(lanes.at(sweep, to)) {
                    rows.forward[from.index() * stops + to.index()] = walk;
                    rows.backward[to.index() * stops + from.index()] = walk;
                }
            }
        }
        Self { stops, rows }
    }

    /// The walks from `stop`, or backward those to it.
    pub fn of(&self, stop: StopId, direction: Direction) -> IdSlice<'_, StopId, Seconds> {
        IdSlice::from(&self.rows[direction][stop.index() * self.stops..][..self.stops])
    }
}
