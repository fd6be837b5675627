//! The second pass: the usable ways, cut into segments between neighbouring nodes.

use rayon::prelude::*;

use stoop_model::mode::Mode;

use super::block::Block;
use super::file::Extract;
use super::nodes::{Survey, within_limit};
use super::{Area, OsmReport, Paces, access};
use crate::error::Result;

/// A straight piece of street between two different nodes, given by their indices.
#[derive(Clone, Copy)]
pub struct Segment {
    pub ends: [u32; 2],
    pub paces: Paces,
}

impl Segment {
    pub fn reversed(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], paces: self.paces.reversed() }
    }
}

/// The segments that `mode` can use, sorted, one for each pair of nodes. Nothing in the result
/// tells how the streets were divided into ways or in which order those came.
pub fn segments(
    extract: &mut Extract,
    survey: &Survey,
    area: &Area,
    mode: Mode,
    report: &mut OsmReport,
) -> Result<Vec<Segment>> {
    let decode = |block: &Block| {
        let (mut found, mut nodes) = (Found::default(), Vec::new());
        block.ways(|id, node_ids, tags| {
            let paces = access::paces(tags, mode).best(survey.outline(id));
            if !paces.is_closed() {
                nodes.clear();
                nodes.extend(node_ids.iter().map(|&id| survey.index(id)));
                found.add_way(&nodes, paces);
                found.count_gaps(&nodes, survey, area);
            }
        })?;
        Ok(found)
    };
    let mut segments = Vec::new();
    extract.scan("reading map ways", &survey.way_blocks, decode, |_, found| {
        within_limit(segments.len() + found.segments.len(), "street segments")?;
        segments.extend(found.segments);
        report.ways_used += found.used;
        report.ways_split_at_missing_nodes += found.split;
        report.ways_clipped += found.clipped;
        Ok(())
    })?;
    segments.par_sort_unstable_by_key(|segment| segment.ends);
    segments.dedup_by(|next, kept| {
        let is_same = next.ends == kept.ends;
        if is_same {
            kept.paces = kept.paces.best(next.paces);
        }
        is_same
    });
    Ok(segments)
}

/// The segments of one block, and counts of its ways.
#[derive(Default)]
struct Found {
    segments: Vec<Segment>,
    used: u64,
    split: u64,
    clipped: u64,
}

impl Found {
    /// Adds the segments whose ends are both known. Bridging a gap would invent a street.
    fn add_way(&mut self, nodes: &[Option<u32>], paces: Paces) {
        let before = self.segments.len();
        for pair in nodes.windows(2) {
            if let [Some(from), Some(to)] = *pair
                && from != to
            {
                let segment = Segment { ends: [from, to], paces };
                self.segments.push(if from < to { segment } else { segment.reversed() });
            }
        }
        self.used += u64::from(self.segments.len() > before);
    }

    /// Nodes outside the area are not remembered, so the place of a gap has to tell whether the
    /// node is one of those or is missing from the file.
    fn count_gaps(&mut self, nodes: &[Option<u32>], survey: &Survey, area: &Area) {
        let (mut is_clipped, mut is_split) = (false, false);
        for last_known in nodes.windows(2).filter_map(|pair| pair[0].xor(pair[1])) {
            if survey.is_clipped && area.ends_near(survey.position(last_known)) {
                is_clipped = true;
            } else {
                is_split = true;
            }
        }
        self.clipped += u64::from(is_clipped);
        self.split += u64::from(is_split);
    }
}
