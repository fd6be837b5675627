//! The part of MOTIS's API that apps use, as an adapter over the library. `docs/motis.md` says what is honoured,
//! ignored and refused.

mod asked;
mod boards;
mod limits;
mod maps;
mod modes;
mod plan;
mod reach;
mod routes;
mod search;
mod streets;
mod trip_ids;
mod writing;

pub use self::routes::routes;
