//! Decides which stops and entrances open on the street, and joins the parts of the stations that
//! have no pathways.

use petgraph::unionfind::UnionFind;
use stoop_model::geo::Point;
use stoop_model::ids::{StopId, VertexId};
use stoop_model::land::{ObstacleIndex, Role};
use stoop_model::mode::Mode;
use stoop_model::rows::Rows;
use stoop_model::streets::STRAIGHT_LINE_METRES;

use super::LinkReport;
use super::straight::{Neighbours, Pair, distinct, pair};
use crate::passages::Passages;

/// Each part of a station is joined to at most this many platforms, and as many entrances.
const MOST_LINKS: usize = 12;

/// A stop or an entrance that opens on the street.
pub struct Door {
    pub vertex: VertexId,
    pub position: Point,
    pub role: Role,
    /// Whether it is a platform with pathways, whose times no guess may undercut.
    pub is_indoors: bool,
}

/// How a platform is reached.
#[derive(Clone, Copy, PartialEq)]
enum Access {
    Street,
    /// From the street, since its pathways do not lead both to and from an entrance.
    StreetForWantOfPathways,
    Pathways,
    /// Straight from an entrance, since `stop_access` rules the street out.
    Entrance,
}

pub struct Stations<'a> {
    passages: &'a Passages,
    /// Of the stops and the nodes.
    positions: &'a [Point],
    mode: Mode,
    has_pathway: Vec<bool>,
    /// For each stop.
    access: Vec<Access>,
}

impl<'a> Stations<'a> {
    pub fn new(positions: &'a [Point], passages: &'a Passages, mode: Mode) -> Self {
        let (vertices, stops) = (positions.len(), positions.len() - passages.nodes.len());
        let arcs = passages.pathways.iter().flat_map(|pathway| {
            let (from, to) = (pathway.from.index(), pathway.to.index());
            std::iter::once((from, to)).chain((!pathway.one_way).then_some((to, from)))
        });
        let onward = Rows::grouped(vertices, arcs.clone());
        let back = Rows::grouped(vertices, arcs.map(|(from, to)| (to, from)));
        let has_pathway: Vec<_> =
            onward.iter().zip(back.iter()).map(|(a, b)| a.len() + b.len() > 0).collect();

        let is_entrance = |&vertex: &usize| passages.nodes[vertex - stops].is_entrance;
        let entrances: Vec<_> = (stops..vertices).filter(is_entrance).collect();
        let (can_enter, can_leave) = (reached(&onward, &entrances), reached(&back, &entrances));
        let is_walled = (mode == Mode::Wheelchair).then(|| walled(passages, stops));
        let access = |stop: usize| {
            let is_in = |list: &[StopId]| list.binary_search(&StopId::new(stop)).is_ok();
            match has_pathway[stop] {
                _ if is_in(&passages.street_access) => Access::Street,
                true if can_enter[stop] && can_leave[stop] => Access::Pathways,
                true if is_walled.as_ref().is_some_and(|is_walled| is_walled[stop]) => {
                    Access::Pathways
                }
                _ if is_in(&passages.no_street_access) => Access::Entrance,
                true => Access::StreetForWantOfPathways,
                false => Access::Street,
            }
        };
        Self { passages, positions, mode, access: (0..stops).map(access).collect(), has_pathway }
    }

    /// Whether the mode can use an entrance.
    fn is_open(&self, vertex: usize) -> bool {
        self.mode != Mode::Wheelchair
            || self.passages.nodes[vertex - self.access.len()].is_step_free
    }

