//! The search for arrival time and rides: RAPTOR, with one time for each stop and round.
//!
//! It keeps no parents. [`trace`](super::trace) finds the journeys in the times afterwards.

mod backward;
mod forward;
mod layers;
mod rounds;
mod scan;
mod streets;
mod transfer;

pub use self::layers::Layers;
pub use self::rounds::{Round, ScalarSearch};
