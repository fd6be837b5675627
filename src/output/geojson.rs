//! Answers as GeoJSON.

use serde_json::{Value, json};
use stoop_model::geo::Point;
use stoop_model::ids::VertexId;

use crate::answer::Answer;
use crate::error::Result;
use crate::journey::{Setting, Stage, Waypoint};
use crate::map::Joint;

impl Answer {
    /// A GeoJSON feature collection with a line for each leg: a walk along its streets, a ride
    /// from stop to stop. Its properties are the leg's JSON and the indexes `journey` and `leg`.
    ///
    /// # Errors
    ///
    /// Fails if the network's streets are damaged.
    pub fn to_geojson(&self) -> Result<String> {
        let mut features = Vec::new();
        for (journey_index, journey) in self.journeys().iter().enumerate() {
            for (index, (stage, leg)) in journey.stages.iter().zip(journey.legs()).enumerate() {
                let mut properties = json!(leg);
                properties["journey"] = journey_index.into();
                properties["leg"] = index.into();
                let geometry = line_string(line(&journey.setting, stage)?);
                features.push(
                    json!({"type": "Feature", "geometry": geometry, "properties": properties}),
                );
            }
        }
        let collection = json!({
            "type": "FeatureCollection",
            "algorithm": self.algorithm().name(),
            "notes": self.notes(),
            "features": features,
        });
        Ok(collection.to_string())
    }
}

fn line(setting: &Setting, stage: &Stage) -> Result<Vec<Point>> {
    let stops = &setting.network.0.stops.stops;
    if let Some(seat) = stage.seat {
        let timetable = setting.timetable();
        let calls = &timetable.sequences[timetable.trips[seat.run.trip.index()].sequence.index()];
        let ridden = calls[seat.board..=seat.alight].iter();
        return Ok(ridden.map(|call| stops[call.stop.index()].position).collect());
    }
    let map = setting.network.0.grounds[setting.mode].map()?;
    let joint = |waypoint| match waypoint {
        Waypoint::Stop(stop) => Joint::at_vertex(VertexId(stop.0), stops[stop.index()].position),
        Waypoint::Coordinate(position) => map.join(position),
    };
    Ok(map.way(&joint(stage.from), &joint(stage.to)))
}

fn line_string(mut points: Vec<Point>) -> Value {
    points.dedup();
    // A line needs two positions, even if it has no length.
    if let [only] = points[..] {
        points.push(only);
    }
    let coordinates: Vec<_> = points.iter().map(|point| [point.lon(), point.lat()]).collect();
    json!({"type": "LineString", "coordinates": coordinates})
}
