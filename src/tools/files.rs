//! Files that a tool writes.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use stoop_pipeline::error::BuildError;

use crate::error::{Error, Result};

/// Creates a file and fills it.
pub fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let written = File::create(path).map(BufWriter::new).and_then(|mut file| {
        fill(&mut file)?;
        file.flush()
    });
    written.map_err(BuildError::io("write", path)).map_err(Error::build)
}
