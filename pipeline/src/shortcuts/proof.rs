//! What a search has shown, kept so that the search of a similar day need not show it again.
//!
//! Nearly all the work goes into the crossings that turn out to need no shortcut. A *proof* lists
//! those, each with the patterns that its witnesses rode. Say that the crossing from line 1 to line 2
//! was covered by lines 7 and 8, and that tonight's timetable differs from yesterday's:
//!
//! ```text
//!   line 5 has new times all day       the crossing is still covered
//!   line 7 has lost a run at 22:00     only the tables that are under way around then are looked at
//!   line 2 is new                      the proof has no such crossing, and all of it is looked at
//! ```
//!
//! # Why the result is the same as without a proof
//!
//! Take a table of today that is under way only at times when the crossing's two patterns and those of
//! its witnesses have the same runs on both days.
//!
//! 1. Its first run had the same connection on the earlier day, since any run that could change that
//!    would be under way during the table. So the table was covered then, itself or by a later first run.
//! 2. Each of those witnesses was under way within the table's time, so all its runs are still there.
//! 3. Its entry, change and exit are still [listed](super::near). Where a list may be cut, that is not
//!    sure, so such a pattern counts as different all day.
//!
//! A search would therefore find a witness for every cell, and skipping it changes nothing. All other
//! tables are searched. The new proof lists the old patterns with the new ones, so it holds in its turn.

use serde::{Deserialize, Serialize};
use stoop_model::ids::PatternId;
use stoop_model::keyed::IdVec;
use stoop_model::part;
use stoop_model::rows::Rows;

use super::bands::{BandClock, Bands};
use super::crossings::Crossing;
use super::service::Service;

/// A crossing from one first pattern that has a witness for every candidate.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Covered {
    alight: u16,
    board: u16,
    /// How many patterns the witnesses rode.
    ridden: u32,
}

/// The part of a proof for one first pattern.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Page {
    /// By the second pattern.
    covered: Rows<Covered, PatternId>,
    /// The patterns of each of those in turn.
    ridden: Vec<PatternId>,
    #[serde(skip)]
    row: Vec<Covered>,
}

impl Page {
    pub fn clear(&mut self) {
        self.covered.clear();
        self.ridden.clear();
        self.row.clear();
    }

    /// Adds a crossing to the second pattern at hand.
    pub fn add(&mut self, crossing: &Crossing, ridden: &[PatternId]) {
        let (alight, board) = (crossing.alight() as u16, crossing.board() as u16);
        self.row.push(Covered { alight, board, ridden: ridden.len() as u32 });
        self.ridden.extend(ridden);
    }

    /// Goes on to the next second pattern.
    pub fn end_row(&mut self) {
        self.covered.push(self.row.drain(..));
    }

    pub fn packed(&self) -> Vec<u8> {
        part::pack_quickly(self)
    }
}

/// All that one search has shown.
#[derive(Debug, Serialize, Deserialize)]
pub struct Proof {
    /// Each first pattern's page, packed. It is empty where another process did the work.
    pub(super) pages: IdVec<PatternId, Vec<u8>>,
    /// Whether each pattern's lists may have been cut.
    pub(super) is_cut: IdVec<PatternId, bool>,
}

/// An earlier search on the same streets and rules, with the same kind of witness.
#[derive(Debug)]
pub struct Precedent {
    /// What ran then.
    pub service: Service,
    /// What was shown.
    pub proof: Proof,
}

/// A pattern of the earlier day.
#[derive(Clone, Copy, Debug)]
struct Former {
    heir: Option<PatternId>,
    /// When its heir is not the same.
    differs: Bands,
}

/// A precedent in the terms of the search at hand.
#[derive(Debug)]
pub struct Legacy {
    pages: IdVec<PatternId, Vec<u8>>,
    formers: IdVec<PatternId, Former>,
    /// The earlier id of each of today's patterns.
    former_ids: IdVec<PatternId, Option<PatternId>>,
}

impl Legacy {
    pub fn new(
        precedent: Precedent,
        service: &Service,
        is_cut: &IdVec<PatternId, bool>,
        clock: BandClock,
    ) -> Self {
        let (Precedent { service: earlier, proof }, mut former_ids) =
            (precedent, IdVec::from(vec![None; is_cut.len()]));
        let fates = service.fates(&earlier);
        let formers = fates.entries().map(|(id, fate)| {
            fate.heir.into_iter().for_each(|heir| former_ids[heir] = Some(id));
            let may_be_cut = proof.is_cut[id] || fate.heir.is_some_and(|heir| is_cut[heir]);
            let runs = fate.differences.iter().map(|run| clock.bands(run.start, run.end));
            let differs =
                runs.fold(if may_be_cut { Bands::ALL } else { Bands::NONE }, |all, run| all | run);
            Former { heir: fate.heir, differs }
        });
        Self { formers: formers.collect(), pages: proof.pages, former_ids }
    }

