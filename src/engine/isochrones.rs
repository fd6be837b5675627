//! A query for isochrones: travel times on a grid, and their outlines.

use std::collections::hash_map::Entry;
use std::time::Duration;

use foldhash::HashMap;
use stoop_model::geo::{METRES_PER_DEGREE, Point};
use stoop_model::ids::{NodeId, StopId, VertexId};
use stoop_model::keyed::IdVec;
use stoop_model::rows::Rows;
use stoop_model::time::{NEVER, Seconds};

use super::contour::{self, Cell, FINER};
use super::one_to_all::{OneToAll, departures, half_open, within_reach};
use super::reach::Reach;
use super::router::Router;
use super::setup::{Purpose, Setup};
use crate::answer::{Area, Isochrones, Polygon, percentile};
use crate::error::{Error, Result};
use crate::request::Query;
use crate::street::Seed;

/// The distance between the points whose travel time is computed.
const GRID_METRES: f64 = 50.0;
/// How far beyond the longest cut-off the times are needed, to place its border between two points.
const BORDER_SECONDS: Seconds = 600;
/// How many points are computed between two looks at the clock.
const POINTS_PER_LOOK: usize = 1024;
/// How many times of a window are held at once.
const MOST_SAMPLES: usize = 16 << 20;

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

/// The ways into some grid points, which are the same at any time.
#[derive(Default)]
struct Entrances {
    cells: Vec<Cell>,
    direct_walks: Vec<Seconds>,
    seeds: Rows<Seed>,
}

fn time_by(reach: &Reach, direct_walk: Seconds, seeds: &[Seed]) -> Seconds {
    seeds.iter().map(|seed| reach.time(seed.vertex, seed.seconds)).fold(direct_walk, Seconds::min)
}

/// The travel times on the grid of one query.
struct Survey<'a> {
    setup: &'a Setup<'a>,
    search: &'a OneToAll,
    grid: Grid,
    /// The longest cut-off.
    longest: Seconds,
}

impl Survey<'_> {
    fn reach<'a>(
        &'a self,
        by_vehicle: &IdVec<StopId, Seconds>,
        memory: &'a mut IdVec<NodeId, Seconds>,
    ) -> Result<Reach<'a>> {
        Reach::new(
            self.setup,
            &self.search.source,
            by_vehicle,
            self.longest + BORDER_SECONDS,
            memory,
        )
    }

    fn counted(&self, time: Seconds) -> Seconds {
        if time <= self.search.longest { time } else { NEVER }
    }

    /// The times of the grid points within the longest cut-off, and of their neighbours. Those that are
    /// near a street go into `entrances`.
    fn flood(
        &self,
        centre: Point,
        reach: &Reach,
        mut entrances: Option<&mut Entrances>,
    ) -> Result<HashMap<Cell, Seconds>> {
        let Self { setup, grid, longest, .. } = self;
        let (map, direction) = (setup.walks.mode.map()?, setup.query.direction);
        let vertices = map.streets.vertices.iter().enumerate();
        let reached =
            vertices.filter(|&(vertex, _)| reach.time(VertexId::new(vertex), 0) <= *longest);
        let points = reached.map(|(_, &point)| point).chain([centre]);
        let mut open = Vec::from_iter(points.flat_map(|point| grid.corners(point)));
        let (mut times, mut seeds) = (HashMap::default(), Vec::new());
        while let Some(cell @ [x, y]) = open.pop() {
            let Entry::Vacant(entry) = times.entry(cell) else { continue };
            let [lon, lat] = grid.degrees(cell.map(f64::from));
            let snapped = Point::new(lat, lon).and_then(|point| map.snap_if_near(point));
            let time = snapped.map_or(NEVER, |snapped| {
                let direct_walk =
                    setup.walks.allowed(self.search.direct_walk(map, direction, &snapped));
                seeds.clear();
                seeds.extend(map.seeds(&snapped, direction.reversed()));
                if let Some(entrances) = &mut entrances {
                    entrances.cells.push(cell);
                    entrances.direct_walks.push(direct_walk);
                    entrances.seeds.push(seeds.iter().copied());
                }
                time_by(reach, direct_walk, &seeds)
            });
            if *entry.insert(self.counted(time)) <= *longest {
                open.extend([[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]);
            }
            if times.len().is_multiple_of(POINTS_PER_LOOK) {
                setup.check_time()?;
            }
        }
        Ok(times)
    }

    /// The times at the query's percentile, given those at the stops for each minute.
    ///
    /// No minute reaches more than the best of them all at each stop would. So that tells which grid points
    /// matter, and only they are looked at for every minute.
    fn over_window(
        &self,
        centre: Point,
        minutes: &[IdVec<StopId, Seconds>],
        memory: &mut IdVec<NodeId, Seconds>,
    ) -> Result<HashMap<Cell, Seconds>> {
        let (mut best, mut entrances) = (minutes[0].clone(), Entrances::default());
        for minute in minutes {
            best.iter_mut().zip(minute.iter()).for_each(|(best, &time)| *best = time.min(*best));
        }
        let mut times = self.flood(centre, &self.reach(&best, memory)?, Some(&mut entrances))?;
        let Entrances { cells, direct_walks, seeds } = &entrances;
        let at_once = MOST_SAMPLES / minutes.len();
        for (first, cells) in (0..).step_by(at_once).zip(cells.chunks(at_once)) {
            let mut sampled = vec![NEVER; cells.len() * minutes.len()];
            for (minute, by_vehicle) in minutes.iter().enumerate() {
                let reach = self.reach(by_vehicle, memory)?;
                let ways = direct_walks.iter().zip(seeds.iter()).skip(first);
                for (own, (&direct_walk, seeds)) in sampled.chunks_mut(minutes.len()).zip(ways) {
                    own[minute] = self.counted(time_by(&reach, direct_walk, seeds));
                }
                self.setup.check_time()?;
            }
            for (&cell, own) in cells.iter().zip(sampled.chunks_mut(minutes.len())) {
                own.sort_unstable();
                times.insert(cell, percentile(own, self.setup.query.percentile));
            }
        }
        Ok(times)
    }
}

