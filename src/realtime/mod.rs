//! GTFS-Realtime: from the bytes of a message to the runs that it changes, and its alerts.
//!
//! ```text
//! bytes -> message -> which feed -> which run -> which calls -> their times -> Updates
//!                     feeds.rs      runs.rs      calls.rs       times.rs
//! ```

mod added;
mod alerts;
mod calls;
mod feeds;
mod findings;
mod matching;
mod message;
mod report;
mod runs;
mod selectors;
mod times;
mod trips;
mod wire;

pub(crate) use self::alerts::{Alerts, Notice};
pub(crate) use self::feeds::{Feeds, Ids};
pub(crate) use self::matching::{Matched, match_messages};
pub use self::message::Realtime;
pub use self::report::RealtimeReport;
pub(crate) use self::report::ReportJson;
pub(crate) use self::selectors::Ridden;
#[cfg(feature = "cli")]
pub(crate) use self::{feeds::feeds_named, report::State};
