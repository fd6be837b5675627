//! Which stages a rebuild runs, and that its result is that of a fresh build.

use zip::CompressionMethod;

use crate::desk::{Desk, files_in, zipped};
use crate::support::{Ran, assert_has};

/// Thursday to Monday, with the rides of the days before and after.
const WEEK: &str = "--gtfs feed --osm streets.osm.pbf --first-date 2030-01-10 --days 5";

fn built() -> Desk {
    let desk = Desk::with_demo();
    desk.unpack_feed("feed");
    desk.stoop(&format!("build {WEEK} --out n")).ok();
    desk
}

/// The stages of which a build says `deed`.
fn stages(ran: &Ran, deed: &str) -> Vec<String> {
    let lines = ran.err.lines().filter_map(|line| line.split_once(": "));
    lines.filter(|(_, rest)| rest.starts_with(deed)).map(|(stage, _)| stage.into()).collect()
}

/// Rebuilds `n`, and checks it against the dry run before it and a fresh build. Returns the stages
/// before the shortcuts that ran, the first date of each ULTRA stage that ran, and the log.
#[track_caller]
fn rebuild(desk: &Desk, flags: &str) -> (String, String, String) {
    let before = files_in(&desk.path("n"));
    let plan = desk.stoop(&format!("build {flags} --out n --dry-run"));
    assert!(files_in(&desk.path("n")) == before, "the dry run has changed a file");
    let ran = desk.stoop(&format!("build {flags} --out n"));
    assert_eq!((plan.status, ran.status), (Some(0), Some(0)), "{}", ran.err);
    assert_eq!(stages(&plan, "would run"), stages(&ran, "ran in"));
    assert_eq!(stages(&plan, "reused"), stages(&ran, "reused"));

    let _ = std::fs::remove_dir_all(desk.path("fresh"));
    desk.stoop(&format!("build {flags} --out fresh")).ok();
    assert!(desk.published("n") == desk.published("fresh"));
    let (shortcuts, others): (Vec<_>, Vec<_>) =
        stages(&ran, "ran in").into_iter().partition(|stage| stage.contains("ULTRA"));
    let dates =
        shortcuts.iter().filter_map(|stage| Some(&stage.strip_prefix("ULTRA for 2030-")?[..5]));
    (others.join(" "), dates.collect::<Vec<_>>().join(" "), ran.err)
}

const EVERY_DATE: &str = "01-10 01-11 01-12 01-13 01-14";

#[test]
fn an_unchanged_rebuild_runs_no_stage_whatever_the_files_are_called() {
    let desk = built();
    desk.write("other.pbf", desk.bytes("streets.osm.pbf"));
    let (others, dates, log) = rebuild(&desk, &WEEK.replace("streets.osm", "other"));
    assert_eq!((&*others, &*dates), ("", ""));
    assert_has(&log, &["closure: reused (same hierarchy, stops and threshold)"]);
}

#[test]
fn a_feed_that_is_packed_anew_is_read_and_nothing_else_runs() {
    let desk = built();
    for method in [CompressionMethod::Stored, CompressionMethod::Deflated] {
        desk.write("feed.zip", zipped(&desk.path("feed"), method));
        let (others, dates, log) = rebuild(&desk, &WEEK.replace("feed", "feed.zip"));
        assert_eq!((&*others, &*dates), ("gtfs", ""));
        assert_has(&log, &["(new feeds)"]);
    }
}

#[test]
fn a_changed_sunday_recomputes_only_the_dates_that_touch_it() {
    let desk = built();
    desk.append("feed/trips.txt", "1,sunday,extra,Airport,0\n");
    desk.append(
        "feed/stop_times.txt",
        "extra,12:00:00,12:00:00,30,1\nextra,12:09:00,12:09:00,90,2\n",
    );
    let (others, dates, log) = rebuild(&desk, WEEK);
    assert_eq!((&*others, &*dates), ("gtfs", "01-12 01-13"));
    assert_has(&log, &["(new service)"]);
}

