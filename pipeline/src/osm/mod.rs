//! Reads the streets that one mode can use from an OpenStreetMap extract.
//!
//! The file is read twice, so that the order of its objects does not matter and memory follows the
//! size of the stops' area, not that of the extract. The first pass keeps the nodes in the area.
//! The second cuts the usable ways into segments between those nodes, and collects the obstacles.
//! Squares then get lines across them, and the segments are merged into chains from junction to
//! junction.

mod access;
mod area;
pub(crate) mod atlas;
mod block;
mod bounds;
mod census;
mod chains;
mod file;
mod kinds;
mod limits;
mod nodes;
mod positions;
mod squares;
mod ways;
mod wheelchair;

use std::path::Path;

use serde::{Deserialize, Serialize};
use stoop_model::geo::Point;
use stoop_model::land::{ObstacleIndex, Obstacles, Square, StreetKind};
use stoop_model::mode::Mode;
use stoop_model::rows::Rows;
use stoop_model::text::{counted, grouped};

pub use self::area::Area;
pub use self::bounds::Bounds;
use self::file::Extract;
use self::ways::Ways;
pub(crate) use self::wheelchair::STEEPEST_SLOPE;
use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// How a mode passes a street in one direction, from worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Pace {
    /// Not at all.
    #[default]
    Closed,
    /// Only on foot, and not in a wheelchair. Such a street is never laid. It is kept so that what lies
    /// behind it is not taken for a gap in the map, and mended.
    Barred,
    /// On foot, pushing the vehicle.
    Pushed,
    /// At the mode's own speed.
    Full,
}

/// The paces along a line and against it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Paces {
    /// From its start to its end.
    pub forward: Pace,
    /// From its end to its start.
    pub backward: Pace,
}

impl Paces {
    fn reversed(self) -> Self {
        Self { forward: self.backward, backward: self.forward }
    }

    /// The paces where two ways share their nodes, and a passenger takes the better one.
    fn best(self, other: Self) -> Self {
        Self {
            forward: self.forward.max(other.forward),
            backward: self.backward.max(other.backward),
        }
    }

    /// Whether its better direction has this pace.
    pub(crate) fn is(self, pace: Pace) -> bool {
        self.forward.max(self.backward) == pace
    }

    /// The same where something bars a wheelchair.
    fn barred(self) -> Self {
        Self { forward: self.forward.min(Pace::Barred), backward: self.backward.min(Pace::Barred) }
    }

    fn is_closed(self) -> bool {
        self == Self::default()
    }
}

/// A street from one junction to the next, with the same paces and kind throughout.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chain {
    /// The junction where it starts.
    pub from: u32,
    /// The junction where it ends, which is the same one for a loop.
    pub to: u32,
    /// Its length along its bends.
    pub metres: f64,
    /// How it is passed. At least one direction is open.
    pub paces: Paces,
    /// What it is.
    pub kind: StreetKind,
}

/// The streets of one mode in one area. They depend on neither the stops nor the speed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Roads {
    /// Where chains meet or end, numbered so that neighbours are close in memory.
    pub junctions: Vec<Point>,
    /// The streets.
    pub chains: Vec<Chain>,
    /// The points that each chain passes between its ends.
    pub bends: Rows<Point>,
    /// The areas that can be crossed, with junctions as portals.
    pub squares: Vec<Square>,
    /// What cannot be crossed.
    pub obstacles: Obstacles,
    /// What was read.
    pub report: OsmReport,
}

impl Roads {
    /// The points of a chain, ends included.
    pub fn line(&self, chain: usize) -> Vec<Point> {
        let Chain { from, to, .. } = self.chains[chain];
        let end = |junction: u32| [self.junctions[junction as usize]];
        [&end(from), &self.bends[chain], &end(to)].concat()
    }
}

/// What was read from an extract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OsmReport {
    /// The extent of the file's nodes.
    pub bounds: Bounds,
    /// The node positions in the file.
    pub nodes_read: u64,
    /// The ways in the file, whatever they are.
    pub ways_read: u64,
    /// The ways that the mode can use and that have a segment in the stops' area.
    pub ways_used: u64,
    /// The usable ways in the area that name a node which the file lacks.
    pub ways_split_at_missing_nodes: u64,
    /// The usable ways that were cut where they leave the area.
    pub ways_clipped: u64,
    /// The nodes of used ways that the mode cannot pass.
    pub closed_barriers: u64,
    /// The squares, platforms and other areas that can be crossed.
    pub squares: u64,
    /// The lines of water, railways, motorways, walls and fences.
    pub obstacles: u64,
}

impl OsmReport {
    /// The lines to print after a build.
    pub fn summary(&self) -> Vec<String> {
        let mut lines = vec![format!(
            "{} used of {} in the extract, with {} to cross and {} to go round",
            counted(self.ways_used, "way"),
            grouped(self.ways_read),
            counted(self.squares, "area"),
            counted(self.obstacles, "obstacle"),
        )];
        if self.ways_split_at_missing_nodes > 0 {
            let ways = counted(self.ways_split_at_missing_nodes, "way");
            lines.push(format!("{ways} split at nodes that the extract lacks"));
        }
        lines
    }
}

/// Fails unless `path` is a PBF file that is not cut short.
pub fn check(path: &Path) -> Result<()> {
    Extract::open(path, Progress::Silent).map(drop)
}

/// Reads the streets that `mode` can use within `area`.
///
/// # Errors
///
/// Fails if the file is not a sound PBF extract, or has no such street.
pub fn read(path: &Path, area: &Area, mode: Mode, progress: Progress) -> Result<Roads> {
    let mut extract = Extract::open(path, progress)?;
    let mut report = OsmReport::default();
    let survey = nodes::survey(&mut extract, area, mode, &mut report)?;
    let Ways { mut segments, outlines, obstacles } =
        ways::read(&mut extract, &survey, area, mode, &mut report)?;
    if report.ways_used == 0 {
        return Err(BuildError::input(path.display(), why_no_streets(&report, area, mode)));
    }
    let (mut points, obstacles) = (survey.into_points(), ObstacleIndex::new(obstacles));
    let squares = squares::cross(&outlines, &mut points, &mut segments, &obstacles);
    report.squares = squares.len() as u64;
    Ok(chains::merge(points, segments, squares, obstacles.into_obstacles(), report))
}

fn why_no_streets(report: &OsmReport, area: &Area, mode: Mode) -> String {
    if report.nodes_read == 0 || report.ways_read == 0 {
        let kind = if report.ways_read == 0 { "ways" } else { "nodes" };
        return format!(
            "the extract holds no {kind}\n  \
             it may be cut short or filtered too hard; fetch it again, with its highways"
        );
    }
    format!(
        "the extract has no street for the mode {mode} near any stop\n  \
         it covers {}, and the stops lie within {}; use an extract of the feed's area",
        report.bounds,
        area.bounds(),
    )
}
