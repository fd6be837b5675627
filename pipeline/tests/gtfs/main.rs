//! Tests of the GTFS stage and its table reader.

mod details;
mod forms;
mod limits;
mod meaning;
mod mutations;
mod packing;
mod passages;
mod real_feeds;
mod refusals;
mod repairs;
mod support;
mod table;
