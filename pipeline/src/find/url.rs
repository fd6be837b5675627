//! Addresses from a catalogue, made safe to write down.

use std::fmt;

use serde::Serialize;

const LONGEST_BYTES: usize = 2_000;

/// An http or https address in printable ASCII, without quotes, backslashes and braces. So it needs
/// no escaping in TOML or on a terminal, and it names no environment variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Url(String);

impl Url {
    /// Refuses any other scheme, a path, and text with control characters.
    pub(super) fn new(text: &str) -> Option<Self> {
        let (scheme, rest) = text.trim().split_once("://")?;
        let is_web = ["http", "https"].iter().any(|known| scheme.eq_ignore_ascii_case(known));
        let has_host = rest.starts_with(|c: char| c.is_alphanumeric() || c == '[');
        if !is_web || !has_host || rest.len() > LONGEST_BYTES || rest.contains(char::is_control) {
            return None;
        }
        let escape = |byte: u8| match byte.is_ascii_graphic() && !b"\"<>\\^`{|}".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let rest: String = rest.bytes().map(escape).collect();
        Some(Self(format!("{}://{rest}", scheme.to_ascii_lowercase())))
    }

    /// What two spellings of one address have in common.
    pub(super) fn essence(&self) -> &str {
        let rest = self.0.split_once("://").unwrap_or_default().1;
        rest.strip_prefix("www.").unwrap_or(rest).trim_end_matches('/')
    }

    /// The last step of its path.
    pub(super) fn file_name(&self) -> &str {
        self.0.split(['?', '#']).next().and_then(|path| path.rsplit('/').next()).unwrap_or_default()
    }

    /// Whether it names a folder inside an archive, which a build cannot be told to pick.
    pub(super) fn names_inner_folder(&self) -> bool {
        self.0.split_once('#').is_some_and(|(_, inner)| !crate::gtfs::is_zip(inner))
    }
}

impl fmt::Display for Url {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
