//! The search for arrival time and rides: RAPTOR, with one time for each stop and round.
//!
//! It keeps no parents. [`trace`](super::trace) finds the journeys in the times afterwards.

mod backward;
mod forward;
mod rounds;
mod scan;
mod streets;
mod transfer;

pub use self::rounds::{Round, ScalarSearch};
