//! A query for isochrones: travel times on a grid, and their outlines.

use std::collections::hash_map::Entry;
use std::time::Duration;

use foldhash::HashMap;
use stoop_model::geo::{METRES_PER_DEGREE, Point};
use stoop_model::ids::VertexId;
use stoop_model::text::duration;
use stoop_model::time::{Direction, NEVER, Seconds};

use super::contour::{self, Cell, FINER};
use super::one_to_all::Departure;
use super::router::Router;
use super::setup::{Purpose, Setup};
use crate::answer::{Area, Isochrones, Polygon};
use crate::error::{Error, Result};
use crate::request::Query;

/// The distance between the points whose travel time is computed.
const GRID_METRES: f64 = 50.0;
/// How far beyond the longest cut-off the times are needed, to place its border between two points.
const BORDER_SECONDS: Seconds = 600;
/// How many points are computed between two looks at the clock.
const POINTS_PER_LOOK: usize = 1024;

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
        let (network, mut notes) = (self.network.data(), Vec::new());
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
        let setup = Setup::new(&self.network, query, Purpose::Isochrone, &mut notes)?;
        self.one_to_all.begin(&setup, &mut notes)?;
        let (hierarchy, map) = (setup.walks.mode.hierarchy.get()?, setup.walks.mode.map()?);
        let departure =
            Departure { stretch: &setup.first, time: setup.first.start, follows_later: false };
        self.one_to_all.ride(&mut self.searches, &setup, departure)?;
        let limited = match setup.walks.limit {
            NEVER => self.one_to_all.walk_on(&setup, None).map(|()| None)?,
            _ => Some(self.one_to_all.walk_on_within_limit(&setup, longest + BORDER_SECONDS)?),
        };

        let source = &self.one_to_all.source;
        let time_beyond = |vertex: VertexId, seconds: Seconds| match &limited {
            Some(limited) => limited.time(vertex, seconds),
            None => self.one_to_all.times[hierarchy.nodes[vertex]] + seconds,
        };
        let to_point = |point: Point| {
            let snapped = map.snap_if_near(point)?;
            let direct_walk =
                source.snapped.as_ref().map_or(NEVER, |source| match query.direction {
                    Direction::Forward => map.direct_walk(source, &snapped),
                    Direction::Backward => map.direct_walk(&snapped, source),
                });
            let seeds = map.seeds(&snapped, query.direction.reversed());
            Some(
                seeds
                    .map(|seed| time_beyond(seed.vertex, seed.seconds))
                    .fold(setup.walks.allowed(direct_walk), Seconds::min),
            )
        };
        let centre = source.snapped.as_ref().map_or_else(
            || network.stops.stops[source.stops[0]].position,
            |snapped| snapped.position,
        );
        let reached = map
            .streets
            .vertices
            .iter()
            .enumerate()
            .filter(|&(vertex, _)| time_beyond(VertexId::new(vertex), 0) <= longest);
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
                setup.check_time()?;
            }
        }
        let area = |cutoff| {
            setup.check_time().map(|()| Area { cutoff, polygons: grid.polygons(&times, cutoff) })
        };
        Ok(Isochrones::new(cutoffs.into_iter().map(area).collect::<Result<_>>()?, notes))
    }
}
