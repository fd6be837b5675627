//! The way to a source: TLS and proxies. A made-up name only ever goes to a proxy on loopback.

use std::sync::Arc;

use rcgen::{BasicConstraints, Certificate, CertificateParams, DnType, IsCa, Issuer, KeyPair};
use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;

use crate::desk::Desk;
use crate::fetch::{SECRET, build_with, feed};
use crate::mock::Mock;
use crate::support::{Ran, assert_has};
use crate::tunnel::Tunnel;

const NAME: &str = "feeds.invalid";
const TRUST: (&str, &str) = ("SSL_CERT_FILE", "trusted/authority.pem");
/// `me:s3cr3t@`, as a header has it.
const LOGIN: &str = "Basic bWU6czNjcjN0QA==";

/// A server whose certificate is for `name`, from a new authority whose own goes into `file`.
fn tls_mock(desk: &Desk, name: &str, file: &str) -> Mock {
    let [authority_key, key] = [(); 2].map(|()| KeyPair::generate().unwrap());
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, file);
    desk.write(file, authority.self_signed(&authority_key).unwrap().pem());
    let issuer = Issuer::new(authority, authority_key);
    let own = CertificateParams::new([name.into()]).unwrap().signed_by(&key, &issuer).unwrap();
    serve(own, &key)
}

fn serve(certificate: Certificate, key: &KeyPair) -> Mock {
    #[allow(deprecated, reason = "it takes the only provider that is compiled, which is ring")]
    let config = ServerConfig::builder().with_no_client_auth();
    let key = PrivatePkcs8KeyDer::from(key.serialize_der()).into();
    Mock::start_tls(Arc::new(config.with_single_cert(vec![certificate.into()], key).unwrap()))
}

fn offer_feed(desk: &Desk, mock: &Mock) {
    mock.answer("200 OK", &feed(desk, "A"));
}

fn fetch(desk: &Desk, origin: &str, variables: &[(&str, &str)]) -> Ran {
    let ran = build_with(desk, &format!("--gtfs {origin}/feed.zip?key=${{FEED_KEY}}"), variables);
    assert!(!format!("{ran:?}").contains(SECRET), "{ran:?}");
    ran
}

#[test]
fn a_certificate_is_believed_if_its_authority_is_named() {
    let desk = Desk::empty();
    let mock = tls_mock(&desk, "127.0.0.1", TRUST.1);
    tls_mock(&desk, "127.0.0.1", "other.pem");
    desk.write("notes.txt", "no certificate");
    fetch(&desk, &mock.origin, &[]).fails(1, &["feed.zip", "unknown authority", "SSL_CERT_FILE"]);
    fetch(&desk, &mock.origin, &[(TRUST.0, "other.pem")]).fails(1, &["unknown authority"]);
    for useless in ["missing.pem", "notes.txt"] {
        fetch(&desk, &mock.origin, &[(TRUST.0, useless)]).fails(1, &["no certificate", useless]);
    }
    assert_eq!(mock.requests(), [""; 0]);
    let folder = ("SSL_CERT_DIR", "trusted");
    for variables in [&[TRUST][..], &[folder], &[folder, (TRUST.0, "missing.pem")]] {
        offer_feed(&desk, &mock);
        assert_has(&fetch(&desk, &mock.origin, variables).err, &["downloaded"]);
    }
}

#[test]
fn a_certificate_for_another_name_is_refused() {
    let desk = Desk::empty();
    let mock = tls_mock(&desk, NAME, TRUST.1);
    fetch(&desk, &mock.origin, &[TRUST]).fails(1, &["TLS failed", "not valid for name"]);
    assert_eq!(mock.requests(), [""; 0]);
}

