//! Telling what a user's file is by its first bytes, whatever it is called.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::to_utf8;

const HEAD_BYTES: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Text that is no other kind.
    Table,
    Json,
    Parquet,
    Other(&'static str),
}

/// What files begin with.
const SIGNATURES: [(&[u8], &str); 14] = [
    (b"SQLite format 3\0", "a GeoPackage or another SQLite database"),
    (b"\0\0\x27\x0a", "a shapefile"),
    (b"fgb\x03", "FlatGeobuf"),
    (b"ARROW1", "an Arrow or Feather file"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"BZh9", "compressed with bzip2"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "an image"),
    (b"II*\0", "a TIFF raster"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
];

impl FileKind {
    fn of(head: &[u8]) -> Self {
        let has = |part: &str| head.windows(part.len()).any(|own| own == part.as_bytes());
        if head.starts_with(b"PAR1") {
            return Self::Parquet;
        }
        if let Some((_, name)) = SIGNATURES.iter().find(|(start, _)| head.starts_with(start)) {
            return Self::Other(name);
        }
        if head.starts_with(b"PK\x03\x04") {
            return Self::Other(match () {
                _ if has("xl/") || has("[Content_Types]") || has("docProps/") => {
                    "an Excel workbook"
                }
                _ if has("opendocument") => "an OpenDocument spreadsheet",
                _ => "a zip archive",
            });
        }
        // What cannot be decoded is left to the reader of tables, which says why.
        let mut text = Vec::new();
        let _ = to_utf8(head, None).and_then(|(mut decoded, _)| decoded.read_to_end(&mut text));
        let is_binary = text.iter().take(32).filter(|&&byte| byte == 0).count() > 2;
        match text.trim_ascii_start() {
            _ if is_binary && has("OSMHeader") => Self::Other("an OpenStreetMap extract"),
            [3, ..] if is_binary => Self::Other("the dBase table of a shapefile"),
            _ if is_binary => Self::Other("a binary file"),
            [b'{', ..] => Self::Json,
            [b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [b'{' | b'[', ..]) => Self::Json,
            [b'<', ..] if has("<kml") => Self::Other("KML"),
            [b'<', ..] if has("<gpx") => Self::Other("GPX"),
            [b'<', b'?' | b'!', ..] => Self::Other("XML or HTML"),
            _ => Self::Table,
        }
    }

    /// The kind of what `input` holds, and all of that. It may be a pipe.
    pub fn sniff(
        name: &Path,
        mut input: impl Read + 'static,
    ) -> Result<(Self, Box<dyn Read>), BuildError> {
        let mut head = Vec::new();
        input
            .by_ref()
            .take(HEAD_BYTES)
            .read_to_end(&mut head)
            .map_err(BuildError::io("read", name))?;
        Ok((Self::of(&head), Box::new(Cursor::new(head).chain(input))))
    }

    pub fn open(path: &Path) -> Result<(Self, Box<dyn Read>), BuildError> {
        Self::sniff(path, File::open(path).map_err(BuildError::io("read", path))?)
    }

    /// The error for a file of this kind where only those that are `wanted` can be read.
    pub fn refusal(self, path: &Path, wanted: &str) -> BuildError {
        let name = match self {
            Self::Table => "a text table",
            Self::Json => "JSON",
            Self::Parquet => "Parquet",
            Self::Other(name) => name,
        };
        BuildError::input(path.display(), format!("it is {name}\n  save it as {wanted}"))
    }
}
