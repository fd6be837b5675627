//! The lists of [`Near`](super::near::Near) for the stops of one pattern, turned round so that the
//! ways to one other pattern lie side by side.

use stoop_model::ids::{PatternId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
use stoop_model::schedule::Schedule;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::near::Reach;

/// Where a walk meets the other pattern, and the time that it is charged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Way {
    pub position: u32,
    pub time: Time,
}

/// One other pattern's row, by position of the grid's own pattern.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// [`NEVER`] where the other pattern is not near. A vector can be read from any position.
    pub walks: &'a [Seconds],
    /// Meaningful only where there is a walk.
    pub ways: &'a [Way],
}

#[derive(Debug, Default)]
pub struct Grid {
    width: usize,
    /// Where each pattern's row begins. All that are nowhere near share the first.
    starts: IdVec<PatternId, u32>,
    listed: Vec<PatternId>,
    walks: Vec<Seconds>,
    ways: Vec<Way>,
}

impl Grid {
    #[inline(always)]
    pub fn set(&mut self, schedule: &Schedule, own: PatternId, near: &Rows<Reach, StopId>) {
        let slots = &schedule.slots[schedule.patterns[own].slots()];
        self.width = slots.len();
        self.listed.drain(..).for_each(|pattern| self.starts[pattern] = 0);
        self.starts.resize(schedule.patterns.len(), 0);
        self.walks.clear();
        self.walks.resize(self.width + LANES, NEVER);
        for (position, slot) in slots.iter().enumerate() {
            for reach in &near[slot.stop] {
                self.put(position, reach);
            }
            // The list may have another call at the same stop, or have been cut before this one.
            self.put(
                position,
                &Reach { walk: 0, pattern: own, position: position as u32, time: 0 },
            );
        }
    }

    #[inline(always)]
    fn put(&mut self, position: usize, reach: &Reach) {
        let start = &mut self.starts[reach.pattern];
        if *start == 0 {
            *start = (self.walks.len() - LANES) as u32;
            self.listed.push(reach.pattern);
            self.walks.resize(self.walks.len() + self.width, NEVER);
            self.ways.resize(self.ways.len().max(self.walks.len()), Way::default());
        }
        self.walks[*start as usize + position] = reach.walk;
        self.ways[*start as usize + position] = Way { position: reach.position, time: reach.time };
    }

    #[inline(always)]
    pub fn row(&self, pattern: PatternId) -> Row<'_> {
        let start = self.starts[pattern] as usize;
        Row { walks: &self.walks[start..], ways: &self.ways[start..] }
    }
}
