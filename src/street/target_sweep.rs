//! The sweep down the hierarchy to some of its nodes (RPHAST), or to all (PHAST).

use stoop_model::hierarchy::{Hierarchy, Step, relax};
use stoop_model::ids::NodeId;
use stoop_model::keyed::IdVec;
use stoop_model::sweep_label::SweepLabel;
use stoop_model::time::{Direction, Seconds};

/// The core, some targets and the nodes above them, renumbered without gaps.
#[derive(Debug, Default)]
pub struct TargetSweep {
    /// The new number of each node. Those of the core keep their own.
    numbers: IdVec<NodeId, Option<NodeId>>,
    nodes: usize,
    /// In order, by the new numbers.
    steps: Vec<Step>,
}

impl TargetSweep {
    pub fn new(
        hierarchy: &Hierarchy,
        direction: Direction,
        targets: impl Iterator<Item = NodeId>,
    ) -> Self {
        let above = hierarchy.upward(direction.reversed());
        let mut is_wanted = IdVec::from(vec![false; hierarchy.nodes.len()]);
        targets.for_each(|node| is_wanted[node] = true);
        for node in above.ids().rev() {
            if is_wanted[node] {
                above[node].iter().for_each(|edge| is_wanted[edge.to] = true);
            }
        }
        let mut sweep = Self::default();
        for (node, &is_wanted) in is_wanted.entries() {
            let to = (is_wanted || node.0 < hierarchy.core).then_some(NodeId::new(sweep.nodes));
            sweep.numbers.push(to);
            sweep.nodes += usize::from(to.is_some());
            for edge in above[node].iter().filter(|_| is_wanted) {
                let (from, to) = sweep.numbers[edge.to].zip(to).expect("both are wanted");
                sweep.steps.push(Step { from, to, seconds: edge.seconds });
            }
        }
        sweep
    }

    /// How many nodes it has.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// Its number for a node of the hierarchy, if it has that node.
    pub fn number(&self, node: NodeId) -> Option<NodeId> {
        self.numbers[node]
    }

    /// Carries `times`, which go by its numbers, down to the targets.
    #[inline(always)]
    pub fn run(&self, times: &mut [impl SweepLabel]) {
        relax(&self.steps, times);
    }
}

/// Carries `times` down to every node. The hierarchy stores its edges in the order that this needs.
pub fn sweep_all(hierarchy: &Hierarchy, direction: Direction, times: &mut IdVec<NodeId, Seconds>) {
    let (above, mut times) = (hierarchy.upward(direction.reversed()), times.view_mut());
    for node in above.ids() {
        let reached = above[node].iter().map(|edge| times[edge.to] + edge.seconds);
        times[node] = reached.fold(times[node], Seconds::min);
    }
}
