//! The streets' side of a build: one transfer mode, up to its closure.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use stoop_model::core::Core;
use stoop_model::geo::Point;
use stoop_model::graph::{Graph, Transfers};
use stoop_model::ids::StopId;
use stoop_model::manifest::{BuiltMode, TransfersPart};
use stoop_model::mode::Mode;
use stoop_model::part::Digest;
use stoop_model::rulebook::Rulebook;
use stoop_model::streets::Streets;
use stoop_model::time::Direction;

use super::stages::{Parts, Stage, Stages};
use crate::error::Result;
use crate::link::{self, LinkReport};
use crate::osm::{self, Area, OsmReport, Roads};
use crate::settings::Settings;
use crate::{closure, hierarchy};

/// All that the streets' stages depend on.
#[derive(Clone, Copy, Debug)]
pub struct Inputs<'a> {
    /// The extract and its hash.
    pub osm: Option<(&'a Path, Digest)>,
    pub positions: &'a [Point],
    pub passages: Digest,
    pub rulebook: &'a Rulebook,
    pub settings: &'a Settings,
}

/// A stored graph of transfers, and how long its sorting took.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Sorted {
    pub stored: TransfersPart,
    pub milliseconds: f64,
}

impl Sorted {
    pub fn put(parts: &mut Parts, graph: Graph<StopId>) -> Result<Self> {
        let (edges, started) = (graph.items().len(), Instant::now());
        let transfers = Transfers::sorted(graph);
        let milliseconds = started.elapsed().as_secs_f64() * 1000.0;
        Ok(Self { stored: TransfersPart { part: parts.put(&transfers)?, edges }, milliseconds })
    }
}

#[derive(Debug)]
pub struct ModeBuild {
    pub mode: BuiltMode,
    pub closure: Sorted,
    pub osm: Option<OsmReport>,
    pub linking: LinkReport,
}

#[derive(Debug, Serialize, Deserialize)]
struct Linked {
    streets: Digest,
    surroundings: Option<Digest>,
    vertices: usize,
    edges: usize,
    report: LinkReport,
}

/// The name of a stage for a transfer mode.
pub fn named(stage: &str, mode: Mode) -> String {
    if mode == Mode::Walk { stage.into() } else { format!("{stage} ({mode})") }
}

pub fn build(stages: &mut Stages, mode: Mode, inputs: Inputs) -> Result<ModeBuild> {
    let Inputs { positions, settings, .. } = inputs;
    let (store, progress, speed) = (stages.store, stages.progress, settings.speed(mode));
    let label = |stage: &str| named(stage, mode);

    let mut roads: Option<(Digest, OsmReport)> = None;
    if let Some((path, hash)) = inputs.osm {
        let area = Area::around(positions);
        let keys = [("extract", hash), ("area", Digest::of(&area))];
        roads = Some(stages.run(&Stage::new(label("osm"), 3, &keys), |parts| {
            let roads = osm::read(path, &area, mode, progress)?;
            Ok((parts.put(&roads)?, roads.report))
        })?);
    }
    let (roads, osm) = roads.unzip();

    let keys = [
        ("streets", Digest::of(&roads)),
        ("stops", Digest::of(&positions)),
        ("pathways", inputs.passages),
        ("speed", Digest::of(&speed)),
    ];
    let linked = stages.run(&Stage::new(label("link"), 3, &keys), |parts| {
        let roads: Option<Roads> = roads.map(|roads| store.get(roads)).transpose()?;
        let passages = store.get(inputs.passages)?;
        let link::Linked { streets, surroundings, report } =
            link::link(roads.as_ref(), positions, &passages, mode, speed)?;
        let (vertices, edges) = (streets.vertices.len(), streets.arcs().count());
        let surroundings = surroundings.map(|part| parts.put(&part)).transpose()?;
        Ok(Linked { streets: parts.put(&streets)?, surroundings, vertices, edges, report })
    })?;

    let stops = ("stops", Digest::of(&positions.len()));
    let keys = [("links", linked.streets), stops];
    let hierarchy = stages.run(&Stage::new(label("hierarchy"), 1, &keys), |parts| {
        let graph = store.get::<Streets>(linked.streets)?.graph();
        parts.put(&hierarchy::contract(&graph, positions.len(), progress))
    })?;
    let core = || store.get(hierarchy).map(|h| Core::new(&h, positions.len(), Direction::Forward));

    let threshold = Digest::of(&settings.closure.ok_or(settings.max_duration));
    let keys = [("hierarchy", hierarchy), stops, ("threshold", threshold)];
    let (closure_threshold, closure) =
        stages.run(&Stage::new(label("closure"), 1, &keys), |parts| {
            let (threshold, graph) =
                closure::closure(&core()?, settings.closure, settings.max_duration, progress)?;
            Ok((threshold, Sorted::put(parts, graph)?))
        })?;

    let keys = [("hierarchy", hierarchy), stops, ("rules", Digest::of(&inputs.rulebook.pairs))];
    let pair_walks = stages.run(&Stage::new(label("rules"), 2, &keys), |parts| {
        parts.put(&inputs.rulebook.walks(&core()?))
    })?;

    let mode = BuiltMode {
        kind: mode,
        speed,
        vertices: linked.vertices,
        edges: linked.edges,
        stops_off_street: linked.report.stops_off_street.len() + linked.report.stops_unlinked.len(),
        streets: linked.streets,
        surroundings: linked.surroundings,
        hierarchy,
        pair_walks: Some(pair_walks),
        transfer_times: None,
        allows_unknown: (mode == Mode::Wheelchair).then_some(settings.allows_unknown),
        closure_threshold,
        closure: closure.stored,
        shortcuts: BTreeMap::new(),
    };
    Ok(ModeBuild { mode, closure, osm, linking: linked.report })
}
