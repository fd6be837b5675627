//! Origins and destinations.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use stoop::Place;

use crate::errors::Outcome;

#[pyclass(frozen, module = "stoop._native")]
pub struct Points(pub Arc<stoop::Points>);

type Numbers<'py> = PyReadonlyArray1<'py, f64>;

/// Where some points are.
#[derive(FromPyObject)]
pub enum Whereabouts<'py> {
    Degrees(Numbers<'py>, Numbers<'py>),
    Names(Vec<String>),
}

impl Points {
    pub fn new(
        py: Python,
        network: &stoop::Network,
        name: &str,
        ids: Vec<String>,
        whereabouts: Whereabouts,
        counts: Vec<(String, Numbers)>,
    ) -> Outcome<Self> {
        let places: Vec<_> = match whereabouts {
            Whereabouts::Degrees(lat, lon) => lat
                .as_array()
                .iter()
                .zip(lon.as_array())
                .map(|(&lat, &lon)| Place::coordinate(lat, lon))
                .collect(),
            Whereabouts::Names(names) => {
                py.detach(|| names.iter().map(|name| network.place(name)).collect())
            }
        };
        let mut points = stoop::Points::new(name, ids.into_iter().zip(places))?;
        for (kind, counts) in counts {
            points = points.opportunities(&kind, counts.as_array().iter().copied().map(Some))?;
        }
        Ok(Self(Arc::new(points)))
    }

    pub fn read(network: &stoop::Network, path: PathBuf, columns: &[String]) -> Outcome<Self> {
        let columns = Vec::from_iter(columns.iter().map(String::as_str));
        Ok(Self(Arc::new(stoop::Points::read_opportunities(network, path, &columns)?)))
    }

    /// All of them, unless the network lacks one.
    pub fn places(&self) -> Outcome<Vec<Place>> {
        self.0.iter().map(|(_, place)| Ok(place.cloned().map_err(Clone::clone)?)).collect()
    }
}

#[pymethods]
impl Points {
    fn ids(&self) -> Vec<&str> {
        self.0.iter().map(|(id, _)| id).collect()
    }
}
