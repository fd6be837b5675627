//! City files: the settings of a build, in TOML.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use stoop_model::text::{Printable, quoted};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{BuildError, Result};
use crate::settings::{FeedSetting, RealtimeSetting, Settings, interval, max_age};
use crate::source::Source;

/// Anything larger is some other file.
const LARGEST_BYTES: u64 = 1 << 20;

/// What a table is for, and its keys.
type Kind = (&'static str, &'static [&'static str]);

const FEED: Kind = ("a feed", &["source", "headers", "name", "encoding", "optional", "realtime"]);
const EXTRACT: Kind = ("an extract", &["source", "headers"]);
const REALTIME: Kind = ("a source of live data", &["source", "headers", "interval", "max_age"]);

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

/// The value of a key, if `table` is one and has it.
fn field<'a, 'v>(table: &'a Value<'v>, name: &str) -> Option<&'a Value<'v>> {
    let mut fields = table.get_ref().as_table()?.iter();
    fields.find(|(key, _)| plain_key(key.get_ref()) == name).map(|(_, value)| value)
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
                        feeds.iter().map(|feed| self.input(feed, FEED)).collect::<Result<_>>()?;
                }
                ("gtfs", _) => settings.feeds = vec![self.input(value, FEED)?],
                ("osm", _) => settings.osm = Some(self.input(value, EXTRACT)?.source),
                ("realtime", _) => {
                    return Err(fail(
                        "it belongs to a feed, so write it in that feed's [[gtfs]] table".into(),
                    ));
                }
                ("out", _) => settings.out = Some(self.folder().join(self.text_of(value)?)),
                ("transfer_modes", DeValue::Array(modes)) => {
                    let names: Vec<_> = modes.iter().map(|mode| self.scalar(mode)).collect();
                    settings.set(&key, &names.join(",")).map_err(fail)?;
                }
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

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn text_of<'v>(&self, value: &'v Value) -> Result<&'v str> {
        let text = value.get_ref().as_str().map(str::trim).filter(|text| !text.is_empty());
        text.ok_or_else(|| self.error(value.span(), "expected a path in quotes"))
    }

    fn located(&self, value: &Value) -> Result<FeedSetting> {
        let mut input = FeedSetting::new(self.text_of(value)?);
        if let Source::Path(path) = &mut input.source {
            *path = self.folder().join(&path);
        }
        Ok(input)
    }

    /// A source of live data.
    fn realtime(&self, value: &Value) -> Result<RealtimeSetting> {
        let duration = |name: &str, parse: fn(&str) -> std::result::Result<Duration, String>| {
            let read = |given| {
                parse(self.scalar(given))
                    .map_err(|cause| self.error(given.span(), format!("{name}: {cause}")))
            };
            field(value, name).map(read).transpose()
        };
        let source = self.input(value, REALTIME)?.source;
        Ok(RealtimeSetting {
            source,
            interval: duration("interval", interval)?,
            max_age: duration("max_age", max_age)?,
        })
    }

    /// Where an input is, or a table with some of `keys`.
    fn input(&self, value: &Value, (kind, keys): Kind) -> Result<FeedSetting> {
        let Some(table) = value.get_ref().as_table() else { return self.located(value) };
        if let Some(key) =
            table.keys().find(|key| !keys.contains(&plain_key(key.get_ref()).as_str()))
        {
            let hint = format!("it has {}; other keys go above the first table", keys.join(", "));
            return Err(self.error(
                key.span(),
                format!("{} is not a key of {kind}\n  {hint}", quoted(key.get_ref())),
            ));
        }
        let get = |name: &str| field(value, name);
        let mut input = self.located(
            get("source").ok_or_else(|| self.error(value.span(), "this table has no source"))?,
        )?;
        if let Some(name) = get("name").filter(|name| self.scalar(name).trim().is_empty()) {
            return Err(self.error(name.span(), "a feed's name cannot be empty"));
        }
        [input.name, input.encoding] =
            ["name", "encoding"].map(|key| get(key).map(|value| self.scalar(value).trim().into()));
        if let Some(optional) = get("optional") {
            let word = self.scalar(optional).trim().to_ascii_lowercase();
            input.is_optional = word
                .parse()
                .map_err(|_| self.error(optional.span(), "optional is true or false"))?;
        }
        if let Some(realtime) = get("realtime") {
            let all = realtime
                .get_ref()
                .as_array()
                .map_or(std::slice::from_ref(realtime), |all| &all[..]);
            input.realtime = all.iter().map(|one| self.realtime(one)).collect::<Result<_>>()?;
        }
        if let Some(headers) = get("headers") {
            let (Some(table), Source::Web(address)) =
                (headers.get_ref().as_table(), &mut input.source)
            else {
                let cause = "headers go with an address, in a table such as { X-Key = \"${KEY}\" }";
                return Err(self.error(headers.span(), cause));
            };
            address.headers = table
                .iter()
                .map(|(name, value)| (name.get_ref().to_string(), self.scalar(value).into()))
                .collect();
        }
        Ok(input)
    }
}
