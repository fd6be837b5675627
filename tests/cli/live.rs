//! `--realtime`, from files and from a server on loopback.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, Ordering};

use stoop::jiff::Timestamp;
use stoop_fixtures::realtime::{Message, StopUpdate, TripUpdate};

use crate::desk::{Desk, files_in, small_feed};
use crate::mock::Mock;
use crate::released::released;
use crate::serve::Server;
use crate::support::{Ran, assert_has, command, real_data};

const ROUTE: &str = "route demo --from stop:0 --to stop:2 --depart 2030-01-09T07:55";
const PATH: &str = "/v1/route?from=stop:0&to=stop:2&depart=2030-01-09T07:55";

/// Holds the feed `small` and its network `demo`.
fn desk() -> Desk {
    let desk = Desk::empty();
    small_feed(["A", "B", "C"]).write(&desk.path(""), "small");
    desk.stoop("build --gtfs small --first-date 2030-01-09 --days 1 --out demo").ok();
    desk
}

/// A message of `age` seconds ago in which the trip is late.
fn late(minutes: i64, age: i64) -> Vec<u8> {
    let update = TripUpdate::of("t").start_date("20300109").delay(60 * minutes);
    Message::at(Timestamp::now().as_second() - age).update(update).bytes()
}

#[test]
fn a_file_of_any_age_reaches_routes_matrices_and_isochrones() {
    let desk = desk();
    desk.write("late.pb", late(7, 86_400));
    desk.write("points.csv", "id,lat,lon\na,39.4832,-20.0232\nc,39.5168,-19.9865");
    for source in ["late.pb", "small=late.pb"] {
        let ran = desk.stoop(&format!("{ROUTE} --realtime {source}"));
        assert_has(&ran.err, &["late.pb as of", "1 of 1 trip matched"]);
        assert_has(&ran.ok(), &["08:07", "7 min late (due 08:20)"]);
    }
    let matrix =
        "matrix demo --origins points.csv --destinations points.csv --depart 2030-01-09T08:00";
    let isochrone = "isochrone demo --from stop:0 --depart 2030-01-09T08:00 --cutoffs 25min";
    for arguments in [matrix, isochrone] {
        assert_ne!(
            desk.stoop(arguments).ok(),
            desk.stoop(&format!("{arguments} --realtime late.pb")).ok()
        );
    }
}

#[test]
fn what_is_no_message_is_named_with_its_cause() {
    let (desk, sound) = (desk(), late(1, 0));
    for (content, cause) in [
        (&b""[..], "it is empty"),
        (b"<!doctype html><p>Log in", "a web page"),
        (b"{\"header\": {}}", "such as JSON"),
        (b"PK\x03\x04\x14\0", "a zip"),
        (&sound[..sound.len() - 3], "cut short"),
        (&Message::at(1).differential().bytes(), "differential"),
    ] {
        desk.write("bad.pb", content);
        desk.stoop(&format!("{ROUTE} --realtime bad.pb")).fails(1, &["bad.pb", cause]);
    }
    desk.stoop("serve demo --listen 127.0.0.1:0 --realtime absent.pb").fails(1, &["absent.pb"]);
    desk.write("late.pb", sound);
    desk.stoop(&format!("{ROUTE} --realtime large=late.pb"))
        .fails(2, &["no feed \"large\"", "small"]);
    desk.stoop(&format!("{ROUTE} --realtime late.pb --algorithm ultra-raptor"))
        .fails(2, &["live", "mr"]);
}

#[test]
fn a_city_file_lists_addresses_with_their_headers_and_old_data_is_dropped() {
    let (desk, mock) = (desk(), Mock::start());
    let source = format!(
        "source = \"{}/trips?key=${{KEY}}\", headers = {{ X-Key = \"${{KEY}}\" }}",
        mock.origin
    );
    desk.write(
        "city.toml",
        format!("[[gtfs]]\nsource = \"small\"\nrealtime = [{{ {source}, max_age = \"1h\" }}]"),
    );
    desk.stoop("build city.toml --shortcuts none --out demo").ok();
    assert_eq!(mock.requests().len(), 0);
    let route = || {
        Ran::of(
            command(&desk.path(""), &format!("{ROUTE} --realtime city.toml")).env("KEY", "secret"),
        )
    };
    mock.answer("200 OK", &late(7, 1800))
        .answer("200 OK", &late(7, 7200))
        .answer("403 Forbidden", b"");
    assert_has(&route().ok(), &["7 min late"]);
    assert_has(&mock.requests()[0], &["/trips?key=secret", "x-key: secret"]);
    let (old, refused) = (route(), route());
    assert!(!old.out.contains("min late") && !format!("{old:?}{refused:?}").contains("secret"));
    assert_has(&format!("{old:?}"), &["too old", "not known"]);
    refused.fails(1, &["403"]);
}

