//! An opened network: its stored parts, each transfer mode's data, and the laid-out dates.

mod cache;
mod callings;
mod data;
mod day;
mod days;
mod handle;
mod laid_out;
mod live;
mod mode;
mod places;
mod season;
mod stored;

pub use self::cache::{Cache, Weighed};
pub(crate) use self::data::NetworkData;
pub(crate) use self::day::{Day, not_covered};
pub use self::handle::Network;
pub use self::laid_out::{LaidOut, Passenger};
#[cfg(feature = "cli")]
pub(crate) use self::live::Live;
pub(crate) use self::mode::ModeData;
pub(crate) use self::stored::Lazy;
