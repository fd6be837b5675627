//! Origins and destinations, from files of CSV, GeoJSON and Parquet or from a program.

mod counts;
mod csv;
mod geojson;
mod parquet;
mod read;
mod set;
mod sheet;

pub use self::set::Points;
