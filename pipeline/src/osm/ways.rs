//! The second pass: the ways that matter, as segments between neighbouring nodes.

use osmpbfreader::NodeId;
use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::land::{Obstacle, Obstacles, Surface};
use stoop_model::mode::Mode;

use super::block::{Block, Tags};
use super::file::Extract;
use super::kinds::{self, Usage};
use super::nodes::{Survey, Whole};
use super::{Area, OsmReport, Pace};
use crate::error::Result;

/// A straight piece of street between two different nodes, given by their indices.
#[derive(Clone, Copy)]
pub struct Segment {
    pub ends: [u32; 2],
    pub usage: Usage,
}

impl Segment {
    pub fn reversed(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], usage: self.usage.reversed() }
    }
}

/// The edge of a public area that can be walked on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Outline {
    /// Sorted pairs of nodes, each with the smaller first. They form closed rings.
    pub edges: Vec<[u32; 2]>,
    pub usage: Usage,
}

/// What the second pass finds. All of it is sorted, so nothing tells in which order the ways came.
pub struct Ways {
    /// One for each pair of nodes, so nothing tells how the streets were divided into ways.
    pub segments: Vec<Segment>,
    pub outlines: Vec<Outline>,
    pub obstacles: Obstacles,
}

/// Reads the ways that `mode` can use, and those that stand in the way.
pub fn read(
    extract: &mut Extract,
    survey: &Survey,
    area: &Area,
    mode: Mode,
    report: &mut OsmReport,
) -> Result<Ways> {
    let limits = extract.limits;
    let decode = |bytes, _| {
        let (mut found, mut verdict) = (Found::default(), Ok(()));
        let is_member = |id| !survey.wholes_of(id).is_empty();
        Block::decode(bytes)?.ways(&kinds::KEYS, is_member, |id, nodes, tags| {
            // Counted before they are made, since one way may outline any number of multipolygons.
            let most = found.size + nodes.len() * (1 + survey.wholes_of(id).len());
            verdict = verdict.clone().and_then(|()| limits.check_count(most, "segments of ways"));
            if verdict.is_ok() {
                found.add_way(id, nodes, tags, survey, area, mode);
            }
        });
        Ok(verdict.map(|()| found)?)
    };
    let mut all = Found::default();
    extract.scan("reading map ways", &survey.way_blocks, decode, |_, found| {
        limits.check_count(all.size + found.size, "segments of ways")?;
        all.size += found.size;
        all.segments.extend(found.segments);
        all.outlines.extend(found.outlines);
        all.members.extend(found.members);
        all.obstacles.extend(found.obstacles);
        report.ways_used += found.used;
        report.ways_split_at_missing_nodes += found.split;
        report.ways_clipped += found.clipped;
        Ok(())
    })?;
    report.obstacles = all.obstacles.len() as u64;
    Ok(all.into_ways())
}

/// What the ways of one block, or of all, come to.
#[derive(Default)]
struct Found {
    segments: Vec<Segment>,
    outlines: Vec<Outline>,
    /// The edges of multipolygons, each with the relation's id and its usage.
    members: Vec<((i64, Usage), [u32; 2])>,
    obstacles: Vec<(Obstacle, Vec<Point>)>,
    /// The number of segments in all of those.
    size: usize,
    used: u64,
    split: u64,
    clipped: u64,
}

/// The pairs of different nodes that follow each other. Bridging a gap would invent a street.
fn pairs(nodes: &[Option<u32>]) -> impl Iterator<Item = [u32; 2]> {
    nodes.windows(2).filter_map(|pair| Some([pair[0]?, pair[1]?])).filter(|[from, to]| from != to)
}

