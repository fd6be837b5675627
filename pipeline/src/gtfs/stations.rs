//! What the feeds say about their stops and stations that bears on walking to them.

use std::collections::BTreeMap;

use gtfs_structures::LocationType::{BoardingArea, StationEntrance};
use petgraph::algo::dijkstra;
use petgraph::graphmap::DiGraphMap;
use stoop_model::ids::VertexId;
use stoop_model::land::Role;
use stoop_model::mode::Mode;
use stoop_model::streets::travel_time;
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::feed::Feed;
use super::locations::station_of;
use super::merge::Vertices;
use crate::passages::{Cost, Node, Passage, Passages, Station};

/// Comparing all boarding areas of a platform takes time that grows with the square of this.
const MOST_BOARDING_AREAS: usize = 200;

/// The nodes, pathways and stations. The nodes get the vertices that follow the `stops` stops.
pub fn passages(feeds: &[Feed], vertices: &mut Vertices, stops: usize) -> Passages {
    let mut all = Passages { roles: vec![Role::default(); stops], ..Passages::default() };
    for (number, feed) in feeds.iter().enumerate() {
        let mut is_touched = vec![false; feed.locations.len()];
        for end in feed.pathways.iter().flat_map(|pathway| [pathway.from, pathway.to]) {
            is_touched[end as usize] = true;
        }
        for (index, location) in feed.locations.iter().enumerate() {
            let is_entrance = location.kind == StationEntrance;
            let is_node = !location.is_stop && (is_entrance || is_touched[index]);
            if let Some(position) = location.position.filter(|_| is_node) {
                vertices.0[number][index] = Some(VertexId::new(stops + all.nodes.len()));
                all.nodes.push(Node {
                    position,
                    is_entrance,
                    is_step_free: location.takes_wheelchairs != Some(false),
                });
            }
        }
        let passage = |from, to, cost, one_way, is_step_free| Passage {
            from: vertices.of(number, from),
            to: vertices.of(number, to),
            cost,
            one_way,
            is_step_free,
        };
        all.pathways.extend(
            feed.pathways.iter().map(|p| passage(p.from, p.to, p.cost, p.one_way, p.is_step_free)),
        );
        for (area, platform, cost) in boarding_walks(feed, &is_touched) {
            is_touched[platform as usize] = true;
            all.pathways.push(passage(area, platform, cost, false, true));
        }
        for ((location, is_touched), index) in feed.locations.iter().zip(is_touched).zip(0..) {
            if location.is_stop && location.opens_on_street == Some(true) && is_touched {
                all.street_access.push(vertices.stop(number, index));
            }
        }
        add_stations(feed, number, vertices, &mut all);
        for (location, role) in roles(feed) {
            all.roles[vertices.stop(number, location).index()] = role;
        }
    }
    all.street_access.sort_unstable();
    all.no_street_access.sort_unstable();
    all.pathways.sort_unstable_by_key(|passage| {
        let cost = match passage.cost {
            Cost::Seconds(seconds) => (seconds, None),
            Cost::Metres(metres) => (0, Some(metres.to_bits())),
        };
        (passage.from, passage.to, passage.one_way, passage.is_step_free, cost)
    });
    all
}

fn add_stations(feed: &Feed, number: usize, vertices: &Vertices, all: &mut Passages) {
    // Each with whether a platform needs an entrance.
    let mut stations = BTreeMap::<usize, (Station, bool)>::new();
    for (index, location) in feed.locations.iter().enumerate() {
        let is_part = location.is_stop || location.kind == StationEntrance;
        let station = station_of(&feed.locations, index).filter(|_| is_part);
        let Some((station, vertex)) = station.zip(vertices.0[number][index]) else { continue };
        let (parts, needs_entrance) = stations.entry(station).or_default();
        if !location.is_stop {
            parts.entrances.push(vertex);
            continue;
        }
        let stop = vertices.stop(number, index as u32);
        parts.platforms.push(stop);
        if location.opens_on_street == Some(false) && feed.locations[station].position.is_some() {
            all.no_street_access.push(stop);
            *needs_entrance = true;
        }
    }
    for (station, (mut parts, needs_entrance)) in stations {
        let is_own_entrance = needs_entrance && parts.entrances.is_empty();
        if let Some(position) = feed.locations[station].position.filter(|_| is_own_entrance) {
            parts.entrances.push(VertexId::new(all.roles.len() + all.nodes.len()));
            all.nodes.push(Node { position, is_entrance: true, is_step_free: true });
        }
        if !parts.platforms.is_empty() {
            all.stations.push(parts);
        }
    }
}

