//! Which way a walk goes, for drawing it.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use stoop_model::geo::Point;
use stoop_model::ids::VertexId;
use stoop_model::rows::Rows;
use stoop_model::time::{Direction, Seconds};

use super::foot::LinkEnd;
use super::map::StreetMap;
use super::snapped::{SnappedPlace, walk_on_one_link};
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

    /// The points of the shortest walk, by Dijkstra's algorithm.
    pub fn way(&self, from: &SnappedPlace, to: &SnappedPlace) -> Vec<Point> {
        let streets = &self.streets;
        let exits = self.exits.get_or_init(|| {
            let arcs = streets.arcs().map(|(link, from, to)| (from, (link as u32, to)));
            Rows::grouped(streets.vertices.len(), arcs)
        });
        let goals: Vec<Seed> = self.seeds(to, Direction::Backward).collect();
        let starts = self.seeds(from, Direction::Forward);
        let mut queue: BinaryHeap<_> =
            starts.map(|s| Reverse((s.seconds, s.vertex, None))).collect();
        let mut settled: HashMap<VertexId, (Seconds, Option<(u32, VertexId)>)> = HashMap::new();
        let (mut shortest, mut last) = (self.direct_walk(from, to), None);
        while let Some(Reverse((seconds, vertex, came_by))) = queue.pop() {
            if seconds >= shortest {
                break;
            }
            if settled.contains_key(&vertex) {
                continue;
            }
            settled.insert(vertex, (seconds, came_by));
            for goal in goals.iter().filter(|goal| goal.vertex == vertex) {
                if seconds + goal.seconds < shortest {
                    (shortest, last) = (seconds + goal.seconds, Some(*goal));
                }
            }
            for &(link, next) in &exits[vertex] {
                let further = seconds + streets.links[link as usize].seconds;
                queue.push(Reverse((further, next, Some((link, vertex)))));
            }
        }
        let Some(goal) = last else { return self.way_of_direct_walk(from, to) };
        // Collected from the far end, and turned round at last.
        let (mut points, mut vertex) =
            (self.way_to_seed(to, Direction::Backward, goal), goal.vertex);
        while let (_, Some((link, before))) = settled[&vertex] {
            let line = streets.line(link as usize);
            let is_along = streets.links[link as usize].from == before;
            if is_along {
                points.extend(line.iter().rev())
            } else {
                points.extend(line)
            }
            vertex = before;
        }
        let start = Seed { vertex, seconds: settled[&vertex].0 };
        points.extend(self.way_to_seed(from, Direction::Forward, start).iter().rev());
        points.reverse();
        points
    }
}
