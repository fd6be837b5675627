//! What a user gets: journeys, plans, boards, travel times and isochrones, and their text, JSON and GeoJSON.
//!
//! Fields of JSON may be added, and are never removed or changed.

mod alert;
mod board;
mod context;
mod details;
mod geojson;
mod isochrones;
mod journey;
mod json;
mod leg;
mod plan;
mod plan_json;
mod plan_text;
mod raw_leg;
mod set;
mod text;
mod travel_times;
mod walks;

pub use self::alert::Alert;
pub use self::board::{Board, Departure};
pub(crate) use self::context::Context;
pub use self::details::{Halt, LegDetails};
#[cfg(feature = "cli")]
pub(crate) use self::geojson::{AnswerMap, IsochronesJson};
pub use self::isochrones::Isochrones;
pub(crate) use self::isochrones::{Area, Polygon};
pub use self::journey::Journey;
#[cfg(feature = "cli")]
pub(crate) use self::json::{AnswerJson, encode};
pub use self::leg::{Leg, Location, Ride};
pub use self::plan::{Choice, Plan, Reason};
#[cfg(feature = "cli")]
pub(crate) use self::plan_json::{BoardJson, FullLegJson, PlanJson, PlanMap};
pub(crate) use self::raw_leg::{RawLeg, Seat, Waypoint};
pub use self::set::Answer;
pub(crate) use self::travel_times::percentile;
pub use self::travel_times::{Breakdown, TravelTimes};
