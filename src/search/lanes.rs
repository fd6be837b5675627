//! Building blocks in vector lanes. What a search does to one label cannot be predicted, so the
//! searches work in passes that choose by mask and have hardly any branches.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};
use stoop_model::ids::StopId;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

/// The vector at `index`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &[i32], index: usize) -> i32x16<S> {
    i32x16::from_slice(simd, &values[index..index + LANES])
}

/// The vector of stops at `index`.
#[inline(always)]
pub fn load_stops<S: Simd>(simd: S, stops: &[StopId], index: usize) -> i32x16<S> {
    let stops = &stops[index..index + LANES];
    i32x16::from_fn(simd, |lane| stops[lane].0 as i32)
}

/// The numbers from `first` on.
#[inline(always)]
pub fn counting<S: Simd>(simd: S, first: usize) -> i32x16<S> {
    i32x16::from_fn(simd, |lane| lane as i32) + first as i32
}

/// A list that grows without a branch: it always writes, and then counts what is to stay.
#[derive(Debug, Default)]
pub struct Column<T> {
    /// What lies beyond `len` is scratch.
    values: Vec<T>,
    len: usize,
}

impl<T> Deref for Column<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values[..self.len]
    }
}

impl<T> DerefMut for Column<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values[..self.len]
    }
}

impl<T: Copy + Default> Column<T> {
    /// Room for `len` more.
    #[inline(always)]
    pub fn room(&mut self, len: usize) -> &mut [T] {
        if self.values.len() < self.len + len {
            self.grow(len);
        }
        &mut self.values[self.len..self.len + len]
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.values.resize(2 * (self.len + len), T::default());
    }

    /// Keeps the first `count` of what was written to the room.
    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        self.len += count;
    }

    /// Makes all values room again, as they are.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.room(1)[0] = value;
        self.len += 1;
    }

    /// Drops, of the values from `first` on, those that `keep` does not.
    #[inline(always)]
    pub fn retain_from(&mut self, first: usize, keep: impl Fn(&T) -> bool) {
        let (values, mut count) = (&mut self.values[first..self.len], 0);
        for index in 0..values.len() {
            let value = values[index];
            values[count] = value;
            count += usize::from(keep(&value));
        }
        self.len = first + count;
    }
}

/// How many offers are collected at most.
const OFFERS: usize = 256;

/// Times that are offered to stops, collected so that one plain loop can apply them.
#[derive(Debug)]
pub struct Offers<'a> {
    /// The earliest time at each stop, without the offers that are still held.
    best: &'a mut [Time],
    stops: [i32; OFFERS + LANES],
    times: [Time; OFFERS + LANES],
    held: usize,
}

impl<'a> Offers<'a> {
    #[inline(always)]
    pub fn new(best: &'a mut [Time]) -> Self {
        Self { best, stops: [0; _], times: [0; _], held: 0 }
    }

    /// Offers the first `count` lanes.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, stops: i32x16<S>, times: i32x16<S>, count: usize) {
        if self.held > OFFERS {
            self.apply();
        }
        stops.store_slice(&mut self.stops[self.held..][..LANES]);
        times.store_slice(&mut self.times[self.held..][..LANES]);
        self.held += count;
    }

    /// Offers the chosen lanes.
    #[inline(always)]
    pub fn push_chosen<S: Simd>(
        &mut self,
        stops: i32x16<S>,
        times: i32x16<S>,
        chosen: mask32x16<S>,
    ) {
        if self.held > OFFERS {
            self.apply();
        }
        pack(stops, chosen, &mut self.stops[self.held..]);
        self.held += pack(times, chosen, &mut self.times[self.held..]);
    }

    #[inline(always)]
    pub fn apply_one(&mut self, stop: StopId, time: Time) {
        let best = &mut self.best[stop.index()];
        *best = time.min(*best);
    }

    #[inline(always)]
    pub fn apply(&mut self) {
        let (best, held) = (&mut *self.best, std::mem::take(&mut self.held));
        for (&stop, &time) in self.stops[..held].iter().zip(&self.times) {
            let best = &mut best[stop as usize];
            *best = time.min(*best);
        }
    }
}

