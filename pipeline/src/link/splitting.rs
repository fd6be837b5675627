//! Turns chains into links, split where doors join them.

use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::snap::Snap;
use stoop_model::streets::{Link, LinkKind, Streets, travel_time};
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::Speeds;
use crate::osm::{Paces, Roads};

/// Cuts closer than this share a vertex. It is a few times the precision of a [`Point`].
const SAME_SPOT_METRES: f64 = 0.05;

/// A point on a chain that needs a vertex.
#[derive(Clone, Copy)]
struct Cut {
    /// It lies between the points `segment` and `segment + 1` of the chain's line.
    segment: usize,
    point: Point,
    /// The door that joins there, if that is the reason.
    door: Option<VertexId>,
}

/// A vertex on a chain.
#[derive(Clone, Copy)]
struct Mark {
    vertex: VertexId,
    /// How far along the chain it is.
    metres: f64,
    /// The index of the first point of the chain's line that lies beyond it.
    next_point: usize,
}

/// Adds the junctions that are kept, the chains between them, and a connector for each door.
pub fn add_streets(
    roads: &Roads,
    is_kept: &[bool],
    snaps: &[(VertexId, Snap)],
    speeds: Speeds,
    streets: &mut Streets,
) {
    let vertices: Vec<_> = (roads.junctions.iter().zip(is_kept))
        .map(|(&position, is_kept)| is_kept.then(|| streets.add_vertex(position)))
        .collect();
    let mut snaps = snaps.to_vec();
    snaps.sort_by_key(|(_, snap)| snap.line);
    let mut snaps = snaps.into_iter().peekable();

    let mut cuts = Vec::new();
    for (index, chain) in roads.chains.iter().enumerate() {
        cuts.clear();
        while let Some((door, snap)) = snaps.next_if(|(_, snap)| snap.line == index) {
            cuts.push(Cut { segment: snap.segment, point: snap.point, door: Some(door) });
        }
        let [Some(from), Some(to)] = [chain.from, chain.to].map(|end| vertices[end as usize])
        else {
            continue;
        };
        let line = roads.line(index);
        if from == to {
            // No link starts where it ends, which spares every search a special case.
            let middle = line.len() / 2;
            cuts.push(Cut { segment: middle - 1, point: line[middle], door: None });
        }
        let start = Mark { vertex: from, metres: 0.0, next_point: 1 };
        let end = Mark { vertex: to, metres: chain.metres, next_point: line.len() - 1 };
        let mut splitter = Splitter { line: &line, paces: chain.paces, speeds, streets };
        splitter.split(start, &mut cuts, end);
    }
}

/// Adds the links of one chain.
struct Splitter<'a> {
    line: &'a [Point],
    paces: Paces,
    speeds: Speeds,
    streets: &'a mut Streets,
}

impl Splitter<'_> {
    fn split(&mut self, start: Mark, cuts: &mut [Cut], end: Mark) {
        let line = self.line;
        let into_segment = |cut: &Cut| line[cut.segment].metres_to(cut.point);
        cuts.sort_by(|a, b| {
            a.segment.cmp(&b.segment).then_with(|| into_segment(a).total_cmp(&into_segment(b)))
        });

        let (mut last, mut segment, mut metres_to_segment) = (start, 0, 0.0);
        for cut in cuts {
            while segment < cut.segment {
                metres_to_segment += line[segment].metres_to(line[segment + 1]);
                segment += 1;
            }
            let metres = (metres_to_segment + into_segment(cut)).clamp(last.metres, end.metres);
            let is_at =
                |mark: Mark| cut.door.is_some() && (metres - mark.metres).abs() < SAME_SPOT_METRES;
            let vertex = if is_at(last) {
                last.vertex
            } else if is_at(end) {
                end.vertex
            } else {
                let mark = Mark {
                    vertex: self.streets.add_vertex(cut.point),
                    metres,
                    next_point: segment + 1,
                };
                self.add_piece(last, mark);
                last = mark;
                mark.vertex
            };
            if let Some(door) = cut.door {
                self.add_connector(door, vertex);
            }
        }
        self.add_piece(last, end);
    }

    fn add_piece(&mut self, start: Mark, end: Mark) {
        let mut bends = &self.line[start.next_point..end.next_point];
        // A cut that falls on a bend takes its place.
        let position = |mark: Mark| [self.streets.vertices[mark.vertex.index()]];
        bends = bends.strip_prefix(&position(start)).unwrap_or(bends);
        bends = bends.strip_suffix(&position(end)).unwrap_or(bends);

        let one_way = self.paces.forward != self.paces.backward;
        let link = |from: Mark, to: Mark, speed| Link {
            from: from.vertex,
            to: to.vertex,
            seconds: seconds_between(start.metres, end.metres, speed),
            one_way,
            kind: LinkKind::Street,
        };
        if let Some(speed) = self.speeds.at(self.paces.forward) {
            self.streets.add_link(link(start, end, speed), bends);
        }
        if one_way && let Some(speed) = self.speeds.at(self.paces.backward) {
            let reversed: Vec<_> = bends.iter().rev().copied().collect();
            self.streets.add_link(link(end, start, speed), &reversed);
        }
    }

    fn add_connector(&mut self, from: VertexId, to: VertexId) {
        let [door, street] = [from, to].map(|end| self.streets.vertices[end.index()]);
        let seconds = travel_time(door.metres_to(street), self.speeds.on_foot);
        self.streets
            .add_link(Link { from, to, seconds, one_way: false, kind: LinkKind::Connector }, &[]);
    }
}

/// The time between two distances along a chain. Each is rounded from the chain's start, so the
/// pieces add up to the time of the whole, wherever it is cut.
fn seconds_between(start: f64, end: f64, speed: f64) -> Seconds {
    match travel_time(end, speed) {
        // Such times are capped, and their differences mean nothing.
        until_end if until_end > LONGEST_JOURNEY => travel_time(end - start, speed),
        until_end => until_end - travel_time(start, speed),
    }
}
