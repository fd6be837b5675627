//! Joins stops, stations and streets into the street graph of one mode.
//!
//! A *door* is a vertex that opens on the street: an ordinary stop, or the entrance of a station.
//! `layout` finds where each meets the streets, and `splitting` lays those. `stations` and
//! `straight` add the walks that follow no street, and `checks` tells what is still amiss.

mod checks;
mod components;
mod estates;
mod layout;
mod mending;
mod report;
mod splitting;
mod stairs;
mod stations;
mod straight;

use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::land::{Footing, ObstacleIndex, SNAP_METRES, Square, Street, Surroundings};
use stoop_model::mode::Mode;
use stoop_model::streets::{DETOUR_FACTOR, Link, LinkKind, Streets, travel_time};
use stoop_model::time::LONGEST_JOURNEY;

use self::checks::Landing;
use self::layout::Layout;
pub use self::report::{FarPair, LinkReport, StopDistance};
use self::stairs::Stairs;
use self::stations::{Door, Stations};
use self::straight::Pair;
use crate::error::{BuildError, Result};
use crate::osm::{Bounds, Pace, Roads};
use crate::passages::{Cost, Passages};

/// The speeds of one mode in km/h.
#[derive(Clone, Copy)]
struct Speeds {
    /// Where the mode may be used as intended.
    full: f64,
    /// Where a rider has to get off.
    on_foot: f64,
}

impl Speeds {
    fn new(mode: Mode, speed: f64) -> Result<Self> {
        if !(speed.is_finite() && speed > 0.0) {
            return Err(BuildError::Setting(format!(
                "the speed of the mode {mode} is {speed}\n  give a positive number of km/h"
            )));
        }
        let on_foot = if mode.is_ridden() { Mode::Walk.default_speed() } else { speed };
        Ok(Self { full: speed, on_foot })
    }

    fn at(self, pace: Pace) -> Option<f64> {
        match pace {
            Pace::Closed | Pace::Barred => None,
            // Or else a slow rider would gain by going against one-way streets.
            Pace::Pushed => Some(self.on_foot.min(self.full)),
            Pace::Full => Some(self.full),
        }
    }
}

/// The street graph of one mode.
#[derive(Debug, PartialEq)]
pub struct Linked {
    /// Stop `i` is vertex `i`; the nodes of the passages follow, and then the streets' own vertices.
    pub streets: Streets,
    /// What lies around them, if there were roads.
    pub surroundings: Option<Surroundings>,
    /// How the stops were linked.
    pub report: LinkReport,
}

/// Builds the street graph of `mode` at `speed` km/h, from `roads` that were read for that mode.
///
/// # Errors
///
/// Fails if the speed is not a positive number, or if there are roads and none is near a stop.
pub fn link(
    roads: Option<&Roads>,
    stops: &[Point],
    passages: &Passages,
    mode: Mode,
    speed: f64,
) -> Result<Linked> {
    let speeds = Speeds::new(mode, speed)?;
    let nodes = passages.nodes.iter().map(|node| node.position);
    let positions: Vec<_> = stops.iter().copied().chain(nodes).collect();
    let streets = Streets { vertices: positions.clone(), ..Streets::default() };
    let mut linker =
        Linker { streets, report: LinkReport::default(), speeds, mode, stairs: Stairs::of(roads) };

    let obstacles = ObstacleIndex::new(roads.map(|r| r.obstacles.clone()).unwrap_or_default());
    let stations = Stations::new(&positions, passages, mode);
    let inside = stations.links(&obstacles);
    let doors = stations.doors(&inside, &mut linker.report);
    let (surroundings, landings) = match roads {
        Some(roads) => linker.add_roads(roads, &doors, obstacles).map(|(s, l)| (Some(s), l))?,
        None => {
            linker.add_guesses(&doors, |_| true, &obstacles);
            (None, vec![Landing::default(); doors.len()])
        }
    };
    linker.report.station_links =
        linker.add_lines(&inside, LinkKind::StraightLine, speeds.on_foot / DETOUR_FACTOR);
    add_passages(passages, mode, speeds, &mut linker.streets);

    let Linker { streets, mut report, .. } = linker;
    checks::describe(&doors, &landings, stops.len(), &streets, &mut report);
    let surroundings = surroundings.map(|mut surroundings| {
        surroundings.streets.resize(streets.links.len(), Street::default());
        surroundings
    });
    Ok(Linked { streets, surroundings, report })
}

struct Linker {
    streets: Streets,
    report: LinkReport,
    speeds: Speeds,
    mode: Mode,
    stairs: Stairs,
}