#[test]
fn a_server_s_own_authority_certificate_needs_trust_its_name_and_its_dates() {
    let desk = Desk::empty();
    tls_mock(&desk, "127.0.0.1", "other.pem");
    for (name, last_year, trusted, refusal) in [
        ("127.0.0.1", 2999, "other.pem", Some("unknown authority")),
        (NAME, 2999, "own.pem", Some("not valid for name")),
        ("127.0.0.1", 2001, "own.pem", Some("expired")),
        ("127.0.0.1", 2999, "own.pem", None),
    ] {
        let (mut own, key) =
            (CertificateParams::new([name.into()]).unwrap(), KeyPair::generate().unwrap());
        own.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        own.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        let own = own.self_signed(&key).unwrap();
        desk.write("own.pem", own.pem());
        let mock = serve(own, &key);
        offer_feed(&desk, &mock);
        let ran = fetch(&desk, &mock.origin, &[(TRUST.0, trusted)]);
        match refusal {
            Some(cause) => ran.fails(1, &["TLS failed", cause]),
            None => _ = ran.ok(),
        }
    }
}

#[test]
fn a_hang_up_before_the_stated_end_is_a_broken_connection() {
    let desk = Desk::empty();
    let (mock, zip) = (tls_mock(&desk, "127.0.0.1", TRUST.1), feed(&desk, "A"));
    mock.answer(&format!("200 OK\nContent-Length: {}", zip.len() + 1), &zip);
    let chunk = [format!("{:x}\r\n", zip.len()).as_bytes(), &zip, b"\r\n"].concat();
    mock.answer("200 OK\nTransfer-Encoding: chunked", &chunk).answer("200 OK", &zip[..99]);
    let ran = fetch(&desk, &mock.origin, &[TRUST]);
    assert_eq!(ran.err.matches("the connection failed").count(), 2, "{ran:?}");
    ran.fails(1, &["unusable"]);
}

#[test]
fn plain_http_is_asked_of_the_proxy_in_absolute_form() {
    let desk = Desk::empty();
    let (plain, secure) = (Mock::start(), tls_mock(&desk, "127.0.0.1", TRUST.1));
    for (variable, proxy) in [
        ("http_proxy", &plain),
        ("HTTP_PROXY", &plain),
        ("all_proxy", &plain),
        ("http_proxy", &secure),
    ] {
        offer_feed(&desk, proxy);
        let value = proxy.origin.replace("//", &format!("//me:{SECRET}%40@"));
        fetch(&desk, &format!("http://{NAME}"), &[(variable, &value), TRUST]).ok();
        let line = format!("GET http://{NAME}/feed.zip?key={SECRET} HTTP/1.1");
        assert_has(&proxy.exact_requests()[0], &[&line, &format!("Proxy-Authorization: {LOGIN}")]);
    }
}

#[test]
fn each_address_of_a_redirect_takes_the_proxy_of_its_scheme() {
    let desk = Desk::empty();
    let (proxy, server) = (Mock::start(), tls_mock(&desk, NAME, TRUST.1));
    let tunnel = Tunnel::to(&server);
    proxy.answer(&format!("301 Moved\nLocation: https://{NAME}/new.zip"), b"");
    offer_feed(&desk, &server);
    let value = format!("me:{SECRET}@@{}", tunnel.address);
    let variables = [("http_proxy", &*proxy.origin), ("https_proxy", &value), TRUST];
    fetch(&desk, &format!("http://{NAME}"), &variables).ok();
    assert_has(&tunnel.requests(), &[&format!("CONNECT {NAME}:443 "), LOGIN]);
    let request = &server.requests()[0];
    assert!(request.starts_with("get /new.zip ") && !request.contains("proxy"), "{request}");
}

#[test]
fn a_proxy_is_passed_by_for_another_scheme_and_for_no_proxy() {
    let (desk, server, proxy) = (Desk::empty(), Mock::start(), Mock::start());
    let all = ("all_proxy", &*proxy.origin);
    for variables in [
        [("https_proxy", &*proxy.origin), ("HTTPS_PROXY", &proxy.origin)],
        [all, ("no_proxy", "*")],
        [all, ("no_proxy", "a.invalid, 127.0.0.1")],
        [all, ("NO_PROXY", "10.0.0.0/8 127.0.0.0/8")],
        [("all_proxy", "not a proxy"), ("no_proxy", "127.0.0.1")],
    ] {
        offer_feed(&desk, &server);
        fetch(&desk, &server.origin, &variables).ok();
        assert_eq!((server.requests().len(), proxy.requests().len()), (1, 0), "{variables:?}");
    }
    offer_feed(&desk, &proxy);
    fetch(&desk, &server.origin, &[all, ("no_proxy", "127.0.0.2, 10.0.0.0/8")]).ok();
    assert_eq!((server.requests().len(), proxy.requests().len()), (0, 1));
}

