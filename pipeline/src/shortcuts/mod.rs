//! The shortcut stage: the pairs of stops that some optimal journey walks between two rides.
//!
//! A *candidate* boards a run, rides, walks to another stop, boards the first run of some pattern
//! there and rides on. A *witness* goes between the same two stops, leaves no earlier and arrives
//! no later, with fewer rides or else with less walking. If a journey contains a candidate that
//! has a witness, swapping the two gives a better journey. So the walks of the candidates without
//! a witness are enough, and a witness that is overlooked only costs a spare shortcut.
//!
//! For McULTRA a witness may never walk more than its candidate. For ULTRA one with fewer rides
//! may: among the journeys with the best arrival for their rides, the one that walks least still
//! contains no candidate with a witness. Both tests are strict, so no tie needs breaking.
//!
//! The search goes pattern by pattern. `crossings` finds the few walks between two patterns that no
//! neighbouring walk beats on every run. `cover` then tries to find, run by run, a witness for
//! every pair of a first and a last stop, mostly by reusing the lines that worked before.
//! What that shows is kept as a `proof`, which spares a similar day most of its search.

mod bands;
mod changes;
mod cover;
mod crossings;
mod day;
mod found;
mod grid;
mod near;
mod proof;
mod reach;
mod search;
mod service;
mod setting;
mod share;
mod table;
#[cfg(test)]
mod toy;

pub use self::day::RideDay;
pub use self::found::Found;
pub use self::proof::{Precedent, Proof};
pub use self::search::Search;
pub use self::service::Service;
pub use self::share::{Shard, Share};
