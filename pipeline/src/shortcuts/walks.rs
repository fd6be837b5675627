//! The walks between a vector's worth of stops and all others, in one sweep.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use stoop_model::hierarchy::Sweep;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds};

#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Lanes([Seconds; LANES]);

/// For each node of a sweep, one walk in each lane.
#[derive(Debug, Default)]
pub struct LaneWalks(Vec<Lanes>);

impl LaneWalks {
    /// Sweeps from up to [`LANES`] stops.
    #[inline(always)]
    pub fn sweep<S: Simd>(&mut self, simd: S, sweep: &Sweep, stops: impl Iterator<Item = usize>) {
        self.0.clear();
        self.0.resize(sweep.nodes, Lanes([NEVER; LANES]));
        for (lane, stop) in stops.enumerate() {
            self.0[sweep.stop_nodes[stop] as usize].0[lane] = 0;
        }
        for pass in sweep.passes() {
            for step in pass {
                let reached =
                    i32x16::load_array_ref(simd, &self.0[step.from as usize].0) + step.seconds;
                let Lanes(walks) = &mut self.0[step.to as usize];
                reached.min(i32x16::load_array_ref(simd, walks)).store_array(walks);
            }
        }
    }

    /// Each lane's walk to `stop`.
    #[inline(always)]
    pub fn at(&self, sweep: &Sweep, stop: usize) -> &[Seconds; LANES] {
        &self.0[sweep.stop_nodes[stop] as usize].0
    }
}
