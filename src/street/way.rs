//! Which way a walk goes, for drawing it.

use stoop_model::direction::ByDirection;
use stoop_model::geo::Point;
use stoop_model::time::{Direction, Seconds};

use super::foot::LinkEnd;
use super::map::StreetMap;
use super::snapped::{SnappedPlace, walk_on_one_link};
use super::unpack::{Step, Unpacker};
use super::upward::Seed;

impl StreetMap {
    /// The points from a place's coordinate to one of its seeds.
    fn way_to_seed(&self, place: &SnappedPlace, direction: Direction, seed: Seed) -> Vec<Point> {
        let mut points = vec![place.position];
        let mut ends = place
            .feet
            .iter()
            .flat_map(|foot| foot.ends(&self.streets, direction).map(|end| (foot.snap, end)));
        if let Some((snap, LinkEnd { is_last, .. })) = ends.find(|(_, end)| end.seed == seed) {
            let line = self.streets.line(snap.line);
            let (before, after) = line.split_at(snap.segment + 1);
            points.push(snap.point);
            if is_last { points.extend(after) } else { points.extend(before.iter().rev()) }
        }
        points.push(self.streets.vertices[seed.vertex.index()]);
        points
    }

    fn way_of_direct_walk(&self, from: &SnappedPlace, to: &SnappedPlace) -> Vec<Point> {
        let mut points = vec![from.position];
        if let Some((seconds, feet)) = walk_on_one_link(from, to)
            && seconds == self.direct_walk(from, to)
        {
            let [a, b] = feet.map(|foot| foot.snap);
            let line = self.streets.line(a.line);
            points.push(a.point);
            if a.segment < b.segment {
                points.extend(&line[a.segment + 1..=b.segment]);
            } else {
                points.extend(line[b.segment + 1..a.segment + 1].iter().rev());
            }
            points.push(b.point);
        }
        points.push(to.position);
        points
    }

    /// The points of the shortest walk, which is known to take `seconds`.
    pub fn way(
        &self,
        unpacker: Unpacker,
        from: &SnappedPlace,
        to: &SnappedPlace,
        seconds: Seconds,
    ) -> Vec<Point> {
        let places = ByDirection { forward: from, backward: to };
        let seeds = ByDirection::new(|side| Vec::from_iter(self.seeds(places[side], side)));
        let longest = seconds.min(self.direct_walk(from, to) - 1);
        let Some(way) = unpacker.way(&seeds, longest) else {
            return self.way_of_direct_walk(from, to);
        };
        let mut points = self.way_to_seed(from, Direction::Forward, way.first);
        for Step { link, to } in way.steps {
            let (link, bends) =
                (self.streets.links[link as usize], &self.streets.bends[link as usize]);
            if link.to == to {
                points.extend(bends)
            } else {
                points.extend(bends.iter().rev())
            }
            points.push(self.streets.vertices[to.index()]);
        }
        points.extend(self.way_to_seed(to, Direction::Backward, way.last).iter().rev());
        points
    }
}
