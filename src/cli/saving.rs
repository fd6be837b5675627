//! Where a table of results goes, and in what form.

use std::fs::{self, File};
use std::io::{BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use stoop_pipeline::error::BuildError;

use super::console::{Output, shown};
use crate::Error;
use crate::tools::FileFormat;

#[derive(Debug, Args)]
pub struct Saving {
    /// Write to this file, in the format of its extension (default: standard output)
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Put an apostrophe before each text in CSV that a spreadsheet would take for a formula
    #[arg(long)]
    pub escape_formulas: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TableFormat {
    Csv,
    Parquet,
}

impl Saving {
    /// The format that is `stated`, or else the one that the file's extension has in `known`.
    pub fn format<F: Copy + PartialEq>(
        &self,
        stated: Option<F>,
        known: &[(&str, F)],
    ) -> Result<Option<F>, Error> {
        let extension = self.out.as_deref().and_then(Path::extension).filter(|_| stated.is_none());
        let by_extension = extension.map(|extension| {
            let found = known.iter().find(|(name, _)| extension.eq_ignore_ascii_case(name));
            found.map(|&(_, format)| format).ok_or_else(|| {
                let names =
                    Vec::from_iter(known.iter().map(|(name, _)| format!(".{name}"))).join(", ");
                let extension = shown(extension.as_ref());
                Error::invalid(format!(
                    "--out: .{extension} cannot be written\n  use {names}, or give --format"
                ))
            })
        });
        let format = stated.or(by_extension.transpose()?);
        let is_binary = known.iter().any(|&(name, own)| name == "parquet" && Some(own) == format);
        if is_binary && self.out.is_none() && std::io::stdout().is_terminal() {
            return Err(Error::invalid("Parquet is not for a terminal\n  name a file with --out"));
        }
        Ok(format)
    }

    pub fn table_format(&self, stated: Option<TableFormat>) -> Result<FileFormat, Error> {
        Ok(
            match self
                .format(stated, &[("csv", TableFormat::Csv), ("parquet", TableFormat::Parquet)])?
            {
                Some(TableFormat::Parquet) => FileFormat::Parquet,
                Some(TableFormat::Csv) | None => {
                    FileFormat::Csv { escape_formulas: self.escape_formulas }
                }
            },
        )
    }

    /// Lets `fill` write. A file gets its name only once it is whole, so a failure leaves what was there.
    pub fn save<T>(
        &self,
        out: &mut Output,
        fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(path) = &self.out else { return fill(out) };
        let failed = |cause| Error::build(BuildError::io("write", path)(cause));
        let write = |file: &File| {
            let mut file = BufWriter::new(file);
            fill(&mut file).and_then(|value| file.flush().map(|()| value).map_err(failed))
        };
        // A pipe or a device is written as it is, and a link keeps leading to its file.
        if path.metadata().is_ok_and(|file| !file.is_file()) {
            return write(&File::create(path).map_err(failed)?);
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
        let folder = target.parent().unwrap_or(Path::new(""));
        let draft = tempfile::Builder::new()
            .prefix(".stoop")
            .make_in(folder, |path| File::create_new(path));
        let draft = draft.map_err(|cause| failed(cause.kind().into()))?;
        let value = write(draft.as_file())?;
        draft.persist(&target).map_err(|refused| failed(refused.error))?;
        Ok(value)
    }
}
