//! From the feeds as the user names them to those that are read, each with a name of its own.

use super::optional::{LeftOut, Optional};
use crate::error::Result;
use crate::fetch::{Content, Fetcher};
use crate::gtfs::{self, FeedSource};
use crate::progress::Progress;
use crate::settings::Settings;

/// Fetches the feeds, and puts those of a zip of zips in its place.
pub fn sources(
    fetcher: &mut Fetcher,
    settings: &Settings,
    optional: &mut Optional,
    progress: Progress,
) -> Result<Vec<FeedSource>> {
    let mut taken: Vec<String> =
        settings.feeds.iter().filter_map(|feed| feed.name.clone()).collect();
    let mut sources = Vec::new();
    for feed in &settings.feeds {
        let (outer, wanted) = feed.source.split();
        let opened = fetcher.fetch(&outer, Content::Feed(wanted)).and_then(|path| {
            let found = gtfs::feeds_in(&path, wanted, progress);
            Ok((found.map_err(|error| fetcher.by_address(error))?, path))
        });
        let (found, path) = match opened {
            Err(error) if feed.is_optional => {
                let name = feed.name.clone().or_else(|| outer.stem()).unwrap_or("feed".into());
                optional.left_out.push(LeftOut::new(&name, error)?);
                continue;
            }
            opened => opened?,
        };
        for inner in &found {
            let own = inner_name(inner, &found).or_else(|| outer.stem()).unwrap_or("feed".into());
            let name = match &feed.name {
                Some(chosen) if found.len() == 1 => chosen.clone(),
                Some(chosen) => claim(&format!("{chosen}-{own}"), &mut taken),
                None => claim(&own, &mut taken),
            };
            optional.names.extend(feed.is_optional.then(|| name.clone()));
            let (path, inner, encoding) = (path.clone(), inner.clone(), feed.encoding.clone());
            sources.push(FeedSource { name, path, inner, encoding });
        }
    }
    Ok(sources)
}

/// The name of the zip that `inner` leads to, with the folders and zips around it if another of
/// `all` has the same. `1/gtfs.zip` beside `2/gtfs.zip` is `1-gtfs`.
fn inner_name(inner: &[String], all: &[Vec<String>]) -> Option<String> {
    let own = steps(inner);
    let last = *own.last()?;
    let namesakes = all.iter().filter(|other| steps(other).last() == Some(&last)).count();
    Some(if namesakes == 1 { last.into() } else { own.join("-") })
}

/// The folders and zips on the way to a feed, without `.zip`.
fn steps(inner: &[String]) -> Vec<&str> {
    let stems = inner.iter().map(|path| path.rsplit_once('.').map_or(&**path, |(stem, _)| stem));
    stems.flat_map(|stem| stem.split('/')).map(str::trim).filter(|step| !step.is_empty()).collect()
}

/// `stem`, with a number if that is taken.
fn claim(stem: &str, taken: &mut Vec<String>) -> String {
    let mut name = stem.to_owned();
    for number in 2.. {
        if !taken.contains(&name) {
            break;
        }
        name = format!("{stem}-{number}");
    }
    taken.push(name.clone());
    name
}
