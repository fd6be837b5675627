//! A queue that hands out labels in order of walking, a bucket for each second.
//!
//! Most labels are beaten while they wait. So they wait in blocks of seconds, and a block is sieved
//! in one pass before what is left goes to the lists of its seconds.

use std::hint::select_unpredictable;

use stoop_model::time::Seconds;

use super::label::Label;
use crate::search::lanes::Column;
use crate::search::marks::Marks;

const BLOCK: usize = 64;

/// In which order labels are handed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    ByWalking,
    /// All that wait are one bucket.
    AsAdded,
}

#[derive(Debug, Default)]
pub struct BucketQueue {
    /// A list for each second of the present block, then one for each block.
    lists: Vec<Vec<Label>>,
    filled: Marks,
    block: usize,
    /// The bits of a label's walking that choose its list: all of them or none.
    mask: usize,
    /// How many labels have been added.
    pub added: usize,
}

impl BucketQueue {
    /// Empties the queue, and makes room for walks below `limit`.
    pub fn reset(&mut self, limit: Seconds, order: Order) {
        while let Some(list) = self.filled.next(0) {
            self.lists[list].clear();
            self.filled.unmark(list);
        }
        self.mask = if order == Order::ByWalking { usize::MAX } else { 0 };
        let len = BLOCK + (limit as usize & self.mask) / BLOCK + 1;
        self.lists.resize_with(len.max(self.lists.len()), Vec::new);
        self.filled.reset(len);
        (self.block, self.added) = (0, 0);
    }

    /// Adds labels that have walked no less than the last bucket, unless that has emptied the queue.
    #[inline(always)]
    pub fn extend(&mut self, labels: &[Label]) {
        for &label in labels {
            let walked = label.walked as usize & self.mask;
            let is_near = walked / BLOCK == self.block;
            let list = select_unpredictable(is_near, walked % BLOCK, BLOCK + walked / BLOCK);
            self.lists[list].push(label);
            self.filled.mark(list);
        }
        self.added += labels.len();
    }

    /// Replaces `bucket` by those labels that have walked least, of all that `is_alive` keeps.
    /// Returns whether there are any that have walked less than `horizon`, which splits no later block
    /// than the first.
    #[inline(always)]
    pub fn pop(
        &mut self,
        bucket: &mut Column<Label>,
        horizon: Seconds,
        is_alive: impl Fn(&Label) -> bool,
    ) -> bool {
        while let Some(list) = self.filled.next(0) {
            let least =
                if list < BLOCK { self.block * BLOCK + list } else { (list - BLOCK) * BLOCK };
            if least >= horizon as usize {
                return false;
            }
            self.filled.unmark(list);
            let labels = &mut self.lists[list];
            bucket.clear();
            let (room, mut count) = (bucket.room(labels.len()), 0);
            for label in labels.iter() {
                room[count] = *label;
                count += usize::from(is_alive(label));
            }
            labels.clear();
            bucket.keep(count);
            if list >= BLOCK {
                self.block = list - BLOCK;
                self.added -= count;
                self.extend(bucket);
            } else if count > 0 {
                return true;
            }
        }
        self.block = 0;
        false
    }
}
