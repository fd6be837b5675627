//! What the feeds say about the inside of their stations, as passages of the street graph.

use gtfs_structures::LocationType::{BoardingArea, StationEntrance};
use stoop_model::ids::VertexId;

use super::feed::Feed;
use super::merge::Vertices;
use crate::passages::{Cost, Node, Passage, Passages};

/// The nodes and pathways. The nodes get the vertices that follow the `stops` stops.
pub fn passages(feeds: &[Feed], vertices: &mut Vertices, stops: usize) -> Passages {
    let mut all = Passages::default();
    for (feed, Feed { locations, pathways, .. }) in feeds.iter().enumerate() {
        let mut is_touched = vec![false; locations.len()];
        for end in pathways.iter().flat_map(|pathway| [pathway.from, pathway.to]) {
            is_touched[end as usize] = true;
        }
        for (index, location) in locations.iter().enumerate() {
            let is_entrance = location.kind == StationEntrance;
            let is_node = !location.is_stop && (is_entrance || is_touched[index]);
            let Some(position) = location.position.filter(|_| is_node) else { continue };
            let vertex = VertexId::new(stops + all.nodes.len());
            vertices.0[feed][index] = Some(vertex);
            all.nodes.push(Node { position, is_entrance });
            let platform = location.parent.filter(|&parent| locations[parent as usize].is_stop);
            if let Some(platform) = platform.filter(|_| location.kind == BoardingArea) {
                is_touched[platform as usize] = true;
                let (to, cost) = (vertices.of(feed, platform), Cost::Seconds(0));
                all.pathways.push(Passage { from: vertex, to, cost, one_way: false });
            }
        }
        all.pathways.extend(pathways.iter().map(|pathway| Passage {
            from: vertices.of(feed, pathway.from),
            to: vertices.of(feed, pathway.to),
            cost: pathway.cost,
            one_way: pathway.one_way,
        }));
        for ((location, is_touched), index) in locations.iter().zip(is_touched).zip(0..) {
            if location.is_stop && location.opens_on_street == Some(true) && is_touched {
                all.street_access.push(vertices.stop(feed, index));
            }
        }
    }
    all.street_access.sort_unstable();
    all.pathways.sort_unstable_by_key(|passage| {
        let cost = match passage.cost {
            Cost::Seconds(seconds) => (seconds, None),
            Cost::Metres(metres) => (0, Some(metres.to_bits())),
        };
        (passage.from, passage.to, passage.one_way, cost)
    });
    all
}