impl Router {
    /// Finds the areas that can be reached from the place of [`Query::around`] within each of
    /// `cutoffs`, or for an arrive-by query those from which it can be reached. Over a window, a point's
    /// travel time is a [percentile](Query::percentile) of those from each of its minutes.
    ///
    /// They hold the points near a street. Their borders are right to within 75 m.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, on a cut-off beyond the network's longest journey, and on an
    /// algorithm other than `Auto`, `UltraRaptor` and `Mr`.
    pub fn isochrones(&mut self, query: &Query, cutoffs: &[Duration]) -> Result<Isochrones> {
        let Self { network, one_to_all: search, at_nodes, searches, .. } = self;
        if query.end_limits != [None; 3] {
            return Err(Error::invalid("an isochrone limits all walks alike, or none"));
        }
        let (query, mut notes) = (&half_open(query), Vec::new());
        let setup = &Setup::new(network, query, Purpose::Isochrone, &mut notes)?;
        let cutoffs = cutoffs.iter().map(|&cutoff| within_reach(setup, cutoff, "a cut-off"));
        let mut cutoffs = cutoffs.collect::<Result<Vec<_>>>()?;
        cutoffs.sort_unstable_by_key(|&cutoff| -cutoff);
        cutoffs.dedup();
        let on_place = search.begin(setup, &mut notes)?;
        notes.extend(on_place);
        let mut minutes = Vec::new();
        for departure in departures(setup) {
            search.ride(searches, setup, departure)?;
            minutes.push(search.by_vehicle.clone());
        }

        let centre = network.position(&query.from)?;
        let longest = cutoffs.first().copied().unwrap_or(0);
        let survey = Survey { setup, search, grid: Grid::around(centre), longest };
        let times = match &minutes[..] {
            [only] => survey.flood(centre, &survey.reach(only, at_nodes)?, None)?,
            minutes => survey.over_window(centre, minutes, at_nodes)?,
        };
        let area = |cutoff| {
            setup
                .check_time()
                .map(|()| Area { cutoff, polygons: survey.grid.polygons(&times, cutoff) })
        };
        Ok(Isochrones::new(cutoffs.into_iter().map(area).collect::<Result<_>>()?, notes))
    }
}
