//! Maps drawn in metres, and walks on the graphs made from them.

use std::collections::HashMap;
use std::io::Write;

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use stoop_fixtures::pbf::{Node, Tags, Way, Writer};
use stoop_model::geo::Point;
use stoop_model::mode::Mode;
use stoop_model::streets::{LinkKind, Streets};
use stoop_model::time::Seconds;
use stoop_pipeline::error::Result;
use stoop_pipeline::link::{LinkReport, link};
use stoop_pipeline::osm::{self, Area, Roads};
use stoop_pipeline::passages::Passages;
use stoop_pipeline::progress::Progress;

/// Metres east and north of a spot on the equator.
pub type Spot = (i32, i32);

/// At this speed in km/h, a walk's seconds are its metres.
pub const METRE_A_SECOND: f64 = 3.6;

pub const STREET: &str = "highway=residential";

pub fn at((east, north): Spot) -> Point {
    let degrees = |metres| f64::from(metres) / 111_195.08;
    Point::new(degrees(north), -20.0 + degrees(east)).unwrap()
}

pub fn points(spots: &[Spot]) -> Vec<Point> {
    spots.iter().copied().map(at).collect()
}

/// Parses `key=value key=value`.
pub fn tags(text: &str) -> Tags {
    let pairs = text.split_whitespace().map(|tag| tag.split_once('=').unwrap());
    pairs.map(|(key, value)| (key.into(), value.into())).collect()
}

/// Ways that pass the same spot share a node there.
#[derive(Clone, Default)]
pub struct Map {
    pub nodes: Vec<Node>,
    pub ways: Vec<Way>,
    ids: HashMap<Spot, i64>,
}

impl Map {
    pub fn new() -> Self {
        Self::default()
    }

    fn id(&mut self, spot: Spot) -> i64 {
        let next = self.ids.len() as i64 + 1;
        *self.ids.entry(spot).or_insert_with(|| {
            self.nodes.push(Node {
                id: next,
                lat: at(spot).lat(),
                lon: at(spot).lon(),
                tags: vec![],
            });
            next
        })
    }

    pub fn way(mut self, text: &str, spots: &[Spot]) -> Self {
        let nodes = spots.iter().map(|&spot| self.id(spot)).collect();
        self.ways.push(Way { id: self.ways.len() as i64 + 1, nodes, tags: tags(text) });
        self
    }

    pub fn street(self, spots: &[Spot]) -> Self {
        self.way(STREET, spots)
    }

    pub fn tag_node(mut self, spot: Spot, text: &str) -> Self {
        let id = self.ids[&spot];
        self.nodes.iter_mut().find(|node| node.id == id).unwrap().tags = tags(text);
        self
    }

    pub fn without_node(mut self, spot: Spot) -> Self {
        let id = self.ids[&spot];
        self.nodes.retain(|node| node.id != id);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut writer = Writer::new(Vec::new()).unwrap();
        writer.nodes(&self.nodes).unwrap();
        writer.ways(&self.ways).unwrap();
        writer.finish().unwrap()
    }

    pub fn roads(&self, mode: Mode) -> Roads {
        read(&self.bytes(), mode).unwrap()
    }

    /// Links stops for walking at a metre a second.
    pub fn link(&self, stops: &[Spot]) -> (Streets, LinkReport) {
        self.link_for(Mode::Walk, METRE_A_SECOND, stops)
    }

    pub fn link_for(&self, mode: Mode, speed: f64, stops: &[Spot]) -> (Streets, LinkReport) {
        link(Some(&self.roads(mode)), &points(stops), &Passages::default(), mode, speed).unwrap()
    }
}

/// Reads the area around the origin from a file with these bytes.
pub fn read(bytes: &[u8], mode: Mode) -> Result<Roads> {
    read_area(bytes, &Area::around(&[at((0, 0))]), mode)
}

pub fn read_area(bytes: &[u8], area: &Area, mode: Mode) -> Result<Roads> {
    let mut file = tempfile::Builder::new().suffix("-town.osm.pbf").tempfile().unwrap();
    file.write_all(bytes).unwrap();
    osm::read(file.path(), area, mode, Progress::Silent)
}

/// The shortest time from one vertex to another.
pub fn walk(streets: &Streets, from: usize, to: usize) -> Option<Seconds> {
    let mut graph = DiGraph::<(), Seconds>::new();
    for _ in &streets.vertices {
        graph.add_node(());
    }
    graph.extend_with_edges(
        streets.arcs().map(|(link, from, to)| (from.0, to.0, streets.links[link].seconds)),
    );
    let [from, to] = [from, to].map(NodeIndex::new);
    dijkstra(&graph, from, Some(to), |edge| *edge.weight()).get(&to).copied()
}

pub fn count(streets: &Streets, kind: LinkKind) -> usize {
    streets.links.iter().filter(|link| link.kind == kind).count()
}
