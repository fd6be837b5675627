//! `stoop serve`, on loopback.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::Value;

use crate::desk::{ACROSS, DEMO, Desk, array};
use crate::support::{Ran, assert_has, command};

const ROUTE: &str = "/v1/route?from=Harbour&to=University&depart=2030-01-09T08:00";
/// A request that keeps a thread busy for a while.
const SLOW: &str = "/v1/isochrone?from=Harbour&depart=2030-01-09T08:00&cutoffs=1h,2h,3h";

pub struct Server {
    pub child: Child,
    pub address: String,
}

pub struct Reply {
    pub status: u16,
    head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn read(mut stream: TcpStream) -> Self {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).unwrap();
        let end = bytes.windows(4).position(|four| four == b"\r\n\r\n").unwrap();
        let head = String::from_utf8(bytes[..end].into()).unwrap();
        Self { status: head[9..12].parse().unwrap(), head, body: bytes.split_off(end + 4) }
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

impl Server {
    pub fn start(desk: &Desk, flags: &str) -> Self {
        Self::of(command(&desk.path(""), &format!("serve demo --listen 127.0.0.1:0 {flags}")))
    }

    pub fn of(mut serve: Command) -> Self {
        let mut child = serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { child, address: line.split_once("http://").unwrap().1.into() }
    }

    pub fn send(&self, request: &str, headers: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head =
            format!("{request} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{headers}\r\n");
        stream.write_all(head.as_bytes()).unwrap();
        stream
    }

    pub fn get(&self, path: &str) -> Reply {
        Reply::read(self.send(&format!("GET {path}"), ""))
    }

    /// Waits until `/metrics` has `line`.
    #[track_caller]
    pub fn wait_for(&self, line: &str) {
        let is_there = |_| {
            std::thread::sleep(Duration::from_millis(50));
            self.get("/metrics").text().contains(line)
        };
        assert!((0..1200).any(is_there), "{line} never came");
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[test]
fn the_api_returns_what_the_commands_print() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    for (more, flags) in [
        ("", ""),
        ("&window=1h&max_rides=1", "--window 1h --max-rides 1"),
        ("&modes=bus,rail&algorithm=mcr&no_early_pruning=true", "--modes bus,rail --algorithm mcr"),
        ("&arrival-slack=3&trip_slack=2&transfer_mode=walk", "--arrival-slack 3 --trip-slack 2"),
    ] {
        for format in ["json", "geojson"] {
            let printed =
                desk.stoop(&format!("route demo {ACROSS} {flags} --format {format}")).ok();
            assert_eq!(
                server.get(&format!("{ROUTE}{more}&format={format}")).text(),
                printed.trim_end()
            );
        }
    }
    for (path, arguments) in [
        (
            &*ROUTE.replace("depart", "arrive"),
            &*format!("route demo {} --format json", ACROSS.replace("depart", "arrive")),
        ),
        ("/v1/info", "info demo --format json"),
        ("/v1/stops?q=central+station", "stops demo central station --format json"),
        (
            "/v1/isochrone?from=Harbour&depart=2030-01-09T08:00",
            "isochrone demo --from Harbour --depart 2030-01-09T08:00",
        ),
    ] {
        assert_eq!(server.get(path).json(), desk.stoop(arguments).json(), "{path}");
    }
    assert_eq!(array(&server.get("/v1/stops?q=&limit=3").json()).len(), 3);
    assert_eq!(server.get("/health").json()["status"], "ok");
    assert_has(
        &server.get("/metrics").text(),
        &["stoop_requests_total{route=\"/v1/route\",status=\"200\"} 9"],
    );
}

#[test]
fn a_bad_request_gets_its_cause_as_json() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "");
    for (path, status, kind, cause) in [
        ("/v1/route?from=Harbour".into(), 400, "invalid_argument", "to is missing"),
        (ROUTE.replace("Harbour", "Atlantis"), 400, "unknown_place", "from: no stop"),
        (ROUTE.replace("2030", "2001"), 400, "date_not_covered", "2024-01-01 to 2099-12-31"),
        (format!("{ROUTE}&transfer_mode=bike"), 400, "not_built", "bike"),
        (format!("{ROUTE}&colour=red"), 400, "invalid_argument", "\"colour\" is not a parameter"),
        (format!("{ROUTE}&to=Airport"), 400, "invalid_argument", "to is given twice"),
        (format!("{ROUTE}&arrive=2030-01-09T09:00"), 400, "invalid_argument", "not both"),
        (
            format!("{ROUTE}&window=7h"),
            400,
            "invalid_argument",
            "window: the server's limit is 6 h",
        ),
        (format!("{ROUTE}&trip_slack=NaN"), 400, "invalid_argument", "trip_slack"),
        (format!("{SLOW},4h"), 400, "invalid_argument", "limit is 3 h"),
        (format!("{SLOW},1s,2s,3s,4s,5s,6s"), 400, "invalid_argument", "limit is 8"),
        (format!("/v1/stops?q={}", "x".repeat(5000)), 414, "too_long", "4096"),
        ("/v2/route".into(), 404, "not_found", "openapi"),
        ("/page/tiles/3/8/0".into(), 404, "not_found", "no such path"),
    ] {
        let reply = server.get(&path);
        assert_eq!((reply.status, reply.json()["kind"].as_str()), (status, Some(kind)), "{path}");
        assert_has(reply.json()["error"].as_str().unwrap(), &[cause]);
    }
    assert_eq!(Reply::read(server.send("POST /v1/info", "")).json()["kind"], "method_not_allowed");
    desk.stoop(&format!("serve demo --listen {}", server.address)).fails(1, &["cannot serve on"]);
    desk.stoop("serve nothing --listen 127.0.0.1:0").fails(1, &["not a network"]);
}

