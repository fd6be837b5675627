//! The hierarchy stage: contracts the street graph (Geisberger, Sanders, Schultes, Delling, 2008).
//!
//! Each round contracts, in parallel, the vertices that are less important than all their
//! neighbours. What a round does depends only on the graph before it, never on the threads.
//! Vertices with very many edges wait, and those that are left at the end are ranked by `crowd`.

mod crowd;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use rayon::prelude::*;
use stoop_model::graph::Graph;
use stoop_model::hierarchy::Hierarchy;
use stoop_model::ids::{NodeId, VertexId};
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};

use self::crowd::Edge;
use crate::progress::Progress;

/// A witness search gives up after this many edges. That can only add a spare shortcut.
const WITNESS_EDGES: usize = 4000;
/// Vertices with more edges are judged again only when their turn seems to have come.
const EAGER_DEGREE: usize = 32;

/// A vertex waits while it has more pairs of an edge in and an edge out than this.
const CROWDED_PAIRS: usize = 64 * 64;

/// A vertex of the graph that remains. Once it is contracted, its edges are its upward ones.
#[derive(Clone, Debug, Default)]
struct Vertex {
    out: Vec<Edge>,
    /// Reversed.
    into: Vec<Edge>,
    /// One more than that of any contracted neighbour.
    level: u32,
    /// Shortcuts added for each edge removed, in thousandths, when it was last judged.
    growth: u32,
    /// Whether it may be contracted in this round.
    is_chosen: bool,
}

impl Vertex {
    fn neighbours(&self) -> impl Iterator<Item = usize> {
        self.out.iter().chain(&self.into).map(|edge| edge.to as usize)
    }

    fn is_crowded(&self) -> bool {
        self.out.len() * self.into.len() > CROWDED_PAIRS
    }

    fn judge(&mut self, shortcuts: usize) {
        self.growth = (1000 * shortcuts / (self.out.len() + self.into.len()).max(1)) as u32;
    }
}

/// Contracts `graph`, whose first `stops` vertices are stops.
pub fn contract(graph: &Graph<VertexId>, stops: usize, progress: Progress) -> Hierarchy {
    let mut vertices = vec![Vertex::default(); graph.len()];
    for (from, edge) in graph.entries() {
        add_edge(&mut vertices, from.0, Edge { seconds: edge.seconds, to: edge.to.0 });
    }
    let searches: Vec<_> = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
    let task = progress.task("hierarchy", graph.len() as u64);
    let mut remaining: Vec<usize> = (0..graph.len()).collect();
    let mut stale = remaining.clone();
    stale.retain(|&vertex| !vertices[vertex].is_crowded());
    while remaining.iter().any(|&vertex| !vertices[vertex].is_crowded()) {
        // Nearly all streets are open both ways, so one direction of each shortcut tells enough.
        let counts = with_searches(&stale, &searches, |search, vertex| {
            2 * search.shortcuts(&vertices, vertex, |from, to| from < to).len()
        });
        stale.drain(..).zip(counts).for_each(|(vertex, count)| vertices[vertex].judge(count));

        let mut chosen: Vec<usize> =
            remaining.par_iter().copied().filter(|&vertex| is_least(&vertices, vertex)).collect();
        chosen.iter().for_each(|&vertex| vertices[vertex].is_chosen = true);
        let shortcuts = with_searches(&chosen, &searches, |search, vertex| {
            search.shortcuts(&vertices, vertex, |from, to| from != to).to_vec()
        });
        for (&vertex, shortcuts) in chosen.iter().zip(&shortcuts) {
            vertices[vertex].judge(shortcuts.len());
            vertices[vertex].is_chosen = is_least(&vertices, vertex);
        }
        for (vertex, shortcuts) in chosen.drain(..).zip(shortcuts) {
            if vertices[vertex].is_chosen {
                stale.extend(vertices[vertex].neighbours());
                remove(&mut vertices, vertex);
                shortcuts.into_iter().for_each(|(from, edge)| add_edge(&mut vertices, from, edge));
            }
        }
        let before = remaining.len();
        remaining.retain(|&vertex| !vertices[vertex].is_chosen);
        task.advance((before - remaining.len()) as u64);
        stale.sort_unstable();
        stale.dedup();
        stale.retain(|&vertex| vertices[vertex].neighbours().count() <= EAGER_DEGREE);
    }
    rank_crowd(&mut vertices, remaining);
    number(&vertices, stops)
}

