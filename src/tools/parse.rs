//! Values that flags and the server's parameters write alike.

use std::time::Duration;

use crate::error::Error;

/// The travel times of an isochrone that names none.
#[cfg(feature = "cli")]
pub const DEFAULT_CUTOFFS: &str = "15min,30min,45min";

#[cfg(feature = "cli")]
pub fn slack(text: &str) -> Result<f64, &'static str> {
    let factor = stoop_pipeline::table::number(text.trim());
    factor.filter(|&factor| factor >= 1.0).ok_or("a slack is a number of at least 1")
}

pub fn duration(text: &str) -> Result<Duration, String> {
    stoop_pipeline::settings::seconds(text, 0).map(|seconds| Duration::from_secs(seconds as u64))
}

/// Reads a duration as flags and city files have it, such as `90s`, `4min` or `1h 30min`.
///
/// # Errors
///
/// Fails without a unit, and beyond three days.
pub fn parse_duration(text: &str) -> Result<Duration, Error> {
    duration(text).map_err(Error::invalid)
}
