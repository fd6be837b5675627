//! Results as columns, and as files of CSV, Parquet and GeoJSON.

mod columns;
mod csv;
mod geojson;
mod legs;
mod parquet;
mod writer;

pub(crate) use self::columns::Labels;
pub use self::columns::{Column, Frame, Labelled};
pub(super) use self::legs::LegRow;
pub(crate) use self::writer::FileFormat;
pub(super) use self::writer::FrameWriter;
