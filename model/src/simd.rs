//! The choice of vector instructions.

use std::sync::LazyLock;

use fearless_simd::Level;

/// How many times one vector holds.
pub const LANES: usize = 16;

/// The best instructions that the processor has, or with `STOOP_SIMD=portable` those that every
/// processor of its family has. Results are the same either way.
pub fn level() -> Level {
    static LEVEL: LazyLock<Level> = LazyLock::new(|| match std::env::var_os("STOOP_SIMD") {
        Some(choice) if choice == "portable" => Level::baseline(),
        _ => Level::new(),
    });
    *LEVEL
}

/// The length of an array with a value for each of `stops` stops and a spare one after them, in
/// whole vectors.
pub fn padded(stops: usize) -> usize {
    (stops + 1).next_multiple_of(LANES)
}
