//! Joins stops, stations and streets into the street graph of one mode.
//!
//! A *door* is a vertex that opens on the street: an ordinary stop, or the entrance of a station
//! with pathways. Each door is snapped to a street, or else gets straight lines to the doors
//! around it.

mod components;
mod report;
mod snapping;
mod splitting;
mod stations;
mod straight;

use stoop_model::geo::Point;
use stoop_model::ids::{StopId, VertexId};
use stoop_model::mode::Mode;
use stoop_model::streets::{Link, LinkKind, Streets, travel_time};
use stoop_model::time::LONGEST_JOURNEY;

use self::components::Components;
pub use self::report::{LinkReport, StopDistance};
use self::snapping::{FAR_METRES, Landing, SNAP_METRES};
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
        let on_foot = if mode == Mode::Walk { speed } else { Mode::Walk.default_speed() };
        Ok(Self { full: speed, on_foot })
    }

    fn at(self, pace: Pace) -> Option<f64> {
        match pace {
            Pace::Closed => None,
            // Or else a slow rider would gain by going against one-way streets.
            Pace::Pushed => Some(self.on_foot.min(self.full)),
            Pace::Full => Some(self.full),
        }
    }
}

/// Builds the street graph of `mode` at `speed` km/h, from `roads` that were read for that mode.
/// Stop `i` is vertex `i`; the nodes of `passages` follow, and then the streets' own vertices.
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
) -> Result<(Streets, LinkReport)> {
    let speeds = Speeds::new(mode, speed)?;
    let mut streets = Streets::default();
    streets.vertices.extend(stops);
    streets.vertices.extend(passages.nodes.iter().map(|node| node.position));
    let mut report = LinkReport::default();

    let doors = stations::doors(stops.len(), passages, &mut report);
    let landings = match roads {
        Some(roads) => add_roads(roads, &doors, speeds, &mut streets, &mut report)?,
        None => vec![Landing::OffStreet { metres: None }; doors.len()],
    };
    let is_off = |landing: &Landing| matches!(landing, Landing::OffStreet { .. });
    streets.off_street = doors
        .iter()
        .zip(&landings)
        .filter(|(_, landing)| is_off(landing))
        .map(|(&door, _)| door)
        .collect();
    report.straight_line_links = straight::add_links(&doors, speeds.full, &mut streets);
    add_passages(passages, speeds, &mut streets);

    describe_doors(&doors, &landings, stops.len(), &streets, &mut report);
    Ok((streets, report))
}

/// Adds the streets worth keeping, connects the doors to them, and tells where each door landed.
fn add_roads(
    roads: &Roads,
    doors: &[VertexId],
    speeds: Speeds,
    streets: &mut Streets,
    report: &mut LinkReport,
) -> Result<Vec<Landing>> {
    let components = Components::of(roads);
    let positions: Vec<_> = doors.iter().map(|door| streets.vertices[door.index()]).collect();
    let landings = snapping::land(roads, &components, &positions);
    let snaps: Vec<_> = doors
        .iter()
        .zip(&landings)
        .filter_map(|(&door, landing)| Some((door, landing.snap()?)))
        .collect();
    if snaps.is_empty() && !doors.is_empty() {
        return Err(BuildError::Unsuitable(format!(
            "the OpenStreetMap extract has no street within {SNAP_METRES} m of any stop\n  \
             it covers {}, and the stops lie within {}; use an extract of the feed's area",
            roads.report.bounds,
            Bounds::of(positions),
        )));
    }
    let is_kept = components.prune(roads, snaps.iter().map(|(_, snap)| snap.line), report);
    splitting::add_streets(roads, &is_kept, &snaps, speeds, streets);
    report.has_streets = true;
    Ok(landings)
}

fn add_passages(passages: &Passages, speeds: Speeds, streets: &mut Streets) {
    let all = passages.pathways.iter().chain(&passages.transfer_links);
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

/// Notes the doors that the user may want to look at.
fn describe_doors(
    doors: &[VertexId],
    landings: &[Landing],
    stops: usize,
    streets: &Streets,
    report: &mut LinkReport,
) {
    let mut has_link = vec![false; streets.vertices.len()];
    for end in streets.links.iter().flat_map(|link| [link.from, link.to]) {
        has_link[end.index()] = true;
    }
    for (door, &landing) in doors.iter().zip(landings) {
        if door.index() >= stops {
            report.entrances_off_street += u64::from(landing.snap().is_none());
            continue;
        }
        let entry = |metres: Option<f64>| StopDistance {
            stop: StopId(door.0),
            metres_to_street: metres.map(|metres| metres.round() as u32),
        };
        match landing {
            Landing::OffStreet { metres } if has_link[door.index()] => {
                report.stops_off_street.push(entry(metres));
            }
            Landing::OffStreet { metres } => report.stops_unlinked.push(entry(metres)),
            Landing::Street { snap, is_island } => {
                report.stops_on_street += 1;
                let entry = entry(Some(snap.metres));
                report.stops_far_from_street.extend((snap.metres > FAR_METRES).then_some(entry));
                report.stops_on_islands.extend(is_island.then_some(entry));
            }
        }
    }
}
