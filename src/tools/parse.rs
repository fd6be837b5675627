//! Values that flags and the server's parameters write alike.

use std::time::Duration;

/// The travel times of an isochrone that names none.
pub const DEFAULT_CUTOFFS: &str = "15min,30min,45min";

pub fn slack(text: &str) -> Result<f64, &'static str> {
    let factor = stoop_pipeline::table::number(text.trim());
    factor.filter(|&factor| factor >= 1.0).ok_or("a slack is a number of at least 1")
}

pub fn duration(text: &str) -> Result<Duration, String> {
    stoop_pipeline::settings::seconds(text, 0).map(|seconds| Duration::from_secs(seconds as u64))
}
