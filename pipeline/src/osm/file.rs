//! The container of a PBF file: a row of blobs, each with a header that gives its type and size.
//!
//! osmpbfreader's messages decode it. Its own reader is not used, since that panics on a file that
//! is cut short, accepts history files, prints to standard output and unpacks without a limit.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::read::ZlibDecoder;
use osmpbfreader::fileformat::{Blob, BlobHeader};
use osmpbfreader::osmformat::HeaderBlock;
use protobuf::Message;
use rayon::prelude::*;
use stoop_model::text::{grouped, quoted, shell_word};

use super::census::{Census, Damage};
use super::limits::Limits;
use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// The format requires a blob's header to be smaller than this.
const HEADER_LIMIT: u64 = 64 << 10;
/// The format requires a blob to be smaller than this, packed and unpacked.
const BLOB_LIMIT: u64 = 32 << 20;
/// Enough blocks at once to keep the threads busy, and few enough to bound memory.
const BLOCKS_PER_THREAD: usize = 8;

const NOT_PBF: &str = "not an OpenStreetMap PBF file\n  give an extract in the .osm.pbf format";
const TOO_LARGE: Damage = Damage("it is over the format's limit of 32 MiB");

/// Where a blob lies in the file.
#[derive(Clone, Copy)]
pub struct Span {
    offset: u64,
    size: u64,
}

/// Why a block is not read.
pub enum Refusal {
    Damaged(Damage),
    OverLimit(String),
}

impl From<Damage> for Refusal {
    fn from(damage: Damage) -> Self {
        Self::Damaged(damage)
    }
}

impl From<String> for Refusal {
    fn from(cause: String) -> Self {
        Self::OverLimit(cause)
    }
}

/// An open extract whose framing and headers have been checked.
pub struct Extract<'a> {
    pbf: PbfFile<'a>,
    progress: Progress,
    pub limits: Limits,
    /// The blobs that hold map data.
    pub blocks: Vec<Span>,
    /// Whether ways carry the positions of their nodes, which the file may then leave out.
    pub has_locations_on_ways: bool,
}

impl<'a> Extract<'a> {
    /// Finds all blobs, so that a file that is cut short fails before any work is spent on it.
    pub fn open(path: &'a Path, progress: Progress) -> Result<Self> {
        let mut pbf = PbfFile::open(path)?;
        let start = pbf.bytes(Span { offset: 0, size: pbf.length.min(256) })?;
        if let Some(cause) = other_format(&start, path) {
            return Err(pbf.error(cause));
        }
        let (mut blocks, mut has_header, mut has_locations_on_ways) = (Vec::new(), false, false);
        let mut offset = 0;
        while offset < pbf.length {
            let (kind, span) = pbf.frame(offset)?;
            match kind.as_str() {
                "OSMHeader" => {
                    let features = pbf.header(span)?.optional_features;
                    has_locations_on_ways |= features.iter().any(|name| name == "LocationsOnWays");
                    has_header = true;
                }
                "OSMData" if has_header => blocks.push(span),
                "OSMData" => return Err(pbf.damaged(offset, Damage("no header precedes it"))),
                // The format lets other programs add blobs of their own.
                _ => {}
            }
            offset = span.offset + span.size;
        }
        if !has_header {
            return Err(pbf.error(NOT_PBF));
        }
        Ok(Self { limits: Limits(pbf.length), pbf, progress, blocks, has_locations_on_ways })
    }

    /// Runs `decode` on the unpacked blocks at `spans` in parallel, and hands the results to
    /// `gather` in the order of the file.
    pub fn scan<T: Send>(
        &mut self,
        task: &str,
        spans: &[Span],
        decode: impl Fn(Vec<u8>, Census) -> std::result::Result<T, Refusal> + Sync,
        mut gather: impl FnMut(Span, T) -> std::result::Result<(), String>,
    ) -> Result<()> {
        let task = self.progress.task(task, spans.iter().map(|span| span.size).sum());
        let (limits, mut unpacked) = (self.limits, 0);
        for batch in spans.chunks(BLOCKS_PER_THREAD * rayon::current_num_threads()) {
            let blobs = batch.iter().map(|&span| self.pbf.bytes(span));
            let blobs: Vec<_> = blobs.collect::<Result<_>>()?;
            let pbf = &self.pbf;
            let decoded = blobs.into_par_iter().zip(batch).map(|(blob, &span)| {
                let bytes = pbf.unpack(&blob, span)?;
                let size = bytes.len() as u64;
                let result = Census::of(&bytes).map_err(Refusal::from).and_then(|census| {
                    limits.check_block(span.size, size, census.items)?;
                    decode(bytes, census)
                });
                match result {
                    Ok(found) => Ok((size, found)),
                    Err(Refusal::Damaged(damage)) => Err(pbf.damaged(span.offset, damage)),
                    Err(Refusal::OverLimit(cause)) => Err(pbf.error(cause)),
                }
            });
            for (result, &span) in decoded.collect::<Vec<_>>().into_iter().zip(batch) {
                let (size, found) = result?;
                unpacked += size;
                let gathered = limits.check_unpacked(unpacked).and_then(|()| gather(span, found));
                gathered.map_err(|cause| pbf.error(cause))?;
                task.advance(span.size);
            }
        }
        Ok(())
    }
}

