//! Addresses and answers in the forms that real servers have.

use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use crate::desk::{Desk, files_in};
use crate::fetch::{build, build_with, feed};
use crate::mock::Mock;
use crate::support::assert_has;

const VALIDATORS: &str = "ETag: \"1\"\nLast-Modified: Tue, 01 Jan 2030 00:00:00 GMT";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn validators_go_only_to_the_file_that_they_came_from() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let source = format!("--gtfs {}/latest", mock.origin);
    let lead_to = |file: &str| mock.answer(&format!("302 Found\nLocation: {file}"), b"");
    let were_conditional =
        || mock.requests().iter().map(|request| request.contains("\nif-")).collect::<Vec<_>>();
    for (file, name) in [("/a.zip", "One"), ("/b.zip", "Two"), ("/b.zip?v=2", "Three")] {
        lead_to(file).answer(&format!("200 OK\n{VALIDATORS}"), &feed(&desk, name));
        build(&desk, &source).ok();
        assert_eq!(were_conditional(), [false, false], "{file}");
        assert_has(&desk.stoop("stops n").ok(), &[name]);

        lead_to(file).answer("304 Not Modified", b"");
        assert_has(&build(&desk, &source).err, &["not modified"]);
        assert_eq!(were_conditional(), [false, true], "{file}");
    }
    lead_to("/c.zip").answer("304 Not Modified", b"");
    build(&desk, &source).fails(1, &["304", "last good copy"]);
}

#[test]
fn a_copy_whose_validators_name_no_sender_serves_offline_and_is_fetched_again() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let source = format!("--gtfs {}/feed.zip", mock.origin);
    mock.answer("200 OK", &feed(&desk, "A")).answer("200 OK", &feed(&desk, "A"));
    build(&desk, &source).ok();
    let mut names = files_in(&desk.path("n/downloads")).into_keys();
    let name = names.find(|name| name.extension().unwrap() == "json").unwrap();
    desk.write(desk.path("n/downloads").join(name), r#"{"etag": "\"1\"", "last_modified": null}"#);
    build(&desk, &format!("{source} --offline")).ok();
    build(&desk, &source).ok();
    assert!(!mock.requests()[1].contains("\nif-"));
}

#[test]
fn an_etag_goes_back_byte_for_byte() {
    for etag in ["\"été\"".as_bytes(), b"\"\xe9t\xe9\""] {
        let (desk, mock) = (Desk::empty(), Mock::start());
        let source = format!("--gtfs {}/feed.zip", mock.origin);
        let head = [b"HTTP/1.1 200 OK\r\nConnection: close\r\nETag: ", etag, b"\r\n\r\n"].concat();
        mock.answer_exactly(&[head, feed(&desk, "A")].concat()).answer("304 Same", b"");
        build(&desk, &source).ok();
        build(&desk, &source).ok();
        let etag: String = etag.iter().copied().map(char::from).collect();
        assert_has(&mock.exact_requests()[1], &[&format!("If-None-Match: {etag}")]);
    }
}

#[test]
fn a_content_encoding_is_undone() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let (source, zip) = (format!("--gtfs {}/feed.zip", mock.origin), feed(&desk, "A"));
    let mut deflated = ZlibEncoder::new(Vec::new(), Compression::fast());
    deflated.write_all(&zip).unwrap();
    for (label, body) in [
        ("gzip", gzip(&zip)),
        ("X-GZIP", [gzip(&zip[..99]), gzip(&zip[99..])].concat()),
        ("gzip, gzip", gzip(&gzip(&zip))),
        ("deflate", deflated.finish().unwrap()),
        ("gzip", zip.clone()),
        ("UTF-8", zip.clone()),
    ] {
        mock.answer(
            &format!("200 OK\nContent-Encoding: {label}\nContent-Length: {}", body.len()),
            &body,
        );
        build(&desk, &source).ok();
        assert!(files_in(&desk.path("n/downloads")).values().any(|copy| *copy == zip), "{label}");
    }
    let packed = gzip(&zip);
    mock.answer("200 OK\nContent-Encoding: gzip", &packed[..packed.len() - 4]);
    mock.answer("200 OK\nContent-Encoding: br", b"\x0b\x02");
    build(&desk, &source).fails(1, &["cannot be undone", "Content-Encoding br", "last good copy"]);
    mock.answer("200 OK\nContent-Encoding: gzip", &gzip(&vec![0; 1_000_001]));
    build(&desk, &format!("{source} --download-limit 1MB")).fails(1, &["--download-limit"]);
}

