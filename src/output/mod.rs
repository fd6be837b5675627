//! The forms that an answer is printed in.

mod geojson;
mod json;
mod text;