#[test]
fn a_network_of_format_1_is_matched_by_stop() {
    let desk = Desk::empty();
    desk.put(&files_in(&released("format1")));
    let route = "route network --batch queries.csv --algorithm mr";
    let before = desk.stoop(route).ok();
    let answers =
        before.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let legs = answers
        .flat_map(|answer| answer["journeys"][0]["legs"].as_array().cloned().unwrap_or_default());
    let leg = legs.into_iter().find(|leg| leg["kind"] == "ride").unwrap();
    let leaves = leg["departure"].as_str().unwrap().parse::<Timestamp>().unwrap().as_second();
    let stop = StopUpdate::at(leg["from"]["stop_id"].as_str().unwrap())
        .stop_sequence(999)
        .departure_time(leaves + 1);
    let update = TripUpdate::of(leg["trip_id"].as_str().unwrap())
        .stop(stop)
        .stop(StopUpdate::default().stop_sequence(1000));
    desk.write("late.pb", Message::at(leaves).update(update).bytes());
    let ran = desk.stoop(&format!("{route} --realtime late.pb"));
    assert_has(&ran.err, &["1 of 1 trip matched", "until the network is built again"]);
    assert_has(&ran.ok(), &["\"realtime\":true"]);
}

#[test]
fn the_server_follows_a_file_and_says_what_came_of_it() {
    let desk = desk();
    desk.write("live.pb", late(1, 0));
    let server = Server::start(&desk, "--realtime live.pb --realtime-interval 10ms");
    assert_eq!(server.get(PATH).json()["journeys"][0]["departure"], "2030-01-09T08:01:00+00:00");
    desk.write(
        "live.pb",
        Message::at(1_900_000_000).update(TripUpdate::of("ghost").delay(60)).bytes(),
    );
    server.wait_for("stoop_realtime_match_ratio{source=\"live.pb\"} 0.0\n");
    assert_eq!(server.get(PATH).json()["journeys"][0]["departure"], "2030-01-09T08:00:00+00:00");
    let report = &server.get("/v1/info").json()["realtime"][0];
    assert_eq!(report["findings"][0]["examples"][0], "trip \"ghost\"");
    assert_has(report["warning"].as_str().unwrap(), &["only 0%"]);

    // A network that is published meanwhile gets the message too.
    desk.write("live.pb", late(2, 0));
    server.wait_for("stoop_realtime_matched{source=\"live.pb\"} 1");
    desk.stoop("build --gtfs small --shortcuts none --out demo").ok();
    server.wait_for("loaded\"} 1");
    assert_eq!(server.get(PATH).json()["journeys"][0]["departure"], "2030-01-09T08:02:00+00:00");
}

