//! Files from the web that are kept outside any network, such as catalogues.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use stoop_model::part::Digest;
use stoop_model::text::{Printable, grouped};
use tempfile::NamedTempFile;

use super::http::{self, Download, Validators};
use crate::error::{BuildError, Result};
use crate::progress::Progress;
use crate::settings::Downloads;
use crate::source::Address;
use crate::store::Store;

/// A folder with the last good copy of each address.
#[derive(Debug)]
pub struct Cache {
    /// Without one, nothing is kept.
    pub folder: Option<PathBuf>,
    pub settings: Downloads,
    pub progress: Progress,
}

impl Cache {
    /// What `read` makes of the file at `address`, or of its copy if the server has nothing newer,
    /// does not answer, or sends what `read` refuses.
    pub fn get<T>(&self, address: &Address, read: impl Fn(&Path) -> Result<T>) -> Result<T> {
        let name = Digest::of(&address.url).to_string();
        let path = self.folder.as_ref().map(|folder| folder.join(name));
        let copy = path.as_deref().and_then(|path| read(path).ok());
        // The server must not be told of a copy that is missing or damaged.
        let known: Option<Validators> =
            path.as_deref().filter(|_| copy.is_some()).and_then(|path| {
                serde_json::from_slice(&fs::read(path.with_extension("json")).ok()?).ok()
            });
        let empty =
            tempfile::tempdir().map_err(BuildError::io("write to", &std::env::temp_dir()))?;
        let (scratch, known) = (Store::rehearsal(empty.path())?, known.unwrap_or_default());
        let say = |what: &str| self.progress.say(format_args!("fetch {address}: {what}"));
        let error = match http::get(address, &known, &self.settings, &scratch, self.progress)? {
            Ok(Some(download)) => match read(download.file.path()) {
                Ok(content) => {
                    say(&format!("downloaded {} bytes", grouped(download.bytes)));
                    if let Some(path) = &path
                        && let Err(cause) = keep(&download, path)
                    {
                        say(&format!(
                            "no copy can be kept in {}: {cause}",
                            Printable(path.display())
                        ));
                    }
                    return Ok(content);
                }
                Err(error) => error,
            },
            Ok(None) => {
                let missing = || BuildError::input(address, "the server sent no file");
                return copy.inspect(|_| say("not modified")).ok_or_else(missing);
            }
            Err(cause) => BuildError::input(address, format!("it cannot be fetched: {cause}")),
        };
        let Some(copy) = copy else { return Err(error) };
        let error = error.to_string();
        let problem = error.lines().next().unwrap_or_default();
        self.progress.say(format_args!("warning: {problem}; its last good copy is used"));
        Ok(copy)
    }
}

/// Each file appears whole, and the validators never vouch for a copy that is not there.
fn keep(download: &Download, path: &Path) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let (mut copy, mut validators) =
        (NamedTempFile::new_in(folder)?, NamedTempFile::new_in(folder)?);
    io::copy(&mut File::open(download.file.path())?, &mut copy)?;
    serde_json::to_writer(&mut validators, &download.validators)?;
    copy.as_file().sync_all()?;
    copy.persist(path)?;
    validators.persist(path.with_extension("json"))?;
    Ok(())
}
