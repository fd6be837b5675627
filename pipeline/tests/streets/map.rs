//! Maps drawn in metres, and walks on the graphs made from them.

use std::collections::HashMap;
use std::io::Write;

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use stoop_fixtures::pbf::{Node, Relation, Tags, Way, Writer};
use stoop_model::geo::Point;
use stoop_model::land::Role;
use stoop_model::mode::Mode;
use stoop_model::streets::{LinkKind, Streets};
use stoop_model::time::Seconds;
use stoop_pipeline::error::Result;
use stoop_pipeline::link::{self, LinkReport};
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
    relations: Vec<Relation>,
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

    /// Adds a multipolygon, and a way without tags for each of its members.
    pub fn multipolygon(mut self, text: &str, members: &[&[Spot]]) -> Self {
        let first = self.ways.len() as i64 + 1;
        self = members.iter().fold(self, |map, spots| map.way("", spots));
        let (ways, tags) =
            ((first..).take(members.len()).collect(), format!("type=multipolygon {text}"));
        self.relations.push(Relation { id: first, ways, tags: self::tags(&tags) });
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
        writer.relations(&self.relations).unwrap();
        writer.finish().unwrap()
    }

    pub fn roads(&self, mode: Mode) -> Roads {
        read(&self.bytes(), mode).unwrap()
    }

    /// Links stops for walking at a metre a second.
    pub fn link(&self, stops: &[Spot]) -> (Streets, LinkReport) {
        self.link_for(Mode::Walk, METRE_A_SECOND, stops)
    }

    /// The same for stops at which other vehicles than buses call.
    pub fn link_as(&self, stops: &[(Role, Spot)]) -> (Streets, LinkReport) {
        let (roles, spots): (_, Vec<_>) = stops.iter().copied().unzip();
        let (roads, passages) = (self.roads(Mode::Walk), Passages { roles, ..Passages::default() });
        link(Some(&roads), &points(&spots), &passages, Mode::Walk, METRE_A_SECOND).unwrap()
    }

    /// The walk between two bus stops in metres, which must be the same both ways.
    #[track_caller]
    pub fn metres(&self, from: Spot, to: Spot) -> Option<Seconds> {
        let (streets, _) = self.link(&[from, to]);
        assert_eq!(walk(&streets, 0, 1), walk(&streets, 1, 0));
        walk(&streets, 0, 1)
    }

    pub fn link_for(&self, mode: Mode, speed: f64, stops: &[Spot]) -> (Streets, LinkReport) {
        link(Some(&self.roads(mode)), &points(stops), &Passages::default(), mode, speed).unwrap()
    }
}

pub fn link(
    roads: Option<&Roads>,
    stops: &[Point],
    passages: &Passages,
    mode: Mode,
    speed: f64,
) -> Result<(Streets, LinkReport)> {
    link::link(roads, stops, passages, mode, speed).map(|linked| (linked.streets, linked.report))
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
