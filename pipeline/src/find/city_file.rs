//! Writing what was found as a city file.
//!
//! A stranger's text goes only into comments, where it is kept to one line. Values are addresses
//! and names, whose characters need no escaping.

use std::fs;
use std::io::Write;
use std::path::Path;

use stoop_model::text::{Printable, counted};

use super::{Candidate, Region};
use crate::error::{BuildError, Result};

/// How many of the feeds that are not chosen the file lists, and how many realtime addresses of each.
const MOST_OTHERS: usize = 40;
const MOST_REALTIME: usize = 12;
/// In letters. A city file has a limit on its size.
const LONGEST_COMMENT: usize = 2_200;
const WIDTH: usize = 98;

/// Fails if writing a city file at `path` would replace anything.
pub fn check_is_new(path: &Path) -> Result<()> {
    match path.symlink_metadata() {
        Err(_) => Ok(()),
        Ok(_) => Err(BuildError::Unsuitable(format!(
            "{} exists, and is left as it is\n  remove it, or give --out another name",
            Printable(path.display())
        ))),
    }
}

impl Region {
    /// Writes a new city file, whole or not at all.
    pub fn write(&self, path: &Path) -> Result<()> {
        check_is_new(path)?;
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        let written = fs::create_dir_all(folder).and_then(|()| {
            let mut file =
                tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
            file.write_all(self.city_file().as_bytes())?;
            file.as_file().sync_all()?;
            file.persist_noclobber(path)?;
            Ok(())
        });
        written.map_err(BuildError::io("write", path))
    }

    fn city_file(&self) -> String {
        let mut text = comment(&format!("{}, as found by `stoop find`.", self.place));
        text += &comment(self.credit);
        text += "\n# Only the stops between these corners are kept, the south-western one first.\n";
        text += &format!("area = \"{}\"\nchange_time = \"60s\"\n\n", self.area);
        match &self.extract {
            Some(extract) => {
                text += &comment(&format!("{}: {}.", extract.name, extract.reason));
                text += &format!("osm = \"{}\"\n", extract.url);
                if let Some(url) = &extract.larger_url {
                    text += &comment(&format!("This larger one lacks none: {url}"));
                }
            }
            None => {
                text += "# No extract holds the place. Name one with `osm`, to walk on streets.\n"
            }
        }
        let (chosen, others): (Vec<_>, Vec<_>) = self.feeds.iter().partition(|feed| feed.chosen);
        text.extend(chosen.into_iter().map(|feed| entry(feed, "")));
        if !others.is_empty() {
            text += "\n# The other candidates. To use one, remove the # before its settings.\n";
        }
        text.extend(others.iter().take(MOST_OTHERS).map(|feed| entry(feed, "#")));
        if let Some(rest @ 1..) = others.len().checked_sub(MOST_OTHERS) {
            let rest = counted(rest, "more candidate");
            text += &format!("\n# `stoop find --format json` lists {rest}.\n");
        }
        text
    }
}

/// `mark` stands before each setting.
fn entry(feed: &Candidate, mark: &str) -> String {
    let mut text = format!("\n{}", comment(&feed.to_string()));
    let verdict = if feed.chosen { "Chosen as" } else { "Not chosen, since" };
    text += &comment(&format!("{verdict} {}.", feed.reason));
    text += &comment(&format!("Licence: {}", feed.licence.as_deref().unwrap_or("not stated")));
    if let Some(copy) = &feed.copy_url {
        text += &comment(&format!("Copy, if the source fails: {copy}"));
    }
    for realtime in feed.realtime.iter().take(MOST_REALTIME) {
        let notes =
            realtime.kinds.iter().copied().chain(realtime.needs_key.then_some("needs a key"));
        let notes: String = notes.map(|note| format!(", {note}")).collect();
        text += &comment(&format!("Realtime{notes}: {}", realtime.url));
    }
    if let Some(url) = &feed.url {
        let settings =
            format!("[[gtfs]]\nname = \"{}\"\nsource = \"{url}\"\noptional = true", feed.name);
        text.extend(settings.lines().map(|setting| format!("{mark}{setting}\n")));
    }
    text
}

/// Comment lines with `text`, broken between words.
fn comment(text: &str) -> String {
    let text: String = Printable(text).to_string().chars().take(LONGEST_COMMENT).collect();
    let (mut lines, mut width) = (String::from("#"), 0);
    for word in text.split_whitespace() {
        let length = 1 + word.chars().count();
        // An address stays on the line that says what it is.
        if width > 0 && width + length > WIDTH && !word.contains("://") {
            lines += "\n#  ";
            width = 2;
        }
        lines.extend([" ", word]);
        width += length;
    }
    lines + "\n"
}
