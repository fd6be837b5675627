//! Pareto sets of time, rides and walking, for a search that takes its labels in order of walking.
//!
//! Whatever a bag holds has walked no more than the label at hand. So a bag is just its earliest
//! time for each number of rides, and one comparison tells whether it dominates the label.

use std::marker::PhantomData;

use fearless_simd::i32x8;
use fearless_simd::prelude::*;
use stoop_model::ids::Id;
use stoop_model::time::{NEVER, Time};

/// How many numbers of rides share a vector.
const WIDTH: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Row([Time; WIDTH]);

/// A bag and a number of rides in one word. It counts the rides only as far as the first vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct Key(u32);

impl Key {
    #[inline(always)]
    pub fn new(bag: impl Id, rides: usize) -> Self {
        Self(bag.to_index() as u32 * WIDTH as u32 + rides.min(WIDTH - 1) as u32)
    }

    #[inline(always)]
    pub fn bag<K: Id>(self) -> K {
        K::from_index(self.0 as usize / WIDTH)
    }

    /// The number of rides, unless there may be more than a key can count.
    #[inline(always)]
    pub fn rides(self) -> Option<usize> {
        Some(self.0 as usize % WIDTH).filter(|&rides| rides < WIDTH - 1)
    }
}

/// A bag for each `K`.
#[derive(Debug, Default)]
pub struct Bags<K> {
    /// A row for each bag, then as many for the next [`WIDTH`] numbers of rides, and so on. Few
    /// labels have that many, so the later rows are not told of labels with fewer.
    rows: Vec<Row>,
    len: usize,
    key: PhantomData<K>,
}

/// All bags, as labels with one number of rides see them.
pub struct Layer<'a, S: Simd, K> {
    rows: &'a mut [Row],
    /// The rows for fewer rides.
    before: &'a [Row],
    lane: usize,
    /// What keeps a time out of the lanes with fewer rides.
    floor: i32x8<S>,
    key: PhantomData<K>,
}

impl<K: Id> Bags<K> {
    /// Makes bags that each turn away what comes at its time or later.
    #[inline(always)]
    pub fn reset(&mut self, times: impl Iterator<Item = Time>) {
        self.rows.clear();
        self.extend(times);
    }

    /// Adds more of those.
    #[inline(always)]
    pub fn extend(&mut self, times: impl Iterator<Item = Time>) {
        self.rows.extend(times.map(|time| Row([time; WIDTH])));
        self.len = self.rows.len();
    }

    /// Makes `len` bags that are empty, apart from what [`Self::cap_by_rides`] does.
    #[inline(always)]
    pub fn reset_by_rides<'a, S: Simd>(
        &mut self,
        simd: S,
        len: usize,
        latest: impl Fn(usize) -> &'a [Time],
    ) {
        self.rows.resize(len, Row([NEVER; WIDTH]));
        self.len = len;
        let lanes: [_; WIDTH] = std::array::from_fn(|lane| &latest(lane)[..len]);
        for (bag, Row(times)) in self.rows.iter_mut().enumerate() {
            (i32x8::splat(simd, 1) - i32x8::from_fn(simd, |lane| lanes[lane][bag]))
                .store_array(times);
        }
    }

    /// Makes `len` empty bags.
    #[inline(always)]
    pub fn clear(&mut self, len: usize) {
        self.reset(std::iter::repeat_n(NEVER, len));
    }

    /// A quick look, which gives no earlier time than [`Layer::earliest`] and mostly the same.
    #[inline(always)]
    pub fn glance(&self) -> impl Fn(Key) -> Time + Copy {
        let rows = &self.rows[..];
        move |key| rows[key.bag::<usize>()].0[key.0 as usize % WIDTH]
    }

    #[inline(always)]
    pub fn layer<S: Simd>(&mut self, simd: S, rides: usize) -> Layer<'_, S, K> {
        let (first, lane) = (rides / WIDTH * self.len, rides % WIDTH);
        if first >= self.rows.len() {
            self.deepen(first + self.len);
        }
        let (before, rows) = self.rows.split_at_mut(first);
        let has_fewer = i32x8::from_fn(simd, |lane| lane as i32).simd_lt(lane as i32);
        let floor = has_fewer.select(i32x8::splat(simd, Time::MAX), i32x8::splat(simd, Time::MIN));
        Layer { rows: &mut rows[..self.len], before, lane, floor, key: PhantomData }
    }

    #[cold]
    fn deepen(&mut self, rows: usize) {
        self.rows.resize(rows, Row([NEVER; WIDTH]));
    }

    /// Makes the bags from `first` on turn away what comes at their `times` or later.
    #[inline(always)]
    pub fn cap<S: Simd>(&mut self, simd: S, first: K, times: impl Iterator<Item = Time>) {
        for (Row(row), time) in self.rows[first.to_index()..].iter_mut().zip(times) {
            i32x8::load_array_ref(simd, row).min(time).store_array(row);
        }
    }

    /// Makes each bag turn away what comes after the negated time that `latest` gives it for the
    /// number of rides.
    #[inline(always)]
    pub fn cap_by_rides<'a, S: Simd>(&mut self, simd: S, latest: impl Fn(usize) -> &'a [Time]) {
        let len = self.len;
        for (layer, rows) in self.rows.chunks_exact_mut(len).enumerate() {
            let lanes: [_; WIDTH] =
                std::array::from_fn(|lane| &latest(layer * WIDTH + lane)[..len]);
            for (bag, Row(times)) in rows.iter_mut().enumerate() {
                let caps = i32x8::splat(simd, 1) - i32x8::from_fn(simd, |lane| lanes[lane][bag]);
                caps.min(i32x8::load_array_ref(simd, times)).store_array(times);
            }
        }
    }
}

impl<S: Simd, K: Id> Layer<'_, S, K> {
    /// The earliest time in `bag` with these rides or fewer.
    #[inline(always)]
    pub fn earliest(&self, bag: K) -> Time {
        let bag = bag.to_index();
        let time = self.rows[bag].0[self.lane % WIDTH];
        match self.before {
            [] => time,
            before => time.min(earliest_in(before, bag, self.rows.len())),
        }
    }

    #[inline(always)]
    pub fn add(&mut self, bag: K, time: Time) {
        let (simd, Row(times)) = (self.floor.simd, &mut self.rows[bag.to_index()]);
        i32x8::load_array_ref(simd, times).min(self.floor.max(time)).store_array(times);
    }

    /// Whether no rows come before these.
    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.before.is_empty()
    }
}

/// The earliest time in `bag`, where `rows` are whole layers of `len` bags.
#[inline(always)]
fn earliest_in(rows: &[Row], mut bag: usize, len: usize) -> Time {
    let mut time = Time::MAX;
    while let Some(Row(times)) = rows.get(bag) {
        (time, bag) = (time.min(times[WIDTH - 1]), bag + len);
    }
    time
}
