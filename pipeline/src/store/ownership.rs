//! Whether a folder may be written to: only if it is empty, or if a build provably wrote it.
//!
//! Names prove nothing, since anyone may have a `parts/` and a `manifest.json`. The proofs are a
//! manifest that can be read, the text of the lock file, a part that has the hash in its name, and
//! the exact state in which a build is before its first part.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use serde_json::Value;
use stoop_model::manifest::{FORMAT, MANIFEST, Manifest, TIMINGS};
use stoop_model::part::{Digest, PARTS, PartFile, StoreError};
use stoop_model::text::Printable;

use super::disk::is_temporary;
use super::{CACHE, DOUBTFUL_STOPS, LOCK, PREVIOUS, REPORT, digests_in};
use crate::error::{BuildError, Result};

/// The content of the lock file.
pub const MARK: &str = "This is the folder of a stoop network.\n";
/// What a new volume holds.
const LOST_AND_FOUND: &str = "lost+found";

/// Fails unless a build may write to `folder`.
pub fn check(folder: &Path) -> Result<()> {
    let refuse = |holds: &str| {
        Err(BuildError::Unsuitable(format!(
            "{} holds {holds}\n  give the network a new or empty folder",
            Printable(folder.display())
        )))
    };
    let is_ours = match Manifest::read(folder) {
        Ok(_) => true,
        Err(newer) if newer.needs_upgrade() && folder.join(PARTS).is_dir() => {
            return Err(newer.into());
        }
        Err(newer) if newer.needs_upgrade() => false,
        Err(unreadable @ StoreError::Unreadable { .. }) => return Err(unreadable.into()),
        Err(_) => {
            is_empty(folder)? || is_just_begun(folder) || has_mark(folder) || has_part(folder)
        }
    };
    if !is_ours {
        return refuse("other files and no network");
    }
    match ["", PREVIOUS].into_iter().find_map(|inner| foreign_file(folder, inner)) {
        Some(name) => refuse(&format!("other files in the network's place: {name} is not stoop's")),
        None => Ok(()),
    }
}

/// Whether the folder holds no file at all, outside `lost+found`, and no folder but a build's first.
fn is_empty(folder: &Path) -> Result<bool> {
    // The dot makes an empty path the current folder, as it is for all that is joined to it.
    let mut entries = match fs::read_dir(folder.join(".")) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(true),
        entries => entries.map_err(BuildError::io("read the folder", folder))?,
    };
    Ok(entries.all(|entry| {
        entry.is_ok_and(|entry| match entry.file_name().to_str() {
            Some(LOST_AND_FOUND) => entry.path().is_dir(),
            Some(PARTS | CACHE) => holds_only(&entry.path(), |_| false),
            _ => false,
        })
    }))
}

/// Whether a build has locked the folder, left no mark, and finished no part.
fn is_just_begun(folder: &Path) -> bool {
    let lock = fs::symlink_metadata(folder.join(CACHE).join(LOCK));
    lock.is_ok_and(|lock| lock.is_file() && lock.len() == 0)
        && !folder.join(MANIFEST).exists()
        && holds_only(&folder.join(CACHE), |name| name == LOCK)
        && holds_only(&folder.join(PARTS), is_temporary)
}

fn holds_only(folder: &Path, is_expected: fn(&str) -> bool) -> bool {
    fs::read_dir(folder).is_ok_and(|mut entries| {
        entries
            .all(|entry| entry.is_ok_and(|entry| is_expected(&entry.file_name().to_string_lossy())))
    })
}

fn has_mark(folder: &Path) -> bool {
    let path = folder.join(CACHE).join(LOCK);
    fs::metadata(&path).is_ok_and(|about| about.len() == MARK.len() as u64)
        && fs::read(path).is_ok_and(|content| content == MARK.as_bytes())
}

fn has_part(folder: &Path) -> bool {
    let is_whole =
        |digest| PartFile::open(folder, digest).and_then(|mut part| part.check()).is_ok();
    digests_in(&folder.join(PARTS), "zst").into_iter().any(is_whole)
}

/// A file of someone else's that has the name of one which describes a network, and so would be
/// overwritten. Beside a manifest of ours, the other three are ours whatever has become of them.
fn foreign_file(folder: &Path, inner: &str) -> Option<String> {
    let name_of = |name: &str| Path::new(inner).join(name);
    let json = |name: &str| {
        let bytes = fs::read(folder.join(name_of(name))).ok()?;
        Some(serde_json::from_slice::<Value>(&bytes).ok())
    };
    let has_all =
        |json: &Value, fields: &[&str]| fields.iter().all(|name| json.get(name).is_some());
    let is_ours = |name: &str, json: &Value| match name {
        REPORT => has_all(json, &["feeds", "service", "modes"]),
        DOUBTFUL_STOPS => json["type"] == "FeatureCollection",
        _ => json.as_object().is_some_and(|timings| {
            timings.keys().all(|part| Digest::try_from(part.clone()).is_ok())
        }),
    };
    let foreign = match json(MANIFEST) {
        // What is no longer JSON has been damaged, and the next build mends it.
        Some(manifest) => manifest.filter(is_foreign_manifest).map(|_| MANIFEST),
        None => [REPORT, DOUBTFUL_STOPS, TIMINGS].into_iter().find(|name| {
            json(name).is_some_and(|json| !json.is_some_and(|json| is_ours(name, &json)))
        }),
    };
    foreign.map(|name| name_of(name).display().to_string())
}

/// Whether this is JSON with a content of its own, and none of ours. A later format may hold anything.
fn is_foreign_manifest(json: &Value) -> bool {
    let is_empty = match json {
        Value::Object(fields) => fields.keys().all(|name| name == "format"),
        Value::Array(items) => items.is_empty(),
        _ => true,
    };
    let names_part =
        |field: &&str| json[field].as_str().is_some_and(|h| Digest::try_from(h.to_owned()).is_ok());
    let is_later = json["format"].as_u64().is_some_and(|format| format > FORMAT);
    !is_empty && !is_later && !["stops", "timetable"].iter().any(names_part)
}