#[test]
fn a_moved_stop_is_linked_again_without_reading_the_streets() {
    let desk = built();
    desk.write("feed/stops.txt", desk.text("feed/stops.txt").replace("39.498616", "39.499616"));
    let (others, dates, _) = rebuild(&desk, WEEK);
    assert_eq!((&*others, &*dates), ("gtfs link hierarchy closure rules", EVERY_DATE));
}

#[test]
fn each_setting_runs_only_the_stages_that_depend_on_it() {
    let (desk, mut flags) = (built(), WEEK.to_owned());
    for (flag, expected) in [
        (" --closure 2min", ("closure", "")),
        (" --change-time 1min", ("", EVERY_DATE)),
        (" --walk-speed 4", ("link hierarchy closure rules", EVERY_DATE)),
    ] {
        flags += flag;
        let (others, dates, _) = rebuild(&desk, &flags);
        assert_eq!((&*others, &*dates), expected, "{flag}");
    }
}

#[test]
fn a_window_that_rolls_on_computes_only_the_service_that_is_new() {
    let desk = Desk::with_demo();
    let from = |date| {
        format!("--gtfs gtfs.zip --osm streets.osm.pbf --first-date 2030-01-{date} --days 1")
    };
    desk.stoop(&format!("build {} --out n", from("08"))).ok();
    assert_eq!(rebuild(&desk, &from("09")).1, "");
    assert_eq!(rebuild(&desk, &from("10")).1, "01-11");
    rebuild(&desk, &from("16"));
    let parts = |network: &str| files_in(&desk.path(network).join("parts"));
    assert!(parts("n") == parts("fresh"), "parts that nothing refers to are still there");
}

#[test]
fn the_window_starts_today() {
    let desk = Desk::with_demo();
    let today = || stoop::jiff::Timestamp::now().in_tz("Europe/Lisbon").unwrap().date().to_string();
    let before = today();
    desk.stoop("build --gtfs gtfs.zip --out n --shortcuts none").ok();
    let first = &desk.manifest("n")["statistics"]["date"];
    assert!(*first == before || *first == today(), "{first}");
}

#[test]
fn a_damaged_part_is_made_again() {
    let desk = built();
    let part = desk.manifest("n")["modes"][0]["closure"]["part"].as_str().unwrap().to_owned();
    desk.write(format!("n/parts/{part}.zst"), "rot");
    let (others, _, log) = rebuild(&desk, WEEK);
    assert_eq!(others, "closure");
    assert_has(&log, &["the earlier result is damaged"]);
}

#[test]
fn a_dry_run_makes_no_folder() {
    let desk = Desk::with_demo();
    assert_has(
        &desk.stoop("build --gtfs gtfs.zip --out n --dry-run").err,
        &["gtfs: would run (no earlier result)"],
    );
    assert!(!desk.path("n").exists());
}

#[test]
fn a_rebuild_keeps_a_number_to_its_last_digit() {
    let desk = built();
    // The quick way to parse it ends one step below.
    let with_number = |text: String| {
        let line = |line: &str| match line.split_once("\"milliseconds\": ") {
            Some((key, rest)) => format!(
                "{key}\"milliseconds\": 0.24025000000000002{}",
                if rest.ends_with(',') { "," } else { "" }
            ),
            None => line.into(),
        };
        text.lines().map(line).collect::<Vec<_>>().join("\n")
    };
    for name in files_in(&desk.path("n/cache")).into_keys() {
        if name.extension().is_some_and(|extension| extension == "json") {
            let path = format!("n/cache/{}", name.display());
            desk.write(&path, with_number(desk.text(&path)));
        }
    }
    desk.stoop(&format!("build {WEEK} --out n")).ok();
    assert_has(&desk.text("n/timings.json"), &["0.24025000000000002"]);
}
