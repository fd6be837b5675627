//! City files: the settings of a build, in TOML.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use stoop_model::text::{Printable, quoted};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{BuildError, Result};
use crate::settings::{FeedSetting, Settings};

/// Anything larger is some other file.
const LARGEST_BYTES: u64 = 1 << 20;

type Value<'a> = Spanned<DeValue<'a>>;

/// Reads a city file. The paths in it count from its folder.
pub fn read(path: &Path) -> Result<Settings> {
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(BuildError::io("read", path))?;
    file.take(LARGEST_BYTES + 1).read_to_end(&mut bytes).map_err(BuildError::io("read", path))?;
    let text = decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    if bytes.len() as u64 > LARGEST_BYTES || text.contains('\0') {
        let cause = "this is not a city file\n  give feeds with --gtfs and streets with --osm";
        return Err(BuildError::input(path.display(), cause));
    }
    City { path, text: &text }.settings()
}

/// The text of a file as editors save it.
fn decode(bytes: &[u8]) -> String {
    let guess = match bytes {
        [_, 0, ..] => encoding_rs::UTF_16LE,
        [0, _, ..] => encoding_rs::UTF_16BE,
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => encoding_rs::UTF_16LE,
        // Line by line, so that a stray byte in a comment does not garble a name elsewhere.
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            let line = |line| {
                let in_windows = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0;
                str::from_utf8(line).map_or_else(in_windows, Cow::from)
            };
            return bytes.split_inclusive(|byte| b"\r\n".contains(byte)).map(line).collect();
        }
    };
    // A byte-order mark overrides the guess.
    guess.decode(bytes).0.into_owned()
}

fn plain_key(key: &str) -> String {
    key.trim().to_ascii_lowercase().replace('-', "_")
}

struct City<'a> {
    path: &'a Path,
    text: &'a str,
}

impl City<'_> {
    fn error(&self, span: Range<usize>, cause: impl ToString) -> BuildError {
        let before = self.text.bytes().take(span.start);
        let line = Some(before.filter(|&byte| byte == b'\n').count() as u64 + 1);
        BuildError::Input { file: self.path.display().to_string(), line, cause: cause.to_string() }
    }

    fn settings(&self) -> Result<Settings> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let cause = format!("this is not valid TOML: {}", Printable(error.message()));
            self.error(error.span().unwrap_or_default(), cause)
        })?;
        let (mut settings, mut seen) = (Settings::default(), Vec::new());
        for (written, value) in table.get_ref() {
            let key = plain_key(written.get_ref());
            let fail = |cause| {
                self.error(written.span(), format!("{}: {cause}", quoted(written.get_ref())))
            };
            if seen.contains(&key) {
                return Err(fail("it is set twice".into()));
            }
            match (key.as_str(), value.get_ref()) {
                ("gtfs", DeValue::Array(feeds)) => {
                    settings.feeds =
                        feeds.iter().map(|feed| self.feed(feed)).collect::<Result<_>>()?;
                }
                ("gtfs", _) => settings.feeds = vec![self.feed(value)?],
                ("osm", _) => settings.osm = Some(self.path(value)?),
                ("out", _) => settings.out = Some(self.path(value)?),
                _ => settings.set(&key, self.scalar(value)).map_err(fail)?,
            }
            seen.push(key);
        }
        Ok(settings)
    }

    /// A value as a flag would give it.
    fn scalar<'v>(&'v self, value: &'v Value) -> &'v str {
        value.get_ref().as_str().unwrap_or(&self.text[value.span()])
    }

    fn path(&self, value: &Value) -> Result<PathBuf> {
        let text = value.get_ref().as_str().map(str::trim).filter(|text| !text.is_empty());
        let text = text.ok_or_else(|| self.error(value.span(), "expected a path in quotes"))?;
        Ok(self.path.parent().unwrap_or(Path::new("")).join(text))
    }

    fn feed(&self, value: &Value) -> Result<FeedSetting> {
        let Some(table) = value.get_ref().as_table() else {
            return Ok(FeedSetting { source: self.path(value)?, ..FeedSetting::default() });
        };
        let mut feed = FeedSetting::default();
        for (key, value) in table {
            match plain_key(key.get_ref()).as_str() {
                "source" => feed.source = self.path(value)?,
                "name" if self.scalar(value).trim().is_empty() => {
                    return Err(self.error(value.span(), "a feed's name cannot be empty"));
                }
                "name" => feed.name = Some(self.scalar(value).trim().into()),
                "encoding" => feed.encoding = Some(self.scalar(value).trim().into()),
                _ => {
                    let hint = "a feed has source, name and encoding; other keys go above the first [[gtfs]]";
                    let cause =
                        format!("{} is not a key of a feed\n  {hint}", quoted(key.get_ref()));
                    return Err(self.error(key.span(), cause));
                }
            }
        }
        if feed.source.as_os_str().is_empty() {
            return Err(self.error(value.span(), "this feed has no source"));
        }
        Ok(feed)
    }
}
