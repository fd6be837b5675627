//! Merges segments into chains that run from junction to junction.

use rayon::prelude::*;
use stoop_model::geo::{self, Point};
use stoop_model::land::{Obstacle, Obstacles, Square, StreetKind};
use stoop_model::plane::{Plane, Xy};
use stoop_model::rows::Rows;

use super::access::Barrier;
use super::kinds::Usage;
use super::nodes::Points;
use super::ways::Segment;
use super::{Chain, OsmReport, Roads};

/// A closed barrier is taken to reach this far to each side of its street.
const GATE_METRES: f64 = 10.0;

/// Builds the roads. Chains end where streets meet or end, where their paces or kind change, at
/// barriers, and at the portals of squares.
pub fn merge(
    mut points: Points,
    mut segments: Vec<Segment>,
    mut squares: Vec<Square>,
    mut obstacles: Obstacles,
    mut report: OsmReport,
) -> Roads {
    report.closed_barriers = cut_at_barriers(&mut points, &mut segments, &mut obstacles);
    let positions = points.positions;
    let mut tracer = Tracer::new(&positions, &segments);
    let mut is_portal = vec![false; positions.len()];
    squares
        .iter()
        .flat_map(|square| &square.portals)
        .for_each(|&node| is_portal[node as usize] = true);

    // Chains follow the order of their junctions, so both lie close to their neighbours in memory.
    let mut junctions: Vec<_> = (0..positions.len() as u32)
        .into_par_iter()
        .filter(|&node| tracer.is_junction(node, is_portal[node as usize]))
        .map(|node| (positions[node as usize].z_order(), node))
        .collect();
    junctions.par_sort_unstable();
    let mut roads = Roads {
        junctions: Vec::new(),
        chains: Vec::new(),
        bends: Rows::default(),
        squares: Vec::new(),
        obstacles,
        report,
    };
    for &(_, node) in &junctions {
        tracer.add_junction(node, &mut roads);
    }
    for &(_, node) in &junctions {
        tracer.trace_from(node, &mut roads);
    }
    // What is left are rings that meet no other street.
    for (index, segment) in segments.iter().enumerate() {
        if !tracer.is_traced[index] {
            tracer.add_junction(segment.ends[0], &mut roads);
            tracer.trace_from(segment.ends[0], &mut roads);
        }
    }

    for square in &mut squares {
        square.portals.iter_mut().for_each(|portal| *portal = tracer.junction[*portal as usize]);
        square.portals.retain(|&portal| portal != NO_JUNCTION);
    }
    roads.squares = squares;

    let lengths =
        (0..roads.chains.len()).into_par_iter().map(|chain| geo::length(&roads.line(chain)));
    let lengths: Vec<_> = lengths.collect();
    roads.chains.iter_mut().zip(lengths).for_each(|(chain, metres)| chain.metres = metres);
    roads
}

/// Gives each segment at a barrier its own copy of that node, so that streets lead up to the
/// barrier but not through it. At a gate the copies are joined by private streets without length.
/// Returns the number of barriers on public streets.
fn cut_at_barriers(
    points: &mut Points,
    segments: &mut Vec<Segment>,
    obstacles: &mut Obstacles,
) -> u64 {
    let (mut met, mut gates) = (Vec::new(), Vec::new());
    for Segment { ends, usage } in segments.iter_mut() {
        for side in [0, 1] {
            let node = ends[side];
            let Some(barrier) = points.barriers[node as usize] else { continue };
            ends[side] = points.add(points.position(node));
            if barrier == Barrier::Gate {
                let kind = StreetKind { is_private: true, ..usage.kind };
                let usage = Usage { kind, ..usage.both_ways() };
                gates.push(Segment { ends: [node, ends[side]], usage });
            }
            met.extend((!usage.kind.is_private).then_some((node, points.position(ends[1 - side]))));
        }
    }
    segments.extend(gates);
    met.sort_unstable();
    met.dedup_by_key(|(node, _)| *node);
    for &(node, next) in &met {
        let plane = Plane::at(points.position(node));
        let Xy(east, north) = plane.xy(next).unit() * GATE_METRES;
        obstacles
            .push(Obstacle::Gate, [Xy(-north, east), Xy(north, -east)].map(|end| plane.point(end)));
    }
    met.len() as u64
}

const NO_JUNCTION: u32 = u32::MAX;

struct Tracer<'a> {
    positions: &'a [Point],
    segments: &'a [Segment],
    /// The segments that touch each node.
    touching: Rows<u32>,
    /// Each node's number as a junction, or [`NO_JUNCTION`].
    junction: Vec<u32>,
    is_traced: Vec<bool>,
}

impl<'a> Tracer<'a> {
    fn new(positions: &'a [Point], segments: &'a [Segment]) -> Self {
        let ends = segments
            .iter()
            .zip(0..)
            .flat_map(|(segment, index)| segment.ends.map(|node| (node as usize, index)));
        Self {
            positions,
            segments,
            touching: Rows::grouped(positions.len(), ends),
            junction: vec![NO_JUNCTION; positions.len()],
            is_traced: vec![false; segments.len()],
        }
    }

    /// A segment, turned so that it starts at `node`.
    fn leaving(&self, node: u32, segment: u32) -> Segment {
        let segment = self.segments[segment as usize];
        if segment.ends[0] == node { segment } else { segment.reversed() }
    }

    fn is_junction(&self, node: u32, is_portal: bool) -> bool {
        match self.touching[node as usize] {
            [] => false,
            [a, b] => {
                is_portal || self.leaving(node, a).usage != self.leaving(node, b).usage.reversed()
            }
            _ => true,
        }
    }

    fn add_junction(&mut self, node: u32, roads: &mut Roads) {
        self.junction[node as usize] = roads.junctions.len() as u32;
        roads.junctions.push(self.positions[node as usize]);
    }

    /// Adds the chains that leave a junction and have not been traced from their other end.
    fn trace_from(&mut self, start: u32, roads: &mut Roads) {
        let mut bends = Vec::new();
        for exit in self.touching.range(start as usize) {
            let mut segment = self.touching.items()[exit];
            if self.is_traced[segment as usize] {
                continue;
            }
            let Usage { kind, paces } = self.leaving(start, segment).usage;
            let mut node = start;
            loop {
                self.is_traced[segment as usize] = true;
                node = self.leaving(node, segment).ends[1];
                if self.junction[node as usize] != NO_JUNCTION {
                    break;
                }
                bends.push(self.positions[node as usize]);
                // A node that is no junction has exactly two segments.
                let pair = &self.touching[node as usize];
                segment = if pair[0] == segment { pair[1] } else { pair[0] };
            }
            let [from, to] = [start, node].map(|end| self.junction[end as usize]);
            roads.chains.push(Chain { from, to, metres: 0.0, paces, kind });
            roads.bends.push(bends.drain(..));
        }
    }
}
