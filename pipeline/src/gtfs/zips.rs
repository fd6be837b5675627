//! Zip files and the zips inside them, held to the limits on size.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use foldhash::HashMap;
use stoop_model::text::{Printable, grouped, quoted};
use zip::ZipArchive;

use super::limits;
use crate::error::{BuildError, Result};

/// What an error says of two entries of which either could be meant.
pub const NAMED_TWICE: &str =
    "two files have this name, apart from case or padding\n  remove one of them";

/// How the advice begins that lists the zips in a zip.
pub const NAME_ONE_OF: &str = "name one of";

/// An open zip.
pub struct Zip {
    /// How messages name it: `feed.zip`, or `outer.zip#inner.zip`.
    pub label: String,
    /// The path and the index of each entry. A path that the zip repeats is here twice.
    pub entries: Vec<(String, usize)>,
    archive: ZipArchive<BufReader<File>>,
    /// The bytes that one of its own takes in the outermost zip.
    packing: f64,
}

impl Zip {
    /// Opens the zip at `path`, and then each of `inner` within the one before it.
    pub fn open(path: &Path, inner: &[String]) -> Result<Self> {
        // Opening a named pipe would wait for a writer.
        if !path.metadata().map_err(BuildError::io("read", path))?.is_file() {
            let cause = "it is neither a file nor a folder\n  save the feed to a file first";
            return Err(BuildError::input(path.display(), cause));
        }
        let file = File::open(path).map_err(BuildError::io("read", path))?;
        let outer = Self::new(path.display().to_string(), file, 1.0)?;
        inner.iter().try_fold(outer, |mut zip, name| zip.inner(name))
    }

    fn new(label: String, mut file: File, packing: f64) -> Result<Self> {
        let failed = BuildError::io("read", Path::new(&label));
        let mut head = Vec::new();
        file.rewind().and_then(|()| (&file).take(64).read_to_end(&mut head)).map_err(&failed)?;
        let reader = BufReader::with_capacity(1 << 16, file.try_clone().map_err(&failed)?);
        let mut archive = ZipArchive::new(reader)
            .map_err(|cause| BuildError::input(&label, why_no_zip(&head, cause)))?;
        let counts = count_names(&file, archive.central_directory_start()).map_err(failed)?;
        let has_repeats = counts.values().any(|&count| count > 1);
        let mut entries = Vec::new();
        for index in 0..archive.len() {
            let is_repeated = has_repeats
                && archive
                    .by_index_raw(index)
                    .is_ok_and(|entry| counts.get(entry.name_raw()) > Some(&1));
            let path = archive.name_for_index(index).unwrap_or_default().replace('\\', "/");
            entries.extend(std::iter::repeat_n((path, index), 1 + usize::from(is_repeated)));
        }
        Ok(Self { label, entries, archive, packing })
    }

    /// The paths of the zips in it, in order.
    pub fn inner_zips(&self) -> Vec<String> {
        let paths = self.entries.iter().map(|(path, _)| path);
        let mut zips: Vec<_> =
            paths.filter(|path| is_zip(path) && !is_leftover(path)).cloned().collect();
        zips.sort();
        zips.dedup();
        zips
    }

    /// Opens one of [`Self::inner_zips`]. A zip is read out of order, so it is unpacked into a
    /// temporary file first.
    pub fn inner(&mut self, path: &str) -> Result<Self> {
        let label = format!("{}#{path}", self.label);
        let found: Vec<_> = self.entries.iter().filter(|entry| entry.0 == path).collect();
        let index = match found[..] {
            [&(_, index)] => index,
            [] => return Err(self.lacks(path)),
            _ => return Err(BuildError::input(label, NAMED_TWICE)),
        };
        let (size, packed) = self.sizes(index, &label)?;
        check_size(&label, size, packed, limits::INNER_ZIP_BYTES)?;
        let scratch = std::env::temp_dir();
        let mut file = tempfile::tempfile().map_err(BuildError::io("write to", &scratch))?;
        let mut bytes = Stated::new(self.bytes(index, &label)?, size);
        let mut buffer = vec![0; 1 << 16];
        loop {
            let length = bytes.read(&mut buffer).map_err(|cause| unpacking(&label, cause))?;
            if length == 0 {
                return Self::new(label, file, packed as f64 / size.max(1) as f64);
            }
            file.write_all(&buffer[..length]).map_err(BuildError::io("write to", &scratch))?;
        }
    }

