//! Whole jobs that are done with a network: what the commands do, callable from Rust.

mod columns;
mod info;
mod info_text;
mod stops;

#[cfg(feature = "build")]
mod building;
#[cfg(feature = "build")]
mod monitor;

#[cfg(feature = "tools")]
mod batch;
#[cfg(feature = "tools")]
mod cell;
#[cfg(feature = "tools")]
mod export;
#[cfg(feature = "tools")]
mod file_kind;
#[cfg(feature = "tools")]
mod files;
#[cfg(feature = "tools")]
mod frame;
#[cfg(feature = "tools")]
mod matrix;
#[cfg(feature = "tools")]
mod ordered;
#[cfg(feature = "tools")]
pub(crate) mod parse;
#[cfg(feature = "tools")]
mod points;
#[cfg(feature = "tools")]
mod sample;
#[cfg(feature = "tools")]
mod summary;
#[cfg(feature = "tools")]
mod verify;

#[cfg(feature = "cli")]
pub(crate) mod bench;
#[cfg(feature = "cli")]
pub(crate) mod live;
#[cfg(feature = "cli")]
mod log;
#[cfg(feature = "cli")]
pub(crate) mod serving;
#[cfg(feature = "cli")]
pub(crate) mod sites;
#[cfg(feature = "cli")]
pub(crate) mod tiles;

#[cfg(feature = "tools")]
pub use self::{
    batch::{Batch, Format},
    export::Export,
    frame::{Column, Frame, Labelled},
    matrix::{Decay, Matrix},
    parse::parse_duration,
    points::Points,
    summary::Summary,
    verify::Verify,
};
#[cfg(feature = "build")]
pub use self::{building::Build, monitor::Monitor};
#[cfg(feature = "cli")]
pub(crate) use self::{
    columns::columns,
    files::write_file,
    frame::FileFormat,
    info::InfoJson,
    info_text::shortcut_lines,
    log::{tell, warn},
    stops::StopJson,
};
pub use self::{info::Info, stops::StopMatch};
#[cfg(feature = "cli")]
pub(crate) use crate::engine::Listing;
