//! Why an attempt at a download failed, in words that hold no secret.

use std::error::Error;
use std::io;
use std::time::Duration;

use stoop_model::text::Printable;

use super::proxy::Proxy;
use super::trust;
use crate::error::BuildError;

pub enum Fault {
    /// Another attempt may succeed, after at least this wait.
    Passing(String, Duration),
    Lasting(String),
    /// The fault is on this side.
    Local(BuildError),
}

/// An error and all that led to it. `io::Error::source` would skip the error that it wraps.
fn causes<'a>(
    error: &'a (dyn Error + 'static),
) -> impl Iterator<Item = &'a (dyn Error + 'static)> + Clone {
    std::iter::successors(Some(error), |&error| match error.downcast_ref::<io::Error>() {
        Some(error) => error.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => error.source(),
    })
}

/// Whether the connection has simply ended.
pub fn is_hang_up(error: &io::Error) -> bool {
    let mut causes = causes(error).filter_map(<dyn Error>::downcast_ref::<io::Error>);
    causes.any(|cause| cause.kind() == io::ErrorKind::UnexpectedEof)
}

impl Fault {
    fn passing(cause: impl ToString) -> Self {
        Self::Passing(cause.to_string(), Duration::ZERO)
    }

    /// For a request that got no answer, or not all of it.
    pub fn of_connection(error: &(dyn Error + 'static), proxy: Option<&Proxy>) -> Self {
        let causes = causes(error);
        let client_says = |test: fn(&reqwest::Error) -> bool| {
            causes.clone().filter_map(<dyn Error>::downcast_ref).any(test)
        };
        // The client's own errors repeat the address in full.
        let root = causes.clone().filter(|cause| !cause.is::<reqwest::Error>()).last();
        let root = root.map_or("for no stated reason".into(), |root| Printable(root).to_string());
        let way = proxy.map_or(String::new(), |proxy| format!(" through {proxy}"));
        if let Some(tls) = causes.clone().find_map(<dyn Error>::downcast_ref::<rustls::Error>) {
            return Self::Lasting(format!("TLS failed{way}: {}", trust::explain(tls)));
        }
        match (root.as_str(), proxy) {
            _ if client_says(reqwest::Error::is_timeout) => {
                Self::passing(format_args!("it timed out{way}"))
            }
            _ if client_says(reqwest::Error::is_builder) => {
                Self::Lasting("it leads to an address that is not valid".into())
            }
            (_, None) if client_says(reqwest::Error::is_dns) => {
                Self::passing("the host is unknown")
            }
            // The client has no public type for a proxy's refusals.
            ("tunnel error: proxy authorization required", _) => Self::of_login(proxy),
            ("tunnel error: unsuccessful", Some(proxy)) => {
                Self::passing(format_args!("{proxy} refuses to connect to it, or cannot"))
            }
            ("SOCKS error: credentials not accepted", Some(proxy)) => {
                Self::Lasting(format!("{proxy} does not accept its user and password"))
            }
            _ => Self::passing(format_args!("the connection{way} failed: {root}")),
        }
    }

    /// For a body that cannot be read to its end.
    pub fn of_body(error: io::Error) -> Self {
        match causes(&error).any(<dyn Error>::is::<reqwest::Error>) {
            true => Self::of_connection(&error, None),
            false => Self::passing(format_args!("its Content-Encoding cannot be undone: {error}")),
        }
    }

    /// For status 407.
    pub fn of_login(proxy: Option<&Proxy>) -> Self {
        Self::Lasting(match proxy {
            Some(proxy) if proxy.has_login() => {
                format!("{proxy} answers 407: it does not accept its user and password")
            }
            Some(proxy) => format!(
                "{proxy} answers 407: it wants a login, so write it as http://USER:PASSWORD@HOST:PORT"
            ),
            None => "a proxy on the way answers 407: it wants a login, so set http_proxy and \
                     https_proxy to http://USER:PASSWORD@HOST:PORT"
                .into(),
        })
    }
}