#[test]
fn cors_is_off_unless_an_origin_is_named() {
    let desk = Desk::with_demo();
    for (flags, expected) in [
        ("", None),
        ("--cors https://b.example", None),
        ("--cors https://a.example/", Some("https://a.example")),
        ("--cors *", Some("*")),
    ] {
        let server = Server::start(&desk, flags);
        let reply = Reply::read(server.send("GET /v1/info", "Origin: https://a.example\r\n"));
        assert_eq!(reply.header("access-control-allow-origin"), expected, "{flags}");
    }
}

#[test]
fn a_full_queue_gets_a_503_and_a_passed_deadline_a_504() {
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "--threads 1 --queue 1 --timeout 10min");
    let streams: Vec<_> = (0..20).map(|_| server.send(&format!("GET {SLOW}"), "")).collect();
    assert_eq!(server.get("/health").status, 200);
    let replies: Vec<_> = streams.into_iter().map(Reply::read).collect();
    assert_eq!(
        replies.iter().map(|reply| reply.status).collect::<BTreeSet<_>>(),
        [200, 503].into()
    );
    assert!(
        replies.iter().all(|reply| (reply.status == 503) == reply.header("retry-after").is_some())
    );
    assert_eq!(server.get(ROUTE).status, 200);

    let reply = Server::start(&desk, "--timeout 0s").get(ROUTE);
    assert_eq!((reply.status, reply.json()["kind"].as_str()), (504, Some("timeout")));
}

