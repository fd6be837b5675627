//! Travel times from many places to many, and the accessibility that follows from them.

mod accessibility;
mod cells;
mod decay;
mod job;
mod searches;
mod table;

pub use self::decay::Decay;
pub use self::job::Matrix;
