//! Splitting text into the fields of one row.

use std::ops::Range;

use csv_core::{ReadFieldResult, Terminator};
use memchr::{memchr, memchr_iter, memchr3};

use super::decode::push_field;
use super::quotes::{QUOTE, Quoted, closing_quote};
use super::window::{LONGEST_LINE, first_line, line_ending};

/// What is irregular about a row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flaws {
    /// A field is not UTF-8, and was read as Windows-1252.
    pub not_utf8: bool,
    /// Some bytes are not valid in the file's encoding, and were replaced.
    pub undecodable: bool,
    /// A quote opens and never closes, and was ignored.
    pub unbalanced_quote: bool,
    /// Quotes inside a quoted field are not doubled, and were kept as text.
    pub undoubled_quote: bool,
    /// A quoted field runs over several lines, which were joined with spaces.
    pub line_break: bool,
    /// There is content beyond the header's last column.
    pub extra_fields: bool,
}

/// The fields of one row. Its memory is reused for the next.
#[derive(Debug, Default)]
pub struct Record {
    text: String,
    spans: Vec<Range<usize>>,
    pub flaws: Flaws,
}

impl Record {
    #[inline]
    pub fn field(&self, index: usize) -> &str {
        self.spans.get(index).map_or("", |span| &self.text[span.clone()])
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        (0..self.spans.len()).map(|index| self.field(index))
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        self.spans.iter().all(Range::is_empty)
    }

    #[inline]
    fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.flaws = Flaws::default();
    }

    /// Makes a part of the text the next field.
    #[inline]
    fn mark(&mut self, Range { mut start, mut end }: Range<usize>) {
        let bytes = self.text.as_bytes();
        while start < end && is_padding(bytes[start]) {
            start += 1;
        }
        while start < end && is_padding(bytes[end - 1]) {
            end -= 1;
        }
        self.spans.push(start..end);
    }

    fn push(&mut self, field: &[u8]) {
        let start = self.text.len();
        self.flaws.not_utf8 |= !push_field(&mut self.text, field);
        self.mark(start..self.text.len());
    }
}

/// Spaces and control characters, which include the NUL and Ctrl-Z that end some old files.
#[inline]
pub fn is_padding(byte: u8) -> bool {
    byte <= b' '
}

/// How much of the input a row takes.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub bytes: usize,
    pub lines: u64,
}

/// Splits the rows of one table.
pub struct Splitter {
    delimiter: u8,
    columns: usize,
    is_transcoded: bool,
    unquoter: csv_core::Reader,
    scratch: Vec<u8>,
}

impl Splitter {
    pub fn new(delimiter: u8, columns: usize, is_transcoded: bool) -> Self {
        let mut builder = csv_core::ReaderBuilder::new();
        let unquoter = builder.delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        Self { delimiter, columns, is_transcoded, unquoter, scratch: Vec::new() }
    }

    /// Fills `record` with the row that `input` starts with.
    #[inline]
    pub fn split(&mut self, input: &[u8], record: &mut Record) -> Extent {
        record.clear();
        let end = memchr3(b'\n', b'\r', QUOTE, input).unwrap_or(input.len());
        let extent = if input.get(end) == Some(&QUOTE) {
            let mut extent = self.split_quoted(input, false, record);
            if record.spans.len() > self.columns {
                record.clear();
                extent = self.split_quoted(input, true, record);
            }
            extent
        } else {
            self.split_plain(&input[..end], record);
            Extent { bytes: end + line_ending(&input[end..]), lines: 1 }
        };
        record.flaws.extra_fields = record.spans.iter().skip(self.columns).any(|s| !s.is_empty());
        record.flaws.undecodable =
            self.is_transcoded && record.text.contains(char::REPLACEMENT_CHARACTER);
        extent
    }

    #[inline]
    fn split_plain(&self, line: &[u8], record: &mut Record) {
        let Ok(text) = str::from_utf8(line) else {
            return line.split(|&byte| byte == self.delimiter).for_each(|field| record.push(field));
        };
        record.text.push_str(text);
        let mut start = 0;
        for end in memchr_iter(self.delimiter, line) {
            record.mark(start..end);
            start = end + 1;
        }
        record.mark(start..line.len());
    }

