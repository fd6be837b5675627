//! Ranks the vertices that have too many edges to be contracted.
//!
//! Contracting a vertex takes a witness search for each of its neighbours, and adds up to the
//! square of its degree in shortcuts. Where hundreds of vertices all have hundreds of edges, as in a
//! huge station or among stops with straight lines only, that takes hours. So such a *crowd* is put
//! on top of the hierarchy in an arbitrary order, and each vertex's upward edges are found by one
//! search of the crowd as it is.
//!
//! A vertex `u` gets an edge to each higher vertex to which no shortest walk passes another vertex
//! above `u`. That is enough. Take a shortest walk from `s` to a higher `t`. Either `s` has an edge
//! to `t`, or an equally short walk passes higher vertices, and `s` has an edge to the first of
//! those, `w`. The rest, from `w` to `t`, has a higher lowest end, so by induction it has a path
//! that rises and falls. If `t` is the lower end, the same holds backward.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use stoop_model::graph::Graph;
use stoop_model::time::{LONGEST_JOURNEY, NEVER, Seconds};

/// An edge among vertices that have only their number for the time being.
pub type Edge = stoop_model::graph::Edge<u32>;

/// The upward edges of each vertex of `graph`, whose vertices are numbered from the lowest up.
pub fn upward_edges(graph: &Graph<u32>) -> Vec<Vec<Edge>> {
    (0..graph.len() as u32).into_par_iter().map(|source| search(graph, source)).collect()
}

/// A walk's seconds, and whether it is *open*: it has passed no vertex above the source. Of two
/// equally long walks the one that is not open is the smaller.
type Label = (Seconds, bool);

fn search(graph: &Graph<u32>, source: u32) -> Vec<Edge> {
    let mut labels: Vec<Label> = vec![(NEVER, false); graph.len()];
    labels[source as usize] = (0, true);
    let mut queue = BinaryHeap::from([Reverse(((0, true), source))]);
    let (mut open_in_queue, mut edges) = (1, Vec::new());
    // Once no open walk is left, nothing further can get an edge.
    while open_in_queue > 0
        && let Some(Reverse((label @ (seconds, is_open), vertex))) = queue.pop()
    {
        if label != labels[vertex as usize] {
            continue;
        }
        open_in_queue -= usize::from(is_open);
        edges.extend((is_open && vertex > source).then_some(Edge { seconds, to: vertex }));
        // A settled vertex must stay as it is, even if an edge of 0 s leads back to it.
        labels[vertex as usize] = (-1, false);
        let stays_open = is_open && vertex <= source;
        for edge in &graph[vertex] {
            let (further, known) =
                ((seconds + edge.seconds, stays_open), &mut labels[edge.to as usize]);
            if further < *known && further.0 <= LONGEST_JOURNEY {
                open_in_queue = open_in_queue + usize::from(stays_open) - usize::from(known.1);
                *known = further;
                queue.push(Reverse((further, edge.to)));
            }
        }
    }
    edges
}
