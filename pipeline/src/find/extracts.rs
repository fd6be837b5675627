//! Geofabrik's index of extracts, which is GeoJSON.

use std::fs::File;
use std::io::BufReader;

use serde::Deserialize;
use stoop_model::geo::{METRES_PER_DEGREE, Point};
use stoop_model::text::Printable;

use super::url::Url;
use crate::error::{BuildError, Result};

#[derive(Debug)]
pub struct Extract {
    pub id: String,
    pub name: String,
    pub url: Url,
    /// Whether it is one or more whole countries.
    pub is_country: bool,
    pub is_continent: bool,
    /// The outlines and the holes of its polygons, as longitudes and latitudes.
    rings: Vec<Vec<[f64; 2]>>,
}

impl Extract {
    /// Whether a line eastwards from `point` crosses its edge an odd number of times.
    pub fn holds(&self, point: Point) -> bool {
        let (x, y) = (point.lon(), point.lat());
        let crosses = |&([ax, ay], [bx, by]): &([f64; 2], [f64; 2])| {
            (ay > y) != (by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
        };
        self.rings.iter().flat_map(|ring| edges(ring)).filter(crosses).count() % 2 == 1
    }

    /// The square kilometres within its outlines. The index does not give a file's size.
    pub fn size(&self) -> f64 {
        // Longitude and the sine of latitude make a map on which areas are true.
        let strip = |([ax, ay], [bx, by]): ([f64; 2], [f64; 2])| {
            (bx - ax) * (ay.to_radians().sin() + by.to_radians().sin()).to_degrees() / 2.0
        };
        let degrees = self.rings.iter().map(|ring| edges(ring).map(strip).sum::<f64>().abs());
        degrees.sum::<f64>() * (METRES_PER_DEGREE / 1000.0).powi(2)
    }
}

fn edges(ring: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

#[derive(Deserialize)]
struct Index {
    features: Vec<Feature>,
}

#[derive(Deserialize)]
struct Feature {
    properties: Properties,
    geometry: Option<Geometry>,
}

#[derive(Deserialize)]
struct Properties {
    id: String,
    name: Option<String>,
    parent: Option<String>,
    #[serde(rename = "iso3166-1:alpha2")]
    countries: Option<Vec<String>>,
    urls: Option<Urls>,
}

#[derive(Deserialize)]
struct Urls {
    pbf: Option<String>,
}

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Geometry {
    Polygon(Vec<Vec<[f64; 2]>>),
    MultiPolygon(Vec<Vec<Vec<[f64; 2]>>>),
}

/// The extracts that have an outline and an address.
pub fn read(file: File, name: &str) -> Result<Vec<Extract>> {
    let index: Index = serde_json::from_reader(BufReader::new(file)).map_err(|cause| {
        BuildError::input(name, format!("it is not an index of extracts: {}", Printable(cause)))
    })?;
    let extract = |Feature { properties: own, geometry }| {
        Some(Extract {
            url: Url::new(&own.urls?.pbf?)?,
            rings: match geometry? {
                Geometry::Polygon(rings) => rings,
                Geometry::MultiPolygon(polygons) => polygons.concat(),
            },
            // The states of some countries are named like paths.
            name: own.name.as_ref().unwrap_or(&own.id).rsplit('/').next()?.into(),
            is_country: own.countries.is_some(),
            is_continent: own.parent.is_none() && own.countries.is_none(),
            id: own.id,
        })
    };
    Ok(index.features.into_iter().filter_map(extract).collect())
}
