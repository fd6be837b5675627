//! The part of the Earth whose streets are worth reading.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use stoop_model::geo::{METRES_PER_DEGREE, Point};

use super::Bounds;

/// Every point this close to a stop is in the area.
const MARGIN_METRES: f64 = 5_000.0;
/// A way that stops this close to the edge of the area is taken to leave it.
const EDGE_METRES: f64 = 2_000.0;
const CELLS_PER_DEGREE: f64 = 10.0;
const ROWS: i32 = 1_800;
const COLUMNS: i32 = 3_600;

/// A row counted from the South Pole and a column counted eastwards from the date line.
type Cell = (i32, i32);

/// The cells of a coarse grid that lie near a stop.
///
/// Unlike a box, a set of cells grows only a little with a stray stop, and needs no special case
/// for the date line. It also stays the same when stops move a little, so a new feed can reuse the
/// streets that were read for the last one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Area {
    /// Sorted.
    cells: Vec<Cell>,
}

impl Area {
    /// The area within at least 5 km of the stops.
    pub fn around(stops: &[Point]) -> Self {
        let blocks: BTreeSet<_> =
            stops.iter().map(|&stop| Block::around(stop, MARGIN_METRES)).collect();
        let cells: BTreeSet<_> = blocks.into_iter().flat_map(Block::cells).collect();
        Self { cells: cells.into_iter().collect() }
    }

    /// Whether a point is inside.
    pub fn contains(&self, point: Point) -> bool {
        self.has((row(point.lat()), column(point.lon()).rem_euclid(COLUMNS)))
    }

    /// Whether the outside is close to a point.
    pub(super) fn ends_near(&self, point: Point) -> bool {
        !Block::around(point, EDGE_METRES).cells().all(|cell| self.has(cell))
    }

    /// The box around the area.
    pub(super) fn bounds(&self) -> Bounds {
        let corners =
            self.cells.iter().flat_map(|&(row, column)| [(row, column), (row + 1, column + 1)]);
        let degrees = |index: i32| f64::from(index) / CELLS_PER_DEGREE;
        Bounds::of(
            corners.filter_map(|(row, column)| {
                Point::new(degrees(row) - 90.0, degrees(column) - 180.0)
            }),
        )
    }

    fn has(&self, cell: Cell) -> bool {
        self.cells.binary_search(&cell).is_ok()
    }
}

/// A rectangle of cells. Its columns may run past the date line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Block {
    south_west: Cell,
    north_east: Cell,
}

impl Block {
    fn around(centre: Point, metres: f64) -> Self {
        let (lat, lon) = (centre.lat(), centre.lon());
        let height = metres / METRES_PER_DEGREE;
        // Degrees of longitude are shortest on the side that faces the pole.
        let width = (height / (lat.abs() + height).min(90.0).to_radians().cos()).min(180.0);
        Self {
            south_west: (row(lat - height), column(lon - width)),
            north_east: (row(lat + height), column(lon + width)),
        }
    }

    fn cells(self) -> impl Iterator<Item = Cell> {
        let Self { south_west: (south, west), north_east: (north, east) } = self;
        (south..=north)
            .flat_map(move |row| (west..=east).map(move |column| (row, column.rem_euclid(COLUMNS))))
    }
}

fn row(lat: f64) -> i32 {
    (((lat + 90.0) * CELLS_PER_DEGREE).floor() as i32).clamp(0, ROWS - 1)
}

fn column(lon: f64) -> i32 {
    ((lon + 180.0) * CELLS_PER_DEGREE).floor() as i32
}
