//! Points in a GeoJSON feature collection.

use std::io::Read;

use serde::Deserialize;
use serde_json::{Map, Value};
use stoop_model::text::Printable;
use stoop_pipeline::error::{BuildError, Result};
use stoop_pipeline::table::to_utf8;

use super::sheet::{Geometry, Origin, Record, Sheet, not_degrees, plain};

#[derive(Deserialize)]
struct Collection {
    /// Older GeoJSON may name one, and GDAL does for projected data.
    crs: Option<Value>,
    features: Vec<Feature>,
}

#[derive(Deserialize)]
struct Feature {
    id: Option<Value>,
    geometry: Option<Value>,
    properties: Option<Map<String, Value>>,
}

fn geometry(geometry: &Value) -> Geometry {
    let kind = geometry["type"].as_str().unwrap_or("geometry without a type");
    let position = match (kind, geometry["coordinates"].as_array().map(Vec::as_slice)) {
        ("Point", _) => &geometry["coordinates"],
        ("MultiPoint", Some([only])) => only,
        _ => return Geometry::Other(kind.into()),
    };
    position[0]
        .as_f64()
        .zip(position[1].as_f64())
        .map_or(Geometry::None, |xy| Geometry::Point(xy.into()))
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().into(),
        // As in the other kinds of file, the id 7.0 is 7.
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}

pub fn read(name: String, input: impl Read, wanted: &[&str]) -> Result<Sheet> {
    let mut bytes = Vec::new();
    to_utf8(input, None)
        .and_then(|(mut text, _)| text.read_to_end(&mut bytes))
        .map_err(BuildError::io("read", name.as_ref()))?;
    let Collection { crs, features } = serde_json::from_slice(&bytes).map_err(|cause| {
        BuildError::input(
            &name,
            format!("it is JSON, but no GeoJSON feature collection: {}", Printable(cause)),
        )
    })?;
    if let Some(crs) = crs.as_ref().and_then(|crs| crs["properties"]["name"].as_str())
        && !["CRS84", ":4326"].iter().any(|code| crs.ends_with(code))
    {
        return Err(not_degrees(name, crs));
    }

    let (mut names, mut records, mut has_integer_ids) = (Vec::new(), Vec::new(), true);
    for (number, feature) in (1..).zip(features) {
        let properties =
            feature.properties.into_iter().flatten().map(|(name, value)| (plain(&name), value));
        // The property comes first, since exporters number their features whatever ids those have.
        let all = Vec::from_iter(properties.chain(feature.id.map(|id| ("id".into(), id))));
        let get =
            |wanted: &str| all.iter().find(|(name, _)| name == wanted).map(|(_, value)| value);
        has_integer_ids &= get("id").is_some_and(Value::is_i64);
        let fields = wanted.iter().map(|name| get(name).map(text).unwrap_or_default()).collect();
        let geometry = feature.geometry.as_ref().map(geometry).unwrap_or_default();
        records.push(Record { number, fields, geometry });
        for (name, _) in all {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    Ok(Sheet {
        origin: Origin { name, unit: "feature" },
        names,
        header_line: None,
        has_integer_ids,
        records,
    })
}
