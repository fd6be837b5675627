//! A queue that hands out its items in order of walking, with one bucket for each second.

use stoop_model::time::Seconds;

use crate::search::marks::Marks;

/// The end of a list.
const NONE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub struct Agenda<T> {
    /// Every item, with the one that came into its bucket before it.
    items: Vec<(T, u32)>,
    buckets: Vec<u32>,
    filled: Marks,
    /// What is left of the list that was last taken from its bucket. Items that come later wait
    /// until it is through, so a second's work goes ride by ride.
    taken: u32,
    now: usize,
    /// No bucket after this one is filled.
    last: usize,
}

impl<T: Copy> Agenda<T> {
    /// Empties the queue, and makes room for walks below `limit`.
    pub fn reset(&mut self, limit: Seconds) {
        while let Some(bucket) = self.filled.next(self.now) {
            (self.buckets[bucket], self.now) = (NONE, bucket + 1);
        }
        self.buckets.resize(limit as usize, NONE);
        self.filled.reset(limit as usize);
        self.rewind();
    }

    /// Lets an empty queue take any walk again.
    pub fn rewind(&mut self) {
        self.items.clear();
        (self.taken, self.now, self.last) = (NONE, 0, 0);
    }

    /// The walking of the last item that was handed out.
    #[inline(always)]
    pub fn now(&self) -> Seconds {
        self.now as Seconds
    }

    /// How many items have been added.
    #[inline(always)]
    pub fn added(&self) -> usize {
        self.items.len()
    }

    /// Adds an item that has walked at least [`Self::now`].
    #[inline(always)]
    pub fn push(&mut self, walk: Seconds, item: T) {
        let before = std::mem::replace(&mut self.buckets[walk as usize], self.items.len() as u32);
        self.items.push((item, before));
        self.filled.mark(walk as usize);
        self.last = self.last.max(walk as usize);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        if self.taken == NONE {
            if self.buckets[self.now] == NONE {
                self.now = (self.now < self.last).then(|| self.filled.next(self.now))??;
            }
            self.filled.unmark(self.now);
            self.taken = std::mem::replace(&mut self.buckets[self.now], NONE);
        }
        let item;
        (item, self.taken) = self.items[self.taken as usize];
        Some(item)
    }
}
