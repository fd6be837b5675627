//! Turns GTFS feeds and an OpenStreetMap extract into a stored network, one module a stage.
//!
//! **Nothing here is for users.** These items are public only so that `stoop` can call them, and
//! they change without notice. Depend on `stoop` instead.

pub use self::fetch::poll;

pub mod build;
pub mod city;
pub mod closure;
pub mod error;
mod fetch;
pub mod find;
pub mod findings;
pub mod gtfs;
pub mod halt;
mod hierarchy;
pub mod link;
pub mod osm;
pub mod passages;
pub mod progress;
pub mod rectangle;
pub mod settings;
pub mod shortcuts;
pub mod source;
mod store;
pub mod table;
