//! Standard output, and how a command ends.

use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use clap::ValueEnum;
use serde::Serialize;
use stoop_model::text::Printable;
use stoop_pipeline::error::BuildError;

use crate::Error;
use crate::answer::encode;
use crate::tools::columns;

/// Why a command ends early.
#[derive(Debug)]
pub enum Failure {
    Error(Error),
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum FormatName {
    Text,
    Json,
    Geojson,
}

#[derive(Debug)]
pub struct Output {
    stdout: BufWriter<StdoutLock<'static>>,
    /// Whether whoever read the output has seen enough, as `head` does. That is no failure.
    pub reader_left: bool,
}

impl Output {
    pub fn new() -> Self {
        Self { stdout: BufWriter::new(io::stdout().lock()), reader_left: false }
    }

    pub fn line(&mut self, line: impl Display) -> Outcome {
        Ok(writeln!(self, "{line}").map_err(Error::output)?)
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Outcome {
        Ok(self.write_all(bytes).map_err(Error::output)?)
    }

    pub fn json(&mut self, value: &impl Serialize) -> Outcome {
        self.line(encode(value))
    }

    /// Prints rows in columns. Those from `first_number` on are aligned to the right.
    pub fn table(&mut self, rows: &[Vec<String>], first_number: usize) -> Outcome {
        columns(rows, first_number).iter().try_for_each(|line| self.line(line))
    }

    /// Sends on what has been printed.
    pub fn send(&mut self) -> Outcome {
        Ok(self.flush().map_err(Error::output)?)
    }

    fn watch<T>(&mut self, result: io::Result<T>) -> io::Result<T> {
        result.inspect_err(|cause| self.reader_left |= cause.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.stdout.write(bytes);
        self.watch(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.stdout.flush();
        self.watch(flushed)
    }
}

pub fn shown(path: &Path) -> impl Display {
    Printable(path.display())
}
