//! What a user asks: a query, and the values that it is made of.

mod algorithm;
mod cursor;
mod place;
mod query;
mod transfer_mode;
mod vehicle;
mod when;

pub use self::algorithm::Algorithm;
pub(crate) use self::algorithm::{Criteria, TransferMethod};
pub use self::cursor::Cursor;
pub(crate) use self::cursor::Outline;
pub use self::place::Place;
pub(crate) use self::place::{Label, Spot};
pub use self::query::Query;
pub use self::transfer_mode::TransferMode;
pub use self::vehicle::Vehicle;
pub(crate) use self::vehicle::Vehicles;
pub use self::when::When;
