//! Tests of the `stoop` program and the Makefile, as a user runs them.

#[path = "../support/mod.rs"]
mod support;

// Tools.
mod catalogue;
mod desk;
mod forms;
mod mock;
mod tunnel;

// Tests.
mod accessibility;
mod area;
mod bad_input;
mod batch;
mod bench;
mod build;
mod bundles;
mod city;
mod connections;
mod details;
mod fetch;
mod find;
mod first_date;
mod folder;
mod inspect;
mod later_versions;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod live;
mod make;
mod motis;
mod mutations;
mod passenger;
mod planning;
mod ranking;
mod rebuild;
mod released;
mod replace;
mod route;
mod rules;
#[cfg(unix)]
mod safety;
mod serve;
mod servers;
mod shards;
mod tables;
mod workflow;
