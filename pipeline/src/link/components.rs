//! Divides the streets into the parts within which every junction can reach every other.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;

use super::LinkReport;
use crate::osm::{Chain, Pace, Roads};

/// A component with less street than this is an island.
pub const LARGE_METRES: f64 = 2_000.0;

/// The strongly connected components of the roads.
pub struct Components {
    /// The component of each junction.
    of_junction: Vec<u32>,
    /// The length of the chains within each component.
    metres: Vec<f64>,
}

impl Components {
    pub fn of(roads: &Roads) -> Self {
        // Nearly all chains are open both ways. Merging their ends first leaves a small graph for
        // the costlier directed search.
        let mut groups = UnionFind::<u32>::new(roads.junctions.len());
        let mut one_way = Vec::new();
        for &Chain { from, to, paces, .. } in &roads.chains {
            match (paces.forward, paces.backward) {
                (Pace::Closed, _) => one_way.push((to, from)),
                (_, Pace::Closed) => one_way.push((from, to)),
                _ => drop(groups.union(from, to)),
            }
        }
        let mut graph = DiGraph::<(), ()>::new();
        let mut node_of_group = vec![None; roads.junctions.len()];
        let nodes: Vec<NodeIndex> = (groups.into_labeling().into_iter())
            .map(|group| *node_of_group[group as usize].get_or_insert_with(|| graph.add_node(())))
            .collect();
        graph.extend_with_edges(
            one_way.iter().map(|&(from, to)| (nodes[from as usize], nodes[to as usize])),
        );

        // Unlike petgraph's Tarjan, its Kosaraju does not recurse, so no input overflows the stack.
        let members = kosaraju_scc(&graph);
        let mut of_node = vec![0; graph.node_count()];
        for (nodes, component) in members.iter().zip(0..) {
            nodes.iter().for_each(|node| of_node[node.index()] = component);
        }
        let of_junction = nodes.iter().map(|node| of_node[node.index()]).collect();
        let mut components = Self { of_junction, metres: vec![0.0; members.len()] };
        for chain in &roads.chains {
            if let Some(component) = components.containing(chain) {
                components.metres[component] += chain.metres;
            }
        }
        components
    }

    /// The component of a chain, unless it leads from one to another with no way back.
    fn containing(&self, chain: &Chain) -> Option<usize> {
        let [from, to] = [chain.from, chain.to].map(|end| self.of_junction[end as usize]);
        (from == to).then_some(from as usize)
    }

    /// The length of the component that contains a chain, if one does.
    pub fn metres_around(&self, chain: &Chain) -> Option<f64> {
        self.containing(chain).map(|component| self.metres[component])
    }

    /// Whether each junction stays: those of large components do, and those of the islands that
    /// contain one of the `served` chains.
    pub fn prune(
        &self,
        roads: &Roads,
        served: impl Iterator<Item = usize>,
        report: &mut LinkReport,
    ) -> Vec<bool> {
        let mut stays: Vec<_> = self.metres.iter().map(|&metres| metres >= LARGE_METRES).collect();
        for component in served.filter_map(|chain| self.containing(&roads.chains[chain])) {
            stays[component] = true;
        }
        let is_kept: Vec<_> =
            self.of_junction.iter().map(|&component| stays[component as usize]).collect();

        let (mut kept, mut pruned) = (0.0, 0.0);
        for chain in &roads.chains {
            let chain_stays = is_kept[chain.from as usize] && is_kept[chain.to as usize];
            *(if chain_stays { &mut kept } else { &mut pruned }) += chain.metres;
        }
        (report.street_metres, report.pruned_metres) = (kept.round() as u64, pruned.round() as u64);
        report.islands_pruned = stays.iter().filter(|&&stays| !stays).count() as u64;
        is_kept
    }
}
