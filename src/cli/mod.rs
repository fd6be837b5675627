//! The command line. It is public only so that the `stoop` program can call it, and is no part of
//! the API.

mod accessibility;
mod bench;
mod build;
mod console;
mod departures;
mod export;
mod find;
mod info;
mod isochrone;
mod live;
mod matrix;
mod options;
mod pipeline;
mod places;
mod plan;
mod program;
mod rollback;
mod route;
mod saving;
mod serve;
mod shortcuts;
mod stops;
mod verify;

pub use self::program::{main, run_program};
