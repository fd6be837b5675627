//! Exact public-transport journeys with unlimited walking, from GTFS and OpenStreetMap.
//!
//! A [`Network`] is shared between threads, and each keeps a [`Router`] that answers a [`Query`]
//! with journeys, a [`Plan`], [`TravelTimes`] or [`Isochrones`].
//!
//! | feature | adds |
//! |---|---|
//! | none (`default-features = false`) | routing, plans, boards, live updates, place search and [`Network::info`] |
//! | `build` | `Build`, which makes networks, and `Monitor` |
//! | `tools` | `build`, and `Batch`, `Matrix`, `Points`, `Frame`, `Export` and `Verify` |
//! | `cli`, the default | `tools`, and the `stoop` program, also as `run_program` |
//!
//! ```no_run
//! use stoop::{Network, Query};
//!
//! let network = Network::open("networks/porto")?;
//! let mut router = network.router();
//! let query = Query::new(network.place("Trindade")?, network.place("41.1496,-8.6757")?)
//!     .depart_at("2024-10-02T08:00".parse()?);
//! for journey in router.route(&query)?.journeys() {
//!     println!("{journey}");
//! }
//! # Ok::<(), stoop::Error>(())
//! ```

// In the order of their layers: each imports only from those before it.
mod error;

mod request;

mod search;

mod street;

mod realtime;

mod places;

mod network;

mod answer;

mod engine;

mod tools;

#[cfg(feature = "cli")]
mod server;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

/// The crate whose dates and times this API uses.
pub use jiff;

pub use crate::answer::{
    Alert, Answer, Board, Breakdown, Choice, Departure, Halt, Isochrones, Journey, Leg, LegDetails,
    Location, Plan, Reason, Ride, TravelTimes,
};
#[cfg(feature = "cli")]
pub use crate::cli::run_program;
pub use crate::engine::{Destinations, Router};
pub use crate::error::{Candidate, Error, ErrorKind, Line};
pub use crate::network::Network;
pub use crate::realtime::{Realtime, RealtimeReport};
pub use crate::request::{Algorithm, Cursor, Place, Query, TransferMode, Vehicle, When};
pub use crate::street::WalkStep;
#[cfg(feature = "tools")]
pub use crate::tools::{
    Batch, Column, Decay, Export, Format, Frame, Labelled, Matrix, Points, Summary, Verify,
    parse_duration,
};
#[cfg(feature = "build")]
pub use crate::tools::{Build, Monitor};
pub use crate::tools::{Info, StopMatch};
