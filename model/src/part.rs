//! Parts: the immutable files of a network, each named by the hash of its content.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::text::{Printable, quoted};

/// The version of the stored format that this program writes. It reads all before it too.
pub const FORMAT: u64 = 3;
/// The folder of a network that holds its parts.
pub const PARTS: &str = "parts";
const COMPRESSION_LEVEL: i32 = 3;

/// Why a stored network cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum StoreError {
    /// The folder has no manifest.
    #[error(
        "{} is not a network: it has no manifest.json\n  build one with `stoop build --gtfs FEED --out FOLDER`",
        Printable(.0.display())
    )]
    NoNetwork(PathBuf),
    /// The network is in a format that this version does not know.
    #[error(
        "{} has format version {format}, and this program reads up to version {FORMAT}\n  upgrade stoop, or build the network again in a new folder",
        Printable(path.display())
    )]
    NewerFormat {
        /// The manifest.
        path: PathBuf,
        /// Its version.
        format: u64,
    },
    /// The network has a transfer mode or a kind of shortcut that this version does not know.
    #[error(
        "{} has the {what} {}, which this program does not know\n  upgrade stoop, or build the network again in a new folder",
        Printable(path.display()),
        quoted(name)
    )]
    Unknown {
        /// The manifest.
        path: PathBuf,
        /// `transfer mode`, for example.
        what: &'static str,
        /// What the manifest calls it.
        name: String,
    },
    /// A file is not what the build wrote.
    #[error("{} is damaged: {}\n  build the network again", Printable(path.display()), Printable(cause))]
    Damaged {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The system refused.
    #[error("cannot read {}: {cause}", Printable(path.display()))]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

impl StoreError {
    /// Whether a later version wrote the network.
    pub fn needs_upgrade(&self) -> bool {
        matches!(self, Self::NewerFormat { .. } | Self::Unknown { .. })
    }
}

/// The counts that tie the parts of a network together.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sizes {
    /// Feeds.
    pub feeds: usize,
    /// Stops.
    pub stops: usize,
    /// Street vertices of the part's transfer mode.
    pub vertices: usize,
}

/// A value that is stored as one file.
pub trait Part: Serialize + DeserializeOwned {
    /// Checks all that readers take for granted, so that no stored bytes can make them panic.
    fn check(&self, sizes: Sizes) -> Result<(), &'static str>;
}

/// Fails with `problem` unless `holds`.
pub fn ensure(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

/// The first 128 bits of a BLAKE3 hash. Being only hex digits, it is always safe in a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Digest(u128);

impl Digest {
    /// The digest of `bytes`.
    pub fn of_bytes(bytes: &[u8]) -> Self {
        blake3::hash(bytes).into()
    }

    /// The digest of a value's encoding.
    pub fn of(value: &impl Serialize) -> Self {
        let buffered = io::BufWriter::with_capacity(1 << 16, blake3::Hasher::new());
        let mut written = postcard::to_io(value, buffered).expect("plain data always encodes");
        written.flush().expect("hashing cannot fail");
        written.get_ref().finalize().into()
    }

    /// The file of the part with this digest.
    pub fn path_in(self, network: &Path) -> PathBuf {
        network.join(PARTS).join(format!("{self}.zst"))
    }
}

impl From<blake3::Hash> for Digest {
    fn from(hash: blake3::Hash) -> Self {
        Self(hash.as_bytes()[..16].iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte)))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        digest.to_string()
    }
}

impl TryFrom<String> for Digest {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bits = u128::from_str_radix(&text, 16).ok().filter(|_| text.len() == 32);
        bits.map(Self).ok_or("a hash must have 32 hex digits")
    }
}

/// Compresses a value into `file` and returns the digest that names it.
pub fn write(value: &impl Serialize, file: impl Write) -> io::Result<Digest> {
    let bytes = postcard::to_stdvec(value).map_err(io::Error::other)?;
    let mut encoder = zstd::Encoder::new(file, COMPRESSION_LEVEL)?;
    encoder.include_checksum(true)?;
    encoder.set_pledged_src_size(Some(bytes.len() as u64))?;
    encoder.write_all(&bytes)?;
    encoder.finish()?;
    Ok(Digest::of_bytes(&bytes))
}

/// The same in memory, for what is soon thrown away: it takes little time and more room.
pub fn pack_quickly(value: &impl Serialize) -> Vec<u8> {
    let bytes = postcard::to_stdvec(value).expect("plain data always encodes");
    let mut packed = zstd::bulk::compress(&bytes, 1).expect("memory can always be written");
    packed.shrink_to_fit();
    packed
}

/// The value that [`write()`] packed into `bytes`, unless they are damaged.
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(&zstd::decode_all(bytes).ok()?).ok()
}

/// An open part. It stays readable when a later build removes its file.
#[derive(Debug)]
pub struct PartFile {
    path: PathBuf,
    digest: Digest,
    file: File,
}

impl PartFile {
    /// Opens a part without reading it.
    pub fn open(network: &Path, digest: Digest) -> Result<Self, StoreError> {
        let path = digest.path_in(network);
        match File::open(&path) {
            Ok(file) => Ok(Self { path, digest, file }),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Err(StoreError::Damaged { path, cause: "the file is missing".into() })
            }
            Err(cause) => Err(StoreError::Unreadable { path, cause }),
        }
    }

    fn damaged(&self, cause: impl ToString) -> StoreError {
        StoreError::Damaged { path: self.path.clone(), cause: cause.to_string() }
    }

    fn check_digest(&self, found: Digest) -> Result<(), StoreError> {
        ensure(found == self.digest, "its content does not match its name")
            .map_err(|cause| self.damaged(cause))
    }

    /// Checks the content against the part's name, without holding it in memory.
    pub fn check(&mut self) -> Result<(), StoreError> {
        let mut hasher = blake3::Hasher::new();
        let unpacked =
            self.file.rewind().and_then(|()| zstd::stream::copy_decode(&self.file, &mut hasher));
        unpacked.map_err(|cause| self.damaged(cause))?;
        self.check_digest(hasher.finalize().into())
    }

    /// The unpacked content, checked against the part's name.
    pub fn bytes(&mut self) -> Result<Vec<u8>, StoreError> {
        let mut bytes = Vec::new();
        let unpacked = self.file.rewind().and_then(|()| {
            zstd::Decoder::new(&self.file).and_then(|mut decoder| decoder.read_to_end(&mut bytes))
        });
        unpacked.map_err(|cause| self.damaged(cause))?;
        self.check_digest(Digest::of_bytes(&bytes)).map(|()| bytes)
    }

    /// Decodes the content, trusting whoever wrote it.
    pub fn decode<T: DeserializeOwned>(&mut self) -> Result<T, StoreError> {
        postcard::from_bytes(&self.bytes()?).map_err(|cause| self.damaged(cause))
    }

    /// Decodes the content and checks it.
    pub fn read<T: Part>(&mut self, sizes: Sizes) -> Result<T, StoreError> {
        let value: T = self.decode()?;
        value.check(sizes).map_err(|cause| self.damaged(cause))?;
        Ok(value)
    }
}
