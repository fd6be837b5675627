//! Pareto sets of time and walking, compared a whole vector at a time.

use fearless_simd::prelude::*;
use fearless_simd::{i32x8, mask32x8};
use stoop_model::time::{NEVER, Seconds, Time};

use super::lanes::Column;

/// The two criteria that a bag compares. Rides are the rounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub time: Time,
    pub walk: Seconds,
}

impl Cost {
    #[inline(always)]
    pub fn walking(self, seconds: Seconds) -> Self {
        Self { time: self.time + seconds, walk: self.walk + seconds }
    }

    #[inline(always)]
    pub fn waiting(self, seconds: Seconds) -> Self {
        Self { time: self.time + seconds, ..self }
    }
}

/// How many members fill a cache line.
const LANES: usize = 8;

/// Members of one bag in no order. An empty lane is one that every cost beats.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Block {
    times: [Time; LANES],
    walks: [Seconds; LANES],
}

const EMPTY: Block = Block { times: [NEVER; LANES], walks: [NEVER; LANES] };
/// In place of a next block: the bag has never been written to.
const UNUSED: u32 = 0;
/// In place of a next block: the bag ends here.
const LAST: u32 = 1;

impl Block {
    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> (i32x8<S>, i32x8<S>) {
        (i32x8::load_array_ref(simd, &self.times), i32x8::load_array_ref(simd, &self.walks))
    }

    #[inline(always)]
    fn covers<S: Simd>(&self, simd: S, cost: Cost) -> bool {
        let (times, walks) = self.load(simd);
        (times.simd_le(cost.time) & walks.simd_le(cost.walk)).any_true()
    }

    /// Empties the lanes that `cost` beats and, if `place` is set, puts it in the first empty one.
    /// Returns whether a lane is or was empty.
    #[inline(always)]
    fn replace_beaten<S: Simd>(&mut self, simd: S, cost: Cost, place: bool) -> bool {
        let (times, walks) = self.load(simd);
        let beaten = times.simd_ge(cost.time) & walks.simd_ge(cost.walk);
        let lanes = beaten.to_bitmask();
        let lane = mask32x8::from_bitmask(
            simd,
            lanes & lanes.wrapping_neg() & u64::from(place).wrapping_neg(),
        );
        let never = i32x8::splat(simd, NEVER);
        let (time, walk) = (i32x8::splat(simd, cost.time), i32x8::splat(simd, cost.walk));
        lane.select(time, beaten.select(never, times)).store_array(&mut self.times);
        lane.select(walk, beaten.select(never, walks)).store_array(&mut self.walks);
        lanes != 0
    }
}

/// Numbered bags. Block `i` begins bag `i`, and the few bags that outgrow it go on in a chain.
#[derive(Debug, Default)]
pub struct Bags {
    blocks: Vec<Block>,
    next: Vec<u32>,
    used: Column<u32>,
    len: usize,
}

impl Bags {
    /// Makes `len` empty bags, in time proportional to the number that were used.
    pub fn reset(&mut self, len: usize) {
        for &bag in self.used.values() {
            (self.blocks[bag as usize], self.next[bag as usize]) = (EMPTY, UNUSED);
        }
        self.used.len = 0;
        self.blocks.truncate(self.len);
        self.next.truncate(self.len);
        // No chain may lead to a block whose number is one of the two markers.
        self.len = len.max(LAST as usize + 1);
        self.blocks.resize(self.len, EMPTY);
        self.next.resize(self.len, UNUSED);
    }

    #[inline(always)]
    fn for_each_block(&self, bag: usize, mut visit: impl FnMut(&Block)) {
        let mut block = bag;
        loop {
            visit(&self.blocks[block]);
            block = self.next[block] as usize;
            if block <= LAST as usize {
                return;
            }
        }
    }

    /// Whether a member of `bag` is at least as good as `cost`.
    #[inline(always)]
    pub fn covers<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> bool {
        let mut covers = false;
        self.for_each_block(
            bag,
            #[inline(always)]
            |block| covers |= block.covers(simd, cost),
        );
        covers
    }

    /// Like [`Self::covers`], but quicker, as it may overlook members of a large bag.
    #[inline(always)]
    pub fn plainly_covers<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> bool {
        self.blocks[bag].covers(simd, cost)
    }

    /// Whether `cost` is still a member of `bag`.
    #[inline(always)]
    pub fn contains<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> bool {
        let mut contains = false;
        self.for_each_block(
            bag,
            #[inline(always)]
            |block| {
                let (times, walks) = block.load(simd);
                contains |= (times.simd_eq(cost.time) & walks.simd_eq(cost.walk)).any_true();
            },
        );
        contains
    }

    /// The shortest walk after which `bag` covers `cost`.
    #[inline(always)]
    pub fn walk_until_covered<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> Seconds {
        let mut least = i32x8::splat(simd, NEVER);
        self.for_each_block(
            bag,
            #[inline(always)]
            |block| {
                let (times, walks) = block.load(simd);
                least = least.min((times - cost.time).max(walks - cost.walk));
            },
        );
        least.reduce_min()
    }

    /// The time from which `bag` covers a cost with `walk`.
    #[inline(always)]
    pub fn covered_from<S: Simd>(&self, simd: S, bag: usize, walk: Seconds) -> Time {
        let mut least = i32x8::splat(simd, NEVER);
        self.for_each_block(
            bag,
            #[inline(always)]
            |block| {
                let (times, walks) = block.load(simd);
                least = walks.simd_le(walk).select(least.min(times), least);
            },
        );
        least.reduce_min()
    }

    /// Adds `cost` to `bag` and drops what it beats, unless the bag covers it.
    #[inline(always)]
    pub fn insert<S: Simd>(&mut self, simd: S, bag: usize, cost: Cost) -> bool {
        let is_new = !self.covers(simd, bag, cost);
        // Adding a cost that beats nothing and fills no lane spares a branch.
        let nothing = Cost { time: NEVER, walk: NEVER };
        let cost = std::hint::select_unpredictable(is_new, cost, nothing);
        self.used.push_if(bag as u32, self.next[bag] == UNUSED);
        self.next[bag] = self.next[bag].max(LAST);
        let (mut block, mut is_placed) = (bag, !is_new);
        loop {
            is_placed |= self.blocks[block].replace_beaten(simd, cost, !is_placed);
            if self.next[block] == LAST {
                if is_placed {
                    return is_new;
                }
                self.lengthen(block);
            }
            block = self.next[block] as usize;
        }
    }

    #[cold]
    fn lengthen(&mut self, last: usize) {
        self.next[last] = self.blocks.len() as u32;
        self.blocks.push(EMPTY);
        self.next.push(LAST);
    }

    /// The members of `bag`.
    pub fn members(&self, bag: usize) -> impl Iterator<Item = Cost> {
        let next = |&block: &usize| Some(self.next[block] as usize).filter(|&b| b > LAST as usize);
        let blocks = std::iter::successors(Some(bag), next).map(|block| &self.blocks[block]);
        let lanes = blocks.flat_map(|block| block.times.iter().zip(&block.walks));
        lanes.map(|(&time, &walk)| Cost { time, walk }).filter(|cost| cost.time < NEVER)
    }
}
