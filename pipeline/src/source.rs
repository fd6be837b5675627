//! Where an input comes from.

use std::fmt;
use std::path::{Path, PathBuf};

use stoop_model::text::Printable;

use crate::gtfs::is_zip;

/// A feed or an extract.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// A file or folder.
    Path(PathBuf),
    /// A file on the web.
    Web(Address),
}

/// What to ask a web server. The URL and the headers' values may name environment variables as
/// `${NAME}`, which are filled in only for the request itself.
#[derive(Clone, PartialEq, Eq)]
pub struct Address {
    /// As the user wrote it.
    pub url: String,
    /// Names and values.
    pub headers: Vec<(String, String)>,
}

impl Source {
    /// Takes what starts with a scheme for an address, and anything else for a path.
    pub fn new(text: impl Into<PathBuf>) -> Self {
        let path: PathBuf = text.into();
        let is_web = |text: &&str| {
            let scheme = text.split_once("://").map_or("", |(scheme, _)| scheme);
            scheme.len() > 1 && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        match path.to_str().filter(is_web) {
            Some(url) => Self::Web(Address { url: url.into(), headers: Vec::new() }),
            None => Self::Path(path),
        }
    }

    /// Takes `outer.zip#inner.zip` apart. A path that exists is left whole, and so is an address
    /// whose fragment names no zip.
    pub fn split(&self) -> (Self, Option<&str>) {
        let parts = match self {
            Self::Path(path) => path.to_str().filter(|_| !path.exists()).and_then(|text| {
                let mut marks = text.rmatch_indices('#').map(|(at, _)| at);
                let at = marks.find(|&at| Path::new(&text[..at]).is_file())?;
                Some((Self::Path(text[..at].into()), &text[at + 1..]))
            }),
            Self::Web(address) if address.has_cut_login() => None,
            Self::Web(Address { url, headers }) => {
                url.split_once('#').filter(|(_, inner)| is_zip(inner)).map(|(url, inner)| {
                    (Self::Web(Address { url: url.into(), headers: headers.clone() }), inner)
                })
            }
        };
        parts.map_or_else(|| (self.clone(), None), |(outer, inner)| (outer, Some(inner)))
    }

    /// The file's name without its extension.
    pub fn stem(&self) -> Option<String> {
        let stem = |path: &Path| path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
        match self {
            Self::Path(path) => stem(path),
            Self::Web(address) => stem(address.public_parts().2.as_ref()),
        }
    }
}

impl Address {
    /// The server's name, which can be shown to anyone: a path may hold a key.
    pub fn host(&self) -> &str {
        self.public_parts().1
    }

    /// Whether a `#` stands in a login, whose start would then pass for the host.
    pub(crate) fn has_cut_login(&self) -> bool {
        let rest = self.url.split_once("://").map_or("", |(_, rest)| rest);
        rest.split_once('#')
            .is_some_and(|(before, after)| !before.contains(['/', '?']) && after.contains('@'))
    }

    /// The scheme, host and path, without the password and the query, which may be secret.
    fn public_parts(&self) -> (&str, &str, &str) {
        let (scheme, rest) = self.url.split_once("://").unwrap_or_default();
        let rest = rest.split(['?', '#']).next().unwrap_or_default();
        let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let host = authority.rsplit('@').next().unwrap_or_default();
        // What looks like a bad port is the start of a password with a character that ends the host.
        match host.rsplit_once(':') {
            _ if self.has_cut_login() => (scheme, "...", ""),
            Some((_, port)) if !port.ends_with(']') && port.parse::<u16>().is_err() => {
                (scheme, "...", "")
            }
            _ => (scheme, host, path),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scheme, host, path) = self.public_parts();
        Printable(format_args!("{scheme}://{host}{path}")).fmt(f)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
