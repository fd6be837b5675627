//! The HTTP API, MOTIS's beside it, and a page to try it on.

mod api;
mod call;
mod connections;
mod edition;
mod http;
mod keeper;
mod metrics;
mod motis;
mod openapi;
mod page;
mod parameters;
mod pool;
mod response;
mod start;
mod state;

pub use self::page::Page;
pub use self::response::Refusal;
pub use self::start::{Config, Listening};
