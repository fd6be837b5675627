//! Lower bounds on the time from each stop to a destination.
//!
//! The stops are cut into cells of neighbours. A stop's bound for a cell is its time to that cell if
//! every hop took its least time, nobody ever waited and walking were unlimited. So it holds for every
//! way to transfer. The cells' bounds depend on the date's layout and on no query.
//!
//! # From cells to a destination
//!
//! A journey ends with a walk from some stop. So the least, over all cells, of the bound for the cell
//! plus the shortest walk from it to the destination is a lower bound. A few cells are enough:
//!
//! 1. Begin with no cell, and bounds of infinity.
//! 2. Of the stops whose walk to the destination is shorter than their bound, take the nearest, and add
//!    its cell with that walk. Its bound is then at most its walk.
//! 3. End when there is no such stop.
//!
//! No ride or transfer lowers a cell's bound by more than it takes, and the same holds for the least of
//! several. By 3 the last walk takes at least the bound that is left. So no journey beats its bound.

use std::sync::OnceLock;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x16};
use stoop_model::hierarchy::Sweep;
use stoop_model::ids::{NodeId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::rules::TransferTimes;
use stoop_model::schedule::Schedule;
use stoop_model::simd::{LANES, level, padded};
use stoop_model::time::{NEVER, Seconds};
use stoop_model::walks::LaneWalks;

use super::lanes::load;
use super::problem::{Ahead, StopTimes, Walks};

/// Cells are computed a vector's worth at a time, when one of them is first needed.
const GROUPS: usize = 16;

#[derive(Debug, Default)]
pub struct LowerBounds {
    groups: [OnceLock<Vec<Bounds>>; GROUPS],
}

/// The bounds to one cell, or to one destination.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// Padded to whole vectors.
    stops: IdVec<StopId, Seconds>,
    /// For the nodes of the streets' core, which only street search needs.
    nodes: IdVec<NodeId, Seconds>,
}

impl Bounds {
    /// Becomes `bound` everywhere.
    pub fn fill(&mut self, stops: usize, walks: Walks, bound: Seconds) {
        self.stops.refill(padded(stops), bound);
        self.nodes.refill(walks.nodes(), bound);
    }

    pub fn view(&self) -> Ahead<'_> {
        Ahead { stops: self.stops.view(), nodes: self.nodes.view() }
    }

    /// Allows for journeys that go to `cell`, and `walk` from there.
    #[inline(always)]
    fn admit(&mut self, cell: &Self, walk: Seconds) {
        let stops = self.stops.iter_mut().zip(cell.stops.iter());
        stops.for_each(|(bound, &own)| *bound = (own + walk).min(*bound));
        let nodes = self.nodes.iter_mut().zip(cell.nodes.iter());
        nodes.for_each(|(bound, &own)| *bound = (own + walk).min(*bound));
    }
}

impl LowerBounds {
    /// Lowers `bounds` from infinity to those for the destination that `egress` leads to. `sweep` runs
    /// against the direction of `schedule`, and `rules` along it.
    pub fn write(
        &self,
        schedule: &Schedule,
        sweep: &Sweep,
        rules: &TransferTimes,
        egress: StopTimes,
        bounds: &mut Bounds,
    ) {
        let cell_size = schedule.stops.div_ceil(GROUPS * LANES);
        let cell_of = |stop: StopId| {
            let cell = stop.index() / cell_size;
            let group = self.groups[cell / LANES].get_or_init(|| {
                let first = cell / LANES * LANES * cell_size;
                let stops = first..schedule.stops.min(first + LANES * cell_size);
                let seeds = stops.map(|stop| (StopId::new(stop), (stop - first) / cell_size));
                dispatch!(level(), simd => bounds_to(simd, schedule, sweep, rules, seeds))
            });
            &group[cell % LANES]
        };
        dispatch!(level(), simd => {
            while let Some(stop) = nearest_overrated(simd, &egress, &bounds.stops) {
                bounds.admit(cell_of(stop), egress[stop]);
            }
        });
    }

    /// The memory that those take which have been needed so far.
    pub fn bytes(&self) -> usize {
        let cells = self.groups.iter().filter_map(OnceLock::get).flatten();
        cells.map(|cell| (cell.stops.len() + cell.nodes.len()) * size_of::<Seconds>()).sum()
    }
}

/// The stop with the shortest walk, of those whose walk is shorter than their bound.
#[inline(always)]
fn nearest_overrated<S: Simd>(simd: S, walks: &[Seconds], bounds: &[Seconds]) -> Option<StopId> {
    let (mut shortest, mut nearest) = (NEVER, None);
    for first in (0..walks.len()).step_by(LANES) {
        if load(simd, walks, first).simd_lt(load(simd, bounds, first).min(shortest)).any_true() {
            for stop in first..first + LANES {
                if walks[stop] < bounds[stop].min(shortest) {
                    (shortest, nearest) = (walks[stop], Some(StopId::new(stop)));
                }
            }
        }
    }
    nearest
}

/// Walks and rides backward from `(stop, lane)` pairs by turns, until no ride improves a bound.
#[inline(always)]
fn bounds_to<S: Simd>(
    simd: S,
    schedule: &Schedule,
    sweep: &Sweep,
    rules: &TransferTimes,
    seeds: impl Iterator<Item = (StopId, usize)>,
) -> Vec<Bounds> {
    let mut times = LaneWalks::default();
    times.start(sweep, seeds);
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        times.sweep(simd, sweep);
        for (from, easing) in rules.easings.entries() {
            let eased = i32x16::load_array_ref(simd, times.at(sweep, easing.to)) + easing.needed;
            let here = times.at_mut(sweep, from);
            let known = i32x16::load_array_ref(simd, here);
            has_improved |= eased.simd_lt(known).any_true();
            eased.min(known).store_array(here);
        }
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
    let cell = |lane: usize| {
        let nodes: IdVec<NodeId, _> = times.by_node().map(|lanes| lanes[lane]).collect();
        let mut stops: IdVec<_, _> = sweep.stop_nodes.iter().map(|&node| nodes[node]).collect();
        stops.resize(padded(schedule.stops), 0);
        Bounds { stops, nodes }
    };
    (0..LANES).map(cell).collect()
}
