//! Live data from files and addresses: reading it, and knowing which of it may be used.

mod source;
mod standing;

pub use self::source::{Defaults, Source, sources};
pub use self::standing::{Standing, first_reading, snapshot};
