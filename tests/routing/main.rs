//! Tests of the answers: against a brute-force oracle, in scenarios, and on real cities.

#[path = "../support/mod.rs"]
mod support;

// Tools.
mod edits;
mod oracle;
mod plane;
mod random;
mod random_live;
mod random_rules;
mod replay;
mod town;
mod transfers;
mod travel_times;
mod trial;
mod world;

// Tests.
mod advice;
mod alerts;
mod allocation;
mod boards;
mod coordinates;
mod drawing;
mod edges;
mod end_walks;
mod exactness;
mod exported;
mod land;
mod library;
mod live;
mod live_scenarios;
mod modes;
mod nights;
mod places;
mod plain;
mod plan_scenarios;
mod plans;
mod reach;
mod real;
mod real_live;
mod real_plans;
mod real_rules;
mod rules;
mod sabotage;
mod scenarios;
mod seats;
mod shapes;
mod tools;
mod wheelchairs;
mod windows;