#[test]
fn a_date_in_retry_after_counts_from_the_server_s_clock() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let dates = "Date: Sat, 01 Jan 2000 00:00:00 GMT\nRetry-After: Sat, 01 Jan 2000 00:00:02 GMT";
    mock.answer(&format!("429 Slow down\n{dates}"), b"").answer("200 OK", &feed(&desk, "A"));
    let ran = build(&desk, &format!("--gtfs {}/feed.zip", mock.origin));
    assert_has(&ran.err, &["429", "again in 2 s"]);
    ran.ok();
}

#[test]
fn a_body_that_stalls_is_given_up() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    mock.answer_exactly(b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nPK").answer("404 Gone", b"");
    build(&desk, &format!("--gtfs {}/feed.zip --download-timeout 2s", mock.origin))
        .fails(1, &["it timed out; trying again", "404"]);
}

#[test]
fn an_address_and_a_redirect_may_hold_what_browsers_accept() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    mock.answer("302 Found\nLocation: /[b]/São {1}.zip?f[x]=a|b&p=5%#top", b"");
    mock.answer("200 OK", &feed(&desk, "A"));
    build(&desk, &format!("--gtfs {}/[a].zip?filter[id]=1", mock.origin)).ok();
    let requests = mock.exact_requests();
    assert_has(&requests[0], &["GET /[a].zip?filter[id]=1 "]);
    assert_has(&requests[1], &["GET /[b]/S%C3%A3o%20%7B1%7D.zip?f[x]=a%7Cb&p=5% "]);

    mock.answer("302 Found\nLocation: file:///feed.zip", b"");
    build(&desk, &format!("--gtfs {}/x", mock.origin)).fails(1, &["not http or https"]);
}

#[test]
fn a_secret_arrives_as_it_is_whatever_it_holds() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    let secret = "a#b+c&d/e?f@g h=5%";
    let origin = mock.origin.replace("//", "//me:${KEY}@");
    mock.answer("200 OK", &feed(&desk, "A"));
    build_with(&desk, &format!("--gtfs {origin}/feed.zip?key=${{KEY}}&v=1"), &[("KEY", secret)])
        .ok();
    let request = &mock.exact_requests()[0];
    let query = request.split(' ').nth(1).unwrap().split_once('?').unwrap().1;
    let parameters: Vec<_> = form_urlencoded::parse(query.as_bytes()).collect();
    assert_eq!(parameters, [("key".into(), secret.into()), ("v".into(), "1".into())]);
    assert_has(request, &["Authorization: Basic bWU6YSNiK2MmZC9lP2ZAZyBoPTUl"]);
}

#[test]
fn a_password_is_decoded_and_stays_with_its_server() {
    let (desk, mock, other) = (Desk::empty(), Mock::start(), Mock::start());
    mock.answer(&format!("302 Found\nLocation: {}/b", mock.origin), b"");
    mock.answer(&format!("302 Found\nLocation: {}/c", other.origin), b"");
    other.answer("200 OK", &feed(&desk, "A"));
    build(&desk, &format!("--gtfs {}/a", mock.origin.replace("//", "//me:p%40ss%2F@"))).ok();
    let logins = mock.exact_requests().join("\n").matches("Basic bWU6cEBzcy8=").count();
    assert_eq!(logins, 2);
    assert!(!other.requests()[0].contains("authorization"));
}

#[test]
fn a_typed_login_with_a_bare_hash_is_refused_and_not_shown() {
    let (desk, mock) = (Desk::empty(), Mock::start());
    // The start of the login reads as the mock's own host and port.
    let ran = build(&desk, &format!("--gtfs {}#rest@127.0.0.1/feed.zip", mock.origin));
    assert!(!ran.err.contains(&mock.origin) && !ran.err.contains("rest"), "{ran:?}");
    ran.fails(1, &["not a valid address", "%23"]);
    assert_eq!(mock.requests(), [""; 0]);
}
