//! Finding and unpacking the files of a feed, in a zip or a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use stoop_model::part::Digest;
use stoop_model::text::{Printable, grouped, quoted};
use zip::ZipArchive;

use super::files::{self, GtfsFile};
use super::limits;
use crate::error::{BuildError, Result};

/// How many levels of a folder are searched for the feed.
const FOLDER_DEPTH: usize = 3;
/// Its presence marks an on-demand feed, which needs no stops.
const ZONES_FILE: &str = "locations.geojson";

/// Where the bytes of a file are.
#[derive(Clone)]
enum Origin {
    Zipped(usize),
    Loose(PathBuf),
}

/// Any file of the zip or folder.
struct Entry {
    folder: String,
    /// In lower case and without padding.
    name: String,
    origin: Origin,
}

impl Entry {
    fn new(path: &str, origin: Origin) -> Self {
        let path = path.replace('\\', "/");
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
        Self { folder: folder.into(), name: name.trim().to_lowercase(), origin }
    }

    fn is_gtfs(&self) -> bool {
        let is_leftover = self.folder.split('/').any(|part| part == "__MACOSX");
        !is_leftover && files::ALL.iter().any(|file| file.name == self.name)
    }
}

/// A file of the feed.
struct Member {
    origin: Origin,
    size: u64,
    /// Of the bytes read so far.
    hasher: blake3::Hasher,
}

/// An open feed whose files are within the size limits.
pub struct Archive {
    path: PathBuf,
    zip: Option<ZipArchive<BufReader<File>>>,
    members: BTreeMap<&'static str, Member>,
    has_zones: bool,
}

impl Archive {
    pub fn open(path: &Path) -> Result<Self> {
        let mut entries = Vec::new();
        let zip = if fs::metadata(path).map_err(BuildError::io("read", path))?.is_dir() {
            list_folder(path, "", FOLDER_DEPTH, &mut entries)?;
            None
        } else {
            let zip = open_zip(path)?;
            let names =
                (0..zip.len()).filter_map(|index| Some((index, zip.name_for_index(index)?)));
            entries.extend(names.map(|(index, name)| Entry::new(name, Origin::Zipped(index))));
            Some(zip)
        };
        let folder = feed_folder(&entries).map_err(|why| BuildError::input(path.display(), why))?;
        entries.retain(|entry| entry.folder == folder);
        let has_zones = entries.iter().any(|entry| entry.name == ZONES_FILE);
        let mut archive = Self { path: path.into(), zip, members: BTreeMap::new(), has_zones };
        for file in files::ALL {
            for entry in entries.iter().filter(|entry| entry.name == file.name) {
                archive.admit(file, entry.origin.clone())?;
            }
        }
        archive.check_complete()?;
        Ok(archive)
    }

    /// Checks a file's stated size, before a byte of it is unpacked.
    fn admit(&mut self, file: GtfsFile, origin: Origin) -> Result<()> {
        let label = self.label(file);
        let (size, packed) = match (&origin, &mut self.zip) {
            (Origin::Zipped(index), Some(zip)) => {
                let entry = zip.by_index_raw(*index).map_err(|cause| unpacking(&label, cause))?;
                (entry.size(), entry.compressed_size())
            }
            (Origin::Loose(path), _) => {
                let size = fs::metadata(path).map_err(BuildError::io("read", path))?.len();
                (size, size)
            }
            (Origin::Zipped(_), None) => unreachable!("only a zip lists zipped files"),
        };
        let cause = if self.members.contains_key(file.name) {
            "two files have this name, apart from case or padding\n  remove one of them".into()
        } else if size > file.most_bytes {
            let (size, limit) = (grouped(size), file.most_bytes >> 30);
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
            self.members.insert(file.name, Member { origin, size, hasher: blake3::Hasher::new() });
            return Ok(());
        };
        Err(BuildError::input(label, cause))
    }

    fn check_complete(&self) -> Result<()> {
        let has = |file: GtfsFile| self.members.contains_key(file.name);
        let needs = [
            (has(files::STOPS) || self.has_zones, "stops.txt"),
            (has(files::ROUTES), "routes.txt"),
            (has(files::TRIPS), "trips.txt"),
            (has(files::STOP_TIMES), "stop_times.txt"),
            (
                has(files::CALENDAR) || has(files::CALENDAR_DATES),
                "calendar.txt or calendar_dates.txt",
            ),
        ];
        let missing: Vec<_> = needs.iter().filter(|need| !need.0).map(|need| need.1).collect();
        if missing.is_empty() {
            return Ok(());
        }
        let missing = missing.join(", no ");
        let cause = format!("the feed has no {missing}\n  fetch a complete GTFS feed");
        Err(BuildError::input(self.path.display(), cause))
    }

    /// How messages name a file of this feed.
    pub fn label(&self, file: GtfsFile) -> String {
        self.path.join(file.name).display().to_string()
    }

    /// The unpacked size of all files.
    pub fn size(&self) -> u64 {
        self.members.values().map(|member| member.size).sum()
    }

