//! Passes over a time for every stop, in vector lanes. All slices are padded to whole vectors.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i32x16};
use stoop_model::simd::{LANES, level};
use stoop_model::time::{NEVER, Seconds, Time};

#[inline(always)]
fn vectors<S: Simd>(simd: S, times: &[Time]) -> impl Iterator<Item = i32x16<S>> {
    times.as_chunks::<LANES>().0.iter().map(
        #[inline(always)]
        move |chunk| i32x16::load_array_ref(simd, chunk),
    )
}

/// Sets `stops` to those whose time in `new` is earlier than in `old`.
pub fn improved(new: &[Time], old: &[Time], stops: &mut Vec<u32>) {
    stops.clear();
    dispatch!(level(), simd => {
        for (index, (new, old)) in vectors(simd, new).zip(vectors(simd, old)).enumerate() {
            let mut lanes = new.simd_lt(old).to_bitmask();
            while lanes != 0 {
                stops.push((index * LANES) as u32 + lanes.trailing_zeros());
                lanes &= lanes - 1;
            }
        }
    });
}

/// Lowers each of `times` to `start` plus the stop's walk.
pub fn lower(times: &mut [Time], start: Time, walks: &[Seconds]) {
    dispatch!(level(), _simd => {
        for (time, &walk) in times.iter_mut().zip(walks) {
            *time = (*time).min(if walk < NEVER { start + walk } else { NEVER });
        }
    });
}

/// Sets `times` to the earlier of `a` and `b`, or to [`NEVER`] from `bound` on.
pub fn earlier_of(times: &mut [Time], a: &[Time], b: &[Time], bound: Time) {
    dispatch!(level(), _simd => {
        for ((time, &a), &b) in times.iter_mut().zip(a).zip(b) {
            *time = if a.min(b) < bound { a.min(b) } else { NEVER };
        }
    });
}

/// Sets to [`NEVER`] each of `times` that misses its counterpart from the mirrored search.
pub fn keep_meeting(times: &mut [Time], mirrored: &[Time]) {
    dispatch!(level(), _simd => {
        for (time, &mirrored) in times.iter_mut().zip(mirrored) {
            *time = if *time + mirrored <= 0 { *time } else { NEVER };
        }
    });
}
