//! Looks through the finished street graph for the stops that it serves badly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;
use rayon::prelude::*;
use stoop_model::graph::{Edge, Graph};
use stoop_model::ids::{StopId, VertexId};
use stoop_model::land::{Footing, GAP_METRES};
use stoop_model::streets::{LinkKind, Streets};
use stoop_model::time::{HOUR, Seconds};

use super::components::{Arc, Components};
use super::report::{DETOUR_SECONDS, FAR_METRES, FarPair, LinkReport, StopDistance};
use super::stations::Door;
use super::straight::Neighbours;

/// Keeps the work linear where stops crowd together.
const MOST_NEIGHBOURS: usize = 32;

/// What the report needs to know of a door.
#[derive(Clone, Default)]
pub struct Landing {
    pub footing: Footing,
    /// To the street that it stands on, or else to the nearest one.
    pub metres: Option<f64>,
    /// Whether all the streets that it joins belong to small pieces.
    pub is_on_small_piece: bool,
}

/// Notes the stops that the user may want to look at.
pub fn describe(
    doors: &[Door],
    landings: &[Landing],
    stops: usize,
    streets: &Streets,
    report: &mut LinkReport,
) {
    let mut has_link = vec![false; streets.vertices.len()];
    for end in streets.links.iter().flat_map(|link| [link.from, link.to]) {
        has_link[end.index()] = true;
    }
    let (mut cut_off, mut distances) = (Vec::new(), vec![None; stops]);
    if report.has_streets {
        let checks = Checks::new(streets, stops);
        (cut_off, report.stop_pairs_far_apart) = (checks.cut_off(), checks.far_pairs());
    }
    for (door, Landing { footing, metres, is_on_small_piece }) in doors.iter().zip(landings) {
        let (stop, is_off) = (StopId(door.vertex.0), footing.snaps.is_empty());
        if stop.index() >= stops {
            report.entrances_off_street += u64::from(is_off);
            continue;
        }
        distances[stop.index()] = metres.map(|metres| metres.round() as u32);
        let entry = StopDistance { stop, metres_to_street: distances[stop.index()] };
        if is_off && has_link[stop.index()] {
            report.stops_off_street.push(entry);
        } else if is_off {
            report.stops_unlinked.push(entry);
        } else {
            report.stops_on_street += 1;
            let is_on_island = *is_on_small_piece && cut_off.binary_search(&stop).is_ok();
            report.stops_far_from_street.extend((*metres > Some(FAR_METRES)).then_some(entry));
            report.stops_on_islands.extend(is_on_island.then_some(entry));
            report.stops_across_obstacles.extend(footing.crosses_obstacle.then_some(entry));
        }
    }
    let entry = |stop: StopId| StopDistance { stop, metres_to_street: distances[stop.index()] };
    report.stops_cut_off = cut_off.into_iter().map(entry).collect();
}

struct Checks<'a> {
    streets: &'a Streets,
    stops: u32,
    components: Components,
}

impl<'a> Checks<'a> {
    fn new(streets: &'a Streets, stops: usize) -> Self {
        let links = streets.links.iter();
        let arcs =
            links.map(|link| Arc { from: link.from.0, to: link.to.0, one_way: link.one_way });
        let components = Components::of(streets.vertices.len(), arcs);
        Self { streets, stops: stops as u32, components }
    }

    /// The stops that cannot be walked both to and from the main streets, which are those with the
    /// most stops, and among those with the most street.
    fn cut_off(&self) -> Vec<StopId> {
        let mut weights = vec![(false, 0, 0); self.components.count];
        (0..self.stops).for_each(|stop| weights[self.components.at(stop)].1 += 1);
        for link in self.streets.links.iter().filter(|link| link.kind == LinkKind::Street) {
            let (has_street, stops, seconds) = &mut weights[self.components.at(link.from.0)];
            *has_street = *stops > 0;
            *seconds += i64::from(link.seconds);
        }
        let main = (0..weights.len()).max_by_key(|&component| weights[component]);
        (0..self.stops).filter(|&stop| Some(self.components.at(stop)) != main).map(StopId).collect()
    }

    /// The pairs of stops that lie close together, and are a long walk apart in some direction.
    fn far_pairs(&self) -> Vec<FarPair> {
        let positions = &self.streets.vertices[..self.stops as usize];
        let (graph, neighbours) =
            (self.streets.graph(), Neighbours::new(positions.iter().copied()));
        let pairs_of = |from: u32| {
            let near = neighbours.within(positions[from as usize], GAP_METRES);
            let near: Vec<_> = near.take(MOST_NEIGHBOURS).map(|stop| stop as u32).collect();
            let is_connected = |to: &u32| self.components.at(*to) == self.components.at(from);
            let walks = walks(&graph, from, near.iter().copied().filter(is_connected).collect());
            near.into_iter().filter_map(move |to| {
                let walk_seconds =
                    walks.iter().find(|walk| walk.to.0 == to).map(|walk| walk.seconds);
                walk_seconds.is_none_or(|seconds| seconds > DETOUR_SECONDS).then(|| FarPair {
                    stops: [from.min(to), from.max(to)].map(StopId),
                    metres: positions[from as usize].metres_to(positions[to as usize]).round()
                        as u32,
                    walk_seconds,
                })
            })
        };
        let mut pairs: Vec<_> = (0..self.stops).into_par_iter().flat_map_iter(pairs_of).collect();
        pairs.sort_by_key(|pair| (pair.stops, Reverse(pair.walk_seconds.unwrap_or(Seconds::MAX))));
        pairs.dedup_by_key(|pair| pair.stops);
        pairs
    }
}

/// The walks of up to an hour from one vertex to some others.
fn walks(graph: &Graph<VertexId>, from: u32, wanted: Vec<u32>) -> Vec<Edge<VertexId>> {
    let (mut found, mut settled) = (Vec::new(), HashSet::default());
    let mut queue = BinaryHeap::from([Reverse(Edge { seconds: 0, to: VertexId(from) })]);
    while found.len() < wanted.len()
        && let Some(Reverse(walk)) = queue.pop().filter(|walk| walk.0.seconds <= HOUR)
    {
        if settled.insert(walk.to) {
            found.extend(wanted.contains(&walk.to.0).then_some(walk));
            let onward =
                |edge: &Edge<_>| Reverse(Edge { seconds: walk.seconds + edge.seconds, ..*edge });
            queue.extend(graph[walk.to].iter().map(onward));
        }
    }
    found
}
