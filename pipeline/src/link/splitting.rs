//! Turns chains into links, split where doors join them.

use foldhash::HashMap;
use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::land::{Side, Street, Surface};
use stoop_model::snap::Snap;
use stoop_model::streets::{Link, LinkKind, Streets, travel_time};
use stoop_model::time::{LONGEST_JOURNEY, Seconds};

use super::Speeds;
use super::layout::{Fate, Layout};
use super::stairs::Stairs;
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

/// What [`add_streets`] has laid.
pub struct Laid {
    /// The vertex of each junction that has just one.
    pub junctions: Vec<Option<VertexId>>,
    /// What each link so far is, if it is a street.
    pub streets: Vec<Street>,
}

/// Adds the chains that are kept with their junctions, and a connector for each of `snaps`.
pub fn add_streets(
    roads: &Roads,
    layout: &Layout,
    mut snaps: Vec<(VertexId, Snap)>,
    speeds: Speeds,
    stairs: &Stairs,
    streets: &mut Streets,
) -> Laid {
    let mut junctions = Junctions::new(roads, layout, streets);
    let mut kinds = Vec::new();
    snaps.sort_by_key(|(_, snap)| snap.line);
    let mut snaps = snaps.into_iter().peekable();

    let mut cuts = Vec::new();
    for (index, (chain, &fate)) in roads.chains.iter().zip(&layout.fates).enumerate() {
        cuts.clear();
        while let Some((door, snap)) = snaps.next_if(|(_, snap)| snap.line == index) {
            cuts.push(Cut { segment: snap.segment, point: snap.point, door: Some(door) });
        }
        let sides: &[Side] = match fate {
            Fate::Dropped => continue,
            Fate::Kept => &[Side::Both],
            Fate::Doubled(_) => &[Side::Inward, Side::Outward],
        };
        let line = roads.line(index);
        let is_street = chain.kind.surface != Surface::Crossing;
        if !is_street && !stairs.are_avoided(line[0], line[line.len() - 1]) {
            continue;
        }
        if chain.from == chain.to {
            // No link starts where it ends, which spares every search a special case.
            let middle = line.len() / 2;
            cuts.push(Cut { segment: middle - 1, point: line[middle], door: None });
        }
        for &side in sides {
            let [from, to] =
                [chain.from, chain.to].map(|end| junctions.vertex(end, fate, side, streets));
            let start = Mark { vertex: from, metres: 0.0, next_point: 1 };
            let end = Mark { vertex: to, metres: chain.metres, next_point: line.len() - 1 };
            let kind = if is_street { LinkKind::Street } else { LinkKind::Connector };
            let mut splitter = Splitter { line: &line, paces: chain.paces, kind, speeds, streets };
            splitter.split(start, &mut cuts, end);
            kinds.resize(streets.links.len(), Street { side, ..layout.land.streets[index] });
        }
    }
    Laid { junctions: junctions.single, streets: kinds }
}

/// The vertices of the junctions.
struct Junctions<'a> {
    positions: &'a [Point],
    single: Vec<Option<VertexId>>,
    /// By estate, junction and side.
    copies: HashMap<(usize, u32, Side), VertexId>,
}

impl<'a> Junctions<'a> {
    fn new(roads: &'a Roads, layout: &Layout, streets: &mut Streets) -> Self {
        let mut is_single = vec![false; roads.junctions.len()];
        for (chain, &fate) in roads.chains.iter().zip(&layout.fates) {
            for end in [chain.from as usize, chain.to as usize] {
                is_single[end] |=
                    fate == Fate::Kept || fate != Fate::Dropped && layout.is_in_town[end];
            }
        }
        let single = (roads.junctions.iter().zip(is_single))
            .map(|(&position, is_single)| is_single.then(|| streets.add_vertex(position)))
            .collect();
        Self { positions: &roads.junctions, single, copies: HashMap::default() }
    }

    /// The vertex at which one side of a chain with this fate meets `junction`.
    fn vertex(&mut self, junction: u32, fate: Fate, side: Side, streets: &mut Streets) -> VertexId {
        let single = self.single[junction as usize];
        let Fate::Doubled(estate) = fate else {
            return single.expect("both ends of a kept chain have a vertex");
        };
        *self.copies.entry((estate, junction, side)).or_insert_with(|| {
            let copy = streets.add_vertex(self.positions[junction as usize]);
            if let Some(entrance) = single {
                let (from, to) =
                    if side == Side::Inward { (entrance, copy) } else { (copy, entrance) };
                let kind = LinkKind::Connector;
                streets.add_link(Link { from, to, seconds: 0, one_way: true, kind }, &[]);
            }
            copy
        })
    }
}

/// Adds the links of one chain.
struct Splitter<'a> {
    line: &'a [Point],
    paces: Paces,
    kind: LinkKind,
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
                let speed = self.speeds.on_foot;
                super::add_line(self.streets, [door, vertex], LinkKind::Connector, speed);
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
            kind: self.kind,
        };
        if let Some(speed) = self.speeds.at(self.paces.forward) {
            self.streets.add_link(link(start, end, speed), bends);
        }
        if one_way && let Some(speed) = self.speeds.at(self.paces.backward) {
            let reversed: Vec<_> = bends.iter().rev().copied().collect();
            self.streets.add_link(link(end, start, speed), &reversed);
        }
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