    /// What was shown of the crossings from `first`.
    pub fn page(&self, first: PatternId) -> Option<OldPage<'_>> {
        let former = self.former_ids[first]?;
        let page: Page = part::unpack(&self.pages[former])?;
        let end = |end: &mut usize, covered: &Covered| {
            *end += covered.ridden as usize;
            Some(*end)
        };
        let ends = page.covered.items().iter().scan(0, end).collect();
        Some(OldPage { legacy: self, differs: self.formers[former].differs, page, ends })
    }
}

#[derive(Debug)]
pub struct OldPage<'a> {
    legacy: &'a Legacy,
    /// When the first pattern is not the same.
    differs: Bands,
    page: Page,
    /// Where the patterns of each crossing end.
    ends: Vec<usize>,
}

impl OldPage<'_> {
    /// When a crossing to `second` must be looked at again. Unless that is always, it adds the patterns
    /// on which the other times rest to `ridden`.
    #[inline(always)]
    pub fn doubts(
        &self,
        second: PatternId,
        crossing: &Crossing,
        ridden: &mut Vec<PatternId>,
    ) -> Bands {
        let (Legacy { formers, former_ids, .. }, covered) = (self.legacy, &self.page.covered);
        let Some(second) = former_ids[second] else { return Bands::ALL };
        let positions = (crossing.alight() as u16, crossing.board() as u16);
        let is_it = |&index: &usize| {
            (covered.items()[index].alight, covered.items()[index].board) == positions
        };
        let Some(index) = covered.range(second).find(is_it) else { return Bands::ALL };
        let mut doubts = self.differs | formers[second].differs;
        let end = self.ends[index];
        for &pattern in &self.page.ridden[end - covered.items()[index].ridden as usize..end] {
            doubts = doubts | formers[pattern].differs;
            ridden.extend(formers[pattern].heir);
        }
        doubts
    }
}

#[cfg(test)]
mod tests {
    use stoop_fixtures::toy::Toy;
    use stoop_model::manifest::ShortcutKind;

    use super::*;
    use crate::progress::Progress;
    use crate::shortcuts::{Search, toy};

    /// The line from Q covers the crossing from C to X. The one from M is far from all of it.
    fn town(witness: &str, far: &str) -> Toy {
        let lines =
            Toy::new().run("A 0, B 100, C 200").run("X 400, Y 500, Z 600").run(witness).run(far);
        lines.walk('C', 'X', 120).walk('A', 'Q', 30).walk('B', 'Q', 30)
    }

    const WITNESS: &str = "Q 130, Y 500, Z 600";
    const FAR: &str = "M 0, N 100";

    /// When the crossing must be looked at again in `today`.
    fn doubts(today: &Toy) -> Bands {
        let before = town(WITNESS, FAR);
        let (day, hierarchy) = (toy::day(&before), toy::hierarchy(&before));
        let search = Search::new(&day, &hierarchy, &ShortcutKind::ALL, None);
        search.run(None, Progress::Silent, "", &|| false, |_| Ok(())).unwrap();
        let precedent = Precedent { service: day.service(), proof: search.finish().1 };
        let setting = toy::setting(today);
        let is_cut = setting.schedule.patterns.iter().map(|_| false).collect();
        let legacy =
            Legacy::new(precedent, &toy::day(today).service(), &is_cut, BandClock::of(&setting));
        let mut crossings = super::super::crossings::Crossings::default();
        fearless_simd::dispatch!(stoop_model::simd::level(), simd => crossings.set_first(simd, &setting, PatternId(0)));
        let crossing = crossings.to(&setting, PatternId(1)).next().unwrap();
        legacy.page(PatternId(0)).unwrap().doubts(PatternId(1), &crossing, &mut Vec::new())
    }

    #[test]
    fn a_line_that_no_witness_rode_casts_no_doubt() {
        assert_eq!(doubts(&town(WITNESS, "M 50, N 150")), Bands::NONE);
    }

    #[test]
    fn a_witness_with_other_times_casts_doubt_on_its_own_hours() {
        let today = town("Q 129, Y 500, Z 600", FAR);
        assert_eq!(doubts(&today), BandClock::of(&toy::setting(&today)).bands(129, 600));
    }
}