#[test]
fn a_socks_proxy_is_used() {
    let desk = Desk::empty();
    let (plain, secure) = (Mock::start(), tls_mock(&desk, NAME, TRUST.1));
    let by_number = plain.origin.replace("http://", "");
    for (server, proxy, origin, asked) in [
        (&plain, "socks4://", plain.origin.clone(), format!("SOCKS4 {by_number}")),
        (&plain, "socks4a://", format!("http://{NAME}"), format!("SOCKS4 {NAME}:80")),
        (&plain, "socks5://", plain.origin.clone(), format!("SOCKS5 {by_number}")),
        (
            &secure,
            "socks5h://me:a%40b@",
            format!("https://{NAME}"),
            format!("SOCKS5 me:a@b@{NAME}:443"),
        ),
    ] {
        let tunnel = Tunnel::to(server);
        offer_feed(&desk, server);
        fetch(&desk, &origin, &[("ALL_PROXY", &format!("{proxy}{}", tunnel.address)), TRUST]).ok();
        assert_eq!(tunnel.requests(), asked);
        assert!(server.requests()[0].starts_with("get /feed.zip"));
    }
}

#[test]
fn a_proxy_that_cannot_be_used_is_never_bypassed() {
    let (desk, server) = (Desk::empty(), Mock::start());
    for value in ["ftp://127.0.0.1:1", "http://me:s3cr3t@127.0.0.1:port", "not a proxy", "http://"]
    {
        fetch(&desk, &server.origin, &[("http_proxy", value)])
            .fails(1, &["http_proxy names no usable proxy"]);
    }
    // A server that hangs up at once, in a proxy's place.
    let broken = Mock::start();
    (0..3).for_each(|_| _ = broken.answer_exactly(b"Connection: close"));
    fetch(&desk, &server.origin, &[("all_proxy", &broken.origin)])
        .fails(1, &["through the proxy in all_proxy failed"]);
    assert_eq!(server.requests(), [""; 0]);
}

#[test]
fn a_proxy_that_wants_a_login_is_explained_and_not_asked_again() {
    let (desk, proxy) = (Desk::empty(), Mock::start());
    let with_login = proxy.origin.replace("//", &format!("//me:{SECRET}@"));
    for scheme in ["http", "https"] {
        let variable = format!("{scheme}_proxy");
        for (value, advice) in [(&proxy.origin, "USER:PASSWORD@"), (&with_login, "not accept")] {
            proxy.answer("407 Proxy Authentication Required", b"");
            fetch(&desk, &format!("{scheme}://{NAME}"), &[(&variable, value)])
                .fails(1, &[&format!("the proxy in {variable} answers 407"), advice]);
            assert_eq!(proxy.requests().len(), 1);
        }
    }
    proxy.answer("403 Forbidden", b"");
    fetch(&desk, &format!("http://{NAME}"), &[("http_proxy", &proxy.origin)])
        .fails(1, &["or the proxy in http_proxy answers 403"]);
}

#[test]
fn the_default_port_is_the_same_server_whether_it_is_written_or_not() {
    let (desk, proxy) = (Desk::empty(), Mock::start());
    for (first, second) in [(":80", ""), ("", ":80")] {
        let source = format!("source = 'http://{NAME}{first}/a.zip'");
        desk.write("city.toml", format!("[[gtfs]]\n{source}\nheaders = {{ X-Key = 'k' }}"));
        proxy.answer(&format!("302 Found\nLocation: http://{NAME}{second}/b.zip"), b"");
        offer_feed(&desk, &proxy);
        build_with(&desk, "city.toml", &[("http_proxy", &proxy.origin)]).ok();
        let requests = proxy.requests();
        assert_eq!(requests.len(), 2);
        for request in requests {
            assert!(request.contains("x-key: k") && !request.contains(":80"), "{request}");
        }
    }
}