#[test]
fn the_server_starts_without_its_source_and_drops_what_grows_old() {
    let (desk, mock) = (desk(), Mock::start());
    mock.answer("503 Busy", b"");
    let server = Server::start(
        &desk,
        &format!("--realtime {} --realtime-interval 10ms --realtime-max-age 2s", mock.origin),
    );
    assert_has(&server.get(PATH).text(), &["no live data has come from 127.0.0.1"]);
    mock.answer("200 OK", &late(1, -60));
    server.wait_for("result=\"new\"} 1");
    while server.get("/v1/info").json()["realtime"][0]["state"] != "stale" {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    assert_has(&server.get(PATH).text(), &["too old", "\"realtime\":false"]);
}

/// Replies of which none may change what is in service, and their number.
fn add_faults(mock: &Mock, sound: &[u8]) -> usize {
    mock.answer("500 Oops", b"").answer("200 OK", b"").answer("200 OK", b"<html>Sorry</html>");
    mock.answer("200 OK", &sound[..sound.len() - 1])
        .answer("200 OK\nContent-Length: 999999999", sound);
    mock.answer(&format!("200 OK\nContent-Length: {}", sound.len() + 9), sound);
    6
}

/// Serves `messages` in turn, `swaps` in all, with faults in between, while two clients ask for `path`. Each
/// reply must be what `route` prints for the message that it names. Gives the resident kilobytes after each
/// quarter of the swaps, where the system tells them.
fn serve_under_load(
    desk: &Desk,
    messages: &[Vec<u8>],
    swaps: usize,
    [route, path]: [&str; 2],
) -> Vec<u64> {
    let expected = BTreeMap::from_iter(messages.iter().map(|message| {
        desk.write("one.pb", message);
        let made = stoop::Realtime::decode(message.clone()).unwrap().timestamp().unwrap();
        (made, desk.stoop(&format!("{route} --format json --realtime one.pb")).ok())
    }));
    assert!(BTreeSet::from_iter(expected.values()).len() > 2, "the messages make no difference");
    let (mock, is_done) = (Mock::start(), AtomicBool::new(false));
    mock.answer("200 OK", &messages[messages.len() - 1]);
    // A reply that stops halfway.
    mock.answer_exactly(b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n\n");
    let flags =
        format!("--realtime {} --realtime-interval 1ms --realtime-max-age none", mock.origin);
    let server = Server::start(desk, &flags);
    let ask = || {
        let replies = std::iter::repeat_with(|| server.get(path))
            .take_while(|_| !is_done.load(Ordering::Relaxed));
        BTreeSet::from_iter(replies.map(|reply| {
            let made: Timestamp = reply.header("stoop-realtime").unwrap().parse().unwrap();
            assert_eq!((reply.status, &(reply.text() + "\n")), (200, &expected[&made]));
            made
        }))
    };
    let publish = std::panic::AssertUnwindSafe(|| {
        let (mut resident, mut faults) = (Vec::new(), 1);
        for (swap, message) in (1..=swaps).zip(messages.iter().cycle()) {
            faults += if swap % 10 == 0 { add_faults(&mock, &messages[0]) } else { 0 };
            mock.answer("200 OK", message);
            if swap % (swaps / 4) == 0 {
                server.wait_for(&format!("result=\"new\"}} {swap}\n"));
                let status = std::fs::read_to_string(format!("/proc/{}/status", server.child.id()))
                    .unwrap_or_default();
                resident.extend(
                    status
                        .split("VmRSS:")
                        .nth(1)
                        .and_then(|rest| rest.split_whitespace().next()?.parse::<u64>().ok()),
                );
            }
        }
        let metrics = server.get("/metrics").text();
        let failed = metrics.split_once("result=\"failed\"} ").unwrap().1.lines().next().unwrap();
        assert!(failed.parse::<usize>().unwrap() >= faults);
        resident
    });
    std::thread::scope(|scope| {
        let clients = [(); 2].map(|()| scope.spawn(ask));
        let resident = std::panic::catch_unwind(publish);
        is_done.store(true, Ordering::Relaxed);
        let seen =
            BTreeSet::from_iter(clients.into_iter().flat_map(|client| client.join().unwrap()));
        assert!(seen.len() > 2, "the clients saw only {seen:?}");
        resident.unwrap()
    })
}

#[test]
fn under_load_and_faults_no_request_fails_or_mixes_two_messages() {
    serve_under_load(
        &desk(),
        &[1, 2, 3, 4].map(|minutes| late(minutes, minutes * 10)),
        80,
        [ROUTE, PATH],
    );
}

#[cfg(target_os = "linux")]
#[test]
#[ignore = "needs STOOP_DATA"]
fn memory_is_flat_over_a_thousand_real_messages() {
    let (desk, kingston) = (Desk::empty(), real_data().join("realtime/kingston"));
    let feed = kingston.join("gtfs.zip");
    desk.stoop(&format!("build --gtfs '{}' --shortcuts none --out demo", feed.display())).ok();
    let series = Vec::from_iter(files_in(&kingston.join("series")).into_values());
    let time = stoop::Realtime::decode(series[0].clone()).unwrap().timestamp().unwrap();
    let [from, to] = ["44.2313,-76.4809", "44.2570,-76.5700"];
    let route = format!("route demo --from {from} --to {to} --depart {time} --window 30min");
    let path = format!("/v1/route?from={from}&to={to}&depart={time}&window=30min");
    let resident = serve_under_load(&desk, &series, 1000, [&route, &path]);
    println!("resident kB: {resident:?}");
    assert!(resident[3] < resident[0] * 5 / 4, "{resident:?}");
}