    /// Goes field by field, because a CSV parser that is given the whole row takes a padded quote
    /// for text, and follows a stray one to the end of the file. `is_too_long` says that the row
    /// has too many fields otherwise, so that a quote before a delimiter may be text.
    fn split_quoted(&mut self, input: &[u8], is_too_long: bool, record: &mut Record) -> Extent {
        let (mut at, mut lines) = (0, 1);
        let mut line_end = first_line(input).0;
        loop {
            let is_lead = |&&byte: &&u8| is_padding(byte) && byte != self.delimiter;
            at += input[at..line_end].iter().take_while(is_lead).count();
            let field = Quoted { line: &input[at..line_end], delimiter: self.delimiter };
            if input.get(at) != Some(&QUOTE) {
                at = self.push_plain(input, at..line_end, record);
            } else if let Some(close) = closing_quote(field.line)
                && field.can_end_at(close)
                && !(is_too_long && field.orphan_after(close).is_some())
            {
                let end = self.field_end(input, at + close..line_end);
                self.push_unquoted(&input[at..end], record);
                at = end;
            } else if let Some(length) = self.field_over_lines(&input[at..], record.spans.len()) {
                let (joined, breaks) = join_lines(&input[at..at + length]);
                self.push_unquoted(&joined, record);
                record.flaws.line_break = true;
                (at, lines) = (at + length, lines + breaks);
                line_end = at + first_line(&input[at..]).0;
            } else {
                at += self.push_misquoted(field, is_too_long, record);
            }
            if at == line_end || at > LONGEST_LINE {
                return Extent { bytes: at + line_ending(&input[at..]), lines };
            }
            at += 1;
        }
    }

    /// Adds a field whose quotes break the rules, and returns its length.
    #[cold]
    fn push_misquoted(&self, field: Quoted, is_too_long: bool, record: &mut Record) -> usize {
        let line = field.line;
        // Looking for the end takes the whole line, which fields beyond the last column do not get.
        if let Some(end) = (record.spans.len() < self.columns).then(|| field.loose_end()).flatten()
        {
            let end = field.orphan_after(end).filter(|_| is_too_long).unwrap_or(end);
            record.flaws.undoubled_quote = true;
            record.push(&line[1..end]);
            self.field_end(line, end..line.len())
        } else if let Some(close) = closing_quote(line).filter(|&at| line[at - 1] != self.delimiter)
        {
            // The field is not in quotes, but begins with a word that is: `"Mill" Road`.
            let end = self.field_end(line, close..line.len());
            record.flaws.undoubled_quote = true;
            record.push(&line[..end]);
            end
        } else {
            record.flaws.unbalanced_quote = true;
            self.push_plain(line, 1..line.len(), record)
        }
    }

    fn field_end(&self, input: &[u8], within: Range<usize>) -> usize {
        memchr(self.delimiter, &input[within.clone()]).map_or(within.end, |at| within.start + at)
    }

    fn push_plain(&self, input: &[u8], within: Range<usize>, record: &mut Record) -> usize {
        let end = self.field_end(input, within.clone());
        record.push(&input[within.start..end]);
        end
    }

    fn push_unquoted(&mut self, field: &[u8], record: &mut Record) {
        if self.scratch.len() < field.len() {
            self.scratch.resize(field.len(), 0);
        }
        self.unquoter.reset();
        let (result, _, length) = self.unquoter.read_field(field, &mut self.scratch);
        debug_assert_eq!(result, ReadFieldResult::InputEmpty, "the input is exactly one field");
        record.push(&self.scratch[..length]);
    }

    /// The length of the quoted field that `input` starts with and that ends on a later line, or
    /// `None` if its quote is a stray one. `column` is the field's index.
    fn field_over_lines(&self, input: &[u8], column: usize) -> Option<usize> {
        let input = &input[..input.len().min(LONGEST_LINE)];
        let (first, with_ending) = first_line(input);
        let close = closing_quote(input).filter(|&close| close > first)?;
        let end = self.field_end(input, close..close + first_line(&input[close..]).0);
        let closes_cleanly = input[close + 1..end].iter().all(|&byte| is_padding(byte));
        // Two stray quotes can pair up. The lines between them then are whole rows by themselves.
        let fields = |line: &[u8]| memchr_iter(self.delimiter, line).count() + 1;
        let below = input[with_ending..].trim_ascii_start();
        let swallows_rows = column + fields(&input[..first]) >= self.columns
            && fields(&below[..first_line(below).0]) >= self.columns;
        (closes_cleanly && !swallows_rows).then_some(end)
    }
}

/// The text with a space for each line ending, and the number of those.
fn join_lines(mut text: &[u8]) -> (Vec<u8>, u64) {
    let (mut joined, mut breaks) = (Vec::new(), 0);
    loop {
        let (length, with_ending) = first_line(text);
        joined.extend_from_slice(&text[..length]);
        if length == with_ending {
            return (joined, breaks);
        }
        joined.push(b' ');
        (text, breaks) = (&text[with_ending..], breaks + 1);
    }
}
