//! Pareto sets of time and walking, compared a whole vector at a time.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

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
    fn load<S: Simd>(&self, simd: S) -> (i32x16<S>, i32x16<S>) {
        (i32x16::load_array_ref(simd, &self.times), i32x16::load_array_ref(simd, &self.walks))
    }
}

/// Numbered bags. Block `i` begins bag `i`, and the few bags that outgrow it go on in a chain.
#[derive(Debug, Default)]
pub struct Bags {
    blocks: Vec<Block>,
    next: Vec<u32>,
    used: Vec<u32>,
    len: usize,
}

impl Bags {
    /// Makes `len` empty bags, in time proportional to the number that were used.
    pub fn reset(&mut self, len: usize) {
        for bag in self.used.drain(..) {
            (self.blocks[bag as usize], self.next[bag as usize]) = (EMPTY, UNUSED);
        }
        self.blocks.truncate(self.len);
        self.next.truncate(self.len);
        // No chain may lead to a block whose number is one of the two markers.
        self.len = len.max(LAST as usize + 1);
        self.blocks.resize(self.len, EMPTY);
        self.next.resize(self.len, UNUSED);
    }

    /// Whether `test` holds for a block of `bag`.
    #[inline(always)]
    fn any(&self, bag: usize, mut test: impl FnMut(&Block) -> bool) -> bool {
        let mut block = bag;
        while !test(&self.blocks[block]) {
            block = self.next[block] as usize;
            if block <= LAST as usize {
                return false;
            }
        }
        true
    }

    /// Whether a member of `bag` is at least as good as `cost`.
    #[inline(always)]
    pub fn covers<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> bool {
        self.any(
            bag,
            #[inline(always)]
            |block| {
                let (times, walks) = block.load(simd);
                (times.simd_le(cost.time) & walks.simd_le(cost.walk)).any_true()
            },
        )
    }

    /// Whether `cost` is still a member of `bag`.
    #[inline(always)]
    pub fn contains<S: Simd>(&self, simd: S, bag: usize, cost: Cost) -> bool {
        self.any(
            bag,
            #[inline(always)]
            |block| {
                let (times, walks) = block.load(simd);
                (times.simd_eq(cost.time) & walks.simd_eq(cost.walk)).any_true()
            },
        )
    }

    /// The least that must be added to both criteria of `cost` for `bag` to cover it. With `walks`
    /// false it is added to the time alone.
    #[inline(always)]
    pub fn margin<S: Simd>(&self, simd: S, bag: usize, cost: Cost, walks: bool) -> Seconds {
        let mut least = i32x16::splat(simd, NEVER);
        self.any(
            bag,
            #[inline(always)]
            |block| {
                let members = block.load(simd);
                let (later, further) = (members.0 - cost.time, members.1 - cost.walk);
                least = least.min(match walks {
                    true => later.max(further),
                    false => further.simd_le(0).select(later, least),
                });
                false
            },
        );
        least.reduce_min()
    }

    /// Adds `cost` to `bag` and drops what it beats, unless the bag covers it.
    #[inline(always)]
    pub fn insert<S: Simd>(&mut self, simd: S, bag: usize, cost: Cost) -> bool {
        let is_new = !self.covers(simd, bag, cost);
        if is_new {
            self.add(simd, bag, cost);
        }
        is_new
    }

    /// Adds a cost that `bag` does not cover.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, bag: usize, cost: Cost) {
        if self.next[bag] == UNUSED {
            self.next[bag] = LAST;
            self.used.push(bag as u32);
        }
        let (mut index, mut placed) = (bag, false);
        loop {
            let block = &mut self.blocks[index];
            let (times, walks) = block.load(simd);
            let beaten = times.simd_ge(cost.time) & walks.simd_ge(cost.walk);
            let lanes = if placed { 0 } else { beaten.to_bitmask() };
            let lane = mask32x16::from_bitmask(simd, lanes & lanes.wrapping_neg());
            let never = i32x16::splat(simd, NEVER);
            let (time, walk) = (i32x16::splat(simd, cost.time), i32x16::splat(simd, cost.walk));
            lane.select(time, beaten.select(never, times)).store_array(&mut block.times);
            lane.select(walk, beaten.select(never, walks)).store_array(&mut block.walks);
            placed |= lanes != 0;
            if self.next[index] == LAST {
                if placed {
                    return;
                }
                self.next[index] = self.blocks.len() as u32;
                self.blocks.push(EMPTY);
                self.next.push(LAST);
            }
            index = self.next[index] as usize;
        }
    }

    /// The members of `bag`.
    pub fn members(&self, bag: usize) -> impl Iterator<Item = Cost> {
        let next = |&block: &usize| Some(self.next[block] as usize).filter(|&b| b > LAST as usize);
        let blocks = std::iter::successors(Some(bag), next).map(|block| &self.blocks[block]);
        let lanes = blocks.flat_map(|block| block.times.iter().zip(&block.walks));
        lanes.map(|(&time, &walk)| Cost { time, walk }).filter(|cost| cost.time < NEVER)
    }
}
