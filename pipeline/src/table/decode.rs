//! From a file's encoding to UTF-8.

use std::io::{self, Cursor, Read};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use stoop_model::text::quoted;

use crate::error::{BuildError, Result};

/// How many bytes are looked at to recognise an encoding.
const SAMPLE: u64 = 64;

/// A text encoding that the user has named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl Encoding {
    /// The encoding with this label, such as `shift_jis` or `windows-1251`.
    pub fn named(label: &str) -> Result<Self> {
        let find = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        // `latin-1` and `cp-1251` are common spellings of `latin1` and `cp1251`.
        find(label).or_else(|| find(&label.replace(['-', '_'], ""))).map(Self).ok_or_else(|| {
            BuildError::Setting(format!(
                "{} is not a known encoding\n  \
                 use a name such as utf-8, windows-1251, iso-8859-2, shift_jis or gbk",
                quoted(label)
            ))
        })
    }
}

/// The content of `input` without its byte-order mark, and whether it is being transcoded. If it
/// is not, it may hold bytes that are not UTF-8.
pub fn to_utf8<'r>(
    mut input: impl Read + 'r,
    stated: Option<Encoding>,
) -> io::Result<(Box<dyn Read + 'r>, bool)> {
    let mut head = Vec::new();
    input.by_ref().take(SAMPLE).read_to_end(&mut head)?;
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err(io::Error::other("it is UTF-32 text, and UTF-8 is needed"));
    }
    let (encoding, mark) = encoding_rs::Encoding::for_bom(&head).unwrap_or_else(|| {
        (unmarked_utf16(&head).or(stated.map(|stated| stated.0)).unwrap_or(UTF_8), 0)
    });
    let content = Cursor::new(head.split_off(mark)).chain(input);
    if encoding == UTF_8 {
        return Ok((Box::new(content), false));
    }
    let decoder = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(content);
    Ok((Box::new(decoder), true))
}

/// A header is ASCII, so in UTF-16 every second byte of it is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let zeros = |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, odd) if odd > head.len() / 4 => Some(UTF_16LE),
        (even, 0) if even > head.len() / 4 => Some(UTF_16BE),
        _ => None,
    }
}

/// Appends a field to `text`, as Windows-1252 unless it is UTF-8, and returns whether it is UTF-8.
/// Deciding field by field reads files that were pasted together from both.
pub fn push_field(text: &mut String, field: &[u8]) -> bool {
    let utf8 = str::from_utf8(field);
    match utf8 {
        Ok(field) => text.push_str(field),
        Err(_) => text.push_str(&WINDOWS_1252.decode_without_bom_handling(field).0),
    }
    utf8.is_ok()
}
