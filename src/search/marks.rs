//! A set of small numbers that hands them out in order.

/// One bit for each number.
#[derive(Debug, Default)]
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
