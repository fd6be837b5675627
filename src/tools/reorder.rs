//! Output that is made in one order and written in another.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use crate::error::{Error, ErrorKind, Result};

/// Where the bytes of a row that came early are held.
#[derive(Clone, Copy, Debug)]
struct Span {
    start: u64,
    len: usize,
}

/// Takes numbered rows in any order, and writes each as soon as all before it are written.
#[derive(Debug)]
pub struct Reorder<W> {
    out: W,
    next: u64,
    early: BTreeMap<u64, Span>,
    /// In memory up to a size, and beyond that in a temporary file.
    held: SpooledTempFile,
}

impl<W: Write> Reorder<W> {
    pub fn new(out: W, memory: usize) -> Self {
        Self { out, next: 0, early: BTreeMap::new(), held: SpooledTempFile::new(memory) }
    }

    pub fn write(&mut self, number: u64, bytes: &[u8]) -> Result<()> {
        if number != self.next {
            return self.hold(number, bytes).map_err(cannot_hold);
        }
        self.out.write_all(bytes).map_err(Error::output)?;
        self.next += 1;
        while let Some(span) = self.early.remove(&self.next) {
            let bytes = self.take(span).map_err(cannot_hold)?;
            self.out.write_all(&bytes).map_err(Error::output)?;
            self.next += 1;
        }
        Ok(())
    }

    fn hold(&mut self, number: u64, bytes: &[u8]) -> io::Result<()> {
        let start = self.held.seek(SeekFrom::End(0))?;
        self.early.insert(number, Span { start, len: bytes.len() });
        self.held.write_all(bytes)
    }

    fn take(&mut self, span: Span) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; span.len];
        self.held.seek(SeekFrom::Start(span.start))?;
        self.held.read_exact(&mut bytes)?;
        if self.early.is_empty() {
            self.held.set_len(0)?;
        }
        Ok(bytes)
    }
}

fn cannot_hold(cause: io::Error) -> Error {
    let message = format!(
        "cannot keep answers in a temporary file: {cause}\n  \
         set TMPDIR to a folder with room, or sort the rows by date"
    );
    Error::new(ErrorKind::Io, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_come_out_in_order_from_memory_and_from_a_file() {
        for memory in [1 << 20, 3] {
            let mut out = Vec::new();
            let mut rows = Reorder::new(&mut out, memory);
            for number in [2, 1, 4, 0, 3, 7, 6, 5] {
                rows.write(number, format!("{number};").repeat(number as usize % 3).as_bytes())
                    .unwrap();
            }
            assert_eq!(rows.held.is_rolled(), memory == 3);
            assert_eq!(out, b"1;2;2;4;5;5;7;");
        }
    }

    #[test]
    fn a_row_waits_only_for_those_before_it() {
        let mut rows = Reorder::new(Vec::new(), 100);
        rows.write(0, b"a").unwrap();
        rows.write(2, b"c").unwrap();
        assert_eq!(rows.out, b"a");
    }
}
