//! Divides a graph into the parts within which every vertex can reach every other.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;

use crate::osm::{Chain, Pace};

/// A connection between two vertices.
#[derive(Clone, Copy)]
pub struct Arc {
    pub from: u32,
    pub to: u32,
    pub one_way: bool,
}

impl From<&Chain> for Arc {
    fn from(&Chain { from, to, paces, .. }: &Chain) -> Self {
        match (paces.forward, paces.backward) {
            (Pace::Closed, _) => Self { from: to, to: from, one_way: true },
            (_, backward) => Self { from, to, one_way: backward == Pace::Closed },
        }
    }
}

/// The strongly connected components of a graph.
pub struct Components {
    of_vertex: Vec<u32>,
    pub count: usize,
}

impl Components {
    pub fn of(vertices: usize, arcs: impl Iterator<Item = Arc>) -> Self {
        // Nearly all arcs are open both ways. Merging their ends first leaves a small graph for
        // the costlier directed search.
        let mut groups = UnionFind::<u32>::new(vertices);
        let mut one_way = Vec::new();
        for arc in arcs {
            if arc.one_way {
                one_way.push(arc);
            } else {
                groups.union(arc.from, arc.to);
            }
        }
        let mut graph = DiGraph::<(), ()>::new();
        let mut node_of_group = vec![None; vertices];
        let nodes: Vec<NodeIndex> = (groups.into_labeling().into_iter())
            .map(|group| *node_of_group[group as usize].get_or_insert_with(|| graph.add_node(())))
            .collect();
        graph.extend_with_edges(
            one_way.iter().map(|arc| (nodes[arc.from as usize], nodes[arc.to as usize])),
        );

        // Unlike petgraph's Tarjan, its Kosaraju does not recurse, so no input overflows the stack.
        let members = kosaraju_scc(&graph);
        let mut of_node = vec![0; graph.node_count()];
        for (nodes, component) in members.iter().zip(0..) {
            nodes.iter().for_each(|node| of_node[node.index()] = component);
        }
        let of_vertex = nodes.iter().map(|node| of_node[node.index()]).collect();
        Self { of_vertex, count: members.len() }
    }

    pub fn at(&self, vertex: u32) -> usize {
        self.of_vertex[vertex as usize] as usize
    }

    /// The component of a chain, unless it leads from one to another with no way back.
    pub fn around(&self, chain: &Chain) -> Option<usize> {
        Some(self.at(chain.from)).filter(|&component| component == self.at(chain.to))
    }
}