/// What to tell the user if the first bytes belong to a file that is often mistaken for PBF.
fn other_format(start: &[u8], path: &Path) -> Option<String> {
    let text = String::from_utf8_lossy(start).to_ascii_lowercase();
    let text = text.trim_start_matches(['\u{feff}', ' ', '\t', '\r', '\n']);
    let (found, format) = match start {
        [] => return Some("the file is empty\n  fetch it again".into()),
        [b'P', b'K', ..] => {
            return Some(
                "a zip archive, not an OpenStreetMap PBF file\n  \
                 if it is a feed, give it as GTFS; if it holds an extract, unpack it"
                    .into(),
            );
        }
        _ if text.starts_with("<!doctype html") || text.starts_with("<html") => {
            return Some(
                "a web page, not an OpenStreetMap PBF file\n  \
                 check the address that it was fetched from"
                    .into(),
            );
        }
        [0x1f, 0x8b, ..] => ("a gzip file, probably OSM XML", "osm.gz"),
        [b'B', b'Z', b'h', ..] => ("a bzip2 file, probably OSM XML", "osm.bz2"),
        [0xff, 0xe0, ..] => ("an o5m file", "o5m"),
        _ if text.starts_with('<') => ("an XML file", "osm"),
        _ => return None,
    };
    Some(format!(
        "{found}, but only the PBF format is read\n  \
         convert it: osmium cat -F {format} {} -o converted.osm.pbf",
        shell_word(path)
    ))
}

/// The file, with its name for errors.
struct PbfFile<'a> {
    path: &'a Path,
    file: BufReader<File>,
    length: u64,
}