    /// The straight walks within stations: from the platforms that pathways do not serve to each
    /// other, and to the entrances.
    pub fn links(&self, obstacles: &ObstacleIndex) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for station in &self.passages.stations {
            let platforms = station.platforms.iter().map(|stop| VertexId(stop.0));
            let platforms: Vec<_> =
                platforms.filter(|stop| self.access[stop.index()] != Access::Pathways).collect();
            let entrances = Vec::from_iter(
                station.entrances.iter().copied().filter(|entrance| self.is_open(entrance.index())),
            );
            let groups = [&platforms, &entrances].map(|group| {
                (group, Neighbours::new(group.iter().map(|part| self.positions[part.index()])))
            });
            let nearest = |from: VertexId, group: usize, metres: f64| {
                let (parts, neighbours) = &groups[group];
                let near = neighbours.within(self.positions[from.index()], metres);
                near.map(|part| parts[part]).filter(move |&to| to != from)
            };
            // Some feeds put whole districts, or both ends of a ferry, into one station.
            let is_walked = |&[a, b]: &Pair| {
                let [from, to] = [a, b].map(|part| self.positions[part.index()]);
                let is_stated = self.has_pathway[a.index()] && self.has_pathway[b.index()];
                !is_stated && !obstacles.between(from, to).is_over_water()
            };
            let (to_platforms, to_entrances) = (0, 1);
            let starts =
                platforms.iter().flat_map(|&from| [(from, to_platforms), (from, to_entrances)]);
            for (from, group) in starts.chain(entrances.iter().map(|&e| (e, to_platforms))) {
                let near = nearest(from, group, STRAIGHT_LINE_METRES).take(MOST_LINKS);
                pairs.extend(near.map(|to| pair(from, to)).filter(is_walked));
            }
            // These have no other way out.
            for &from in platforms.iter().filter(|p| self.access[p.index()] == Access::Entrance) {
                let entrance = nearest(from, to_entrances, f64::INFINITY).next();
                pairs.extend(entrance.map(|to| pair(from, to)));
            }
        }
        distinct(pairs)
    }

    /// The stops that open on the street, and the entrances that a pathway or one of `links` leads
    /// to, in order.
    pub fn doors(&self, links: &[Pair], report: &mut LinkReport) -> Vec<Door> {
        let door = |vertex: usize, role, is_indoors| Door {
            vertex: VertexId::new(vertex),
            position: self.positions[vertex],
            role,
            is_indoors,
        };
        let mut doors = Vec::new();
        for (stop, &access) in self.access.iter().enumerate() {
            let role = self.passages.roles.get(stop).copied().unwrap_or_default();
            match access {
                Access::Street => doors.push(door(stop, role, false)),
                Access::StreetForWantOfPathways => {
                    report.stops_without_entrance.push(StopId::new(stop));
                    doors.push(door(stop, role, true));
                }
                Access::Pathways | Access::Entrance => report.stops_behind_entrances += 1,
            }
        }
        let mut is_used = self.has_pathway.clone();
        links.iter().flatten().for_each(|end| is_used[end.index()] = true);
        let nodes = self.passages.nodes.iter().zip(self.access.len()..);
        let entrances = nodes
            .filter(|&(node, vertex)| node.is_entrance && is_used[vertex] && self.is_open(vertex));
        doors.extend(entrances.map(|(_, vertex)| door(vertex, Role::Person, false)));
        doors
    }
}

/// Whether each stop has steps between it and a stop or an entrance that its pathways lead to. Which
/// side of those is level with the street is unknown, so no guess may join it to anything.
fn walled(passages: &Passages, stops: usize) -> Vec<bool> {
    let vertices = stops + passages.nodes.len();
    let [mut on_foot, mut step_free] = [(); 2].map(|()| UnionFind::<usize>::new(vertices));
    for pathway in &passages.pathways {
        on_foot.union(pathway.from.index(), pathway.to.index());
        pathway.is_step_free.then(|| step_free.union(pathway.from.index(), pathway.to.index()));
    }
    let (mut first_level, mut has_levels) = (vec![None; vertices], vec![false; vertices]);
    for end in
        (0..vertices).filter(|&vertex| vertex < stops || passages.nodes[vertex - stops].is_entrance)
    {
        let (whole, level) = (on_foot.find_mut(end), step_free.find_mut(end));
        has_levels[whole] |= *first_level[whole].get_or_insert(level) != level;
    }
    (0..stops).map(|stop| has_levels[on_foot.find_mut(stop)]).collect()
}

/// Whether each vertex can be reached from one of `starts`.
fn reached(neighbours: &Rows<usize>, starts: &[usize]) -> Vec<bool> {
    let mut is_reached = vec![false; neighbours.len()];
    let mut pending = starts.to_vec();
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_reached[vertex], true) {
            pending.extend(&neighbours[vertex]);
        }
    }
    is_reached
}
