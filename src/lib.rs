//! Exact public-transport journeys with unlimited walking, from GTFS and OpenStreetMap.
//!
//! A [`Network`] is shared between threads, and each keeps a [`Router`] that answers a [`Query`]
//! with journeys, [`TravelTimes`] or [`Isochrones`]. With `default-features = false` the crate only
//! routes. The feature `build` adds `Build`, which makes networks, and the default feature `cli`
//! adds that and the `stoop` program.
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

mod advice;
mod algorithm;
mod answer;
#[cfg(feature = "build")]
mod building;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod ends;
mod error;
mod gazetteer;
#[cfg(feature = "cli")]
mod info;
mod journey;
mod leg;
mod map;
mod network;
mod notes;
mod output;
mod place;
mod plan;
mod query;
mod reach;
mod router;
mod search;
mod transfer_mode;
mod vehicle;
mod when;

/// The crate whose dates and times this API uses.
pub use jiff;

pub use crate::algorithm::Algorithm;
pub use crate::answer::Answer;
#[cfg(feature = "build")]
pub use crate::building::Build;
pub use crate::error::{Error, ErrorKind};
pub use crate::journey::Journey;
pub use crate::leg::{Leg, Location, Ride};
pub use crate::network::Network;
pub use crate::place::Place;
pub use crate::query::Query;
pub use crate::reach::{Destinations, Isochrones, TravelTimes};
pub use crate::router::Router;
pub use crate::transfer_mode::TransferMode;
pub use crate::vehicle::Vehicle;
pub use crate::when::When;
