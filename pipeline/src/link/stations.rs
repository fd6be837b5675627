//! Decides which platforms are reached through their station instead of from the street above.

use stoop_model::ids::{StopId, VertexId};
use stoop_model::rows::Rows;

use super::LinkReport;
use crate::passages::Passages;

/// The stops and entrances that open on the street, in order.
pub fn doors(stops: usize, passages: &Passages, report: &mut LinkReport) -> Vec<VertexId> {
    let vertices = stops + passages.nodes.len();
    let arcs = passages.pathways.iter().flat_map(|pathway| {
        let (from, to) = (pathway.from.index(), pathway.to.index());
        std::iter::once((from, to)).chain((!pathway.one_way).then_some((to, from)))
    });
    let onward = Rows::grouped(vertices, arcs.clone());
    let back = Rows::grouped(vertices, arcs.map(|(from, to)| (to, from)));
    let has_pathway = |vertex: usize| !(onward[vertex].is_empty() && back[vertex].is_empty());

    let is_entrance =
        |&vertex: &usize| passages.nodes[vertex - stops].is_entrance && has_pathway(vertex);
    let entrances: Vec<_> = (stops..vertices).filter(is_entrance).collect();
    let (can_enter, can_leave) = (reached(&onward, &entrances), reached(&back, &entrances));

    let mut is_indoors: Vec<_> = (0..stops).map(has_pathway).collect();
    for stop in &passages.street_access {
        is_indoors[stop.index()] = false;
    }
    let mut doors = Vec::new();
    for stop in 0..stops {
        if is_indoors[stop] && can_enter[stop] && can_leave[stop] {
            report.stops_behind_entrances += 1;
        } else {
            // A platform with incomplete pathways would be stranded without the street.
            report.stops_without_entrance.extend(is_indoors[stop].then_some(StopId::new(stop)));
            doors.push(stop);
        }
    }
    doors.into_iter().chain(entrances).map(VertexId::new).collect()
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
