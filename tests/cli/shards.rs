//! Shortcuts computed in several processes.

use crate::desk::{DEMO, Desk, files_in};
use crate::support::{Ran, assert_has, command};

fn run_shards(desk: &Desk, shards: &[&str]) {
    std::thread::scope(|scope| {
        for shard in shards {
            scope.spawn(move || desk.stoop(&format!("shortcuts n --shard {shard}")).ok());
        }
    });
}

#[test]
fn shards_merge_into_the_parts_of_a_plain_build() {
    for first in ["--time-limit 0s", "--shortcuts none"] {
        let desk = Desk::with_demo();
        desk.stoop(&format!("build {DEMO} --out n {first}")).ok();
        let before = desk.published("n");
        run_shards(&desk, &["1/3", "2/3", "3/3"]);
        assert!(desk.published("n") == before);
        let merged = desk.stoop(&format!("build {DEMO} --out n"));
        assert_eq!(merged.err.matches("100% was done before").count(), 1, "{}", merged.err);
        assert!(desk.published("n") == desk.published("demo"));
        assert!(files_in(&desk.path("n/shares")).is_empty());
    }
}

#[test]
fn complete_shards_are_merged_without_the_streets() {
    let desk = Desk::with_demo();
    desk.stoop(&format!("build {DEMO} --out n --time-limit 0s")).ok();
    run_shards(&desk, &["1/2", "2/2"]);
    let hierarchy = desk.manifest("n")["modes"][0]["hierarchy"].take();
    let part = desk.path(format!("n/parts/{}.zst", hierarchy.as_str().unwrap()));
    std::fs::rename(&part, desk.path("aside")).unwrap();
    desk.stoop("shortcuts n").ok();
    std::fs::rename(desk.path("aside"), &part).unwrap();
    assert!(desk.published("n") == desk.published("demo"));
}

#[test]
fn missing_overlapping_and_damaged_shards_are_made_up_for() {
    let desk = Desk::with_demo();
    desk.stoop(&format!("build {DEMO} --out n --time-limit 0s")).ok();
    run_shards(&desk, &["1/2", "1/3", "2/3"]);
    let mut bytes = desk.bytes("n/shares/2-of-3.zst");
    bytes[40] ^= 1;
    desk.write("n/shares/2-of-3.zst", bytes);
    assert_has(&desk.stoop("shortcuts n").err, &["2-of-3.zst is damaged", "was done before"]);
    assert!(desk.published("n") == desk.published("demo"));
}

#[test]
fn the_shards_of_another_timetable_are_never_merged() {
    let desk = Desk::with_demo();
    desk.stoop(&format!("build {DEMO} --out n --change-time 3min --time-limit 0s")).ok();
    run_shards(&desk, &["1/1"]);
    assert!(!desk.stoop(&format!("build {DEMO} --out n")).err.contains("was done before"));
    assert!(desk.published("n") == desk.published("demo"));
}

#[test]
fn a_shard_is_checked_before_any_work() {
    let desk = Desk::empty();
    for shard in ["0/2", "3/2", "2", "a/b"] {
        desk.stoop(&format!("shortcuts n --shard {shard}")).fails(2, &["I from 1 to N"]);
    }
    Ran::of(&mut command(&desk.path(""), "shortcuts n --shard 1/2")).fails(1, &["not a network"]);
}
