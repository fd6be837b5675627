//! Published feeds, which cannot be shipped. `STOOP_DATA` names a folder of them, whose `README.md`
//! has a table with the columns feed, stops served, date, trips and stop events.

use std::path::PathBuf;

use jiff::civil::Date;
use stoop_pipeline::findings::Action;
use stoop_pipeline::gtfs::{FeedSource, Options, Transit};

use crate::support::{assert_has, read};

/// A feed's path, a date, and its trips and stop events on that date before anything is dropped.
fn listed(row: &str) -> Option<(&str, Date, (u64, u64))> {
    let cells: Vec<_> = row.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
    let count = |index: usize| cells.get(index)?.replace(',', "").parse().ok();
    Some((cells.get(1)?, cells.get(3)?.parse().ok()?, (count(4)?, count(5)?)))
}

fn work_on(transit: &Transit, date: Date) -> (u64, u64) {
    let timetable = &transit.timetable;
    let work = timetable.work_on(&timetable.work_per_service(None), [date]);
    (work.runs, work.stop_events)
}

#[test]
#[ignore = "needs STOOP_DATA"]
fn published_feeds_have_their_listed_counts_or_a_finding_that_explains_the_difference() {
    let folder = PathBuf::from(std::env::var_os("STOOP_DATA").expect("STOOP_DATA names a folder"));
    let readme = std::fs::read_to_string(folder.join("README.md")).unwrap();
    let feeds: Vec<_> = readme.lines().filter_map(listed).collect();
    assert!(!feeds.is_empty(), "the README lists no feed");
    for (name, date, expected) in feeds {
        let source = FeedSource::new(name, folder.join(name));
        let transit = match read(&[source], &Options::default()) {
            Ok(transit) => transit,
            Err(error) => {
                assert_has(&error.to_string(), &["flex", "has no fixed-route service"]);
                continue;
            }
        };
        let (found, report) = (work_on(&transit, date), &transit.reports[0]);
        println!("{}", report.summary().join("\n"));
        if found != expected {
            println!("  trips and stop events on {date}: {found:?}, listed as {expected:?}");
            assert!(found.0 <= expected.0 && found.1 <= expected.1, "{name} has gained service");
            let drops = report.findings.iter().filter(|finding| finding.action == Action::Dropped);
            let mut files = drops.flat_map(|finding| &finding.examples).map(|case| &*case.file);
            let holds_service =
                |file| ["trips.txt", "stop_times.txt", "frequencies.txt"].contains(&file);
            assert!(files.any(holds_service), "{name} has lost service in silence");
        }
    }
}
