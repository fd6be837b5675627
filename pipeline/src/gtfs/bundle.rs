//! Finding the feeds in a zip of zips.

use std::path::Path;

use stoop_model::text::{Printable, grouped};

use super::archive::Entry;
use super::zips::Zip;
use super::{files, limits};
use crate::error::{BuildError, Result};
use crate::progress::Progress;

/// The feeds at `path`, each as the zips that lead to it. A folder, and a zip that is a feed itself,
/// give one empty list. `wanted` is what follows the `#` in `outer.zip#inner.zip`.
pub fn feeds_in(path: &Path, wanted: Option<&str>, progress: Progress) -> Result<Vec<Vec<String>>> {
    if path.is_dir() {
        return Ok(vec![Vec::new()]);
    }
    let (mut zip, mut trail, mut rest) = (Zip::open(path, &[])?, Vec::new(), wanted);
    while let Some(wanted) = rest {
        let name;
        (name, rest) = choose(&zip, wanted)?;
        check_depth(&zip, &trail)?;
        zip = zip.inner(&name)?;
        trail.push(name);
    }
    let mut search = Search { feeds: Vec::new(), opened: 0, progress };
    search.visit(&mut zip, &trail)?;
    // Reading it then says what it lacks.
    Ok(if search.feeds.is_empty() { vec![trail] } else { search.feeds })
}

/// The inner zip that `wanted` begins with, and what follows it. Its folders may be left out, and
/// its case may differ, as long as only one fits.
fn choose<'w>(zip: &Zip, wanted: &'w str) -> Result<(String, Option<&'w str>)> {
    let zips = zip.inner_zips();
    // A name may have a `#` of its own.
    let splits = wanted.rmatch_indices('#').map(|(at, _)| (&wanted[..at], Some(&wanted[at + 1..])));
    for (name, rest) in std::iter::once((wanted, None)).chain(splits) {
        let name = name.replace('\\', "/");
        if zips.contains(&name) {
            return Ok((name, rest));
        }
        let ending = format!("/{name}").to_lowercase();
        let fits = |path: &&String| format!("/{path}").to_lowercase().ends_with(&ending);
        if let [only] = zips.iter().filter(fits).collect::<Vec<_>>()[..] {
            return Ok((only.clone(), rest));
        }
    }
    Err(zip.lacks(wanted))
}

fn check_depth(zip: &Zip, trail: &[String]) -> Result<()> {
    if trail.len() < limits::ZIP_DEPTH {
        return Ok(());
    }
    let cause = format!(
        "the zips in it lie over the limit of {} levels deep\n  unpack it and name the feeds",
        limits::ZIP_DEPTH
    );
    Err(BuildError::input(&zip.label, cause))
}

struct Search {
    feeds: Vec<Vec<String>>,
    opened: u64,
    progress: Progress,
}

impl Search {
    /// Adds the feeds of `zip`, to which `trail` leads. One that has stop times is a feed, whatever
    /// else it holds.
    fn visit(&mut self, zip: &mut Zip, trail: &[String]) -> Result<()> {
        let own: Vec<_> = Entry::all_of(zip).filter(Entry::is_gtfs).collect();
        let inner = zip.inner_zips();
        if own.iter().any(|entry| entry.name == files::STOP_TIMES.name)
            || inner.is_empty() && !own.is_empty()
        {
            self.feeds.push(trail.to_vec());
            return Ok(());
        }
        if inner.is_empty() && self.opened > 0 {
            let label = Printable(&zip.label);
            self.progress.say(format_args!("warning: {label} holds no GTFS files, and is skipped"));
        }
        for name in inner {
            check_depth(zip, trail)?;
            self.opened += 1;
            if self.opened > limits::INNER_ZIPS {
                let cause = format!(
                    "it holds more zips than the limit of {}\n  name those to read, as outer.zip#inner.zip",
                    grouped(limits::INNER_ZIPS)
                );
                return Err(BuildError::input(&zip.label, cause));
            }
            self.visit(&mut zip.inner(&name)?, &[trail, &[name]].concat())?;
        }
        Ok(())
    }
}
