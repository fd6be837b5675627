//! The first pass: the nodes in the area, and what else the ways will need.

use rayon::prelude::*;
use stoop_model::geo::Point;
use stoop_model::mode::Mode;
use stoop_model::text::grouped;

use super::block::Block;
use super::bounds::Extent;
use super::file::{Extract, Span};
use super::wire::Damage;
use super::{Area, OsmReport, Paces, access};
use crate::error::Result;

/// The most nodes in the area, and the most segments. It keeps every index within 32 bits.
const MAX_OBJECTS: usize = 600_000_000;

/// Refuses a count that is over the limit.
pub fn within_limit(count: usize, objects: &str) -> std::result::Result<(), String> {
    if count <= MAX_OBJECTS {
        return Ok(());
    }
    Err(format!(
        "it has over {} {objects} to keep\n  \
         use a smaller extract, or keep only its streets with `osmium tags-filter`",
        grouped(MAX_OBJECTS as u64)
    ))
}

/// What the first pass finds, in one block or in all. For the whole file, lists are sorted by id.
#[derive(Default)]
pub struct Survey {
    /// The id and position of each node in the area.
    nodes: Vec<(i64, Point)>,
    /// The ids of those that the mode cannot pass.
    barriers: Vec<i64>,
    /// The ways that outline a square or platform whose tags are on a relation.
    outlines: Vec<(i64, Paces)>,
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
    let decode = |block: &Block| Survey::of_block(block, area, mode, on_ways);
    extract.scan("reading map nodes", &blocks, decode, |span, part| {
        within_limit(all.nodes.len() + part.nodes.len(), "nodes")?;
        within_limit(all.outlines.len() + part.outlines.len(), "outlines of squares")?;
        all.append(span, part);
        Ok(())
    })?;
    // Whole entries are sorted, so that the order of the file never decides between two nodes
    // with one id.
    all.nodes.par_sort_unstable();
    all.nodes.dedup_by_key(|node| node.0);
    all.barriers.sort_unstable();
    all.outlines.sort_unstable();
    report.bounds = all.extent.bounds();
    (report.nodes_read, report.ways_read) = (all.node_count, all.way_count);
    Ok(all)
}

impl Survey {
    fn of_block(
        block: &Block,
        area: &Area,
        mode: Mode,
        on_ways: bool,
    ) -> std::result::Result<Self, Damage> {
        let mut found = Self { way_count: block.count_ways()?, ..Self::default() };
        block.nodes(|id, position, tags| {
            let is_inside = found.add_node(id, position, area);
            if is_inside && !tags.is_empty() && access::is_closed_barrier(tags, mode) {
                found.barriers.push(id);
            }
        })?;
        if on_ways {
            block.nodes_on_ways(|id, position| {
                found.add_node(id, position, area);
            })?;
        }
        block.relations(|ways, tags| {
            let paces = access::paces(tags, mode);
            if tags.get("type") == "multipolygon" && !paces.is_closed() {
                // The members of a polygon point either way, so direction means nothing here.
                found.outlines.extend(ways.iter().map(|&way| (way, paces.best(paces.reversed()))));
            }
        })?;
        Ok(found)
    }

    /// Counts a node, keeps it if it is in the area, and tells whether it is.
    fn add_node(&mut self, id: i64, position: Point, area: &Area) -> bool {
        self.node_count += 1;
        self.extent.add(position);
        let is_inside = area.contains(position);
        if is_inside {
            self.nodes.push((id, position));
        }
        self.is_clipped |= !is_inside;
        is_inside
    }

    fn append(&mut self, span: Span, block: Self) {
        self.nodes.extend(block.nodes);
        self.barriers.extend(block.barriers);
        self.outlines.extend(block.outlines);
        self.is_clipped |= block.is_clipped;
        self.way_blocks.extend((block.way_count > 0).then_some(span));
        self.extent.join(block.extent);
        self.node_count += block.node_count;
        self.way_count += block.way_count;
    }

    /// The index of the node with this id, if it is in the area.
    pub fn index(&self, id: i64) -> Option<u32> {
        self.nodes.binary_search_by_key(&id, |node| node.0).ok().map(|index| index as u32)
    }

    /// Where the node with this index is.
    pub fn position(&self, node: u32) -> Point {
        self.nodes[node as usize].1
    }

    /// The paces that a way has as part of an outline.
    pub fn outline(&self, way: i64) -> Paces {
        // Of several entries the last is the best, because all have equal directions.
        let end = self.outlines.partition_point(|outline| outline.0 <= way);
        self.outlines[..end]
            .last()
            .filter(|outline| outline.0 == way)
            .map_or_else(Paces::default, |outline| outline.1)
    }

    /// Drops the ids, which mean nothing once the ways are read.
    pub fn into_points(self) -> Points {
        let mut is_barrier = vec![false; self.nodes.len()];
        for node in self.barriers.iter().filter_map(|&id| self.index(id)) {
            is_barrier[node as usize] = true;
        }
        Points { positions: self.nodes.iter().map(|node| node.1).collect(), is_barrier }
    }
}

/// The nodes in the area, by index.
pub struct Points {
    pub positions: Vec<Point>,
    pub is_barrier: Vec<bool>,
}
