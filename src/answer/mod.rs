//! What a user gets: journeys, travel times and isochrones, and their text, JSON and GeoJSON.
//!
//! Fields of JSON may be added, and are never removed or changed.

mod alert;
mod context;
mod geojson;
mod isochrones;
mod journey;
mod json;
mod leg;
mod raw_leg;
mod set;
mod text;
mod travel_times;

pub use self::alert::Alert;
pub(crate) use self::context::Context;
#[cfg(feature = "cli")]
pub(crate) use self::geojson::{AnswerMap, IsochronesJson};
pub use self::isochrones::Isochrones;
pub(crate) use self::isochrones::{Area, Polygon};
pub use self::journey::Journey;
#[cfg(feature = "cli")]
pub(crate) use self::json::{AnswerJson, encode};
pub use self::leg::{Leg, Location, Ride};
pub(crate) use self::raw_leg::{RawLeg, Seat, Waypoint};
pub use self::set::Answer;
pub use self::travel_times::TravelTimes;
