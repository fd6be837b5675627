//! Sources by URL, against a server on loopback.

use std::path::Path;

use zip::CompressionMethod;

use crate::desk::{Desk, files_in, small_feed, zipped};
use crate::mock::Mock;
use crate::support::{Ran, assert_has, command};

pub const SECRET: &str = "s3cr3t";
const PAGE: &[u8] = b"<!doctype html><title>Down for maintenance</title>";

pub fn feed(desk: &Desk, name: &str) -> Vec<u8> {
    zipped(&small_feed([name, "B", "C"]).write(&desk.path(""), "feed"), CompressionMethod::Stored)
}

pub fn build(desk: &Desk, arguments: &str) -> Ran {
    build_with(desk, arguments, &[])
}

pub fn build_with(desk: &Desk, arguments: &str, variables: &[(&str, &str)]) -> Ran {
    let mut build = command(&desk.path(""), &format!("build {arguments} --out n --shortcuts none"));
    Ran::of(build.env("FEED_KEY", SECRET).envs(variables.iter().copied()))
}

#[test]
fn a_source_is_downloaded_only_when_it_has_changed() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let source = format!("--gtfs {}/metro.zip?v=1", mock.origin);
    build(&desk, &format!("{source} --offline")).fails(1, &["metro.zip", "no copy", "--offline"]);
    mock.answer(
        "200 OK\nETag: \"one\"\nLast-Modified: Tue, 01 Jan 2030 00:00:00 GMT",
        &feed(&desk, "Old"),
    );
    assert_has(&build(&desk, &source).ok(), &["metro: kept 1"]);
    assert!(!mock.requests()[0].contains("if-"));

    mock.answer("304 Not Modified", b"");
    assert_has(&build(&desk, &source).err, &["not modified", "gtfs: reused"]);
    assert_has(
        &mock.requests()[0],
        &["get /metro.zip?v=1", "if-none-match: \"one\"", "if-modified-since: tue"],
    );

    mock.answer("200 OK", &feed(&desk, "New"));
    build(&desk, &source).ok();
    assert_has(&build(&desk, &format!("{source} --offline")).err, &["gtfs: reused"]);
    assert_eq!(mock.requests().len(), 1);
    assert_has(&desk.stoop("stops n").ok(), &["New"]);
}

#[test]
fn secrets_reach_only_their_own_server() {
    let (desk, mock, other) = (Desk::empty(), Mock::start(), Mock::start());
    let source = format!("source = '{}/a/feed.zip?key=${{FEED_KEY}}'", mock.origin);
    desk.write(
        "city.toml",
        format!("[[gtfs]]\n{source}\nheaders = {{ X-Key = 'key ${{FEED_KEY}}' }}"),
    );
    mock.answer("302 Found\nLocation: ../b/new feed.zip", b"");
    mock.answer(&format!("307 Moved\nLocation: {}/c", other.origin), b"");
    other.answer("200 OK", &feed(&desk, "A"));
    let ran = build(&desk, "city.toml");
    let [first, second] = &mock.requests()[..] else { panic!("{ran:?}") };
    assert_has(first, &["get /a/feed.zip?key=s3cr3t ", "x-key: key s3cr3t"]);
    assert_has(second, &["get /b/new%20feed.zip ", "x-key: key s3cr3t"]);
    assert!(!other.requests()[0].contains(SECRET));

    mock.answer("403 Forbidden", SECRET.as_bytes()).answer("403 Forbidden", b"");
    let refused = build(&desk, "city.toml");
    let typed = build(
        &desk,
        &format!("--gtfs {}/x?key={SECRET}", mock.origin.replace("//", "//me:s3cr3t@")),
    );
    let odd =
        [format!("ftp://me:{SECRET}@127.0.0.1/x"), format!("http://me:{SECRET}/x@127.0.0.1/x")];
    let odd = odd.map(|address| build(&desk, &format!("--gtfs {address}")));
    assert!(!format!("{ran:?}{refused:?}{typed:?}{odd:?}").contains(SECRET));
    typed.fails(1, &["403"]);
    for (name, bytes) in files_in(&desk.path("n")) {
        assert!(
            !format!("{name:?}{}", String::from_utf8_lossy(&bytes)).contains(SECRET),
            "{name:?}"
        );
    }
    desk.write("city.toml", desk.text("city.toml").replace("FEED_KEY", "NO_SUCH_KEY"));
    build(&desk, "city.toml").fails(1, &["NO_SUCH_KEY", "not set"]);
}

