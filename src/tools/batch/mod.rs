//! Many queries on all cores.
//!
//! Laying out a date takes as long as some hundred queries, and only so many dates are kept. So
//! queries are answered date by date, whatever their order, and their answers are put back in order.

mod by_date;
mod format;
mod job;
mod query_file;
mod reorder;

pub use self::format::Format;
pub use self::job::Batch;
#[cfg(feature = "cli")]
pub(super) use self::query_file::QueryFile;
