//! An input beyond a limit is refused before memory is spent on it, and one within builds.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use stoop_fixtures::pbf::{Node, Writer};
use zip::write::SimpleFileOptions;

use crate::desk::{Desk, small_feed};
use crate::support::{Feed, Ran};

/// Room for a small build, but not for unpacking or expanding a feed that is over a limit.
const CAP_KIB: u32 = 300 << 10;

fn build_under_cap(desk: &Desk, feed: &str) -> Ran {
    let script =
        format!("ulimit -v {CAP_KIB} && exec \"$0\" build --gtfs {feed} --out n --threads 1");
    let mut shell = Command::new("sh");
    Ran::of(shell.current_dir(desk.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_stoop")]))
}

fn desk_with(change: impl FnOnce(&mut Feed)) -> Desk {
    let (desk, mut feed) = (Desk::empty(), small_feed(["A", "B", "C"]));
    change(&mut feed);
    feed.write(&desk.path(""), "feed");
    desk
}

fn lengthen_trip(feed: &mut Feed, calls: usize) {
    (3..calls)
        .for_each(|call| feed.row("stop_times", format!("t,{call},{},9:00,9:00,0,0", call % 3)));
}

#[test]
fn an_endless_calendar_is_cut_and_builds_under_the_cap() {
    let desk = desk_with(|feed| {
        feed.row("calendar", "ever,1,1,1,1,1,1,1,00010101,99991231");
        feed.row("trips", "u,r,ever");
        feed.row("stop_times", "u,1,0,8:00,8:00,0,0\nu,2,1,9:00,9:00,0,0");
    });
    build_under_cap(&desk, "feed").ok();
    assert_eq!(desk.manifest("n")["dates"]["last"], "2199-12-31");
}

#[test]
fn an_oversized_file_or_line() {
    let desk = desk_with(|_| ());
    // The file is sparse, so it takes no space.
    let stops = File::options().append(true).open(desk.path("feed/stops.txt")).unwrap();
    stops.set_len((2 << 30) + 1).unwrap();
    build_under_cap(&desk, "feed").fails(1, &["stops.txt", "limit of 2 GiB"]);
    stops.set_len(400 << 20).unwrap();
    build_under_cap(&desk, "feed").fails(1, &["stops.txt", "longer than the limit"]);
}

#[test]
fn a_zip_bomb() {
    let desk = desk_with(|_| ());
    let mut zip = zip::ZipWriter::new(File::create(desk.path("bomb.zip")).unwrap());
    for entry in fs::read_dir(desk.path("feed")).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        zip.start_file(&name, SimpleFileOptions::default()).unwrap();
        zip.write_all(&fs::read(entry.path()).unwrap()).unwrap();
        if name == "stop_times.txt" {
            let rows = "\n".repeat(1 << 20);
            (0..320).for_each(|_| zip.write_all(rows.as_bytes()).unwrap());
        }
    }
    zip.finish().unwrap();
    build_under_cap(&desk, "bomb.zip").fails(1, &["stop_times.txt", "zip bomb"]);
}

#[test]
fn a_trip_with_too_many_stops() {
    let desk = desk_with(|feed| lengthen_trip(feed, 4001));
    build_under_cap(&desk, "feed").fails(1, &["stop_times.txt", "4,000"]);
}

#[test]
fn frequencies_that_expand_too_far() {
    let desk = desk_with(|feed| {
        lengthen_trip(feed, 3000);
        feed.row("frequencies", "t,0:00,24:00,1");
    });
    build_under_cap(&desk, "feed").fails(1, &["frequencies.txt", "limit of 9,500,000"]);
}

#[test]
fn station_transfers_that_expand_too_far() {
    let desk = desk_with(|feed| {
        feed.row("stops", "S,Station,39.5,-20,1,");
        (0..5000).for_each(|platform| feed.row("stops", format!("p{platform},P,39.5,-20,0,S")));
        feed.row("transfers", "S,S,3,,");
    });
    build_under_cap(&desk, "feed").fails(1, &["transfers.txt", "limit of 1,000,100"]);
}

#[test]
fn a_small_feed_with_tens_of_millions_of_runs() {
    let desk = desk_with(|feed| {
        (0..20).for_each(|second| feed.row("frequencies", format!("t,0:00:{second:02},230:00,1")));
    });
    build_under_cap(&desk, "feed").fails(1, &["frequencies.txt", "over the limit"]);
}

#[test]
fn frequencies_at_their_limit_build_under_the_cap() {
    let desk = desk_with(|feed| feed.row("frequencies", "t,0:00,28:00,1"));
    build_under_cap(&desk, "feed").ok();
    assert_eq!(desk.manifest("n")["statistics"]["trips"], 100_800);
}

#[test]
fn a_small_extract_with_tens_of_millions_of_nodes() {
    let desk = desk_with(|_| ());
    let nodes: Vec<_> =
        (0..8_000).map(|id| Node { id, lat: 39.5, lon: -20.0, tags: vec![] }).collect();
    let mut writer = Writer::new(Vec::new()).unwrap();
    let header = Writer::new(Vec::new()).unwrap().finish().unwrap();
    writer.nodes(&nodes).unwrap();
    let block = writer.finish().unwrap().split_off(header.len());
    desk.write("dense.pbf", [header, block.repeat(10_000)].concat());
    build_under_cap(&desk, "feed --osm dense.pbf")
        .fails(1, &["dense.pbf", "nodes", "over the limit"]);
}

#[test]
fn crowded_stops_build_and_their_walks_are_the_shortest() {
    let station = desk_with(|feed| {
        feed.row("stops", "S,Station,39.5,-20,1,");
        for platform in 0..300 {
            feed.row(
                "stops",
                format!("p{platform},P,{},-20,0,S", 39.5 + f64::from(platform) * 2e-5),
            );
        }
        feed.row("transfers", "S,S,2,120,");
    });
    let grid = desk_with(|feed| {
        for stop in 0..900 {
            let [lat, lon] = [stop / 30, stop % 30].map(|line| f64::from(line) * 6e-4);
            feed.row("stops", format!("g{stop},G,{},{},0,", 39.5 + lat, lon - 20.0));
        }
    });
    for desk in [station, grid] {
        build_under_cap(&desk, "feed --shortcuts none").ok();
        desk.stoop("verify n").ok();
    }
}
