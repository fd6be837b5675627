//! The forms in which answers are printed. Fields of JSON may be added, and are never removed or
//! changed.

mod geojson;
mod json;
mod text;

#[cfg(feature = "cli")]
pub use self::{
    geojson::{AnswerMap, IsochronesJson},
    json::AnswerJson,
};
