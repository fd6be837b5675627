//! A queue that hands out labels in order of walking, a second's worth at a time.
//!
//! Most labels are beaten while they wait. So they wait in blocks of seconds, and a block is sieved
//! in one pass before what is left goes to the lists of its seconds.

use std::hint::select_unpredictable;

use stoop_model::time::Seconds;

use super::Label;
use crate::search::lanes::Column;
use crate::search::marks::Marks;

const BLOCK: usize = 64;

#[derive(Debug, Default)]
pub struct Agenda {
    /// A list for each second of the present block, then one for each block.
    lists: Vec<Vec<Label>>,
    filled: Marks,
    block: usize,
    /// Zero if walking does not count, so that labels are handed out in the order that they came.
    order: usize,
    /// How many labels have been added.
    pub added: usize,
}

impl Agenda {
    /// Empties the queue, and makes room for walks below `limit`.
    pub fn reset(&mut self, limit: Seconds, is_ordered: bool) {
        while let Some(list) = self.filled.next(0) {
            self.lists[list].clear();
            self.filled.unmark(list);
        }
        self.order = if is_ordered { usize::MAX } else { 0 };
        let len = BLOCK + (limit as usize & self.order) / BLOCK + 1;
        self.lists.resize_with(len.max(self.lists.len()), Vec::new);
        self.filled.reset(len);
        (self.block, self.added) = (0, 0);
    }

    /// Adds labels that have walked no less than the last wave, unless that has emptied the queue.
    #[inline(always)]
    pub fn extend(&mut self, labels: &[Label]) {
        for &label in labels {
            let walked = label.walked as usize & self.order;
            let is_near = walked / BLOCK == self.block;
            let list = select_unpredictable(is_near, walked % BLOCK, BLOCK + walked / BLOCK);
            self.lists[list].push(label);
            self.filled.mark(list);
        }
        self.added += labels.len();
    }

    /// Replaces `wave` by those labels that have walked least, of all that `is_alive` keeps.
    /// Returns whether there are any.
    #[inline(always)]
    pub fn next_wave(
        &mut self,
        wave: &mut Column<Label>,
        is_alive: impl Fn(&Label) -> bool,
    ) -> bool {
        while let Some(list) = self.filled.next(0) {
            self.filled.unmark(list);
            let labels = &mut self.lists[list];
            wave.len = 0;
            let (room, mut count) = (wave.room(labels.len()), 0);
            for label in labels.iter() {
                room[count] = *label;
                count += usize::from(is_alive(label));
            }
            labels.clear();
            wave.len = count;
            if list >= BLOCK {
                self.block = list - BLOCK;
                self.added -= count;
                self.extend(wave.values());
            } else if count > 0 {
                return true;
            }
        }
        self.block = 0;
        false
    }
}