    /// The bytes of a file, if the feed has it.
    pub fn content(&mut self, file: GtfsFile) -> Result<Option<Content<'_>>> {
        let label = self.label(file);
        let Some(member) = self.members.get_mut(file.name) else { return Ok(None) };
        let bytes: Box<dyn Read> = match (&member.origin, &mut self.zip) {
            (Origin::Zipped(index), Some(zip)) => {
                Box::new(zip.by_index(*index).map_err(|cause| unpacking(&label, cause))?)
            }
            (Origin::Loose(path), _) => {
                Box::new(File::open(path).map_err(BuildError::io("read", path))?)
            }
            (Origin::Zipped(_), None) => unreachable!("only a zip lists zipped files"),
        };
        member.hasher.reset();
        Ok(Some(Content { bytes, left: member.size, hasher: &mut member.hasher }))
    }

    /// Reads every file for the sake of its hash.
    pub fn skim(&mut self) -> Result<()> {
        for file in files::ALL {
            let label = self.label(file);
            if let Some(content) = self.content(file)? {
                let copied =
                    io::copy(&mut BufReader::with_capacity(1 << 18, content), &mut io::sink());
                copied.map_err(|cause| unpacking(&label, cause))?;
            }
        }
        Ok(())
    }

    /// The hash of the feed, once every file has been read to its end.
    pub fn digest(&self) -> Digest {
        let mut all = blake3::Hasher::new();
        for (name, member) in &self.members {
            all.update(name.as_bytes()).update(member.hasher.finalize().as_bytes());
        }
        all.finalize().into()
    }
}

/// The bytes of one file. It hashes them, and holds the file to the size that it stated.
pub struct Content<'a> {
    bytes: Box<dyn Read + 'a>,
    left: u64,
    hasher: &'a mut blake3::Hasher,
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        let left = self.left.checked_sub(length as u64);
        self.left = left.ok_or_else(|| io::Error::other("it is larger than its stated size"))?;
        self.hasher.update(&buffer[..length]);
        Ok(length)
    }
}

fn unpacking(label: &str, cause: impl std::fmt::Display) -> BuildError {
    let advice = "fetch the feed again, or unpack it with another tool and name the folder";
    BuildError::input(label, format!("it cannot be unpacked: {}\n  {advice}", Printable(cause)))
}

fn open_zip(path: &Path) -> Result<ZipArchive<BufReader<File>>> {
    let open = || File::open(path).map_err(BuildError::io("read", path));
    // Opening a named pipe would wait for a writer.
    if !path.is_file() {
        let cause = "it is neither a file nor a folder\n  save the feed to a file first";
        return Err(BuildError::input(path.display(), cause));
    }
    let mut head = Vec::new();
    open()?.take(64).read_to_end(&mut head).map_err(BuildError::io("read", path))?;
    ZipArchive::new(BufReader::with_capacity(1 << 16, open()?)).map_err(|cause| {
        let cause = match head.trim_ascii_start() {
            [] => "the file is empty\n  fetch the feed again".into(),
            [b'P', b'K', ..] => format!(
                "the zip is truncated or damaged ({})\n  fetch the feed again",
                Printable(cause)
            ),
            [b'<', ..] => "it is a web page or XML, not a zip\n  check the feed's address".into(),
            _ => "it is not a zip file\n  name a GTFS zip, or the folder of its .txt files".into(),
        };
        BuildError::input(path.display(), cause)
    })
}

/// Lists the files of `folder`, and those below it only if it has no GTFS file itself.
fn list_folder(folder: &Path, prefix: &str, depth: usize, entries: &mut Vec<Entry>) -> Result<()> {
    let failed = BuildError::io("read", folder);
    let (start, mut below) = (entries.len(), Vec::new());
    for child in fs::read_dir(folder).map_err(&failed)? {
        let child = child.map_err(&failed)?;
        let (path, name) = (child.path(), format!("{prefix}{}", child.file_name().display()));
        if path.is_file() {
            entries.push(Entry::new(&name, Origin::Loose(path)));
        } else if path.is_dir() && depth > 1 {
            below.push((path, name + "/"));
        }
    }
    if !entries[start..].iter().any(Entry::is_gtfs) {
        for (path, prefix) in below {
            list_folder(&path, &prefix, depth - 1, entries)?;
        }
    }
    Ok(())
}

/// The folder that holds the feed: the outermost of those with stop times, or else of those with
/// any GTFS file.
fn feed_folder(entries: &[Entry]) -> std::result::Result<String, String> {
    let rank = |entry: &Entry| {
        (entry.name != files::STOP_TIMES.name, entry.folder.split_terminator('/').count())
    };
    let candidates = entries.iter().filter(|entry| entry.is_gtfs());
    let best = candidates.clone().map(rank).min();
    let folders: BTreeSet<_> =
        candidates.filter(|entry| Some(rank(entry)) == best).map(|entry| &entry.folder).collect();
    let inner_zip = entries.iter().map(|entry| &entry.name).filter(|name| name.ends_with(".zip"));
    match (Vec::from_iter(folders).as_slice(), inner_zip.min()) {
        ([folder], _) => Ok(folder.to_string()),
        ([one, other, ..], _) => Err(format!(
            "it holds several feeds, in {} and {}\n  name each feed's folder by itself",
            quoted(one),
            quoted(other)
        )),
        ([], Some(zip)) => Err(format!(
            "it holds no GTFS files, but the zip {}\n  name that zip itself",
            quoted(zip)
        )),
        ([], None) => Err("it holds no GTFS files\n  \
             name a zip or folder with stops.txt, trips.txt and stop_times.txt"
            .into()),
    }
}
