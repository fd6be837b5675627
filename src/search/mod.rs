//! The routing core: RAPTOR's scalar search and bag search, the drivers that combine them, and the
//! Trip-Based search.
//!
//! Every search runs forward through time. To search backward it is given the mirror image of the
//! problem. Nothing here knows of feeds, files or names.

mod bag;
mod bounded;
mod cheapest;
mod deadlines;
mod fence;
mod lanes;
mod lower_bounds;
mod marks;
mod paths;
mod price;
mod problem;
mod reduced_transfers;
mod scalar;
mod searches;
mod slack;
#[cfg(test)]
mod toy;
mod trace;
mod transfer_graph;
mod trip_based;
mod window;

pub use self::cheapest::Also;
pub use self::lower_bounds::{Bounds, LowerBounds};
pub use self::marks::Marks;
pub use self::paths::{Hop, Path};
pub use self::price::Price;
pub use self::problem::{Ahead, Problem, StopTimes, Walks};
pub use self::reduced_transfers::ReducedTransfers;
pub use self::searches::Searches;
pub use self::slack::{Slack, Slacks};
pub use self::transfer_graph::{GraphKind, TransferGraph};
pub use self::trip_based::{LastWalks, TripIndex};
