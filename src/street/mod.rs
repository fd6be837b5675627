//! Walks that begin or end at a place: how it joins the streets, how long they take to every stop or
//! other place, and which way they go.

mod directions;
mod foot;
mod limited;
mod map;
mod snapped;
mod stop_sweep;
mod target_sweep;
mod unpack;
mod upward;
mod walk_table;
mod way;

pub use self::directions::{StreetNames, WalkStep};
pub use self::limited::{LimitedWalks, Visit};
pub use self::map::{FURTHEST_METRES, StreetMap};
pub use self::snapped::SnappedPlace;
pub use self::stop_sweep::{StopSweep, SweepEnd, SweepLabels};
pub use self::target_sweep::{TargetSweep, sweep_all};
pub use self::unpack::{UnpackIndex, Unpacker};
pub use self::upward::{Seed, UpwardSearch};
pub use self::walk_table::WalkTable;
