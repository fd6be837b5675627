//! The nodes in the area, found by their ids.

use osmpbfreader::NodeId;
use rayon::prelude::*;
use stoop_model::geo::Point;

/// The id and position of each node. Look-ups need them [sorted](Self::sort).
#[derive(Default)]
pub struct Positions(pub Vec<(i64, Point)>);

impl Positions {
    /// Whole entries are sorted, so that the order of the file never decides between two nodes with one id.
    pub fn sort(&mut self) {
        self.0.par_sort_unstable();
        self.0.dedup_by_key(|node| node.0);
    }

    /// The index of the node with this id, if it is in the area.
    pub fn index(&self, id: i64) -> Option<u32> {
        self.0.binary_search_by_key(&id, |node| node.0).ok().map(|index| index as u32)
    }

    /// The same for the nodes of a way.
    pub fn indices(&self, ids: &[NodeId]) -> Vec<Option<u32>> {
        // A way's nodes were mostly drawn one after the other, so the next is seldom far to seek.
        let mut last = 0_u32;
        let find = |&NodeId(id): &NodeId| {
            let beside = [last + 1, last.wrapping_sub(1)];
            let is_it = |&index: &u32| self.0.get(index as usize).is_some_and(|node| node.0 == id);
            beside.into_iter().find(is_it).or_else(|| self.index(id)).inspect(|&found| last = found)
        };
        ids.iter().map(find).collect()
    }

    /// Where the node with this index is.
    pub fn position(&self, node: u32) -> Point {
        self.0[node as usize].1
    }

    /// The lines through those of a way's `nodes` that follow each other without a gap.
    pub fn pieces(&self, nodes: &[Option<u32>]) -> impl Iterator<Item = Vec<Point>> {
        let known = nodes.split(Option::is_none).filter(|known| known.len() > 1);
        known.map(|known| known.iter().flatten().map(|&node| self.position(node)).collect())
    }
}
