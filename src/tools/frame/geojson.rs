//! Frames as one feature collection, with plain properties that a GIS shows as columns.

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::columns::{Column, Frame, shown};

const OPENING: &[u8] = br#"{"type":"FeatureCollection","features":["#;

#[derive(Debug, Default)]
pub struct GeoJsonWriter {
    has_features: bool,
}

/// One row, in the order of its columns.
struct Properties<'a>(&'a Frame, usize);

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(frame, row) = *self;
        let value = |column: &Column| match column {
            Column::Labelled(column) => Some(json!(column.labels()[column.indexes[row] as usize])),
            Column::Integers(values) => Some(json!(values[row])),
            Column::Numbers(values) => Some(json!(values[row])),
            Column::Texts(values) => Some(json!(values[row])),
            Column::Flags(values) => Some(json!(values[row])),
            Column::Times(values) => Some(json!(values[row].as_ref().map(shown))),
            Column::Lines(_) => None,
        };
        serializer.collect_map(
            frame.columns.iter().filter_map(|(name, column)| Some((name, value(column)?))),
        )
    }
}

#[derive(Serialize)]
struct Feature<'a> {
    r#type: &'static str,
    geometry: Option<Value>,
    properties: Properties<'a>,
}

impl GeoJsonWriter {
    pub fn write(&mut self, frame: &Frame, out: &mut Vec<u8>) {
        for row in 0..frame.rows() {
            let geometry = frame.columns.iter().find_map(|(_, column)| match column {
                Column::Lines(lines) if !lines[row].is_empty() => {
                    Some(json!({"type": "LineString", "coordinates": lines[row]}))
                }
                _ => None,
            });
            out.extend(if std::mem::replace(&mut self.has_features, true) {
                b","
            } else {
                OPENING
            });
            out.push(b'\n');
            let feature =
                Feature { r#type: "Feature", geometry, properties: Properties(frame, row) };
            serde_json::to_writer(&mut *out, &feature).expect("plain data always encodes");
        }
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        out.extend(if self.has_features { &[][..] } else { OPENING });
        out.extend(b"\n]}\n");
    }
}
