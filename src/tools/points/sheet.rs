//! The rows of a file of points as text, whatever kind of file it is.

use std::fmt::Display;

use stoop_pipeline::error::BuildError;

#[derive(Clone, Debug, Default)]
pub enum Geometry {
    #[default]
    None,
    /// Its x and y.
    Point([f64; 2]),
    /// The name of its type.
    Other(String),
}

#[derive(Debug)]
pub struct Record {
    /// Where it is in its file, from 1.
    pub number: u64,
    /// One for each column that was asked for, which is empty if the file lacks it.
    pub fields: Vec<String>,
    pub geometry: Geometry,
}

/// Where some points came from.
#[derive(Clone, Debug)]
pub struct Origin {
    pub name: String,
    /// What its records are called, such as `line`.
    pub unit: &'static str,
}

impl Origin {
    pub fn error(&self, number: u64, cause: impl Display) -> BuildError {
        BuildError::input(format_args!("{}, {} {number}", self.name, self.unit), cause)
    }
}

#[derive(Debug)]
pub struct Sheet {
    pub origin: Origin,
    /// Those of all its columns, in lower case.
    pub names: Vec<String>,
    /// The line that they stand on, in a text table.
    pub header_line: Option<u64>,
    /// Whether the file gives `id` the type of whole numbers.
    pub has_integer_ids: bool,
    pub records: Vec<Record>,
}

/// A column's name as it is looked for.
pub fn plain(name: &str) -> String {
    name.trim().to_lowercase()
}

/// For each of `wanted`, its index among `names`.
pub fn positions(names: &[String], wanted: &[&str]) -> Vec<Option<usize>> {
    wanted.iter().map(|wanted| names.iter().position(|name| name == wanted)).collect()
}

/// The error for coordinates in the reference system `crs`.
pub fn not_degrees(file: impl ToString, crs: &str) -> BuildError {
    let crs = stoop_model::text::quoted(crs);
    BuildError::input(
        file,
        format!("its coordinates are in {crs}\n  project them to WGS 84 (EPSG:4326)"),
    )
}
