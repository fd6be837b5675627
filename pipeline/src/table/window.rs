//! A sliding view of a stream that always holds a whole line.

use std::io::{self, Read};

/// The most bytes that a row may take, with its line ending.
pub const LONGEST_LINE: usize = 256 * 1024;
/// How much is read at a time. Each read first moves what is left to the front, so this is well
/// above the longest line.
const CHUNK: u64 = 4 * LONGEST_LINE as u64;

/// The unread part of a stream, as far as it has been fetched.
pub struct Window<'r> {
    input: Box<dyn Read + 'r>,
    buffer: Vec<u8>,
    start: usize,
    is_last: bool,
}

impl<'r> Window<'r> {
    pub fn new(input: Box<dyn Read + 'r>) -> Self {
        Self { input, buffer: Vec::new(), start: 0, is_last: false }
    }

    /// Makes the window longer than [`LONGEST_LINE`], unless the stream ends before that. A row
    /// that runs to the end of the window is then either the last or too long.
    #[inline]
    pub fn fill(&mut self) -> io::Result<()> {
        if !self.is_last && self.bytes().len() <= LONGEST_LINE {
            self.buffer.drain(..self.start);
            self.start = 0;
            let fetched = self.input.by_ref().take(CHUNK).read_to_end(&mut self.buffer)?;
            self.is_last = (fetched as u64) < CHUNK;
        }
        Ok(())
    }

    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize) {
        self.start += bytes;
    }

    /// Whether the stream ends where the window does.
    pub fn is_last(&self) -> bool {
        self.is_last
    }
}

/// The length of the first line of `bytes`, without and with its LF, CRLF or CR.
#[inline]
pub fn first_line(bytes: &[u8]) -> (usize, usize) {
    let end = memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
    (end, end + line_ending(&bytes[end..]))
}

/// The length of the line ending that `bytes` start with.
#[inline]
pub fn line_ending(bytes: &[u8]) -> usize {
    match bytes {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}
