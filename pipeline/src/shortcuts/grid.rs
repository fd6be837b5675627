//! The lists of [`Near`](super::near::Near) for the stops of one pattern, turned round so that the
//! ways to one other pattern lie side by side.

use stoop_model::ids::{PatternId, StopId};
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
use stoop_model::schedule::Schedule;
use stoop_model::simd::LANES;
use stoop_model::time::{NEVER, Seconds, Time};

use super::reach::{POSITION_BITS, Reach};

/// Where a walk meets the other pattern, below the time that it is charged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Way(u32);

impl Way {
    #[inline(always)]
    pub fn position(self) -> usize {
        self.0 as usize % (1 << POSITION_BITS)
    }

    #[inline(always)]
    pub fn time(self) -> Time {
        (self.0 >> POSITION_BITS) as Time
    }
}

/// One other pattern's row, by position of the grid's own pattern.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// [`NEVER`] where the other pattern is not near. A vector can be read from any position.
    pub walks: &'a [Seconds],
    /// Meaningful only where there is a walk.
    pub ways: &'a [Way],
}

/// An empty row, and then one for each pattern that is near.
#[derive(Debug)]
pub struct Grid {
    width: usize,
    listed: Vec<PatternId>,
    walks: Vec<Seconds>,
    ways: Vec<Way>,
}

impl Grid {
    pub fn new(schedule: &Schedule, own: PatternId, near: &Rows<Reach, StopId>) -> Self {
        let slots = &schedule.slots[schedule.patterns[own].slots()];
        let cells = slots.iter().enumerate().flat_map(|(position, slot)| {
            // The list may have another call at the same stop, or have been cut before this one.
            let stay = Reach { walk: 0, pattern: own, position: position as u32, time: 0 };
            near[slot.stop].iter().copied().chain([stay]).map(move |reach| (position, reach))
        });
        let (mut rows, mut listed) = (IdVec::from(vec![0; schedule.patterns.len()]), Vec::new());
        cells.clone().for_each(|(_, Reach { pattern, .. })| {
            if rows[pattern] == 0 {
                listed.push(pattern);
                rows[pattern] = listed.len();
            }
        });
        let (width, len) = (slots.len(), (listed.len() + 1) * slots.len() + LANES);
        let (mut walks, mut ways) = (vec![NEVER; len], vec![Way::default(); len]);
        cells.for_each(|(position, reach)| {
            let cell = rows[reach.pattern] * width + position;
            walks[cell] = reach.walk;
            ways[cell] = Way((reach.time as u32) << POSITION_BITS | reach.position);
        });
        Self { width, listed, walks, ways }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.walks[..]) + size_of_val(&self.ways[..])
    }
}

/// Where each pattern's row begins in one grid at a time. All that are nowhere near share the first.
#[derive(Debug, Default)]
pub struct RowStarts(IdVec<PatternId, u32>);

impl RowStarts {
    #[inline(always)]
    pub fn open<'a>(&'a mut self, grid: &'a Grid, patterns: usize) -> OpenGrid<'a> {
        self.0.refill(patterns, 0);
        for (row, &pattern) in (1..).zip(&grid.listed) {
            self.0[pattern] = row * grid.width as u32;
        }
        OpenGrid { starts: &self.0, walks: &grid.walks, ways: &grid.ways }
    }
}

/// A grid whose rows can be looked up.
#[derive(Clone, Copy, Debug)]
pub struct OpenGrid<'a> {
    starts: &'a [u32],
    walks: &'a [Seconds],
    ways: &'a [Way],
}

impl<'a> OpenGrid<'a> {
    #[inline(always)]
    pub fn row(self, pattern: PatternId) -> Row<'a> {
        let start = self.starts[pattern.index()] as usize;
        Row { walks: &self.walks[start..], ways: &self.ways[start..] }
    }
}
