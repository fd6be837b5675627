//! Tests of the answers: against a brute-force oracle, in scenarios, and on real cities.

#[path = "../support/mod.rs"]
mod support;

// Tools.
mod oracle;
mod plane;
mod random;
mod replay;
mod town;
mod trial;
mod world;

// Tests.
mod advice;
mod allocation;
mod coordinates;
mod drawing;
mod edges;
mod exactness;
mod exported;
mod land;
mod library;
mod modes;
mod nights;
mod plain;
mod reach;
mod real;
mod sabotage;
mod scenarios;
mod tools;
mod windows;
