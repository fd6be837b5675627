//! Reads small maps, links stops to them, and checks the walks that result.

mod access;
mod bad_files;
mod encodings;
mod linking;
mod map;
mod passages;
mod raw;
mod reading;
mod real;
