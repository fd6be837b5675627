//! Finding and unpacking the files of a feed, in a zip or a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use stoop_model::part::Digest;
use stoop_model::text::quoted;

use super::files::{self, GtfsFile};
use super::zips::{self, Stated, Zip, unpacking};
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
pub struct Entry {
    folder: String,
    /// In lower case and without padding.
    pub name: String,
    origin: Origin,
}

impl Entry {
    fn new(path: &str, origin: Origin) -> Self {
        let path = path.replace('\\', "/");
        let (folder, name) = path.rsplit_once('/').unwrap_or(("", &path));
        Self { folder: folder.into(), name: name.trim().to_lowercase(), origin }
    }

    pub fn all_of(zip: &Zip) -> impl Iterator<Item = Self> {
        zip.entries.iter().map(|(path, index)| Self::new(path, Origin::Zipped(*index)))
    }

    pub fn is_gtfs(&self) -> bool {
        // A description or shapes alone are no sign of a feed, and may lie above the folder that has one.
        let mut telling =
            files::ALL.iter().filter(|file| ![files::FEED_INFO, files::SHAPES].contains(file));
        !zips::is_leftover(&self.folder) && telling.any(|file| file.name == self.name)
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
    /// How messages name it.
    pub path: PathBuf,
    zip: Option<Zip>,
    members: BTreeMap<&'static str, Member>,
    has_zones: bool,
}

impl Archive {
    /// Opens the feed at `path`, or the one that the zips `inner` lead to from there.
    pub fn open(path: &Path, inner: &[String]) -> Result<Self> {
        let mut entries = Vec::new();
        let zip = if path.is_dir() {
            list_folder(path, "", FOLDER_DEPTH, &mut entries)?;
            None
        } else {
            let zip = Zip::open(path, inner)?;
            entries.extend(Entry::all_of(&zip));
            Some(zip)
        };
        let path: PathBuf = zip.as_ref().map_or(path.into(), |zip| zip.label.clone().into());
        let folder = feed_folder(&entries).map_err(|why| BuildError::input(path.display(), why))?;
        entries.retain(|entry| entry.folder == folder);
        let has_zones = entries.iter().any(|entry| entry.name == ZONES_FILE);
        let mut archive = Self { path, zip, members: BTreeMap::new(), has_zones };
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
            (Origin::Zipped(index), Some(zip)) => zip.sizes(*index, &label)?,
            (Origin::Loose(path), _) => {
                let size = fs::metadata(path).map_err(BuildError::io("read", path))?.len();
                (size, size)
            }
            (Origin::Zipped(_), None) => unreachable!("only a zip lists zipped files"),
        };
        if self.members.contains_key(file.name) {
            return Err(BuildError::input(label, zips::NAMED_TWICE));
        }
        zips::check_size(&label, size, packed, file.most_bytes)?;
        self.members.insert(file.name, Member { origin, size, hasher: blake3::Hasher::new() });
        Ok(())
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
            (Origin::Zipped(index), Some(zip)) => zip.bytes(*index, &label)?,
            (Origin::Loose(path), _) => {
                Box::new(File::open(path).map_err(BuildError::io("read", path))?)
            }
            (Origin::Zipped(_), None) => unreachable!("only a zip lists zipped files"),
        };
        member.hasher.reset();
        Ok(Some(Content { bytes: Stated::new(bytes, member.size), hasher: &mut member.hasher }))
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
    bytes: Stated<'a>,
    hasher: &'a mut blake3::Hasher,
}

impl Read for Content<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.hasher.update(&buffer[..length]);
        Ok(length)
    }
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
    // The zips in a zip have been searched for feeds, and those in a folder have not.
    let loose = entries.iter().filter(|entry| matches!(entry.origin, Origin::Loose(_)));
    let inner_zip = loose.map(|entry| &entry.name).filter(|name| zips::is_zip(name));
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
