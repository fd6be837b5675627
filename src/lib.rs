//! Exact public-transport journeys with unlimited walking, from GTFS and OpenStreetMap.
//!
//! A [`Network`] is shared between threads, and each keeps a [`Router`] that answers a [`Query`]
//! with journeys, [`TravelTimes`] or [`Isochrones`].
//!
//! | feature | adds |
//! |---|---|
//! | none (`default-features = false`) | routing, live updates, stop search and [`Network::info`] |
//! | `build` | `Build`, which makes networks |
//! | `tools` | `build`, and `Batch`, `Matrix`, `Points`, `Export` and `Verify` |
//! | `cli`, the default | `tools`, and the `stoop` program |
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

pub use crate::answer::{Alert, Answer, Isochrones, Journey, Leg, Location, Ride, TravelTimes};
pub use crate::engine::{Destinations, Router};
pub use crate::error::{Error, ErrorKind};
pub use crate::network::Network;
pub use crate::realtime::{Realtime, RealtimeReport};
pub use crate::request::{Algorithm, Place, Query, TransferMode, Vehicle, When};
#[cfg(feature = "build")]
pub use crate::tools::Build;
#[cfg(feature = "tools")]
pub use crate::tools::{Batch, Export, Format, Matrix, Points, Summary, Verify};
pub use crate::tools::{Info, StopMatch};
