//! The first pass: the nodes in the area, and what else the ways will need.

use stoop_model::geo::Point;
use stoop_model::land::Obstacle;
use stoop_model::mode::Mode;

use super::access::{self, Barrier};
use super::block::Block;
use super::bounds::Extent;
use super::census::{Census, Damage};
use super::file::{Extract, Span};
use super::kinds::{self, Usage};
use super::positions::Positions;
use super::{Area, OsmReport, wheelchair};
use crate::error::Result;

/// A multipolygon, whose tags hold for the ways that outline it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Whole {
    /// A square or platform, with the id of its relation.
    Area {
        id: i64,
        usage: Usage,
    },
    Obstacle(Obstacle),
}

impl Whole {
    pub fn usage(self) -> Option<Usage> {
        match self {
            Self::Area { usage, .. } => Some(usage),
            Self::Obstacle(_) => None,
        }
    }
}

/// What the first pass finds, in one block or in all. For the whole file, lists are sorted by id.
#[derive(Default)]
pub struct Survey {
    pub nodes: Positions,
    /// The ids of those that the mode cannot pass.
    barriers: Vec<(i64, Barrier)>,
    /// The ids of those that bar a wheelchair from the paths through them.
    kerbs: Vec<i64>,
    /// The ways that outline a multipolygon.
    members: Vec<(i64, Whole)>,
    /// Whether the file has nodes outside the area.
    pub is_clipped: bool,
    /// The blocks that the second pass has to read.
    pub way_blocks: Vec<Span>,
    extent: Extent,
    node_count: u64,
    way_count: u64,
}

/// Reads every block of the extract.
pub fn survey(
    extract: &mut Extract,
    area: &Area,
    mode: Mode,
    report: &mut OsmReport,
) -> Result<Survey> {
    let mut all = Survey::default();
    let (blocks, on_ways) = (extract.blocks.clone(), extract.has_locations_on_ways);
    let limits = extract.limits;
    let decode = |bytes, census: Census| {
        let mut found = Survey { way_count: census.ways, ..Survey::default() };
        if census.has_others || on_ways {
            let block = Block::decode(bytes)?;
            limits.check_count(block.count_nodes(), "nodes")?;
            found.add_block(&block, area, mode, on_ways)?;
        }
        Ok(found)
    };
    extract.scan("reading map nodes", &blocks, decode, |span, part| {
        limits.check_count(all.nodes.0.len() + part.nodes.0.len(), "nodes")?;
        limits.check_count(all.members.len() + part.members.len(), "members of multipolygons")?;
        all.append(span, part);
        Ok(())
    })?;
    all.nodes.sort();
    all.barriers.sort_unstable();
    all.kerbs.sort_unstable();
    all.members.sort_unstable();
    all.members.dedup();
    report.bounds = all.extent.bounds();
    (report.nodes_read, report.ways_read) = (all.node_count, all.way_count);
    Ok(all)
}

impl Survey {
    fn add_block(
        &mut self,
        block: &Block,
        area: &Area,
        mode: Mode,
        on_ways: bool,
    ) -> std::result::Result<(), Damage> {
        block.nodes(|id, position, tags| {
            let is_inside = self.add_node(id, position, area);
            if is_inside && !tags.is_empty() {
                self.barriers.extend(access::barrier(tags, mode).map(|barrier| (id, barrier)));
                self.kerbs.extend(
                    (mode == Mode::Wheelchair && wheelchair::bars_node(tags)).then_some(id),
                );
            }
        })?;
        if on_ways {
            block.nodes_on_ways(|id, position| {
                self.add_node(id, position, area);
            })?;
        }
        block.relations(|id, ways, tags| {
            if tags.get("type") == "multipolygon" {
                let area =
                    Usage::of(tags, mode).map(|usage| Whole::Area { id, usage: usage.both_ways() });
                for whole in area.into_iter().chain(kinds::obstacle(tags).map(Whole::Obstacle)) {
                    self.members.extend(ways.iter().map(|&way| (way, whole)));
                }
            }
        });
        Ok(())
    }

    /// Counts a node, keeps it if it is in the area, and tells whether it is.
    fn add_node(&mut self, id: i64, position: Point, area: &Area) -> bool {
        self.node_count += 1;
        self.extent.add(position);
        let is_inside = area.contains(position);
        if is_inside {
            self.nodes.0.push((id, position));
        }
        self.is_clipped |= !is_inside;
        is_inside
    }

    fn append(&mut self, span: Span, block: Self) {
        self.nodes.0.extend(block.nodes.0);
        self.barriers.extend(block.barriers);
        self.kerbs.extend(block.kerbs);
        self.members.extend(block.members);
        self.is_clipped |= block.is_clipped;
        self.way_blocks.extend((block.way_count > 0).then_some(span));
        self.extent.join(block.extent);
        self.node_count += block.node_count;
        self.way_count += block.way_count;
    }

    /// Whether the node with this index bars a wheelchair from a path.
    pub fn is_kerb(&self, node: u32) -> bool {
        !self.kerbs.is_empty() && self.kerbs.binary_search(&self.nodes.0[node as usize].0).is_ok()
    }

    /// The multipolygons that a way outlines, each beside the way's id.
    pub fn wholes_of(&self, way: i64) -> &[(i64, Whole)] {
        let members = &self.members[self.members.partition_point(|member| member.0 < way)..];
        &members[..members.iter().take_while(|member| member.0 == way).count()]
    }

    /// Drops the ids, which mean nothing once the ways are read.
    pub fn into_points(self) -> Points {
        let mut barriers = vec![None; self.nodes.0.len()];
        for &(id, barrier) in &self.barriers {
            self.nodes
                .index(id)
                .into_iter()
                .for_each(|node| barriers[node as usize] = Some(barrier));
        }
        Points { positions: self.nodes.0.iter().map(|node| node.1).collect(), barriers }
    }
}

/// The nodes in the area, by index.
pub struct Points {
    pub positions: Vec<Point>,
    pub barriers: Vec<Option<Barrier>>,
}

impl Points {
    pub fn position(&self, node: u32) -> Point {
        self.positions[node as usize]
    }

    /// Adds an open node that the map does not have.
    pub fn add(&mut self, position: Point) -> u32 {
        self.positions.push(position);
        self.barriers.push(None);
        self.positions.len() as u32 - 1
    }
}