impl Linker {
    /// Adds the streets worth keeping and connects the doors to them and to each other.
    fn add_roads(
        &mut self,
        roads: &Roads,
        doors: &[Door],
        obstacles: ObstacleIndex,
    ) -> Result<(Surroundings, Vec<Landing>)> {
        let layout = Layout::new(roads, doors, obstacles, &mut self.report);
        let mut on_street: Vec<_> = doors.iter().zip(&layout.footings).collect();
        on_street.retain(|(_, footing)| !footing.snaps.is_empty());
        if on_street.is_empty() && !doors.is_empty() {
            return Err(BuildError::Unsuitable(format!(
                "the OpenStreetMap extract has no street within {SNAP_METRES} m of any stop\n  \
                 it covers {}, and the stops lie within {}; use an extract of the feed's area",
                roads.report.bounds,
                Bounds::of(doors.iter().map(|door| door.position)),
            )));
        }
        self.report.has_streets = true;
        self.report.gaps_in_streets_mended = layout.mends.len() as u64;

        let mut snaps = Vec::new();
        for (door, footing) in &on_street {
            // A door is on the street where it stands, whatever lies beside it.
            let (stand, others) = footing.snaps.split_at(1);
            let others =
                others.iter().filter(|snap| self.stairs.are_avoided(door.position, snap.point));
            snaps.extend(stand.iter().chain(others).map(|&snap| (door.vertex, snap)));
        }
        for mend in layout
            .mends
            .iter()
            .filter(|mend| self.stairs.are_avoided(mend.ends[0].point, mend.ends[1].point))
        {
            let vertex = self.streets.add_vertex(mend.ends[0].point);
            snaps.extend(mend.ends.map(|snap| (vertex, snap)));
        }
        let laid = splitting::add_streets(
            roads,
            &layout,
            snaps,
            self.speeds,
            &self.stairs,
            &mut self.streets,
        );

        let obstacles = &layout.land.obstacles;
        let mut squares = squares_at(&roads.squares, &laid.junctions);
        let across = straight::across_squares(&mut squares, &on_street, &self.streets, obstacles);
        self.add_lines(&across, LinkKind::Connector, self.speeds.on_foot);
        let on_ground = doors.iter().zip(&layout.footings).filter(|(_, f)| f.is_on_ground());
        let on_ground: Vec<_> = on_ground.map(|(door, _)| door).collect();
        let gaps = straight::gaps(&on_ground, obstacles);
        self.report.direct_links =
            self.add_lines(&gaps, LinkKind::StraightLine, self.speeds.on_foot);
        self.add_guesses(doors, |door| layout.footings[door].snaps.is_empty(), obstacles);

        let Layout { land, footings, .. } = layout;
        let landing = |(door, footing): (&Door, Footing)| {
            let stand =
                footing.snaps.first().copied().or_else(|| land.segments.nearest(door.position));
            let piece = |line: usize| land.pieces[land.streets[line].piece as usize];
            let is_on_small_piece = footing.snaps.iter().all(|snap| !piece(snap.line).is_large());
            Landing { metres: stand.map(|snap| snap.metres), is_on_small_piece, footing }
        };
        let landings = doors.iter().zip(footings).map(landing).collect();
        let surroundings = Surroundings {
            streets: laid.streets,
            pieces: land.pieces,
            obstacles: land.obstacles.into_obstacles(),
            squares,
            doors: on_ground.iter().map(|door| door.vertex).collect(),
        };
        Ok((surroundings, landings))
    }

    /// Links the doors that have no street, which `is_off` tells by their index.
    fn add_guesses(
        &mut self,
        doors: &[Door],
        is_off: impl Fn(usize) -> bool,
        obstacles: &ObstacleIndex,
    ) {
        let off: Vec<_> =
            (0..doors.len()).filter(|&door| is_off(door)).map(|door| &doors[door]).collect();
        self.streets.off_street = off.iter().map(|door| door.vertex).collect();
        let guesses = straight::guesses(&off, doors, self.mode, obstacles);
        self.report.straight_line_links =
            self.add_lines(&guesses, LinkKind::StraightLine, self.speeds.full / DETOUR_FACTOR);
    }

    /// Adds those straight lines that pass no stairs, and counts them.
    fn add_lines(&mut self, pairs: &[Pair], kind: LinkKind, speed: f64) -> u64 {
        let before = self.streets.links.len();
        for &ends in pairs {
            let [from, to] = ends.map(|end| self.streets.vertices[end.index()]);
            if self.stairs.are_avoided(from, to) {
                add_line(&mut self.streets, ends, kind, speed);
            }
        }
        (self.streets.links.len() - before) as u64
    }
}

/// Adds a straight link that is open both ways.
fn add_line(streets: &mut Streets, [from, to]: [VertexId; 2], kind: LinkKind, speed: f64) {
    let metres = streets.vertices[from.index()].metres_to(streets.vertices[to.index()]);
    let seconds = travel_time(metres, speed);
    streets.add_link(Link { from, to, seconds, one_way: false, kind }, &[]);
}

/// The squares that have a portal at one of the junctions' `vertices`, with those as portals.
fn squares_at(squares: &[Square], vertices: &[Option<VertexId>]) -> Vec<Square> {
    let kept = squares.iter().filter_map(|square| {
        let portals = square.portals.iter().filter_map(|&junction| vertices[junction as usize]);
        let portals: Vec<_> = portals.map(|vertex| vertex.0).collect();
        (!portals.is_empty()).then(|| Square { portals, ..square.clone() })
    });
    kept.collect()
}

fn add_passages(passages: &Passages, mode: Mode, speeds: Speeds, streets: &mut Streets) {
    let all =
        passages.pathways.iter().filter(|passage| passage.is_step_free || mode != Mode::Wheelchair);
    for passage in all.filter(|passage| passage.from != passage.to) {
        let seconds = match passage.cost {
            Cost::Seconds(seconds) => seconds,
            Cost::Metres(metres) => travel_time(metres, speeds.on_foot),
        };
        let link = Link {
            from: passage.from,
            to: passage.to,
            seconds: seconds.clamp(0, LONGEST_JOURNEY + 1),
            one_way: passage.one_way,
            kind: LinkKind::Feed,
        };
        streets.add_link(link, &[]);
    }
}
