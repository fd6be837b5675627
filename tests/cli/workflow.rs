//! The Snakemake workflow, with the program that `STOOP_SNAKEMAKE` names.

use std::path::Path;
use std::process::Command;

use crate::desk::{Desk, files_in, small_feed};
use crate::support::{Ran, assert_has};

fn snakemake(desk: &Desk, config: &[&str]) -> Ran {
    let program = std::env::var_os("STOOP_SNAKEMAKE").unwrap_or("snakemake".into());
    let snakefile = Path::new(env!("CARGO_MANIFEST_DIR")).join("pipeline/Snakefile");
    let mut workflow = Command::new(program);
    workflow.current_dir(desk.path("")).arg("--snakefile").arg(snakefile);
    workflow.args(["--printshellcmds", "--cores", "2", "--config", "city=my town.toml"]);
    Ran::of(workflow.args(config).arg(concat!("stoop=", env!("CARGO_BIN_EXE_stoop"))))
}

fn small_town() -> Desk {
    let desk = Desk::empty();
    small_feed(["A", "B", "C"]).write(&desk.path(""), "feed");
    desk.write("my town.toml", "gtfs = 'feed'\nfirst_date = 2030-01-09\ndays = 1");
    desk
}

#[test]
#[ignore = "needs STOOP_SNAKEMAKE"]
fn the_workflow_gives_the_parts_of_a_plain_build() {
    let desk = Desk::with_demo();
    desk.write(
        "my town.toml",
        "gtfs = 'gtfs.zip'\nosm = 'streets.osm.pbf'\nfirst_date = 2030-01-09",
    );
    for expected in ["100% was done before", "ULTRA for 2030-01-09 and 2 more: reused"] {
        let ran = snakemake(&desk, &["out=n", "shards=3", "flags=--days 1"]);
        assert_has(&ran.err, &[expected, "mem_mb=8000", "runtime=240"]);
        ran.ok();
        assert!(desk.published("n") == desk.published("demo"));
    }
}

#[test]
#[ignore = "needs STOOP_SNAKEMAKE"]
fn any_folder_and_the_flags_that_the_jobs_set_themselves_can_be_given() {
    let desk = small_town();
    desk.stoop("build 'my town.toml' --out plain --shortcuts earliest").ok();
    for (out, flags) in [
        ("net/", "--time-limit 1h --threads 2 --offline --shortcuts earliest"),
        ("-a {b}/./c//", "--shortcuts=earliest --offline=false --threads=2 --time-limit=1h"),
    ] {
        let (setting, flags) = (format!("out={out}"), format!("flags={flags}"));
        let ran = snakemake(&desk, &[&setting, &flags, "shards=1", "mem_mb=123", "runtime=2h"]);
        let shard = "--shortcuts=earliest --time-limit=1h --shard 1/1 --threads 2";
        assert_has(&ran.err, &[shard, "100% was done before"]);
        for resource in ["mem_mb=123", "runtime=120"] {
            let jobs = ran
                .err
                .lines()
                .filter(|line| line.contains("resources: ") && line.contains(resource));
            assert_eq!(jobs.count(), 3, "{}", ran.err);
        }
        ran.ok();
        assert!(desk.published(out) == desk.published("plain"));
    }
}

#[test]
#[ignore = "needs STOOP_SNAKEMAKE"]
fn a_workflow_that_fails_removes_nothing_of_the_user_s() {
    let desk = small_town();
    for name in ["n/parts/wheel.stl", "n.work/published", "n.work/notes.txt"] {
        desk.write(name, "mine");
    }
    let mine = || ["n", "n.work"].map(|folder| files_in(&desk.path(folder)));
    let before = mine();
    for (setting, cause) in [
        ("shards=1", "n holds other files"),
        ("shards=0", "shards must be a whole number"),
        ("flags=--dry-run", "stoop build --dry-run"),
    ] {
        let ran = snakemake(&desk, &["out=n", setting]);
        assert!(ran.status != Some(0) && format!("{ran:?}").contains(cause), "{ran:?}");
        assert!(mine() == before);
    }
}
