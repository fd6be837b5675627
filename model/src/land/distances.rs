//! How far a place may be from what it joins.

/// A person can step onto any street within this distance, if nothing is in the way.
pub const REACH_METRES: f64 = 15.0;
/// Up to this length, the gap between two places is walked directly, if nothing is in the way.
pub const GAP_METRES: f64 = 60.0;
/// How far a stop may be from a street that it joins.
pub const SNAP_METRES: f64 = 300.0;
