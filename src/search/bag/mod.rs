//! The search for arrival time, rides and walking time: McRAPTOR, with bags of labels.
//!
//! It works on all rounds at once, in order of walking. No label is then beaten by one that walks
//! more, which makes a bag one vector, and each journey found tightens the deadlines of all that
//! are still to come. The labels that have walked the same are a *bucket*, and are taken together.

mod bags;
mod label;
mod queue;
mod range;
mod ride;
mod search;
mod state;
mod streets;
mod useful_edges;
mod walk;

pub use self::state::{BagSearch, Scope};
