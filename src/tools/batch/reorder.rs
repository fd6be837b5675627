//! Output that is made in one order and written in another.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek, SeekFrom, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::SpooledTempFile;

use crate::error::{Error, ErrorKind, Result};

/// Where the bytes of a row that came early are held.
#[derive(Clone, Copy, Debug)]
struct Span {
    start: u64,
    len: usize,
}

/// Takes numbered rows in any order, and gives each to `sink` as soon as all before it have gone there.
#[derive(Debug)]
pub struct Reorder<S> {
    sink: S,
    next: u64,
    early: BTreeMap<u64, Span>,
    /// In memory up to a size, and beyond that in a temporary file.
    held: SpooledTempFile,
}

impl<S> Reorder<S> {
    pub fn new(sink: S, memory: usize) -> Self {
        Self { sink, next: 0, early: BTreeMap::new(), held: SpooledTempFile::new(memory) }
    }

    pub fn push<T: Serialize + DeserializeOwned>(&mut self, number: u64, row: T) -> Result<()>
    where
        S: FnMut(T) -> Result<()>,
    {
        if number != self.next {
            return self.hold(number, &row).map_err(cannot_hold);
        }
        (self.sink)(row)?;
        self.next += 1;
        while let Some(span) = self.early.remove(&self.next) {
            let row = self.take(span).map_err(cannot_hold)?;
            (self.sink)(row)?;
            self.next += 1;
        }
        Ok(())
    }

    fn hold(&mut self, number: u64, row: &impl Serialize) -> io::Result<()> {
        let bytes = postcard::to_stdvec(row).map_err(io::Error::other)?;
        let start = self.held.seek(SeekFrom::End(0))?;
        self.early.insert(number, Span { start, len: bytes.len() });
        self.held.write_all(&bytes)
    }

    fn take<T: DeserializeOwned>(&mut self, span: Span) -> io::Result<T> {
        let mut bytes = vec![0; span.len];
        self.held.seek(SeekFrom::Start(span.start))?;
        self.held.read_exact(&mut bytes)?;
        if self.early.is_empty() {
            self.held.set_len(0)?;
        }
        postcard::from_bytes(&bytes).map_err(io::Error::other)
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

    fn written(numbers: &[u64], memory: usize) -> (String, bool) {
        let mut out = String::new();
        let sink = |row: String| {
            out += &row;
            Ok(())
        };
        let mut rows = Reorder::new(sink, memory);
        for &number in numbers {
            rows.push(number, format!("{number};").repeat(number as usize % 3)).unwrap();
        }
        let is_rolled = rows.held.is_rolled();
        (out, is_rolled)
    }

    #[test]
    fn rows_come_out_in_order_from_memory_and_from_a_file() {
        for memory in [1 << 20, 3] {
            assert_eq!(
                written(&[2, 1, 4, 0, 3, 7, 6, 5], memory),
                ("1;2;2;4;5;5;7;".into(), memory == 3)
            );
        }
    }

    #[test]
    fn a_row_waits_only_for_those_before_it() {
        assert_eq!(written(&[0, 1, 4], 100).0, "1;");
    }
}
