//! Which proxy the environment names for an address.
//!
//! The client could read the variables itself, but it goes direct where it cannot understand one,
//! and it knows fewer forms of `no_proxy` than curl does.

use std::ffi::OsString;
use std::fmt;
use std::net::IpAddr;

use ipnet::IpNet;
use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use reqwest::Url;

pub struct Proxy {
    variable: String,
    /// In a form that the client is sure to accept. It may hold a password.
    pub url: String,
}

/// Names the proxy by its variable.
impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the proxy in {}", self.variable)
    }
}

impl Proxy {
    /// The proxy for `url`, if any. Fails if a variable that applies cannot be used.
    pub fn for_url(
        url: &Url,
        environment: impl Fn(&str) -> Option<OsString>,
    ) -> Result<Option<Self>, String> {
        // Under CGI, a client's header `Proxy` arrives as HTTP_PROXY.
        let is_forged =
            |name: &str| name == "HTTP_PROXY" && environment("REQUEST_METHOD").is_some();
        let variable = |prefix: &str| {
            let lower = format!("{prefix}_proxy");
            let mut names = [lower.clone(), lower.to_uppercase()].into_iter();
            names.find_map(|name| {
                let value = environment(&name)?.to_string_lossy().trim().to_owned();
                (!value.is_empty() && !is_forged(&name)).then_some((name, value))
            })
        };
        let host = url.host_str().unwrap_or_default();
        if variable("no").is_some_and(|(_, list)| is_exempt(host, &list)) {
            return Ok(None);
        }
        let Some((variable, value)) = variable(url.scheme()).or_else(|| variable("all")) else {
            return Ok(None);
        };
        match normalised(&value) {
            Some(url) => Ok(Some(Self { variable, url })),
            None => Err(format!(
                "{variable} names no usable proxy; write SCHEME://[USER:PASSWORD@]HOST:PORT, with \
                 http, https, socks4, socks4a, socks5 or socks5h"
            )),
        }
    }

    pub fn needs_tls(&self) -> bool {
        self.url.starts_with("https:")
    }

    pub fn has_login(&self) -> bool {
        self.url.contains('@')
    }
}

fn normalised(value: &str) -> Option<String> {
    let (scheme, rest) = value.split_once("://").unwrap_or(("http", value));
    let scheme = scheme.to_ascii_lowercase();
    let (scheme, default_port) = match scheme.as_str() {
        "http" => ("http", 80),
        "https" => ("https", 443),
        "socks" => ("socks4", 1080),
        known @ ("socks4" | "socks4a" | "socks5" | "socks5h") => (known, 1080),
        _ => return None,
    };
    let escaped = |text: &str| {
        let bytes: Vec<u8> = percent_decode_str(text).collect();
        percent_encode(&bytes, NON_ALPHANUMERIC).to_string()
    };
    let (login, server) = match rest.rsplit_once('@') {
        Some((login, server)) => {
            let (user, password) = login.split_once(':').unwrap_or((login, ""));
            (format!("{}:{}@", escaped(user), escaped(password)), server)
        }
        None => (String::new(), rest),
    };
    // Under a scheme without a default port, the parser keeps an explicit 80.
    let server = Url::parse(&format!("proxy://{server}")).ok()?;
    let (host, port) = (server.host_str()?, server.port().unwrap_or(default_port));
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._[:]".contains(&byte);
    let is_valid = host.bytes().all(is_plain) && ["", "/"].contains(&server.path());
    is_valid.then(|| format!("{scheme}://{login}{host}:{port}"))
}

/// Whether `host` is on the list of `no_proxy`.
fn is_exempt(host: &str, list: &str) -> bool {
    let bare = |name: &str| name.trim_matches(['[', ']', '.']).to_ascii_lowercase();
    let host = bare(host);
    let address = host.parse::<IpAddr>().ok();
    let entries = list.split(|c: char| c == ',' || c.is_whitespace());
    entries.filter(|entry| !entry.is_empty()).any(|entry| {
        if let Some(start) = entry.strip_suffix('*') {
            return host.starts_with(&start.to_ascii_lowercase());
        }
        let entry = bare(entry.trim_start_matches('*'));
        match address {
            Some(address) => {
                entry.parse() == Ok(address)
                    || entry.parse::<IpNet>().is_ok_and(|range| range.contains(&address))
            }
            None => host == entry || host.ends_with(&format!(".{entry}")),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(url: &str, variables: &[(&str, &str)]) -> Option<String> {
        let environment =
            |name: &str| variables.iter().find(|(set, _)| *set == name).map(|(_, v)| v.into());
        Proxy::for_url(&url.parse().unwrap(), environment).unwrap().map(|proxy| proxy.variable)
    }

    #[test]
    fn the_scheme_s_variable_comes_first_and_lower_case_before_upper() {
        let order = ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY", "https_proxy"];
        let set = order.map(|name| (name, "proxy.test:3128"));
        for first in 0..4 {
            assert_eq!(chosen("http://a.test", &set[first..]).unwrap(), order[first]);
        }
        assert_eq!(chosen("http://a.test", &set[4..]), None);
        assert_eq!(chosen("https://a.test", &set).unwrap(), "https_proxy");
        assert_eq!(chosen("https://a.test", &set[..2]), None);
        assert_eq!(chosen("http://a.test", &[("http_proxy", ""), set[2]]).unwrap(), "all_proxy");
        assert_eq!(chosen("http://a.test", &[set[1], ("REQUEST_METHOD", "GET")]), None);
    }

    #[test]
    fn no_proxy_has_names_addresses_and_ranges() {
        for (list, exempt, other) in [
            ("x.test, A.test", "a.test", "ba.test"),
            ("x.test a.test", "www.a.test.", "a.test.org"),
            (".a.test", "a.test", "test"),
            ("*.a.test", "www.a.test", "wwwa.test"),
            ("10.0.0.0/8 ,", "10.2.3.4", "11.0.0.1"),
            ("0.1,10.0.0.1", "10.0.0.1", "11.0.0.1"),
            ("192.168.*", "192.168.0.1", "192.16.8.1"),
            ("fd00::/8", "[fd12::1]", "[fe80::1]"),
            ("[0:0::1]", "[::1]", "[::2]"),
        ] {
            assert!(is_exempt(exempt, list) && !is_exempt(other, list), "{list}");
        }
        assert!(["a.test", "127.0.0.1", "[::1]"].iter().all(|host| is_exempt(host, "*")));
    }

    #[test]
    fn a_value_is_normalised_or_refused() {
        for (value, url) in [
            ("p.test:3128", "http://p.test:3128"),
            ("HTTP://p.test/", "http://p.test:80"),
            ("https://p.test:80", "https://p.test:80"),
            ("socks5h://[::1]", "socks5h://[::1]:1080"),
            ("me:p@s#s%2f@p.test:1", "http://me:p%40s%23s%2F@p.test:1"),
        ] {
            assert_eq!(normalised(value).unwrap(), url);
        }
        for value in
            ["ftp://p.test", "http://", "p.test:port", "a b", "p{x}.test", "http://p.test/a.pac"]
        {
            assert_eq!(normalised(value), None, "{value}");
        }
    }
}
