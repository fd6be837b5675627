//! A few journeys for a passenger, chosen from the exact sets. `docs/plans.md` has the rules.
//!
//! The *picks* are the cheapest journey for the requested time and its alternatives. The *series* goes on from
//! there: each of its journeys is the cheapest for someone who has just missed the one before. A cost does not
//! depend on when one asks, so the series is the same however it is cut into pages.
//!
//! As in the searches, times face the query's direction, and "onward" is earlier for an arrive-by query.

mod pages;
mod picks;
mod scout;
mod series;
