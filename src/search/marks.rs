//! A set of small numbers that hands them out in order.

use std::ops::Range;

/// One bit for each number.
#[derive(Clone, Debug, Default)]
pub struct Marks(Vec<u64>);

impl Marks {
    /// Makes the set empty, with room for the numbers below `len`.
    pub fn reset(&mut self, len: usize) {
        self.0.clear();
        self.0.resize(len / 64 + 1, 0);
    }

    #[inline(always)]
    pub fn mark(&mut self, number: usize) {
        self.0[number / 64] |= 1 << (number % 64);
    }

    #[inline(always)]
    pub fn unmark(&mut self, number: usize) {
        self.0[number / 64] &= !(1 << (number % 64));
    }

    #[inline(always)]
    pub fn has(&self, number: usize) -> bool {
        self.0[number / 64] >> (number % 64) & 1 == 1
    }

    /// Adds the members of `other`, and room for them.
    pub fn join(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(own, other)| *own |= other);
    }

    /// Hands out the members among `numbers`.
    #[inline(always)]
    pub fn each_in(&self, numbers: Range<usize>, mut take: impl FnMut(usize)) {
        let mut first = numbers.start;
        while first < numbers.end {
            let count = (numbers.end - first).min(64 - first % 64);
            let mut bits = self.0[first / 64] >> (first % 64) & u64::MAX >> (64 - count);
            while bits != 0 {
                take(first + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
            first += count;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.0.as_slice())
    }

    /// The smallest member that is at least `from`, which is at most `len`.
    #[inline(always)]
    pub fn next(&self, from: usize) -> Option<usize> {
        let mut word = from / 64;
        let mut bits = self.0.get(word)? & u64::MAX << (from % 64);
        while bits == 0 {
            word += 1;
            bits = *self.0.get(word)?;
        }
        Some(word * 64 + bits.trailing_zeros() as usize)
    }

    /// The largest member below `end`, which is at most `len`.
    #[inline(always)]
    pub fn before(&self, end: usize) -> Option<usize> {
        let mut word = end / 64;
        let mut bits = self.0[word] & !(u64::MAX << (end % 64));
        while bits == 0 {
            word = word.checked_sub(1)?;
            bits = self.0[word];
        }
        Some(word * 64 + bits.ilog2() as usize)
    }
}
