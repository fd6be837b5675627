//! Collecting names and scenery, block by block.

use osmpbfreader::NodeId;
use stoop_model::geo::Point;
use stoop_model::names::{House, Landmark, Names};
use stoop_model::plane::Plane;
use stoop_model::scenery::{Area, Feature, Line, Scenery};

use super::{rings, streets, tags};
use crate::osm::block::{Block, Tags};
use crate::osm::census::Damage;
use crate::osm::positions::Positions;

/// A multipolygon, with its id. Its landmark has no position until its ways are read.
type Whole = (i64, Option<Feature>, Option<Landmark>);

/// What one block has, or all of them.
#[derive(Default)]
pub struct Found {
    pub nodes: Positions,
    /// The ids of a way and of a multipolygon that it outlines.
    pub members: Vec<(i64, i64)>,
    /// The number of points in all lines below.
    pub points: usize,
    wholes: Vec<Whole>,
    outlines: Vec<(i64, Vec<Point>)>,
    coast: Vec<Vec<Point>>,
    named: Vec<(String, Line)>,
    houses: Vec<(String, House)>,
    landmarks: Vec<Landmark>,
    scenery: Scenery,
}

impl Found {
    pub fn add_nodes_and_relations(
        &mut self,
        block: &Block,
        area: &crate::osm::Area,
        on_ways: bool,
    ) -> Result<(), Damage> {
        block.nodes(|id, position, tags| {
            if area.contains(position) {
                self.nodes.0.push((id, position));
                self.add_place(tags, position);
            }
        })?;
        if on_ways {
            block.nodes_on_ways(|id, position| {
                self.nodes.0.extend(area.contains(position).then_some((id, position)))
            })?;
        }
        block.relations(|id, ways, tags| {
            let (feature, landmark) = (tags::area(tags), tags::landmark(tags, Point::default()));
            if tags.get("type") == "multipolygon" && (feature.is_some() || landmark.is_some()) {
                self.members.extend(ways.iter().map(|&way| (way, id)));
                self.wholes.push((id, feature, landmark));
            }
        });
        Ok(())
    }

    fn add_place(&mut self, tags: &Tags, position: Point) {
        if !tags.is_empty() {
            self.landmarks.extend(tags::landmark(tags, position));
            self.houses.extend(tags::houses(tags, position));
        }
    }

    /// Needs the members sorted.
    pub fn wholes_of(&self, way: i64) -> &[(i64, i64)] {
        let members = &self.members[self.members.partition_point(|member| member.0 < way)..];
        &members[..members.iter().take_while(|member| member.0 == way).count()]
    }

    /// `first` is what the first pass has found.
    pub fn add_way(&mut self, id: i64, nodes: &[NodeId], tags: &Tags, first: &Self) {
        let pieces = Vec::from_iter(first.nodes.pieces(&first.nodes.indices(nodes)));
        let Some(centre) = centre(&pieces) else { return };
        self.add_place(tags, centre);
        self.points += pieces.iter().map(Vec::len).sum::<usize>() * (1 + first.wholes_of(id).len());
        for &(_, whole) in first.wholes_of(id) {
            self.outlines.extend(pieces.iter().map(|piece| (whole, piece.clone())));
        }
        let name = tags::name(tags).filter(|_| !tags.get("highway").is_empty());
        match (tags::area(tags).filter(|_| nodes.first() == nodes.last()), tags::line(tags), name) {
            _ if tags.get("natural") == "coastline" => self.coast.extend(pieces),
            (_, Some(feature), Some(name)) => self
                .named
                .extend(pieces.into_iter().map(|points| (name.into(), Line { feature, points }))),
            (Some(feature), ..) => {
                self.scenery.areas.push(Area { feature, rings: rings::closed(pieces) })
            }
            // The street graph has those.
            (_, None | Some(Feature::Path), _) => {}
            (_, Some(feature), None) => {
                self.scenery.lines.extend(pieces.into_iter().map(|points| Line { feature, points }))
            }
        }
    }

    pub fn append(&mut self, other: Self) {
        self.nodes.0.extend(other.nodes.0);
        self.members.extend(other.members);
        self.points += other.points;
        self.wholes.extend(other.wholes);
        self.outlines.extend(other.outlines);
        self.coast.extend(other.coast);
        self.named.extend(other.named);
        self.houses.extend(other.houses);
        self.landmarks.extend(other.landmarks);
        self.scenery.lines.extend(other.scenery.lines);
        self.scenery.areas.extend(other.scenery.areas);
    }

    /// All is sorted, so that nothing tells in which order the file had it.
    pub fn finish(self) -> (Names, Scenery) {
        let Self {
            mut wholes, mut outlines, coast, named, houses, mut landmarks, mut scenery, ..
        } = self;
        wholes.sort_unstable();
        outlines.sort_unstable();
        for outline in outlines.chunk_by(|a, b| a.0 == b.0) {
            let (_, feature, landmark) =
                &wholes[wholes.partition_point(|whole| whole.0 < outline[0].0)];
            let pieces = Vec::from_iter(outline.iter().map(|(_, piece)| piece.clone()));
            landmarks.extend(
                landmark
                    .clone()
                    .zip(centre(&pieces))
                    .map(|(own, position)| Landmark { position, ..own }),
            );
            scenery
                .areas
                .extend(feature.map(|feature| Area { feature, rings: rings::closed(pieces) }));
        }
        scenery.lines.sort_unstable();
        let streets = streets::gather(named, houses);
        let land = Vec::from_iter(
            streets
                .iter()
                .map(|street| street.position)
                .chain(scenery.lines.iter().map(|line| line.points[0])),
        );
        scenery
            .areas
            .extend(rings::sea(coast, &land).map(|rings| Area { feature: Feature::Water, rings }));
        scenery.areas.sort_unstable();
        scenery.areas.dedup();
        landmarks.sort_unstable();
        landmarks.dedup();
        (Names { streets, landmarks }, scenery)
    }
}

/// The mean of their points.
fn centre(pieces: &[Vec<Point>]) -> Option<Point> {
    let plane = Plane::at(*pieces.first()?.first()?);
    let sum = pieces.iter().flatten().map(|&point| plane.xy(point)).reduce(|a, b| a + b)?;
    Some(plane.point(sum * (1.0 / pieces.iter().map(Vec::len).sum::<usize>() as f64)))
}