impl<'a> PbfFile<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        // Asked before opening, because opening a pipe waits for a writer.
        let metadata = path.metadata().map_err(BuildError::io("read", path))?;
        if !metadata.is_file() {
            let cause = "not a regular file\n  give the path of an .osm.pbf extract";
            return Err(BuildError::input(path.display(), cause));
        }
        let file = File::open(path).map_err(BuildError::io("read", path))?;
        Ok(Self { path, file: BufReader::new(file), length: metadata.len() })
    }

    fn bytes(&mut self, Span { offset, size }: Span) -> Result<Vec<u8>> {
        let mut bytes = vec![0; size as usize];
        let sought = self.file.seek(SeekFrom::Start(offset));
        match sought.and_then(|_| self.file.read_exact(&mut bytes)) {
            Ok(()) => Ok(bytes),
            Err(cause) if cause.kind() == ErrorKind::UnexpectedEof => Err(self.cut_short()),
            Err(cause) => Err(BuildError::io("read", self.path)(cause)),
        }
    }

    /// The type and span of the blob whose frame starts at `offset`.
    fn frame(&mut self, offset: u64) -> Result<(String, Span)> {
        let unframed = |pbf: &Self, cause| match offset {
            0 => pbf.error(NOT_PBF),
            _ => pbf.damaged(offset, Damage(cause)),
        };
        let prefix = self.bytes(Span { offset, size: 4 })?;
        let size = prefix.iter().fold(0, |size, &byte| size << 8 | u64::from(byte));
        if size >= HEADER_LIMIT {
            return Err(unframed(self, "its header is over the format's limit of 64 KiB"));
        }
        let header = BlobHeader::parse_from_bytes(&self.bytes(Span { offset: offset + 4, size })?);
        let Ok(BlobHeader { type_: Some(kind), datasize: Some(blob_size), .. }) = header else {
            return Err(unframed(self, "its header is broken"));
        };
        let span = Span { offset: offset + 4 + size, size: blob_size.cast_unsigned().into() };
        if span.size >= BLOB_LIMIT {
            return Err(self.damaged(offset, TOO_LARGE));
        }
        if span.offset + span.size > self.length {
            return Err(self.cut_short());
        }
        Ok((kind, span))
    }

    /// Reads a header block, and refuses one that requires what this reader lacks.
    fn header(&mut self, span: Span) -> Result<HeaderBlock> {
        let blob = self.bytes(span)?;
        let bytes = self.unpack(&blob, span)?;
        Limits(self.length)
            .check_block(span.size, bytes.len() as u64, 0)
            .map_err(|e| self.error(e))?;
        let header = HeaderBlock::parse_from_bytes(&bytes);
        let header = header.map_err(|cause| self.damaged(span.offset, cause.into()))?;
        let is_known = |name: &&String| {
            matches!(name.as_str(), "OsmSchema-V0.6" | "DenseNodes" | "LocationsOnWays")
        };
        let unknown: Vec<_> =
            header.required_features.iter().filter(|name| !is_known(name)).collect();
        if unknown.iter().any(|name| *name == "HistoricalInformation") {
            return Err(self.error(format!(
                "a history file (it requires \"HistoricalInformation\")\n  \
                 keep its present state: osmium time-filter {} -o converted.osm.pbf",
                shell_word(self.path)
            )));
        }
        if !unknown.is_empty() {
            let names: Vec<_> = unknown.iter().take(10).map(|name| quoted(name)).collect();
            return Err(self.unsupported(&format!("the feature {}", names.join(" and "))));
        }
        Ok(header)
    }

    fn unpack(&self, blob: &[u8], span: Span) -> Result<Vec<u8>> {
        let damaged = |damage| self.damaged(span.offset, damage);
        let blob = Blob::parse_from_bytes(blob).map_err(|cause| damaged(cause.into()))?;
        if let Some(raw) = blob.raw {
            return Ok(raw);
        }
        let Some(packed) = &blob.zlib_data else {
            return Err(match other_compression(&blob) {
                Some(name) => self.unsupported(&format!("{name} compression")),
                None => damaged(Damage("it holds no data")),
            });
        };
        let stated = blob.raw_size.map(|size| u64::from(size.cast_unsigned()));
        if stated.is_some_and(|size| size >= BLOB_LIMIT) {
            return Err(damaged(TOO_LARGE));
        }
        let mut bytes = Vec::with_capacity(stated.unwrap_or(0) as usize + 1);
        let limit = stated.map_or(BLOB_LIMIT, |size| size + 1);
        match ZlibDecoder::new(&packed[..]).take(limit).read_to_end(&mut bytes) {
            Err(_) => Err(damaged(Damage("it cannot be unpacked"))),
            Ok(size) if stated.is_some_and(|stated| stated != size as u64) => {
                Err(damaged(Damage("it does not unpack to its stated size")))
            }
            Ok(size) if size as u64 >= BLOB_LIMIT => Err(damaged(TOO_LARGE)),
            Ok(_) => Ok(bytes),
        }
    }

    fn error(&self, cause: impl ToString) -> BuildError {
        BuildError::input(self.path.display(), cause)
    }

    fn cut_short(&self) -> BuildError {
        let length = grouped(self.length);
        self.error(format!("the file is cut short at byte {length}\n  fetch it again"))
    }

    fn damaged(&self, offset: u64, Damage(cause): Damage) -> BuildError {
        let offset = grouped(offset);
        self.error(format!(
            "the block at byte {offset} is damaged: {cause}\n  fetch the file again"
        ))
    }

    fn unsupported(&self, what: &str) -> BuildError {
        self.error(format!(
            "the file needs {what}, which is not supported\n  \
             rewrite it as plain PBF, for example: osmium cat {} -o converted.osm.pbf",
            shell_word(self.path)
        ))
    }
}

fn other_compression(blob: &Blob) -> Option<&'static str> {
    // These two are younger than osmpbfreader's messages.
    let [lz4, zstd] = [6, 7].map(|field| blob.special_fields.unknown_fields().get(field).is_some());
    let (lzma, bzip2) = (blob.has_lzma_data(), blob.has_OBSOLETE_bzip2_data());
    [(lzma, "LZMA"), (bzip2, "bzip2"), (lz4, "LZ4"), (zstd, "Zstandard")]
        .into_iter()
        .find_map(|(is_used, name)| is_used.then_some(name))
}
