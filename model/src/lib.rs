//! What stoop's pipeline writes and its engine reads: ids, time, the timetable, graphs and the
//! stored format.
//!
//! **Nothing here is for users.** These items are public only so that `stoop` and `stoop-pipeline`
//! can share them, and they change without notice. Depend on `stoop` instead.

pub mod calendar;
pub mod clusters;
pub mod core;
pub mod coverage;
pub mod details;
pub mod direction;
pub mod geo;
pub mod graph;
pub mod hierarchy;
pub mod ids;
pub mod keyed;
pub mod land;
pub mod layout;
pub mod lock;
pub mod manifest;
pub mod mode;
pub mod names;
pub mod numbering;
pub mod part;
pub mod plane;
pub mod rows;
pub mod rulebook;
pub mod rules;
pub mod runs;
pub mod scenery;
pub mod schedule;
pub mod shapes;
pub mod simd;
pub mod snap;
pub mod stops;
pub mod streets;
pub mod sweep_label;
pub mod terms;
pub mod text;
pub mod time;
pub mod timetable;
pub mod twins;
pub mod updates;
pub mod walks;
