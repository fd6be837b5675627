//! Whether a folder may be written to: only if it is empty, or if a build provably wrote it.
//!
//! Names prove nothing, since anyone may have a `parts/` and a `manifest.json`. The proofs are a
//! manifest that can be read, the text of the lock file, and a part that has the hash in its name.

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
        Err(_) => is_blank(folder)? || has_mark(folder) || has_part(folder),
    };
    if !is_ours {
        return refuse("other files and no network");
    }
    match ["", PREVIOUS].into_iter().find_map(|inner| foreign_file(folder, inner)) {
        Some(name) => refuse(&format!("other files in the network's place: {name} is not stoop's")),
        None => Ok(()),
    }
}

/// Whether the folder holds nothing but what a build writes before its first part.
fn is_blank(folder: &Path) -> Result<bool> {
    // The dot makes an empty path the current folder, as it is for all that is joined to it.
    let mut entries = match fs::read_dir(folder.join(".")) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(true),
        entries => entries.map_err(BuildError::io("read the folder", folder))?,
    };
    let holds_only = |inner: &str, is_expected: fn(&str, u64) -> bool| {
        fs::read_dir(folder.join(inner)).is_ok_and(|mut files| {
            files.all(|file| {
                let about = file.and_then(|file| Ok((file.file_name(), file.metadata()?)));
                about.is_ok_and(|(name, about)| {
                    about.is_file() && is_expected(&name.to_string_lossy(), about.len())
                })
            })
        })
    };
    Ok(entries.all(|entry| {
        entry.is_ok_and(|entry| match entry.file_name().to_str() {
            Some(LOST_AND_FOUND) => entry.path().is_dir(),
            Some(PARTS) => holds_only(PARTS, |name, _| is_temporary(name)),
            Some(CACHE) => holds_only(CACHE, |name, bytes| name == LOCK && bytes == 0),
            _ => false,
        })
    }))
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
