//! A build writes only to a folder that is its own, and removes only what it wrote.

use std::fs;
use std::path::Path;

use crate::desk::{Desk, Files, files_in, small_feed};
use crate::fetch::feed;
use crate::mock::Mock;
use crate::support::{Ran, assert_has};

const HASH: &str = "0123456789abcdef0123456789abcdef";

pub fn build(desk: &Desk, name: &str, flags: &str) -> Ran {
    small_feed([name, "B", "C"]).write(&desk.path(""), "feed");
    desk.stoop(&format!("build --gtfs feed --out n --first-date 2030-01-09 --days 1 {flags}"))
}

/// A name that ends in a slash is a folder.
fn desk_with(files: &[(&str, &str)]) -> Desk {
    let desk = Desk::empty();
    for (name, content) in files {
        match name.ends_with('/') {
            true => fs::create_dir_all(desk.path("n").join(name)).unwrap(),
            false => desk.write(Path::new("n").join(name), content),
        }
    }
    desk
}

/// Checks that every command that writes fails and leaves `n` as it is, and that a build says why.
#[track_caller]
pub fn assert_untouched(desk: &Desk, message: &[&str]) {
    let state = || (files_in(&desk.path("n")), fs::read_dir(desk.path("n")).unwrap().count());
    let before = state();
    for flags in ["", "--force", "--dry-run"] {
        build(desk, "Other", flags).fails(1, message);
    }
    for command in ["shortcuts n", "shortcuts n --shard 1/1", "rollback n"] {
        desk.stoop(command).fails(1, &[]);
    }
    assert!(state() == before);
}

