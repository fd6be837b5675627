//! The one error type, and the candidates that it carries for a name that is not clear.

mod candidate;
mod failure;

pub use self::candidate::{Candidate, Line};
pub(crate) use self::failure::Result;
pub use self::failure::{Error, ErrorKind};
