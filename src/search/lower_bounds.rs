//! Lower bounds on the time from each stop to a destination.
//!
//! The stops are cut into cells of neighbours. A stop's bound is its time to the destination's
//! cell if every hop took its least time, nobody ever waited and walking were unlimited. So it holds
//! for every way to transfer. The bounds depend on the date's layout and on no query.

use std::sync::OnceLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x16};
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::StopId;
use stoop_model::keyed::IdVec;
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level, padded};
use stoop_model::time::{NEVER, Seconds};
use stoop_model::walks::LaneWalks;

/// Cells are computed a vector's worth at a time, when one of them is first needed.
const GROUPS: usize = 16;

#[derive(Debug, Default)]
pub struct LowerBounds {
    /// For each cell of a group, the bound of each stop.
    groups: [OnceLock<Vec<Seconds>>; GROUPS],
}

impl LowerBounds {
    /// The bounds to the nearest of `targets`, padded to whole vectors, or zeros without a target.
    /// `sweep` runs against the direction of `schedule`.
    pub fn write(
        &self,
        schedule: &Schedule,
        sweep: &Sweep,
        targets: &[StopId],
        bounds: &mut IdVec<StopId, Seconds>,
    ) {
        let (len, cell_size) = (padded(schedule.stops), schedule.stops.div_ceil(GROUPS * LANES));
        bounds.refill(len, if targets.is_empty() { 0 } else { NEVER });
        for target in targets {
            let cell = target.index() / cell_size;
            let group = self.groups[cell / LANES].get_or_init(|| {
                let first = cell / LANES * LANES * cell_size;
                let stops = first..schedule.stops.min(first + LANES * cell_size);
                let seeds = stops.map(|stop| (StopId::new(stop), (stop - first) / cell_size));
                dispatch!(level(), simd => bounds_to(simd, schedule, sweep, seeds))
            });
            for (bound, &own) in bounds.iter_mut().zip(&group[cell % LANES * len..]) {
                *bound = own.min(*bound);
            }
        }
    }

    /// The memory that those take which have been needed so far.
    pub fn bytes(&self) -> usize {
        self.groups.iter().filter_map(OnceLock::get).map(|group| size_of_val(&group[..])).sum()
    }
}

/// Walks and rides backward from `(stop, lane)` pairs by turns, until no ride improves a bound.
#[inline(always)]
fn bounds_to<S: Simd>(
    simd: S,
    schedule: &Schedule,
    sweep: &Sweep,
    seeds: impl Iterator<Item = (StopId, usize)>,
) -> Vec<Seconds> {
    let mut times = LaneWalks::default();
    times.start(sweep, seeds);
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        times.sweep(simd, sweep);
        for pattern in &schedule.patterns {
            let mut on_board = i32x16::splat(simd, NEVER);
            for slot in pattern.slots().rev() {
                let here = times.at_mut(sweep, schedule.slots[slot].stop);
                let known = i32x16::load_array_ref(simd, here);
                has_improved |= on_board.simd_lt(known).any_true();
                on_board.min(known).store_array(here);
                on_board = on_board.min(known) + schedule.spans[slot].least;
            }
        }
    }
    let len = padded(schedule.stops);
    let mut rows = vec![0; LANES * len];
    for stop in schedule.stop_ids() {
        for (lane, &time) in times.at(sweep, stop).iter().enumerate() {
            rows[lane * len + stop.index()] = time;
        }
    }
    rows
}