#[test]
fn a_passing_fault_is_tried_again() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let good = feed(&desk, "A");
    let head = format!("200 OK\nContent-Length: {}", good.len());
    mock.answer("503 Busy", PAGE).answer(&head, &good[..100]).answer(&head, &good);
    let ran = build(&desk, &format!("--gtfs {}/feed.zip", mock.origin));
    assert_has(&ran.err, &["503", "again in 1 s", "again in 3 s"]);
    ran.ok();
}

#[test]
fn a_silent_server_is_given_up_after_three_attempts() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    build(&desk, &format!("--gtfs {}/feed.zip --download-timeout 1s", mock.origin))
        .fails(1, &["feed.zip", "timed out"]);
    assert_eq!(mock.requests().len(), 3);
}

#[test]
fn a_bad_download_never_replaces_a_good_file() {
    let (desk, mock) = (Desk::with_demo(), Mock::start());
    let files = [feed(&desk, "A"), desk.bytes("streets.osm.pbf")];
    let sources =
        format!("--gtfs {0}/feed.zip --osm {0}/map.pbf --download-limit 1MB", mock.origin);
    mock.answer("200 OK", &files[0]).answer("200 OK", &files[1]);
    build(&desk, &sources).ok();
    let before = files_in(&desk.path("n"));
    for (index, name) in ["feed.zip", "map.pbf"].into_iter().enumerate() {
        for (head, body, cause) in [
            ("200 OK", PAGE, "unusable"),
            ("200 OK", &files[index][..files[index].len() - 30], "unusable"),
            ("200 OK", &[], "unusable"),
            ("200 OK", &vec![0; 1_000_001], "--download-limit"),
            ("200 OK\nContent-Length: 999999999999", &[], "--download-limit"),
            ("404 Not Found", PAGE, "404"),
        ] {
            for source in 0..2 {
                if source == index {
                    mock.answer(head, body)
                } else {
                    mock.answer("304 Same", b"")
                };
            }
            build(&desk, &sources).fails(1, &[name, cause, "last good copy"]);
            assert!(files_in(&desk.path("n")) == before, "{name}: {head}");
        }
    }
}

#[test]
fn a_feed_that_the_build_refuses_is_named_by_its_address_and_not_kept() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let address = format!("{}/feed.zip", mock.origin);
    mock.answer("200 OK", &feed(&desk, "A"));
    build(&desk, &format!("--gtfs {address}")).ok();
    desk.write("feed/stops.txt", "stop_name\nA\n");
    mock.answer("200 OK", &zipped(&desk.path("feed"), CompressionMethod::Stored));
    build(&desk, &format!("--gtfs {address}")).fails(1, &[&format!("{address}/stops.txt")]);
    build(&desk, &format!("--gtfs {address} --offline")).ok();
}

#[test]
fn an_extract_that_the_build_cannot_use_is_not_kept() {
    let (desk, mock) = (Desk::with_demo(), Mock::start());
    let sources = format!("--gtfs gtfs.zip --osm {}/map.pbf", mock.origin);
    let mut empty = Vec::new();
    stoop_fixtures::pbf::Writer::new(&mut empty).unwrap().finish().unwrap();
    mock.answer("200 OK", &desk.bytes("streets.osm.pbf")).answer("200 OK", &empty);
    build(&desk, &sources).ok();
    build(&desk, &sources).fails(1, &[]);
    assert_has(&build(&desk, &format!("{sources} --offline")).err, &["osm: reused"]);
}

#[test]
fn feeds_that_differ_only_in_their_headers_have_a_copy_each() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let table = |name| {
        format!(
            "[[gtfs]]\nsource = '{}/feed.zip'\nheaders = {{ X-Feed = '{name}' }}\n",
            mock.origin
        )
    };
    desk.write("city.toml", table("a") + table("b").as_str());
    mock.answer("200 OK", &feed(&desk, "One")).answer("200 OK", &feed(&desk, "Two"));
    build(&desk, "city.toml").ok();
    assert_has(&build(&desk, "city.toml --offline").err, &["gtfs: reused"]);
}

#[test]
fn endless_redirects_are_an_error() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    (0..11).for_each(|_| _ = mock.answer("301 Moved\nLocation: /feed.zip", b""));
    build(&desk, &format!("--gtfs {}/feed.zip", mock.origin)).fails(1, &["redirects more than 10"]);
}

#[test]
fn the_shipped_city_files_can_be_read() {
    let (desk, cities) =
        (Desk::empty(), Path::new(env!("CARGO_MANIFEST_DIR")).join("pipeline/cities"));
    for city in ["berlin", "new-york", "switzerland"] {
        desk.write("city.toml", std::fs::read(cities.join(format!("{city}.toml"))).unwrap());
        build(&desk, "city.toml --offline").fails(1, &["https://", "no copy"]);
    }
}
