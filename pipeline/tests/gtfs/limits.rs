//! Feeds at and beyond the limits.

use stoop_model::timetable::MOST_CALLS;
use stoop_pipeline::gtfs::fingerprint;

use crate::support::{Feed, View, as_zip, assert_has, lenient, message, read, read_zip};

/// Overwrites the unpacked size that a zip's directory states for `stop_times.txt`.
fn with_stated_size(mut zip: Vec<u8>, size: u32) -> Vec<u8> {
    let name = zip.windows(14).rposition(|bytes| bytes == b"stop_times.txt").unwrap();
    zip[name - 22..name - 18].copy_from_slice(&size.to_le_bytes());
    zip
}

#[track_caller]
fn assert_refused(zip: &[u8], parts: &[&str]) {
    assert_has(&message(read_zip(zip)), parts);
    assert_has(&message(as_zip(zip, |source| fingerprint(&source.path, &[]))), parts);
}

#[test]
fn a_zip_bomb_is_refused_whatever_size_it_states() {
    let bomb = Feed::clean().add("stop_times.txt", &"\n".repeat(20 << 20)).zipped();
    assert_refused(&bomb, &["stop_times.txt", "zip bomb"]);
    assert_refused(&with_stated_size(bomb, 1000), &["stop_times.txt", "size"]);
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let folder = tempfile::tempdir().unwrap();
    let source = Feed::clean().write(folder.path(), "feed");
    // The file is sparse, so it takes no disk.
    let file = std::fs::File::create(source.path.join("stops.txt")).unwrap();
    file.set_len((2 << 30) + 1).unwrap();
    assert_has(&message(fingerprint(&source.path, &[])), &["stops.txt", "limit of 2 GiB"]);
    assert_has(&message(read(&[source], &lenient())), &["stops.txt", "limit of 2 GiB"]);
}

#[test]
fn a_long_line() {
    let feed = Feed::clean().add("trips.txt", &"x".repeat(300_000));
    assert_has(&feed.error(), &["trips.txt, line 5", "longer than the limit"]);
}

#[test]
fn a_trip_with_too_many_stops() {
    let trip = |stops| Feed::clean().trip(&vec!["A 8:00"; stops].join(", "));
    assert_eq!(trip(MOST_CALLS).read().runs("X").len(), 1);
    assert_has(&trip(MOST_CALLS + 1).error(), &["stop_times.txt, line 4010", "\"X\"", "4,000"]);
}

#[test]
fn a_trip_that_runs_for_too_long() {
    assert_eq!(Feed::clean().trip("A 8:00, B 240:00").read().runs("X"), ["A 8:00, B 240:00"]);
    let late = Feed::clean().trip("A 8:00, B 99999:00").read();
    assert_eq!(late.findings(), ["time_out_of_range stop_times.txt:11"]);
    let repeated = Feed::clean().add("frequencies.txt", "Fé,8:00,99999:00,1").read();
    assert_eq!(repeated.findings(), ["time_out_of_range frequencies.txt:4"]);
    assert_eq!(repeated.runs("Fé").len(), 7);
}

#[test]
fn frequencies_that_expand_too_far() {
    let feed = Feed::clean().trip(&vec!["A 8:00"; 3000].join(", "));
    let error = feed.add("frequencies.txt", "X,0:00,24:00,1").error();
    assert_has(
        &error,
        &["frequencies.txt", "stop events, over the limit of 9,5", "\"X\" alone has 259,200,000"],
    );
}

#[test]
fn station_transfers_that_expand_too_far() {
    let platforms: Vec<_> = (0..5000).map(|n| format!("P{n},,41,-8,0,S")).collect();
    let feed = Feed::clean().add("stops.txt", &platforms.join("\n")).add("transfers.txt", "S,S,3");
    assert_has(&feed.error(), &["transfers.txt, line 4", "limit of 1,000,300"]);
}

#[test]
fn a_trip_may_run_every_second_of_a_day_but_not_of_a_week() {
    let until = |end| {
        Feed::clean().trip("A 0:00, B 0:01").add("frequencies.txt", &format!("X,0:00,{end},1"))
    };
    assert_eq!(until("24:00").read().timetable.trips.len(), 4);
    assert_has(&until("168:00").error(), &["frequencies.txt", "runs, over the limit of 103,000"]);
}
