//! The search from one first pattern, and what all threads share.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use fearless_simd::Simd;
use stoop_model::graph::Edge;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::PatternId;
use stoop_model::keyed::IdVec;
use stoop_model::manifest::ShortcutKind;
use stoop_model::time::Direction;

use super::bands::{BandClock, Bands};
use super::cover::Cover;
use super::crossings::{Crossing, Crossings};
use super::day::RideDay;
use super::found::{Found, Shortcut};
use super::grid::{Grid, RowStarts};
use super::near::Near;
use super::proof::{Legacy, Page, Precedent, Proof};
use super::setting::Setting;
use super::table::Pair;

/// The memory for the patterns' grids of exits. Those beyond it are made each time they are needed.
const GRID_BYTES: usize = 384 << 20;

/// The search for the shortcuts of one date.
#[derive(Debug)]
pub struct Search {
    pub(super) setting: Setting,
    near: Near,
    exit_grids: Vec<Grid>,
    legacy: Option<Legacy>,
    pub(super) found: Found,
    /// Whether each pattern has been searched from.
    pub(super) done: IdVec<PatternId, AtomicBool>,
    pages: IdVec<PatternId, OnceLock<Vec<u8>>>,
}

/// The memory of one thread.
#[derive(Debug, Default)]
pub struct Worker {
    crossings: Crossings,
    entry_rows: RowStarts,
    exit_rows: RowStarts,
    cover: Cover,
    page: Page,
    /// The crossings to one second pattern.
    pending: Vec<Crossing>,
}

impl Search {
    /// Prepares the search for some kinds of shortcut. A `precedent` changes its speed and never its
    /// result.
    pub fn new(
        day: &RideDay,
        hierarchy: &Hierarchy,
        kinds: &[ShortcutKind],
        precedent: Option<Precedent>,
    ) -> Self {
        let setting = Setting::new(day, hierarchy);
        let (near, schedule, mut bytes) =
            (Near::new(&setting, &day.sweep(hierarchy, Direction::Backward)), &setting.schedule, 0);
        let grids = schedule.patterns.ids().map(|second| Grid::new(schedule, second, &near.exits));
        let fits = |grid: &Grid| {
            bytes += grid.bytes();
            bytes <= GRID_BYTES
        };
        let legacy = |precedent| {
            Legacy::new(precedent, &day.service(), &near.is_cut, BandClock::of(&setting))
        };
        Self {
            exit_grids: grids.take_while(fits).collect(),
            legacy: precedent.map(legacy),
            found: Found::new(schedule.stops, kinds),
            done: schedule.patterns.iter().map(|_| AtomicBool::new(false)).collect(),
            pages: schedule.patterns.iter().map(|_| OnceLock::new()).collect(),
            setting,
            near,
        }
    }

    /// The shortcuts, and what this process has shown on the way.
    pub fn finish(mut self) -> (Found, Proof) {
        let pages = self.pages.iter_mut().map(|page| page.take().unwrap_or_default()).collect();
        (self.found, Proof { pages, is_cut: self.near.is_cut })
    }

    /// Adds the shortcuts that follow a ride on `first`. Returns whether it got through.
    #[inline(always)]
    pub(super) fn search_from<S: Simd>(
        &self,
        simd: S,
        worker: &mut Worker,
        first: PatternId,
        is_over: &dyn Fn() -> bool,
    ) -> bool {
        let Worker { crossings, entry_rows, exit_rows, cover, page, pending } = worker;
        let (setting, near, schedule) = (&self.setting, &self.near, &self.setting.schedule);
        let (patterns, entry_grid) =
            (&schedule.patterns, Grid::new(schedule, first, &near.entries));
        let entries = entry_rows.open(&entry_grid, patterns.len());
        let old_page = self.legacy.as_ref().and_then(|legacy| legacy.page(first));
        crossings.set_first(simd, setting, first);
        page.clear();
        for second in patterns.ids() {
            let doubts = |crossing: &Crossing, ridden: &mut Vec<PatternId>| {
                ridden.clear();
                old_page.as_ref().map_or(Bands::ALL, |old| old.doubts(second, crossing, ridden))
            };
            pending.clear();
            for crossing in crossings.to(setting, second) {
                if doubts(&crossing, &mut cover.memory.ridden) == Bands::NONE {
                    page.add(&crossing, &cover.memory.ridden);
                } else if self.found.kinds_with(crossing.from, crossing.to) < self.found.kinds.len()
                {
                    pending.push(crossing);
                }
            }
            if !pending.is_empty() {
                if is_over() {
                    return false;
                }
                let mut own_grid = None;
                let exit_grid = self.exit_grids.get(second.index());
                let exit_grid = exit_grid
                    .unwrap_or_else(|| own_grid.insert(Grid::new(schedule, second, &near.exits)));
                let exits = exit_rows.open(exit_grid, patterns.len());
                let pair = Pair {
                    setting,
                    near,
                    crossings,
                    entries,
                    exits,
                    first: &patterns[first],
                    second: &patterns[second],
                };
                cover.memory.forget();
                for crossing in &*pending {
                    let bands = doubts(crossing, &mut cover.memory.ridden);
                    if self.is_covered(simd, cover, &pair, crossing, bands) {
                        page.add(crossing, &cover.memory.ridden);
                    }
                }
            }
            page.end_row();
        }
        self.pages[first].get_or_init(|| page.packed());
        true
    }

    /// Adds the crossing's walk for the kinds that need it. Returns whether this shows that none does.
    #[inline(always)]
    fn is_covered<S: Simd>(
        &self,
        simd: S,
        cover: &mut Cover,
        pair: &Pair,
        crossing: &Crossing,
        bands: Bands,
    ) -> bool {
        let known = self.found.kinds_with(crossing.from, crossing.to);
        let kinds = match &self.found.kinds[known..] {
            [] => return false,
            open => known + cover.kinds_in_need(simd, pair, crossing, bands, open),
        };
        if kinds > known {
            let edge = Edge { seconds: crossing.walk, to: crossing.to };
            self.found.add(crossing.from, Shortcut { edge, kinds });
        }
        kinds == 0
    }
}
