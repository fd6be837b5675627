//! The experiment of the Early Pruning paper, on any network.

mod chart;
mod measure;
mod queries;
mod report;
mod run;

pub use self::chart::draw;
pub use self::queries::Queries;
pub use self::run::Bench;
