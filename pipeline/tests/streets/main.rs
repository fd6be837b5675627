//! Reads small maps, links stops to them, and checks the walks that result.

mod access;
mod bad_files;
mod encodings;
mod levels;
mod linking;
mod map;
mod obstacles;
mod passages;
mod pieces;
mod raw;
mod reading;
mod real;
mod squares;
