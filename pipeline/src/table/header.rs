//! Finding a table's header and its delimiter.

use super::record::is_padding;
use super::window::{LONGEST_LINE, first_line};

/// In order of preference.
const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many lines with content may be the header.
const CANDIDATES: usize = 10;

/// The line that names the columns.
#[derive(Debug)]
pub struct Header {
    /// In lower case, without padding and quotes. There are none in an empty file.
    pub names: Vec<String>,
    pub delimiter: u8,
    pub line: u64,
    /// The first line above it that has content.
    pub title_line: Option<u64>,
    /// The offset of the line after it.
    pub end: usize,
    /// The length of the longest line up to here.
    pub longest_line: usize,
}

impl Header {
    /// Chooses the line and delimiter that give most of the `expected` names. Failing that, the
    /// first line is the header, so that an error can show it.
    pub fn find(bytes: &[u8], expected: &[&str]) -> Self {
        let (names, delimiter) = (Vec::new(), DELIMITERS[0]);
        let mut best =
            Self { names, delimiter, line: 1, title_line: None, end: 0, longest_line: 0 };
        let (mut best_matches, mut candidates, mut title_line) = (None, 0, None);
        let (mut line, mut end, mut longest_line) = (0, 0, 0);
        while end < bytes.len().min(LONGEST_LINE) && candidates < CANDIDATES {
            let (length, with_ending) = first_line(&bytes[end..]);
            let text = &bytes[end..][..length];
            (line, end) = (line + 1, end + with_ending);
            longest_line = longest_line.max(with_ending);
            if text.iter().all(|&byte| is_padding(byte) || DELIMITERS.contains(&byte)) {
                continue;
            }
            for delimiter in DELIMITERS {
                let names: Vec<_> = text.split(|&byte| byte == delimiter).map(name).collect();
                let is_there = |wanted: &&&str| names.iter().any(|name| name == *wanted);
                let matches = Some(expected.iter().filter(is_there).count());
                if matches > best_matches {
                    best_matches = matches;
                    best = Self { names, delimiter, line, title_line, end, longest_line };
                }
            }
            title_line = title_line.or(Some(line));
            candidates += 1;
        }
        best
    }
}

/// A byte-order mark is stripped here too, because some tools write one before a file that has one.
fn name(field: &[u8]) -> String {
    let is_wrapping = |c: char| c <= ' ' || c.is_whitespace() || matches!(c, '"' | '\u{feff}');
    String::from_utf8_lossy(field).trim_matches(is_wrapping).to_lowercase()
}
