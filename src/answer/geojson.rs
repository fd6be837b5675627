//! Answers and isochrones as GeoJSON.

use std::time::Instant;

use serde::{Serialize, Serializer};

use super::details::{coordinates, straight};
use super::isochrones::{Area, Isochrones, Polygon};
use super::json::{LegJson, LocationJson, encode};
use super::leg::Location;
use super::set::Answer;
use super::walks::Walks;
use crate::error::{Error, Result};

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
pub(super) struct Feature<C, P> {
    r#type: &'static str,
    geometry: Geometry<C>,
    properties: P,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(inline))]
struct Geometry<C> {
    r#type: &'static str,
    coordinates: C,
}

impl<C, P> Feature<C, P> {
    pub(super) fn new(r#type: &'static str, coordinates: C, properties: P) -> Self {
        Self { r#type: "Feature", geometry: Geometry { r#type, coordinates }, properties }
    }
}

/// A feature collection with a line for each leg.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub struct AnswerMap<'a> {
    r#type: &'static str,
    algorithm: &'a str,
    notes: &'a [String],
    features: Vec<Feature<Vec<[f64; 2]>, DrawnLeg<'a>>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
struct DrawnLeg<'a> {
    /// The index of the journey.
    journey: usize,
    /// The index of the leg in its journey.
    leg: usize,
    #[serde(flatten)]
    fields: LegJson<'a>,
    /// The stops of a ride, with its ends.
    stops: Vec<LocationJson<'a>>,
}

impl<'a> AnswerMap<'a> {
    pub fn new(answer: &'a Answer, give_up: Option<Instant>) -> Result<Self> {
        let (mut features, mut walks) = (Vec::new(), Walks::default());
        for (index, journey) in answer.journeys().iter().enumerate() {
            let context = &*journey.context;
            for (leg, (raw, fields)) in journey.raw_legs.iter().zip(journey.legs()).enumerate() {
                Error::check_time(give_up)?;
                let calls =
                    raw.seat.iter().flat_map(|seat| context.halts(*seat).map(|at| (&seat.run, at)));
                let points = match raw.seat {
                    Some(seat) => straight(context, seat),
                    None => walks.draw(context, raw)?,
                };
                let stops =
                    calls.map(|(run, at)| Location::of_call(context, run, at).into()).collect();
                let properties = DrawnLeg { journey: index, leg, fields: fields.into(), stops };
                features.push(Feature::new("LineString", coordinates(points), properties));
            }
        }
        Ok(Self {
            r#type: "FeatureCollection",
            algorithm: answer.algorithm().name(),
            notes: answer.notes(),
            features,
        })
    }
}

impl Answer {
    /// A GeoJSON feature collection with a line for each leg: a walk along its streets, a ride
    /// from stop to stop. Its properties are the leg's JSON, its `stops`, and the indexes `journey`
    /// and `leg`.
    ///
    /// # Errors
    ///
    /// Fails if the network's streets are damaged.
    pub fn to_geojson(&self) -> Result<String> {
        Ok(encode(&AnswerMap::new(self, None)?))
    }
}

/// A feature collection with a multipolygon for each cut-off, the longest first.
#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Isochrones"))]
pub struct IsochronesJson<'a> {
    r#type: &'static str,
    notes: &'a [String],
    features: Vec<Feature<&'a [Polygon], Cutoff>>,
}

#[derive(Debug, Serialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
struct Cutoff {
    cutoff_seconds: i32,
}

impl Isochrones {
    /// A GeoJSON feature collection with a multipolygon for each cut-off, the longest first, and
    /// the property `cutoff_seconds`.
    pub fn to_geojson(&self) -> String {
        encode(self)
    }
}

impl Serialize for Isochrones {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let features = self.areas.iter().map(|Area { cutoff, polygons }| {
            Feature::new("MultiPolygon", &polygons[..], Cutoff { cutoff_seconds: *cutoff })
        });
        IsochronesJson {
            r#type: "FeatureCollection",
            notes: self.notes(),
            features: features.collect(),
        }
        .serialize(serializer)
    }
}