/// Scrambles the numbers of the vertices, which follow the map.
fn scrambled(vertex: usize) -> u32 {
    (vertex as u32).wrapping_mul(0x9e37_79b1)
}

/// Puts `members` above all other vertices, and replaces their edges by upward ones.
fn rank_crowd(vertices: &mut [Vertex], mut members: Vec<usize>) {
    members.sort_by_key(|&vertex| (vertices[vertex].level, scrambled(vertex)));
    let mut ranks = vec![0; vertices.len()];
    members.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex] = rank);
    let by_rank = |edge: &Edge| Edge { to: ranks[edge.to as usize], ..*edge };
    let graph: Graph<u32> =
        members.iter().map(|&vertex| vertices[vertex].out.iter().map(by_rank)).collect();
    let upward =
        crowd::upward_edges(&graph).into_iter().zip(crowd::upward_edges(&graph.reversed()));

    let lowest = vertices.iter().map(|vertex| vertex.level + 1).max().unwrap_or(0);
    let by_vertex = |edges: Vec<Edge>| {
        edges
            .into_iter()
            .map(|edge| Edge { to: members[edge.to as usize] as u32, ..edge })
            .collect()
    };
    for ((&vertex, (out, into)), level) in members.iter().zip(upward).zip(lowest..) {
        vertices[vertex] =
            Vertex { out: by_vertex(out), into: by_vertex(into), level, ..Vertex::default() };
    }
}

fn is_least(vertices: &[Vertex], vertex: usize) -> bool {
    // Scrambling the last key keeps a long street from being contracted one vertex a round.
    let importance = |vertex: usize| {
        let own @ Vertex { growth, level, .. } = &vertices[vertex];
        (own.is_crowded(), growth + 50 * level, scrambled(vertex))
    };
    !vertices[vertex].is_crowded()
        && vertices[vertex].neighbours().all(|other| importance(vertex) < importance(other))
}

fn add_edge(vertices: &mut [Vertex], from: u32, edge: Edge) {
    let shorten = |edges: &mut Vec<Edge>, new: Edge| match edges.iter_mut().find(|e| e.to == new.to)
    {
        Some(known) => *known = new.min(*known),
        None => edges.push(new),
    };
    if from != edge.to && edge.seconds <= LONGEST_JOURNEY {
        shorten(&mut vertices[from as usize].out, edge);
        shorten(&mut vertices[edge.to as usize].into, Edge { to: from, ..edge });
    }
}

fn remove(vertices: &mut [Vertex], vertex: usize) {
    let removed = std::mem::take(&mut vertices[vertex]);
    for neighbour in removed.neighbours() {
        let neighbour = &mut vertices[neighbour];
        neighbour.out.retain(|edge| edge.to as usize != vertex);
        neighbour.into.retain(|edge| edge.to as usize != vertex);
        neighbour.level = neighbour.level.max(removed.level + 1);
    }
    vertices[vertex] = removed;
}

/// Maps each of the `wanted` vertices in parallel, with the search of the thread.
fn with_searches<T: Send>(
    wanted: &[usize],
    searches: &[Mutex<WitnessSearch>],
    map: impl Fn(&mut WitnessSearch, usize) -> T + Sync,
) -> Vec<T> {
    let of_one = |&vertex: &usize| {
        let own = &searches[rayon::current_thread_index().unwrap_or(0) % searches.len()];
        map(&mut own.lock().expect("no search has panicked"), vertex)
    };
    wanted.par_iter().map(of_one).collect()
}

