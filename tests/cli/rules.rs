//! Rules and the limits of a query on the command line, on a network of each format.

use std::path::Path;

use serde_json::Value;
use stoop_model::manifest::FORMAT;

use crate::desk::{Desk, array, files_in};
use crate::support::assert_has;

const TO_NORTH: &str = "route network --from West --to North --depart 2030-01-09T07:55";

fn released(format: u64) -> Desk {
    let (desk, folder) = (Desk::empty(), format!("tests/released/format{format}"));
    desk.put(&files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)));
    desk
}

fn walks(answer: &Value) -> Vec<u64> {
    array(&answer["journeys"])
        .iter()
        .map(|journey| journey["walk_seconds"].as_u64().unwrap())
        .collect()
}

#[test]
fn another_change_time_or_a_limit_on_walks_goes_without_shortcuts() {
    for desk in (1..=FORMAT).map(released) {
        let ask = |flags: &str| desk.stoop(&format!("{TO_NORTH} --format json {flags}")).json();
        assert_eq!(ask("--change-time 20s --max-walk 72h"), ask(""));
        let (hurried, near) = (ask("--change-time 0s"), ask("--max-walk 10min"));
        assert_eq!([&hurried["algorithm"], &near["algorithm"]], ["bounded-mcr"; 2]);
        assert!(walks(&ask("--algorithm mcr")).iter().any(|&walk| walk > 600));
        assert!(!walks(&near).is_empty() && walks(&near).iter().all(|&walk| walk <= 600));
        desk.stoop(&format!("{TO_NORTH} --max-walk 10min --algorithm ubm-raptor"))
            .fails(2, &["cannot limit the walks", "bounded-mcr"]);
        desk.stoop(&format!("{TO_NORTH} --change-time 1min --algorithm ultra-raptor"))
            .fails(2, &["another change time"]);
    }
}

#[test]
fn an_export_says_which_rules_it_leaves_out() {
    let export = "export network --date 2030-01-09 --out x";
    let ran = released(3).stoop(export);
    assert_has(
        &ran.err,
        &["rules for routes and trips at 2 stops are left out", "of 1 transfer are left out"],
    );
    assert!(!released(2).stoop(export).err.contains("left out"));
}
