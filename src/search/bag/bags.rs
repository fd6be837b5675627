//! Pareto sets of time, rides and walking, for a search that takes its labels in order of walking.
//!
//! Whatever a bag holds has walked no more than the label at hand. So a bag is just its earliest
//! time for each number of rides, and one comparison tells whether it dominates the label.

use std::ops::Range;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use stoop_model::time::{NEVER, Time};

/// How many numbers of rides share a vector. Few labels have more.
const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Row([Time; WIDTH]);

const EMPTY: Row = Row([NEVER; WIDTH]);

/// Numbered bags.
#[derive(Debug, Default)]
pub struct Bags {
    /// A row for each bag, then as many for the next [`WIDTH`] numbers of rides, and so on.
    rows: Vec<Row>,
    len: usize,
}

impl Bags {
    /// Makes `len` empty bags.
    pub fn reset(&mut self, len: usize) {
        self.rows.clear();
        self.rows.resize(len, EMPTY);
        self.len = len;
    }

    /// The earliest time in `bag` with at most `rides` rides.
    #[inline(always)]
    pub fn earliest(&self, bag: usize, rides: usize) -> Time {
        if rides < WIDTH { self.rows[bag].0[rides] } else { self.earliest_of_rows(bag, rides) }
    }

    #[inline(always)]
    fn earliest_of_rows(&self, bag: usize, rides: usize) -> Time {
        let (mut earliest, mut row, mut rides) = (NEVER, bag, rides);
        while let Some(Row(times)) = self.rows.get(row) {
            earliest = earliest.min(times[rides.min(WIDTH - 1)]);
            let Some(beyond) = rides.checked_sub(WIDTH) else { break };
            (row, rides) = (row + self.len, beyond);
        }
        earliest
    }

    /// Adds a label to `bag`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, bag: usize, rides: usize, time: Time) {
        let row = rides / WIDTH * self.len + bag;
        if row >= self.rows.len() {
            self.widen(rides);
        }
        let Row(times) = &mut self.rows[row];
        let old = i32x8::load_array_ref(simd, times);
        let has_enough = i32x8::from_fn(simd, |lane| lane as i32).simd_ge((rides % WIDTH) as i32);
        has_enough.select(old.min(time), old).store_array(times);
    }

    /// Adds a label without rides to each of `bags`, or appends them if they come after the last.
    #[inline(always)]
    pub fn add_each<S: Simd>(
        &mut self,
        simd: S,
        bags: Range<usize>,
        times: impl Iterator<Item = Time>,
    ) {
        if bags.start == self.len {
            self.len = bags.end;
            return self.rows.extend(times.map(|time| Row([time; WIDTH])));
        }
        for (Row(row), time) in self.rows[bags].iter_mut().zip(times) {
            i32x8::load_array_ref(simd, row).min(time).store_array(row);
        }
    }

    #[cold]
    fn widen(&mut self, rides: usize) {
        self.rows.resize((rides / WIDTH + 1) * self.len, EMPTY);
    }
}
