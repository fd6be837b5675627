//! The areas that can be reached within some times.

use std::collections::hash_map::Entry;
use std::time::Duration;

use foldhash::HashMap;
use stoop_model::geo::{METRES_PER_DEGREE, Point};
use stoop_model::text::duration;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::contour::{self, Cell, FINER};
use crate::error::{Error, Result};
use crate::plan::Plan;
use crate::query::Query;
use crate::router::Router;

/// The distance between the points whose travel time is computed.
const GRID_METRES: f64 = 50.0;
/// How many points are computed between two looks at the clock.
const POINTS_PER_LOOK: usize = 1024;

/// A ring and its holes, each as closed lists of longitude and latitude.
pub type Polygon = Vec<Vec<[f64; 2]>>;

/// The area within each of some travel times. It serialises as [its GeoJSON](Self::to_geojson).
#[derive(Clone, Debug)]
pub struct Isochrones {
    /// The longest time first, so that a map draws the others on top.
    pub(crate) areas: Vec<(Seconds, Vec<Polygon>)>,
    notes: Vec<String>,
}

impl Isochrones {
    /// What the reader should know about the place and the time.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

/// Rows and columns of equal metres around a centre.
struct Grid {
    centre: [f64; 2],
    /// The degrees of longitude and latitude between neighbours.
    steps: [f64; 2],
}

impl Grid {
    fn around(centre: Point) -> Self {
        let step = GRID_METRES / METRES_PER_DEGREE;
        Self {
            centre: [centre.lon(), centre.lat()],
            steps: [step / centre.lat().to_radians().cos().max(0.01), step],
        }
    }

    fn degrees(&self, cell: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| ((self.centre[axis] + cell[axis] * self.steps[axis]) * 1e7).round() / 1e7)
    }

    /// The grid points around `point`.
    fn corners(&self, point: Point) -> [Cell; 4] {
        let [x, y] = [(0, point.lon()), (1, point.lat())].map(|(axis, degrees)| {
            ((degrees - self.centre[axis]) / self.steps[axis]).floor() as i32
        });
        [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]
    }

    fn polygons(&self, times: &HashMap<Cell, Seconds>, cutoff: Seconds) -> Vec<Polygon> {
        let shapes = contour::polygons(times, cutoff).into_iter().map(|shape| {
            let rings = shape.iter().map(|ring| {
                let closed = ring.iter().chain(ring.first());
                closed
                    .map(|point| {
                        self.degrees(
                            [point.x, point.y].map(|fine| f64::from(fine) / f64::from(FINER)),
                        )
                    })
                    .collect()
            });
            rings.collect()
        });
        shapes.collect()
    }
}

impl Router {
    /// Finds the areas that can be reached from the place of [`Query::around`] within each of
    /// `cutoffs`, or for an arrive-by query those from which it can be reached.
    ///
    /// They hold the points near a street. Their borders are right to within 75 m.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, on a window, on a cut-off beyond the network's longest
    /// journey, and on an algorithm other than `Auto`, `UltraRaptor` and `Mr`.
    pub fn isochrones(&mut self, query: &Query, cutoffs: &[Duration]) -> Result<Isochrones> {
        let (network, mut notes) = (&*self.network.0, Vec::new());
        let mut cutoffs: Vec<_> =
            cutoffs.iter().map(|cutoff| cutoff.as_secs().min(NEVER as u64) as Seconds).collect();
        cutoffs.sort_unstable_by_key(|&cutoff| -cutoff);
        cutoffs.dedup();
        let (longest, limit) =
            (cutoffs.first().copied().unwrap_or(0), network.manifest.settings.max_duration);
        if longest > limit {
            return Err(Error::invalid(format!(
                "a cut-off can be at most {}, the network's longest journey",
                duration(limit)
            )));
        }
        if query.window.is_some() {
            return Err(Error::invalid("an isochrone is for one time, not for a window"));
        }
        let plan = Plan::new(network, query, Some("an isochrone"), &mut notes)?;
        self.spread.begin(&plan, &mut notes)?;
        let (hierarchy, map) = (plan.terrain.ground.hierarchy.get()?, plan.terrain.ground.map()?);
        self.spread.spread(
            &mut self.searches,
            (&plan, &plan.first),
            (plan.first.start, limit),
            false,
            None,
        )?;

        let source = &self.spread.source;
        let to_vertex = |vertex: usize| self.spread.nodes[hierarchy.nodes[vertex] as usize];
        let to_point = |point: Point| {
            let joint = map.join_if_near(point)?;
            let direct_walk = source.joint.as_ref().map_or(NEVER, |source| match query.direction {
                Direction::Forward => map.direct_walk(source, &joint),
                Direction::Backward => map.direct_walk(&joint, source),
            });
            let seeds = map.seeds(&joint, query.direction.reversed());
            Some(
                seeds
                    .map(|seed| to_vertex(seed.vertex.index()) + seed.seconds)
                    .fold(direct_walk, Seconds::min),
            )
        };
        let centre = source.joint.as_ref().map_or_else(
            || network.stops.stops[source.stops[0].index()].position,
            |joint| joint.position,
        );
        let reached = map
            .streets
            .vertices
            .iter()
            .enumerate()
            .filter(|&(vertex, _)| to_vertex(vertex) <= longest);
        let (grid, mut times) = (Grid::around(centre), HashMap::default());
        let mut open: Vec<Cell> = reached
            .map(|(_, &point)| point)
            .chain([centre])
            .flat_map(|point| grid.corners(point))
            .collect();
        while let Some(cell @ [x, y]) = open.pop() {
            let Entry::Vacant(entry) = times.entry(cell) else { continue };
            let [lon, lat] = grid.degrees(cell.map(f64::from));
            let time = Point::new(lat, lon).and_then(to_point).filter(|&time| time <= limit);
            if *entry.insert(time.unwrap_or(NEVER)) <= longest {
                open.extend([[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
            }
            if times.len().is_multiple_of(POINTS_PER_LOOK) {
                plan.check_time()?;
            }
        }
        let area = |cutoff| plan.check_time().map(|()| (cutoff, grid.polygons(&times, cutoff)));
        Ok(Isochrones { areas: cutoffs.into_iter().map(area).collect::<Result<_>>()?, notes })
    }
}