    /// The error for an inner zip that is not there.
    pub fn lacks(&self, wanted: &str) -> BuildError {
        let zips: Vec<_> = self.inner_zips().iter().map(|path| quoted(path)).collect();
        let advice = match zips.is_empty() {
            true => "it holds no zips at all, so leave out the # and what follows it".into(),
            false => format!("{NAME_ONE_OF} {}", zips.join(", ")),
        };
        BuildError::input(&self.label, format!("it holds no zip {}\n  {advice}", quoted(wanted)))
    }

    /// The size that an entry states, and what it takes in the outermost zip. So packing a bomb
    /// twice, each time within the limit, does not hide it.
    pub fn sizes(&mut self, index: usize, label: &str) -> Result<(u64, u64)> {
        let entry = self.archive.by_index_raw(index).map_err(|cause| unpacking(label, cause))?;
        Ok((entry.size(), (entry.compressed_size() as f64 * self.packing).ceil() as u64))
    }

    /// The unpacked bytes of an entry.
    pub fn bytes(&mut self, index: usize, label: &str) -> Result<Box<dyn Read + '_>> {
        Ok(Box::new(self.archive.by_index(index).map_err(|cause| unpacking(label, cause))?))
    }
}

/// Whether a name ends in `.zip`, in any case.
pub fn is_zip(name: &str) -> bool {
    name.trim_end().to_lowercase().ends_with(".zip")
}

/// Whether macOS has added the file at `path`, to hold the attributes of another.
pub fn is_leftover(path: &str) -> bool {
    path.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"))
}

/// How often the central directory at `start` has each name. The `zip` crate shows only the last
/// entry of a name, and does not tell that there were others.
fn count_names(file: &File, start: u64) -> io::Result<HashMap<Vec<u8>, usize>> {
    let (mut directory, mut counts) = (BufReader::new(file), HashMap::default());
    directory.seek(SeekFrom::Start(start))?;
    let mut header = [0; 46];
    while directory.read_exact(&mut header).is_ok() && header.starts_with(b"PK\x01\x02") {
        let [name, extra, comment] =
            [28, 30, 32].map(|at| u16::from_le_bytes([header[at], header[at + 1]]));
        let mut name = vec![0; name.into()];
        directory.read_exact(&mut name)?;
        directory.seek_relative(i64::from(extra) + i64::from(comment))?;
        *counts.entry(name).or_default() += 1;
    }
    Ok(counts)
}

fn why_no_zip(head: &[u8], cause: zip::result::ZipError) -> String {
    match head.trim_ascii_start() {
        [] => "the file is empty\n  fetch the feed again".into(),
        [b'P', b'K', ..] => {
            format!(
                "the zip is truncated or damaged ({})\n  fetch the feed again",
                Printable(cause)
            )
        }
        [b'<', ..] => "it is a web page or XML, not a zip\n  check the feed's address".into(),
        _ => "it is not a zip file\n  name a GTFS zip, or the folder of its .txt files".into(),
    }
}

/// Checks a file's stated size, before a byte of it is unpacked.
pub fn check_size(label: &str, size: u64, packed: u64, most_bytes: u64) -> Result<()> {
    let cause = if size > most_bytes {
        let (size, limit) = (grouped(size), most_bytes >> 30);
        format!("its {size} bytes are over the limit of {limit} GiB\n  split the feed")
    } else if size > limits::HARMLESS_BYTES && size / limits::PACKING_RATIO > packed {
        format!(
            "it unpacks from {} to {} bytes, over the limit of {} times, as a zip bomb does\n  \
             if you trust it, unpack it and name the folder",
            grouped(packed),
            grouped(size),
            limits::PACKING_RATIO
        )
    } else {
        return Ok(());
    };
    Err(BuildError::input(label, cause))
}

/// Holds a file to the size that it stated.
pub struct Stated<'a> {
    bytes: Box<dyn Read + 'a>,
    left: u64,
}

impl<'a> Stated<'a> {
    pub fn new(bytes: Box<dyn Read + 'a>, size: u64) -> Self {
        Self { bytes, left: size }
    }
}

impl Read for Stated<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        let left = self.left.checked_sub(length as u64);
        self.left = left.ok_or_else(|| io::Error::other("it is larger than its stated size"))?;
        Ok(length)
    }
}

pub fn unpacking(label: &str, cause: impl std::fmt::Display) -> BuildError {
    let advice = "fetch the feed again, or unpack it with another tool and name the folder";
    BuildError::input(label, format!("it cannot be unpacked: {}\n  {advice}", Printable(cause)))
}