#[test]
fn a_stranger_s_folder_is_left_alone_whatever_its_files_are_called() {
    let part = format!("parts/{HASH}.zst");
    for files in [
        &[("parts/wheel.stl", "solid"), ("report.json", "{}"), ("shares/list.csv", "1")][..],
        &[("parts/", ""), ("notes.txt", "")],
        &[(&part, "not ours")],
        &[("parts/", ""), ("cache/lock", "4711")],
        &[("parts/wheel.stl", "solid"), ("cache/lock", "")],
        &[("parts/", ""), ("cache/lock", ""), ("report.json", "{}")],
        &[("parts/", ""), ("cache/lock", ""), ("cache/plan.json", "{}")],
        &[("parts/", ""), ("manifest.json", r#"{"name": "An app"}"#)],
        &[("parts/", ""), ("manifest.json", r#"{"format": 1, "parts": []}"#)],
        &[("parts/", ""), ("manifest.json", "not JSON")],
        &[("parts/", ""), ("cache/lock", ""), ("manifest.json", "not JSON")],
        &[("manifest.json", r#"{"format": 7}"#)],
        &[("parts/", ""), ("previous/manifest.json", "{}")],
        &[("lost+found/", ""), (".hidden", "")],
    ] {
        assert_untouched(&desk_with(files), &["n holds other files", "new or empty folder"]);
    }
}

#[test]
fn a_path_that_leads_back_to_a_stranger_s_folder_is_refused() {
    let desk = desk_with(&[("report.json", "mine")]);
    small_feed(["A", "B", "C"]).write(&desk.path(""), "feed");
    desk.stoop("build --gtfs feed --out n/new/..").fails(1, &["other files"]);
    assert_eq!(desk.text("n/report.json"), "mine");
}

#[test]
fn a_new_volume_and_the_first_traces_of_a_build_are_as_good_as_empty() {
    for files in [
        &[("lost+found/#12", "found")][..],
        &[("parts/", "")],
        &[("parts/", ""), ("cache/lock", ""), ("build.log", "it failed")],
        &[("parts/.writing-a1B2c3", "half"), ("cache/lock", ""), ("lost+found/", "")],
    ] {
        let desk = desk_with(files);
        build(&desk, "A", "--dry-run").ok();
        build(&desk, "A", "").ok();
        assert!(!desk.path("n/parts/.writing-a1B2c3").exists());
    }
}

#[test]
fn a_folder_stays_ours_after_a_first_build_that_failed() {
    let desk = Desk::empty();
    desk.write("empty.zip", "");
    desk.stoop("build --gtfs empty.zip --out n").fails(1, &["empty.zip"]);
    desk.write("n/build.log", "it failed");
    build(&desk, "A", "").ok();
}

/// The released network has no `cache/`, so only its manifest and its parts speak for it.
fn released_network() -> Desk {
    let (desk, root) = (Desk::empty(), Path::new(env!("CARGO_MANIFEST_DIR")));
    for (name, bytes) in files_in(&root.join("tests/released/format1/network")) {
        desk.write(Path::new("n").join(name), bytes);
    }
    desk
}

#[test]
fn its_parts_prove_a_network_whose_manifest_is_missing_or_damaged() {
    let whole = released_network().text("n/manifest.json");
    let renamed = whole.replace("timezone", "timezome");
    for manifest in [None, Some(""), Some("{}"), Some(&whole[..200]), Some(&renamed)] {
        let desk = released_network();
        desk.write("n/notes.txt", "mine");
        match manifest {
            Some(manifest) => desk.write("n/manifest.json", manifest),
            None => fs::remove_file(desk.path("n/manifest.json")).unwrap(),
        }
        build(&desk, "A", "--shortcuts none").ok();
        desk.stoop("verify n --queries 0").ok();
        let old = desk.path("n/parts/1ea0f5ef3296408ebc608ed36d1e0842.zst");
        assert!(!old.exists() && desk.path("n/notes.txt").exists());
    }
}

#[test]
fn a_stranger_s_file_under_one_of_our_names_is_not_overwritten() {
    for (name, removed) in [
        ("manifest.json", None),
        ("previous/manifest.json", None),
        ("previous/report.json", None),
        ("timings.json", Some("n/manifest.json")),
    ] {
        let desk = released_network();
        desk.write(Path::new("n").join(name), r#"{"name": "An app"}"#);
        removed.into_iter().for_each(|name| fs::remove_file(desk.path(name)).unwrap());
        assert_untouched(&desk, &[&format!("{name} is not stoop's")]);
    }
}

#[test]
fn other_files_in_a_network_s_folder_outlive_every_command() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    build(&desk, "First", "--shortcuts none").ok();
    let mut others = Files::new();
    for folder in ["", "parts", "cache", "cache/outgoing", "downloads", "shares", "previous"] {
        let by_hash = ["zst", "json", "zip", "pbf", "txt"].map(|kind| format!("{HASH}.{kind}"));
        let plain = ["notes.txt", ".writing-plan.txt", "mine.zst", "1-of-2.txt", "folder/file"];
        for name in by_hash.iter().map(String::as_str).chain(plain) {
            others.insert(Path::new("n").join(folder).join(name), b"{}".into());
        }
    }
    // A copy of a part under a similar name is the user's too.
    let stops = desk.manifest("n")["stops"].as_str().unwrap().to_owned();
    let part = format!("n/parts/{stops}.zst");
    others.insert(format!("n/parts/{stops}.bak").into(), desk.bytes(&part));
    desk.put(&others);

    for name in ["Second", "Third"] {
        mock.answer("200 OK", &feed(&desk, name));
        let source = format!("--gtfs {}/{name}/feed.zip --days 1", mock.origin);
        desk.stoop(&format!("build {source} --out n --time-limit 0s")).ok();
        desk.stoop("shortcuts n --shard 1/2").ok();
        assert!(!desk.stoop("shortcuts n").err.contains("damaged"));
        assert_has(&desk.stoop(&format!("build {source} --out n --offline")).ok(), &["built n"]);
    }
    desk.stoop("rollback n").ok();
    let mut files = files_in(&desk.path(""));
    for (name, bytes) in &others {
        assert_eq!(files.remove(name).as_ref(), Some(bytes), "{name:?}");
    }
    let count = |folder: &str| files.keys().filter(|name| name.starts_with(folder)).count();
    assert_eq!(["n/downloads", "n/shares", &part].map(count), [2, 0, 0], "ours are still removed");
}

/// Makes `flock` and `fsync` of a folder fail with the errors that the environment names.
#[cfg(target_os = "linux")]
const FILE_SYSTEM: &str = r#"
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
static int fail(const char *name) { return (errno = atoi(getenv(name))) ? -1 : 0; }
int flock(int file, int operation) { return fail("LOCK_ERROR"); }
int fsync(int file) {
    struct stat about;
    return fstat(file, &about) == 0 && S_ISDIR(about.st_mode) ? fail("SYNC_ERROR") : 0;
}
"#;

#[cfg(target_os = "linux")]
#[test]
fn a_file_system_without_locks_or_sync_gets_one_warning() {
    let desk = Desk::empty();
    desk.write("system.c", FILE_SYSTEM);
    let mut compiler = std::process::Command::new("cc");
    compiler.current_dir(desk.path("")).args(["-shared", "-fPIC", "-o", "system.so", "system.c"]);
    Ran::of(&mut compiler).ok();
    let run = |arguments: &str, lock: &str, sync: &str| {
        let mut program = crate::support::command(&desk.path(""), arguments);
        program.env("LD_PRELOAD", desk.path("system.so"));
        Ran::of(program.env("LOCK_ERROR", lock).env("SYNC_ERROR", sync))
    };
    let (none, eio, einval, enolck, enosys, eopnotsupp) = ("0", "5", "22", "37", "38", "95");
    let (no_locks, no_sync) = ("has no locks", "cannot sync");
    let build = "build --gtfs feed --out n --days 1 --time-limit 0s";
    for (index, (arguments, lock, sync, lacks)) in [
        (build, enolck, none, &[no_locks][..]),
        (build, none, einval, &[no_sync]),
        (build, enosys, eopnotsupp, &[no_locks, no_sync]),
        ("shortcuts n --shard 1/2", enolck, einval, &[no_sync]),
        ("shortcuts n", eopnotsupp, einval, &[no_locks, no_sync]),
        ("rollback n", enolck, enosys, &[no_locks, no_sync]),
    ]
    .into_iter()
    .enumerate()
    {
        small_feed([&index.to_string(), "B", "C"]).write(&desk.path(""), "feed");
        let ran = run(arguments, lock, sync);
        assert_eq!(ran.err.matches("warning: the file system of n").count(), 1, "{ran:?}");
        assert_has(&ran.err, lacks);
        ran.ok();
    }
    desk.stoop("verify n --queries 0").ok();
    run(build, none, eio).fails(1, &["cannot write", "os error 5"]);
}