fn in_order([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Found {
    fn add_way(
        &mut self,
        id: i64,
        node_ids: &[NodeId],
        tags: &Tags,
        survey: &Survey,
        area: &Area,
        mode: Mode,
    ) {
        let (usage, obstacle, wholes) =
            (Usage::of(tags, mode), kinds::obstacle(tags), survey.wholes_of(id));
        if usage.is_none() && obstacle.is_none() && wholes.is_empty() {
            return;
        }
        let nodes = survey.nodes.indices(node_ids);
        let before = self.segments.len();
        self.size += pairs(&nodes).count() * (1 + wholes.len());
        obstacle.into_iter().for_each(|obstacle| self.add_obstacle(obstacle, &nodes, survey));
        if let Some(usage) = usage {
            self.add_segments(&nodes, usage, survey);
            if node_ids.first() == node_ids.last() && kinds::is_area(tags) {
                self.add_outline(pairs(&nodes).map(in_order).collect(), usage.both_ways());
            }
        }
        for &(_, whole) in wholes {
            match whole {
                Whole::Obstacle(obstacle) => self.add_obstacle(obstacle, &nodes, survey),
                Whole::Area { id, usage } => {
                    self.add_segments(&nodes, usage, survey);
                    self.members.extend(pairs(&nodes).map(|edge| ((id, usage), in_order(edge))));
                }
            }
        }
        // A private way is no street of the town, so it is not counted as one.
        let mut usages = usage.into_iter().chain(wholes.iter().filter_map(|(_, w)| w.usage()));
        if usages.any(|usage| !usage.kind.is_private) {
            self.used += u64::from(self.segments.len() > before);
            self.count_gaps(&nodes, survey, area);
        }
    }

    fn add_segments(&mut self, nodes: &[Option<u32>], usage: Usage, survey: &Survey) {
        self.segments.extend(pairs(nodes).map(|ends| {
            let is_barred =
                usage.kind.surface != Surface::Road && ends.iter().any(|&end| survey.is_kerb(end));
            let paces = if is_barred { usage.paces.barred() } else { usage.paces };
            let segment = Segment { ends, usage: Usage { paces, ..usage } };
            if ends[0] < ends[1] { segment } else { segment.reversed() }
        }));
    }

    /// Keeps an outline unless it has a gap, which leaves no inside to tell from the outside.
    fn add_outline(&mut self, mut edges: Vec<[u32; 2]>, usage: Usage) {
        let mut ends = edges.concat();
        ends.sort_unstable();
        let is_closed = ends.chunk_by(u32::eq).all(|same| same.len() % 2 == 0);
        if is_closed && edges.len() >= 3 && !usage.kind.is_private && !usage.paces.is(Pace::Barred)
        {
            edges.sort_unstable();
            self.outlines.push(Outline { edges, usage });
        }
    }

    fn add_obstacle(&mut self, obstacle: Obstacle, nodes: &[Option<u32>], survey: &Survey) {
        self.obstacles.extend(survey.nodes.pieces(nodes).map(|line| (obstacle, line)));
    }

    /// Nodes outside the area are not remembered, so the place of a gap has to tell whether the
    /// node is one of those or is missing from the file.
    fn count_gaps(&mut self, nodes: &[Option<u32>], survey: &Survey, area: &Area) {
        let (mut is_clipped, mut is_split) = (false, false);
        for last_known in nodes.windows(2).filter_map(|pair| pair[0].xor(pair[1])) {
            if survey.is_clipped && area.ends_near(survey.nodes.position(last_known)) {
                is_clipped = true;
            } else {
                is_split = true;
            }
        }
        self.clipped += u64::from(is_clipped);
        self.split += u64::from(is_split);
    }

    fn into_ways(mut self) -> Ways {
        let mut members = std::mem::take(&mut self.members);
        members.sort_unstable();
        members.dedup();
        for relation in members.chunk_by(|a, b| a.0 == b.0) {
            let ((_, usage), _) = relation[0];
            self.add_outline(relation.iter().map(|&(_, edge)| edge).collect(), usage);
        }
        let Self { mut segments, mut outlines, obstacles: mut lines, .. } = self;
        outlines.sort_unstable();
        outlines.dedup();

        // Where ways share their nodes a passenger takes the better one, unless that is private.
        let pair = |Segment { ends: [a, b], .. }: &Segment| u64::from(*a) << 32 | u64::from(*b);
        segments
            .par_sort_unstable_by(|a, b| pair(a).cmp(&pair(b)).then_with(|| a.usage.cmp(&b.usage)));
        segments.dedup_by(|next, kept| {
            let is_same = next.ends == kept.ends;
            if is_same && next.usage.kind.is_private == kept.usage.kind.is_private {
                kept.usage.paces = kept.usage.paces.best(next.usage.paces);
            }
            is_same
        });

        lines.par_sort_unstable();
        lines.dedup();
        let mut obstacles = Obstacles::default();
        lines.into_iter().for_each(|(kind, line)| obstacles.push(kind, line));
        Ways { segments, outlines, obstacles }
    }
}
