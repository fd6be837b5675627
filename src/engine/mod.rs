//! From a query to its answer: set it up, find its ends, run a search, assemble the result.

mod advice;
mod assemble;
mod boards;
mod breakdown;
mod contour;
mod destinations;
mod ends;
mod isochrones;
mod last_walks;
mod next_calls;
mod notes;
mod one_to_all;
mod plan;
mod reach;
mod route;
mod router;
mod setup;
mod travel_times;

pub use self::destinations::Destinations;
#[cfg(feature = "cli")]
pub(crate) use self::next_calls::Listing;
#[cfg(feature = "tools")]
pub(crate) use self::notes::on_days as notes_on_days;
pub use self::router::Router;