/// Each boarding area that a pathway touches, with its platform and the walk between them.
///
/// A platform is one vertex, so a walk can pass through it from one of its boarding areas to
/// another, and that must save nothing. So the walk is the straight line, or half of the longest
/// way that the pathways state to another boarding area, if that is more.
fn boarding_walks(feed: &Feed, is_touched: &[bool]) -> Vec<(u32, u32, Cost)> {
    let platform_of = |area: u32| {
        let location = &feed.locations[area as usize];
        let platform = location.parent.filter(|&parent| feed.locations[parent as usize].is_stop);
        platform.filter(|_| location.kind == BoardingArea && is_touched[area as usize])
    };
    let walk = |metres| travel_time(metres, Mode::Walk.default_speed());
    let mut stated = BTreeMap::<u32, DiGraphMap<u32, Seconds>>::new();
    for pathway in &feed.pathways {
        let platform = platform_of(pathway.from).filter(|&p| platform_of(pathway.to) == Some(p));
        let Some(graph) = platform.map(|platform| stated.entry(platform).or_default()) else {
            continue;
        };
        let seconds = match pathway.cost {
            Cost::Seconds(seconds) => seconds,
            Cost::Metres(metres) => walk(metres),
        };
        let back = (!pathway.one_way).then_some((pathway.to, pathway.from));
        for (from, to) in [(pathway.from, pathway.to)].into_iter().chain(back) {
            let known = graph.edge_weight(from, to).copied();
            graph.add_edge(from, to, known.map_or(seconds, |known| known.min(seconds)));
        }
    }
    stated.retain(|_, graph| graph.node_count() <= MOST_BOARDING_AREAS);
    let mut longest = BTreeMap::<u32, Seconds>::new();
    for (graph, from) in stated.values().flat_map(|graph| graph.nodes().map(move |n| (graph, n))) {
        for (to, seconds) in dijkstra(graph, from, None, |(_, _, &seconds)| seconds) {
            for area in [from, to] {
                longest
                    .entry(area)
                    .and_modify(|known| *known = seconds.max(*known))
                    .or_insert(seconds);
            }
        }
    }
    let walk_of = |area: u32| {
        let platform = platform_of(area)?;
        let [from, to] = [area, platform].map(|index| feed.locations[index as usize].position);
        let metres = from?.metres_to(to?);
        let half = longest.get(&area).map_or(0, |seconds| (seconds + 1) / 2).min(LONGEST_JOURNEY);
        let cost = if half > walk(metres) { Cost::Seconds(half) } else { Cost::Metres(metres) };
        Some((area, platform, cost))
    };
    (0..feed.locations.len() as u32).filter_map(walk_of).collect()
}

/// What calls at each location at which anything does. A kind of vehicle with under a quarter of
/// the trips is left out, so that a replacement bus does not turn a platform into a kerb.
fn roles(feed: &Feed) -> impl Iterator<Item = (u32, Role)> {
    let role_of = |route: u32| match feed.routes[route as usize].route_type {
        0 | 5 | 900..=999 => Role::Tram,
        1 | 2 | 7 | 12 | 100..=199 | 300..=699 | 1400..=1499 => Role::Train,
        4 | 6 | 1000..=1399 => Role::Person,
        _ => Role::Bus,
    };
    let mut trips: Vec<_> =
        feed.courses.trips.iter().map(|trip| (trip.course.sequence, trip.route)).collect();
    trips.sort_unstable();
    let mut counts = BTreeMap::<u32, [usize; 4]>::new();
    for alike in trips.chunk_by(|a, b| a == b) {
        let (sequence, route) = alike[0];
        for call in &feed.courses.sequences[sequence as usize] {
            counts.entry(call.stop.0).or_default()[role_of(route) as usize] += alike.len();
        }
    }
    counts.into_iter().map(|(location, counts)| {
        let calls = |role: Role| 4 * counts[role as usize] >= counts.iter().sum();
        let role = match [Role::Bus, Role::Tram, Role::Train].map(calls) {
            [false, false, false] => Role::Person,
            [true, false, false] => Role::Bus,
            [false, false, true] => Role::Train,
            _ => Role::Tram,
        };
        (location, role)
    })
}
