//! The closure stage: joins stops whose walk is within a threshold, and closes that transitively.

use std::sync::atomic::{AtomicUsize, Ordering};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;
use stoop_model::core::{Core, CoreDijkstra};
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::StopId;
use stoop_model::rows::Rows;
use stoop_model::text::{duration, grouped};
use stoop_model::time::Seconds;

use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// The mean degree that the automatic threshold stays within.
const AUTOMATIC_DEGREE: usize = 100;
/// The mean degree from which a chosen threshold is refused.
const LARGEST_DEGREE: usize = 1000;
/// The number of edges from which it is refused whatever the degree. They take 1.6 GB.
const MOST_EDGES: usize = 200_000_000;

/// The threshold that was used, and each stop's edges.
pub fn closure(
    core: &Core,
    chosen: Option<Seconds>,
    max_duration: Seconds,
    progress: Progress,
) -> Result<(Seconds, Graph<StopId>)> {
    let stops = core.sweep.stop_nodes.len();
    let degree = if chosen.is_some() { LARGEST_DEGREE } else { AUTOMATIC_DEGREE };
    let most_edges = (degree * stops).min(MOST_EDGES);
    let (threshold, groups) = largest_fitting(core, chosen.unwrap_or(max_duration), most_edges);
    match (chosen, groups) {
        (Some(chosen), Some(_)) if chosen > threshold => Err(BuildError::Unsuitable(format!(
            "a closure threshold of {} would give over {} edges ({} a stop)\n  the largest that fits is --closure {threshold}s; or leave it to --closure auto",
            duration(chosen),
            grouped(most_edges as u64),
            grouped((most_edges / stops) as u64),
        ))),
        (_, Some(groups)) => Ok((threshold, shortest_walks(core, &groups, progress))),
        (_, None) => Err(BuildError::Unsuitable(format!(
            "so many stops are 0 s apart that no closure has under {} edges\n  check the stops' coordinates",
            grouped(most_edges as u64)
        ))),
    }
}

/// The largest threshold up to `limit` whose closure has at most `most_edges` edges. It creeps up
/// from below, so that it never holds many more pairs than that.
fn largest_fitting(core: &Core, limit: Seconds, most_edges: usize) -> (Seconds, Option<Groups>) {
    let (mut fits, mut too_large) = ((-1, None), limit + 1);
    // The pairs within the largest threshold that they were listed for.
    let mut listed = (-1, Graph::default());
    while fits.0 + 1 < too_large {
        let threshold = match too_large > limit {
            true => (fits.0 * 3 / 2).max(120).min(limit),
            false => fits.0 + (too_large - fits.0) / 2,
        };
        if threshold > listed.0
            && let Some(pairs) = pairs_within(core, threshold, most_edges)
        {
            listed = (threshold, pairs);
        }
        let pairs = (threshold <= listed.0).then_some(&listed.1);
        match pairs.and_then(|pairs| Groups::new(pairs, threshold, most_edges)) {
            Some(groups) => fits = (threshold, Some(groups)),
            None => too_large = threshold,
        }
    }
    fits
}

/// The walks between different stops of at most `threshold`, unless there are too many.
fn pairs_within(core: &Core, threshold: Seconds, most: usize) -> Option<Graph<StopId>> {
    let count = AtomicUsize::new(0);
    let row = |dijkstra: &mut CoreDijkstra, stop: StopId| {
        let edges = dijkstra.stops_within(core, stop, threshold);
        (count.fetch_add(edges.len(), Ordering::Relaxed) + edges.len() <= most).then_some(edges)
    };
    let stops = (0..core.sweep.stop_nodes.len()).into_par_iter().map(StopId::new);
    let rows: Option<Vec<_>> = stops.map_init(CoreDijkstra::default, row).collect();
    Some(rows?.into_iter().collect())
}

/// The stops that all reach each other, and the groups that each group reaches.
#[derive(Debug)]
struct Groups {
    members: Rows<u32>,
    group_of: Vec<usize>,
    reaches: Rows<usize>,
}

impl Groups {
    /// Closes the pairs within `threshold`, unless that gives over `most_edges` edges.
    fn new(pairs: &Graph<StopId>, threshold: Seconds, most_edges: usize) -> Option<Self> {
        let joined = pairs.entries().filter(|(_, edge)| edge.seconds <= threshold);
        let mut graph = DiGraph::<(), ()>::with_capacity(pairs.len(), 0);
        (0..pairs.len()).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(joined.map(|(from, edge)| (from.0, edge.to.0)));
        // Each component comes after all that it reaches.
        let components = kosaraju_scc(&graph).into_iter();
        let members: Rows<u32> =
            components.map(|stops| stops.into_iter().map(|stop| stop.index() as u32)).collect();
        let mut group_of = vec![0; pairs.len()];
        members.entries().for_each(|(group, &stop)| group_of[stop as usize] = group);

        let (mut reaches, mut edges) = (Rows::<usize>::default(), 0);
        for (group, stops) in members.iter().enumerate() {
            let next = stops.iter().flat_map(|&stop| graph.neighbors(NodeIndex::from(stop)));
            let mut next: Vec<_> = next.map(|stop| group_of[stop.index()]).collect();
            next.sort_unstable();
            next.dedup();
            let beyond = next.iter().filter(|&&other| other != group).flat_map(|&o| &reaches[o]);
            let mut all: Vec<usize> = beyond.copied().chain([group]).collect();
            all.sort_unstable();
            all.dedup();
            edges += stops.len() * (all.iter().map(|&g| members[g].len()).sum::<usize>() - 1);
            if edges > most_edges {
                return None;
            }
            reaches.push(all);
        }
        Some(Self { members, group_of, reaches })
    }
}

fn shortest_walks(core: &Core, groups: &Groups, progress: Progress) -> Graph<StopId> {
    let task = progress.task("closure", groups.group_of.len() as u64);
    let row = |dijkstra: &mut CoreDijkstra, stop: StopId| {
        let reached = &groups.reaches[groups.group_of[stop.index()]];
        let wanted = reached.iter().map(|&group| groups.members[group].len()).sum::<usize>() - 1;
        let mut edges = Vec::with_capacity(wanted);
        dijkstra.explore(core, stop, |node, seconds| {
            if let Some(to) = core.stop_at[node].filter(|to| *to != stop)
                && reached.binary_search(&groups.group_of[to.index()]).is_ok()
            {
                edges.push(Edge { seconds, to });
            }
            edges.len() < wanted
        });
        task.advance(1);
        edges
    };
    let stops = (0..groups.group_of.len()).into_par_iter().map(StopId::new);
    stops.map_init(CoreDijkstra::default, row).collect::<Vec<_>>().into_iter().collect()
}