#[derive(Debug, Default)]
struct WitnessSearch {
    times: Vec<Seconds>,
    touched: Vec<u32>,
    queue: BinaryHeap<Reverse<Edge>>,
    /// The walks through the vertex that have no witness yet, longest last.
    open: Vec<Edge>,
    shortcuts: Vec<(u32, Edge)>,
}

impl WitnessSearch {
    /// The shortcuts, as `(from, edge)`, that contracting `vertex` would need between the
    /// neighbours for which `is_asked` holds.
    fn shortcuts(
        &mut self,
        vertices: &[Vertex],
        vertex: usize,
        is_asked: impl Fn(u32, u32) -> bool,
    ) -> &[(u32, Edge)] {
        self.times.resize(vertices.len(), NEVER);
        self.shortcuts.clear();
        for first in &vertices[vertex].into {
            let onward = vertices[vertex].out.iter().filter(|e| is_asked(first.to, e.to));
            self.open.extend(onward.map(|e| Edge { seconds: first.seconds + e.seconds, to: e.to }));
            self.open.sort_unstable();
            self.search(vertices, first.to, vertex);
            let needed = self.open.drain(..).filter(|e| self.times[e.to as usize] > e.seconds);
            self.shortcuts.extend(needed.map(|edge| (first.to, edge)));
            self.touched.drain(..).for_each(|vertex| self.times[vertex as usize] = NEVER);
            self.queue.clear();
        }
        &self.shortcuts
    }

    fn search(&mut self, vertices: &[Vertex], source: u32, avoided: usize) {
        self.reach(Edge { seconds: 0, to: source });
        let mut edges = 0;
        while let Some(Reverse(Edge { seconds, to })) = self.queue.pop() {
            while self.open.pop_if(|edge| self.times[edge.to as usize] <= edge.seconds).is_some() {}
            let limit = self.open.last().map_or(-1, |edge| edge.seconds);
            if seconds > limit || edges > WITNESS_EDGES {
                return;
            }
            let vertex = &vertices[to as usize];
            if seconds == self.times[to as usize] {
                // Two vertices of one round must not be each other's witness, so a walk through
                // another chosen one counts only if it is strictly shorter.
                let seconds = seconds + Seconds::from(vertex.is_chosen);
                edges += vertex.out.len();
                for edge in vertex.out.iter().filter(|edge| edge.to as usize != avoided) {
                    if seconds + edge.seconds <= limit {
                        self.reach(Edge { seconds: seconds + edge.seconds, to: edge.to });
                    }
                }
            }
        }
    }

    fn reach(&mut self, edge: Edge) {
        if edge.seconds < self.times[edge.to as usize] {
            self.times[edge.to as usize] = edge.seconds;
            self.touched.push(edge.to);
            self.queue.push(Reverse(edge));
        }
    }
}

/// Numbers the vertices from the top down, the core first.
fn number(vertices: &[Vertex], stops: usize) -> Hierarchy {
    let mut order: Vec<usize> = (0..vertices.len()).collect();
    order.sort_by_key(|&vertex| Reverse(vertices[vertex].level));
    let mut in_core: Vec<bool> = (0..vertices.len()).map(|vertex| vertex < stops).collect();
    for &vertex in order.iter().rev() {
        if in_core[vertex] {
            vertices[vertex].neighbours().for_each(|above| in_core[above] = true);
        }
    }
    order.sort_by_key(|&vertex| !in_core[vertex]);
    let mut nodes = vec![NodeId(0); vertices.len()];
    order.iter().zip(0..).for_each(|(&vertex, node)| nodes[vertex] = NodeId(node));
    let graph = |edges: fn(&Vertex) -> &[Edge]| {
        let renumber = |&Edge { seconds, to }: &Edge| stoop_model::graph::Edge {
            seconds,
            to: nodes[to as usize],
        };
        order.iter().map(|&vertex| edges(&vertices[vertex]).iter().map(renumber)).collect()
    };
    let (up, down) = (graph(|vertex| &vertex.out), graph(|vertex| &vertex.into));
    Hierarchy {
        core: in_core.iter().filter(|&&is| is).count() as u32,
        nodes: nodes.into(),
        up,
        down,
    }
}
