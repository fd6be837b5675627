//! `stoop bench`. Only its counts are checked, never its times.

use serde_json::Value;

use crate::desk::{Desk, array, assert_fields};
use crate::support::{GRID, assert_has, csv_rows};

fn results(desk: &Desk, flags: &str) -> Vec<Value> {
    array(&desk.stoop(&format!("bench demo {flags} --format json")).json()["results"]).into()
}

#[test]
fn the_six_variants_run_with_pruning_off_and_on() {
    let desk = Desk::with_demo();
    let results = results(&desk, "--queries 20");
    assert_eq!(
        results.iter().map(|r| r["algorithm"].as_str().unwrap()).collect::<Vec<_>>(),
        GRID[..2].concat()
    );
    for result in &results {
        assert_eq!(result["queries"], 20);
        assert_fields(&result["on"], "mean_ms median_ms p99_ms");
        let [on, off] = ["on", "off"].map(|side| result[side]["edges_relaxed"].as_u64().unwrap());
        assert!(on < off, "pruning saves nothing in {result}");
    }
    assert_has(&desk.stoop("bench demo --queries 5").ok(), &["ubm-raptor", "changed no answer"]);
}

#[test]
fn written_queries_depend_on_the_seed_alone_and_can_be_read_back() {
    let desk = Desk::with_demo();
    let written = |flags: &str, file: &str| {
        results(&desk, &format!("{flags} --algorithms ultra-raptor,mr --write-queries {file}"));
        csv_rows(desk.path(file))
    };
    let first = written("--queries 10 --seed 3", "first.csv");
    assert_eq!(first.len(), 10);
    assert!(first.iter().all(|row| row[row.len() - 1] == row[row.len() - 2]));
    assert_eq!(written("--queries 10 --seed 3", "same.csv"), first);
    assert_ne!(written("--queries 10 --seed 4", "other.csv"), first);
    assert_eq!(written("--read-queries first.csv", "again.csv"), first);
    assert_eq!(desk.stoop("route demo --batch first.csv").ok().matches("\"journeys\"").count(), 10);
}

#[test]
fn a_sweep_measures_each_threshold_and_leaves_the_network_alone() {
    let desk = Desk::with_demo();
    let before = desk.published("demo");
    let flags = "--queries 5 --algorithms raptor --closure-sweep 2min,4min --svg chart.svg";
    desk.write("out.csv", desk.stoop(&format!("bench demo {flags} --format csv")).ok());
    assert!(desk.text("out.csv").starts_with("network,algorithm,queries,closure_threshold,edges,"));
    let rows = csv_rows(desk.path("out.csv"));
    assert_eq!(rows.iter().map(|row| &row[3]).collect::<Vec<_>>(), ["120", "240"]);
    assert_has(&desk.text("chart.svg"), &["<svg", "raptor", "</svg>"]);
    assert!(desk.published("demo") == before);

    desk.stoop(
        "build --gtfs gtfs.zip --osm streets.osm.pbf --out n --closure 4min --shortcuts none",
    )
    .ok();
    assert_eq!(rows[1][4], desk.manifest("n")["modes"][0]["closure"]["edges"].to_string());
}

#[test]
fn what_cannot_be_measured_is_an_error() {
    let desk = Desk::with_demo();
    desk.stoop("bench demo --queries 0").fails(2, &["--queries"]);
    desk.stoop("bench demo --date 2001-01-01").fails(1, &["2024-01-01 to 2099-12-31"]);
    desk.stoop("bench demo --date 2030-07-01 --algorithms ubm-raptor").fails(1, &["shortcuts"]);
}
