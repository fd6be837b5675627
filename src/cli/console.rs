//! Standard output for results, standard error for the rest, and files that commands write.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;
use stoop_model::text::Printable;
use stoop_pipeline::error::BuildError;

use crate::output::encode;
use crate::{Error, ErrorKind};

/// Why a command ends early.
#[derive(Debug)]
pub enum Failure {
    Error(Error),
    /// Whoever read the output has seen enough, as `head` does.
    ReaderLeft,
    /// A signal asked to stop, and the work has been saved.
    Signal(usize),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Self {
        Self::Error(Error::build(error))
    }
}

pub type Outcome = Result<(), Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

#[derive(Debug)]
pub struct Output(BufWriter<StdoutLock<'static>>);

fn failure(cause: io::Error) -> Failure {
    match cause.kind() {
        io::ErrorKind::BrokenPipe => Failure::ReaderLeft,
        _ => Error::new(ErrorKind::Io, format!("cannot write the output: {cause}")).into(),
    }
}

impl Output {
    pub fn new() -> Self {
        Self(BufWriter::new(io::stdout().lock()))
    }

    pub fn line(&mut self, line: impl Display) -> Outcome {
        writeln!(self.0, "{line}").map_err(failure)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Outcome {
        self.0.write_all(bytes).map_err(failure)
    }

    pub fn json(&mut self, value: &impl Serialize) -> Outcome {
        self.line(encode(value))
    }

    /// Prints rows in columns. Those from `first_number` on are aligned to the right.
    pub fn table(&mut self, rows: &[Vec<String>], first_number: usize) -> Outcome {
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).filter_map(width).collect();
        for row in rows {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
                let padding = " ".repeat(width - cell.chars().count());
                if column < first_number {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
            self.line(cells.collect::<Vec<_>>().join("  ").trim_end())?;
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Outcome {
        self.0.flush().map_err(failure)
    }
}

/// Prints a line on standard error, if anyone is there to read it.
pub fn warn(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Creates a file and fills it.
pub fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Outcome {
    let written = File::create(path).map(BufWriter::new).and_then(|mut file| {
        fill(&mut file)?;
        file.flush()
    });
    Ok(written.map_err(BuildError::io("write", path))?)
}

pub fn shown(path: &Path) -> impl Display {
    Printable(path.display())
}
