//! The walks between a vector's worth of stops and all others, in one sweep.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::hierarchy::Sweep;
use crate::ids::StopId;
use crate::simd::LANES;
use crate::time::{NEVER, Seconds};

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Lanes([Seconds; LANES]);

/// For each node of a sweep, one walk in each lane.
#[derive(Debug, Default)]
pub struct LaneWalks(Vec<Lanes>);

impl LaneWalks {
    /// Sets every walk to [`NEVER`], except that of each `(stop, lane)` to zero.
    #[inline(always)]
    pub fn start(&mut self, sweep: &Sweep, seeds: impl Iterator<Item = (StopId, usize)>) {
        self.0.clear();
        self.0.resize(sweep.nodes, Lanes([NEVER; LANES]));
        seeds.for_each(|(stop, lane)| self.at_mut(sweep, stop)[lane] = 0);
    }

    /// Walks on from everywhere.
    #[inline(always)]
    pub fn sweep<S: Simd>(&mut self, simd: S, sweep: &Sweep) {
        let nodes = &mut self.0[..];
        for pass in sweep.passes() {
            for step in pass {
                let reached =
                    i32x16::load_array_ref(simd, &nodes[step.from.index()].0) + step.seconds;
                let Lanes(walks) = &mut nodes[step.to.index()];
                reached.min(i32x16::load_array_ref(simd, walks)).store_array(walks);
            }
        }
    }

    /// Each lane's walk to `stop`, to be changed.
    #[inline(always)]
    pub fn at_mut(&mut self, sweep: &Sweep, stop: StopId) -> &mut [Seconds; LANES] {
        &mut self.0[sweep.stop_nodes[stop].index()].0
    }

    /// Each lane's walk to one node after the other.
    pub fn by_node(&self) -> impl Iterator<Item = &[Seconds; LANES]> {
        self.0.iter().map(|Lanes(walks)| walks)
    }

    /// Each lane's walk to `stop`.
    #[inline(always)]
    pub fn at(&self, sweep: &Sweep, stop: StopId) -> &[Seconds; LANES] {
        &self.0[sweep.stop_nodes[stop].index()].0
    }
}
