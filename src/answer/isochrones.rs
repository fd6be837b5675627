//! The areas that can be reached within some times.

use stoop_model::time::Seconds;

/// A ring and its holes, each as closed lists of longitude and latitude.
pub type Polygon = Vec<Vec<[f64; 2]>>;

#[derive(Clone, Debug)]
pub struct Area {
    pub cutoff: Seconds,
    pub polygons: Vec<Polygon>,
}

/// The area within each of some travel times. It serialises as [its GeoJSON](Self::to_geojson).
#[derive(Clone, Debug)]
pub struct Isochrones {
    pub(super) areas: Vec<Area>,
    notes: Vec<String>,
}

impl Isochrones {
    /// The longest time comes first, so that a map draws the others on top.
    pub(crate) fn new(areas: Vec<Area>, notes: Vec<String>) -> Self {
        Self { areas, notes }
    }

    /// What the reader should know about the place and the time.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}
