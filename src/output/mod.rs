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

/// A value as one line of JSON.
pub fn encode(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("plain data always encodes")
}