/// Writes the chosen lanes to the start of `room`, which holds a vector, and returns their number.
/// It goes by halves, since only the widest instructions pack a whole vector without a branch.
#[inline(always)]
fn pack<S: Simd>(values: i32x16<S>, chosen: mask32x16<S>, room: &mut [i32]) -> usize {
    let ((low, high), (in_low, in_high)) = (values.split(), values.simd.split_mask32x16(chosen));
    let [first, second] =
        [in_low.to_bitmask(), in_high.to_bitmask()].map(|bits| (bits as u8).count_ones() as usize);
    let room = &mut room[..LANES];
    low.compress(in_low).store_slice(&mut room[..LANES / 2]);
    high.compress(in_high).store_slice(&mut room[first..][..LANES / 2]);
    first + second
}

/// The stops or nodes at which a time is worth going on from: those where it is before `bound` after
/// adding their `ahead`.
#[derive(Clone, Copy, Debug)]
pub struct Pruning<'a> {
    pub ahead: &'a [Seconds],
    pub bound: Time,
}

/// Some stops, in order.
#[derive(Debug, Default)]
pub struct StopList(Column<i32>);

impl StopList {
    /// Becomes the stops whose time in `new` is earlier than in `old`, and that `pruning` keeps. All
    /// are padded to whole vectors.
    #[inline(always)]
    pub fn set_improved<S: Simd>(&mut self, simd: S, new: &[Time], old: &[Time], pruning: Pruning) {
        self.0.clear();
        let (room, mut len) = (self.0.room(new.len()), 0);
        for index in (0..new.len()).step_by(LANES) {
            let times = load(simd, new, index);
            let chosen = times.simd_lt(load(simd, old, index))
                & (times + load(simd, pruning.ahead, index)).simd_lt(pruning.bound);
            if chosen.any_true() {
                len += pack(counting(simd, index), chosen, &mut room[len..]);
            }
        }
        self.0.keep(len);
    }

    /// Becomes the stops whose walk is shorter than `limit`. `walks` are padded to whole vectors.
    #[inline(always)]
    pub fn set_below<S: Simd>(&mut self, simd: S, walks: &[Seconds], limit: Seconds) {
        self.0.clear();
        let (room, mut len) = (self.0.room(walks.len()), 0);
        for index in (0..walks.len()).step_by(LANES) {
            let chosen = load(simd, walks, index).simd_lt(limit);
            if chosen.any_true() {
                len += pack(counting(simd, index), chosen, &mut room[len..]);
            }
        }
        self.0.keep(len);
    }

    #[inline(always)]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = StopId> {
        self.0.iter().map(|&stop| StopId(stop as u32))
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

/// Lowers each of `times` to `start` plus the stop's walk.
#[inline(always)]
pub fn lower(times: &mut [Time], start: Time, walks: &[Seconds]) {
    for (time, &walk) in times.iter_mut().zip(walks) {
        *time = (*time).min(if walk < NEVER { start + walk } else { NEVER });
    }
}

/// Sets `times` to those of `from`, or to [`NEVER`] from `bound` on.
#[inline(always)]
pub fn copy_before(times: &mut [Time], from: &[Time], bound: Time) {
    for (time, &new) in times.iter_mut().zip(from) {
        *time = if new < bound { new } else { NEVER };
    }
}

/// The earliest arrival by walking on from `times`.
#[inline(always)]
pub fn earliest_after(times: &[Time], walks: &[Seconds]) -> Time {
    let arrival =
        |(&time, &walk): (&Time, &Seconds)| if walk < NEVER { time + walk } else { NEVER };
    times.iter().zip(walks).map(arrival).fold(NEVER, Time::min)
}
