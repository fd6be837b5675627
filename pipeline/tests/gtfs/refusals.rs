//! Feeds and settings that cannot be used get an error that says why and what to do.

use stoop_pipeline::gtfs::{FeedSource, Options};

use crate::support::{Feed, View, assert_has, lenient, message, read, read_together, read_zip};

#[test]
fn a_file_that_is_no_feed() {
    let zip = Feed::clean().zipped();
    for (bytes, cause) in [
        (&b""[..], "the file is empty"),
        (b"\n<!DOCTYPE html>", "a web page"),
        (b"stop_id,stop_name", "not a zip file"),
        (&zip[..zip.len() / 2], "truncated"),
        (&Feed(Default::default()).with("a.pdf", "").zipped(), "holds no GTFS files"),
    ] {
        assert_has(&message(read_zip(bytes)), &["feed1.zip: ", cause, "\n  "]);
    }
    let folder = Feed(Default::default()).with("bus/gtfs.zip", zip);
    assert_has(&folder.error(), &["the zip \"gtfs.zip\"", "name that zip itself"]);
    let missing = FeedSource::new("x", "no/such.zip");
    assert_has(&message(read(&[missing], &lenient())), &["cannot read no/such.zip"]);
}

#[test]
fn a_damaged_member_is_named() {
    let mut zip = Feed::clean().zipped();
    let name = zip.windows(9).position(|bytes| bytes == b"stops.txt").unwrap();
    zip[name + 60] ^= 0x55;
    assert_has(&message(read_zip(&zip)), &["feed1.zip/stops.txt: it cannot be read"]);
}

#[test]
fn an_ambiguous_archive() {
    let two =
        Feed(Default::default()).with("bus/stop_times.txt", "").with("tram/stop_times.txt", "");
    assert_has(&two.error(), &["several feeds", "\"bus\" and \"tram\""]);
    let twice = Feed::clean().with("Stops.txt", "").zipped();
    assert_has(&message(read_zip(&twice)), &["stops.txt: two files have this name"]);
}

#[test]
fn a_missing_file_or_column() {
    for file in ["stops.txt", "routes.txt", "trips.txt", "stop_times.txt"] {
        assert_has(&Feed::clean().without(file).error(), &[&format!("the feed has no {file}")]);
    }
    let undated = Feed::clean().without("calendar.txt").without("calendar_dates.txt");
    assert_has(&undated.error(), &["no calendar.txt or calendar_dates.txt"]);
    let renamed = Feed::clean().replace("stops.txt", "stop_lat", "latitude");
    assert_has(&renamed.error(), &["stops.txt, line 1: there is no column stop_lat", "latitude"]);
    let headless = Feed::clean().with("transfers.txt", "A,B,3\n");
    assert_has(&headless.error(), &["transfers.txt, line 1: there is no column transfer_type"]);
}

#[test]
fn no_known_zone() {
    let wrong = Feed::clean().replace("agency.txt", "Europe/Lisbon", "Europe/Porto");
    assert_has(&wrong.error(), &["agency.txt, line 2", "\"Europe/Porto\"", "--timezone"]);
    assert_has(&Feed::clean().without("agency.txt").error(), &["agency.txt: the file is missing"]);
}

#[test]
fn too_many_lost_trips_unless_the_user_allows_it() {
    let feed = Feed::clean().trip("A 8:00");
    let parts = ["1 of 4 trips (25.0%)", "allows 10%", "trips.txt, line 5", "--max-lost 25"];
    assert_has(&feed.error(), &parts);
    let allowed = feed.try_read(&Options { max_lost_percent: 25.0, ..Options::default() }).unwrap();
    assert_eq!(allowed.reports[0].summary()[0], "feed1: kept 3 of 4 trips, 1 lost");
    let all_lost = Feed::clean().rows("stop_times.txt", "");
    assert_has(&message(all_lost.try_read(&lenient())), &["no usable trip", "fewer than two"]);
}

#[test]
fn strict_refuses_drops_and_repairs_but_not_valid_data() {
    let strict = Options { strict: true, ..Options::default() };
    let dropped = Feed::clean().add("transfers.txt", "A,?,3");
    assert_has(&message(dropped.try_read(&strict)), &["--strict", "transfers.txt, line 4"]);
    let repaired = Feed::clean().trip("A 23:50, B 0:10");
    assert_has(&message(repaired.try_read(&strict)), &["--strict", "stop_times.txt, line 11"]);
    let valid = Feed::clean().trip("A 8:00, S1, B 8:20").add("transfers.txt", "A,B,1");
    assert_eq!(valid.try_read(&strict).unwrap().findings().len(), 2);
}

#[test]
fn a_feed_with_no_fixed_route_service_says_just_that() {
    let stop_times = "trip_id,location_id,stop_sequence\nT1,zone,1\nT2,zone,1\nFé,zone,1";
    let flex = Feed::clean().with("stop_times.txt", stop_times).with("locations.geojson", "{}");
    let flex = flex.without("stops.txt").without("transfers.txt").without("pathways.txt");
    let empty = Feed::clean().rows("trips.txt", "").rows("stop_times.txt", "");
    for feed in [flex, empty] {
        assert!(feed.error().lines().next().unwrap().ends_with("feed1 has no fixed-route service"));
        let both = read_together(&[&feed, &Feed::clean()], &Options::default()).unwrap();
        assert_eq!(both.reports[0].summary(), ["feed1: no fixed-route service"]);
    }
}

#[test]
fn a_feed_with_no_dates() {
    let feed = Feed::clean().replace("calendar.txt", "1,1,1,1,1", "0,0,0,0,0");
    let feed = feed.replace("calendar_dates.txt", "20240623,1", "20240623,2");
    assert_has(&feed.error(), &["no service on any date", "calendar.txt"]);
}

#[test]
fn senseless_settings() {
    assert_has(&message(read(&[], &lenient())), &["no feed"]);
    let source = FeedSource::new("x", "x.zip");
    assert_has(
        &message(read(&[source.clone(), source], &lenient())),
        &["two feeds are called \"x\""],
    );
    let with = |options| message(Feed::clean().try_read(&options));
    assert_has(&with(Options { max_lost_percent: f64::NAN, ..lenient() }), &["from 0 to 100"]);
    assert_has(&with(Options { timezone: Some("Mars".into()), ..lenient() }), &["\"Mars\" is not"]);
}