#[test]
fn a_new_network_is_taken_up_without_a_failed_or_mixed_answer() {
    let (desk, is_done) = (Desk::with_demo(), AtomicBool::new(false));
    let server = Server::start(&desk, "");
    let printed = || desk.stoop(&format!("route demo {ACROSS} --algorithm mcr --format json")).ok();
    let (mut expected, path) = (BTreeSet::from([printed()]), format!("{ROUTE}&algorithm=mcr"));
    let seen = std::thread::scope(|scope| {
        let client = scope.spawn(|| {
            let replies = std::iter::repeat_with(|| server.get(&path));
            let replies = replies.take_while(|_| !is_done.load(Ordering::Relaxed));
            replies
                .map(|reply| (reply.text() + "\n", reply.header("stoop-version").map(String::from)))
                .collect::<BTreeSet<_>>()
        });
        let publish = std::panic::AssertUnwindSafe(|| {
            for (round, speed) in (1..).zip([3, 4, 5]) {
                desk.stoop(&format!(
                    "build {DEMO} --out demo --shortcuts none --walk-speed {speed}"
                ))
                .ok();
                server.wait_for(&format!("loaded\"}} {round}"));
                expected.insert(printed());
                assert_eq!(server.get(&path).text() + "\n", printed());
            }
        });
        let published = std::panic::catch_unwind(publish);
        is_done.store(true, Ordering::Relaxed);
        published.and_then(|()| client.join()).unwrap()
    });
    let versions: BTreeSet<_> = seen.iter().map(|(_, version)| version).collect();
    assert!(
        seen.len() >= 3
            && seen.len() == versions.len()
            && seen.iter().all(|(text, _)| expected.contains(text))
    );
}

#[test]
fn a_network_that_does_not_load_leaves_the_old_one_in_service() {
    let desk = Desk::with_demo();
    let (server, good) = (Server::start(&desk, ""), desk.text("demo/manifest.json"));
    let expected = server.get(ROUTE).text();
    let closure = desk.manifest("demo")["modes"][0]["closure"]["part"].as_str().unwrap().to_owned();
    desk.write(format!("demo/parts/{}.zst", "0".repeat(32)), "rot");
    for (round, manifest) in (1..).zip([good.replace(&closure, &"0".repeat(32)), "{".into()]) {
        desk.write("next", manifest);
        std::fs::rename(desk.path("next"), desk.path("demo/manifest.json")).unwrap();
        server.wait_for(&format!("failed\"}} {round}"));
        assert_eq!(server.get(ROUTE).text(), expected);
    }
    desk.stoop(&format!("build {DEMO} --out demo --shortcuts none")).ok();
    server.wait_for("loaded\"} 1");
}

#[cfg(unix)]
#[test]
fn shutdown_finishes_the_requests_in_hand() {
    let desk = Desk::with_demo();
    let mut server = Server::start(&desk, "--threads 1 --queue 2 --timeout 10min");
    let streams: Vec<_> = (0..6).map(|_| server.send(&format!("GET {SLOW}"), "")).collect();
    // Connections are accepted in order, so all of those are in hand after this one.
    server.get("/health");
    crate::safety::signal(&server.child, "TERM");
    assert!(streams.into_iter().map(Reply::read).filter(|reply| reply.status == 200).count() >= 2);
    assert!(server.child.wait().unwrap().success());
}

#[test]
#[ignore = "needs STOOP_SCHEMATHESIS"]
fn generated_requests_find_no_error_and_no_mismatch() {
    let schemathesis = std::env::var_os("STOOP_SCHEMATHESIS").unwrap_or("schemathesis".into());
    let desk = Desk::with_demo();
    let server = Server::start(&desk, "--timeout 10min");
    let mut run = Command::new(schemathesis);
    run.current_dir(desk.path(""))
        .arg("run")
        .arg(format!("http://{}/openapi.json", server.address));
    // A schema cannot say which places and dates exist, so a 400 for what it allows is no fault.
    run.args([
        "--seed",
        "1",
        "--max-examples",
        "50",
        "--checks",
        "all",
        "--exclude-checks",
        "positive_data_acceptance",
    ]);
    let ran = Ran::of(run.env("NO_PROXY", "127.0.0.1"));
    assert_eq!(ran.status, Some(0), "{}{}", ran.out, ran.err);
    assert_has(
        &server.get("/metrics").text(),
        &["route=\"/v1/route\",status=\"200\"", "route=\"/v1/isochrone\",status=\"200\""],
    );
}
