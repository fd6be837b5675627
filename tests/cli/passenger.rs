//! `stoop plan`, `stoop departures` and `stoop places`, and what a server does for the apps that use them.

use std::io::Read;
use std::net::{Shutdown, TcpStream};
use std::process::Command;

use serde_json::Value;

use crate::desk::{ACROSS, DEMO, Desk, array, files_in, small_feed};
use crate::released::released;
use crate::serve::{Reply, Server};
use crate::support::assert_has;

const PLAN: &str = "/v1/plan?from=Harbour&to=University&depart=2030-01-09T08:00";

#[test]
fn the_commands_and_the_api_say_the_same() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    let later = server.get(PLAN).json()["later"].as_str().unwrap().to_owned();
    for (path, arguments) in [
        (PLAN, &*format!("plan demo {ACROSS} --format json")),
        (
            &format!("{PLAN}&cursor={later}&count=2&format=geojson"),
            &format!("plan demo {ACROSS} --cursor {later} --count 2 --format geojson"),
        ),
        (
            &format!("{PLAN}&walk_weight=0&ride_cost=1h&modes=bus"),
            &format!("plan demo {ACROSS} --walk-weight 0 --ride-cost 1h --modes bus --format json"),
        ),
        (
            "/v1/departures?place=Harbour&depart=2030-01-09T08:00&count=3",
            "departures demo Harbour --depart 2030-01-09T08:00 --count 3 --format json",
        ),
        ("/v1/places?q=centrl+sta&limit=10", "places demo centrl sta --format json"),
    ] {
        assert_eq!(server.get(path).json(), desk.stoop(arguments).json(), "{path}");
    }
    let leg = &server.get(PLAN).json()["journeys"][0]["legs"][0];
    let trip = server.get(&format!("/v1/trip?trip={}", leg["trip"].as_str().unwrap())).json();
    assert!(array(&leg["stops"]).iter().all(|stop| array(&trip["stops"]).contains(stop)));
    assert_eq!(server.get("/v1/nearby?place=Harbour").json()[0]["name"], "Harbour");
    assert_has(
        &desk.stoop(&format!("plan demo {ACROSS}")).ok(),
        &["5 journeys", "(best)", "(later)", &format!("--cursor {later}")],
    );
    assert_has(&desk.stoop("stops demo Univeristy").ok(), &["University"]);
}

#[test]
fn candidates_come_as_data() {
    let desk = Desk::empty();
    small_feed(["Church", "Mill", "Church"]).write(&desk.path(""), "small");
    desk.stoop("build --gtfs small --shortcuts none --out demo").ok();
    let ran = desk.stoop("plan demo --from Mill --to chruch --format json");
    let printed: Value = serde_json::from_str(&ran.out).unwrap();
    ran.fails(1, &["can mean several places", "stop:2  Church  (bus Church)"]);
    let reply = Server::start(&desk, "").get("/v1/plan?from=Mill&to=chruch");
    assert_eq!((reply.status, &reply.json()["candidates"]), (400, &printed["candidates"]));
    assert_eq!(printed["candidates"][1]["modes"][0], "bus");
}

#[test]
fn a_network_of_format_1_serves_plans_and_a_map() {
    let desk = Desk::empty();
    desk.put(&files_in(&released("format1")));
    std::fs::rename(desk.path("network"), desk.path("demo")).unwrap();
    let server = Server::start(&desk, "");
    let plan = server.get("/v1/plan?from=Wset&to=North&depart=2030-01-09T07:55").json();
    assert!(plan["journeys"][0]["legs"][0]["distance_metres"].as_u64() > Some(0), "{plan}");
    assert_eq!(server.get("/page/tiles/10/455/389").json()["shapes"][0]["feature"], "road");
}

#[test]
fn answers_are_compressed_and_geojson_is_sent_as_such_to_those_who_accept_it() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    let ask = |path: &str, headers| Reply::read(server.send(&format!("GET {path}"), headers));
    let map = format!("{PLAN}&format=geojson");
    for (path, accept, kind, is_map) in [
        (
            &*map,
            "Accept: application/json, Application/Geo+JSON;q=0.5\r\n",
            "application/geo+json",
            true,
        ),
        (&map, "Accept: */*\r\n", "application/json", true),
        (&map, "Accept: application/geo+json;q=0, */*\r\n", "application/json", true),
        (PLAN, "Accept: application/geo+json\r\n", "application/geo+json", true),
        (PLAN, "Accept: application/geo+json, application/json\r\n", "application/json", false),
    ] {
        let reply = ask(path, accept);
        assert_eq!(
            (reply.header("content-type"), reply.json().get("features").is_some()),
            (Some(kind), is_map),
            "{accept}"
        );
    }
    // HTTP/1.0 has no chunks to undo.
    let mut stream = TcpStream::connect(&server.address).unwrap();
    std::io::Write::write_all(
        &mut stream,
        format!("GET {PLAN} HTTP/1.0\r\nAccept-Encoding: gzip\r\n\r\n").as_bytes(),
    )
    .unwrap();
    let (packed, mut text) = (Reply::read(stream), String::new());
    flate2::read::GzDecoder::new(&packed.body[..]).read_to_string(&mut text).unwrap();
    assert!(text == server.get(PLAN).text() && packed.body.len() < text.len() / 4);
}

#[test]
fn a_client_that_has_closed_its_half_is_answered() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    let stream = server.send(&format!("GET {PLAN}"), "");
    stream.shutdown(Shutdown::Write).unwrap();
    assert_eq!(Reply::read(stream).status, 200);
}

#[cfg(unix)]
#[test]
fn idle_connections_beyond_the_file_limit_block_neither_health_nor_reloading() {
    let (desk, mut serve) = (Desk::with_demo(), Command::new("sh"));
    serve.current_dir(desk.path("")).args([
        "-c",
        "ulimit -n 256 && exec \"$0\" serve demo --listen 127.0.0.1:0",
        env!("CARGO_BIN_EXE_stoop"),
    ]);
    let server = Server::of(serve);
    let idle = Vec::from_iter((0..300).map(|_| TcpStream::connect(&server.address).unwrap()));
    assert_eq!(server.get("/health").status, 200);
    desk.stoop(&format!("build {DEMO} --out demo --shortcuts none")).ok();
    server.wait_for("loaded\"} 1");
    assert!(!server.get("/metrics").text().contains("failed"));
    // The newest is still open, so it is not for their age that the others have gone.
    idle[299].set_nonblocking(true).unwrap();
    assert_eq!(idle[299].peek(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}
