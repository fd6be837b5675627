//! Trip-Based routing (Witt, 2015): a breadth-first search of runs, along transfers that lead from
//! one stop event straight to another.
//!
//! A round of RAPTOR pays a little for every stop and slot, which vectors make cheap beside the work
//! on a city's runs. Where most patterns run once or twice a day, that little is nearly all there is.
//! This search pays only for the runs that it reaches, once the date's [`TripIndex`] is made.

mod graph;
mod guides;
mod index;
mod reached;
mod reduction;
mod rides;
mod rounds;
mod search;

pub use self::guides::LastWalks;
pub use self::index::TripIndex;
pub use self::search::TripSearch;
