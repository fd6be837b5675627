//! The rows of a feed's files, with the findings that any file can have.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::Path;

use stoop_model::part::Digest;
use stoop_model::text::{grouped, quoted};

use super::archive::Archive;
use super::files::GtfsFile;
use super::{FeedSource, codes};
use crate::error::{BuildError, Result};
use crate::findings::{Findings, Kind};
use crate::progress::{Progress, Task};
use crate::table::{Column, Encoding, Flaws, Row, Table};

/// Opens the files of one feed and keeps its books.
pub struct Reader {
    archive: Archive,
    encoding: Option<Encoding>,
    task: Task,
    rows_read: BTreeMap<String, u64>,
    pub findings: Findings,
}

impl Reader {
    pub fn open(source: &FeedSource, progress: Progress) -> Result<Self> {
        let encoding = source.encoding.as_deref().map(Encoding::named).transpose()?;
        let archive = Archive::open(&source.path, &source.inner)?;
        let task = progress.task(format!("reading {}", quoted(&source.name)), archive.size());
        let (rows_read, findings) = Default::default();
        Ok(Self { archive, encoding, task, rows_read, findings })
    }

    /// Opens a file, unless it is missing or has no rows. The columns of a file without rows do not
    /// matter, so they are not checked.
    pub fn sheet(&mut self, file: GtfsFile) -> Result<Option<Sheet<'_>>> {
        let label = self.archive.label(file);
        let Some(content) = self.archive.content(file)? else { return Ok(None) };
        let content = Metered { content, task: &self.task };
        let table = Table::open(label, content, self.encoding, file.columns)?;
        let rows_read = self.rows_read.entry(file.name.into()).or_default();
        if let Some(line) = table.title_line() {
            self.findings.add(codes::TITLE_ROW, file.at(short_line(line)), || "skipped".into());
        }
        // A single line that is no header may be data, which must not vanish.
        let is_header = file.columns.iter().any(|name| table.optional(name).exists());
        let is_empty = table.is_empty() && (is_header || !table.has_header());
        Ok((!is_empty).then_some(Sheet { table, file, rows_read, findings: &mut self.findings }))
    }

    /// How messages name the feed.
    pub fn path(&self) -> &Path {
        &self.archive.path
    }

    /// An error about a file, or about one of its lines.
    pub fn error(&self, file: GtfsFile, line: Option<u32>, cause: impl ToString) -> BuildError {
        let (file, cause) = (self.archive.label(file), cause.to_string());
        BuildError::Input { file, line: line.map(u64::from), cause }
    }

    /// The feed's hash, the number of rows in each file, and the findings.
    pub fn finish(self) -> (Digest, BTreeMap<String, u64>, Findings) {
        (self.archive.digest(), self.rows_read, self.findings)
    }
}

/// Line numbers are kept with every row, so they are kept small.
fn short_line(line: u64) -> u32 {
    line.try_into().unwrap_or(u32::MAX)
}

struct Metered<'a, R> {
    content: R,
    task: &'a Task,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.content.read(buffer).inspect(|&length| self.task.advance(length as u64))
    }
}

/// An open file.
pub struct Sheet<'a> {
    pub table: Table<'a>,
    file: GtfsFile,
    rows_read: &'a mut u64,
    findings: &'a mut Findings,
}

impl Sheet<'_> {
    /// The next row.
    #[inline]
    pub fn next_row(&mut self) -> Result<Option<Fields<'_>>> {
        if *self.rows_read == self.file.most_rows && !self.table.is_empty() {
            let limit = grouped(self.file.most_rows);
            let cause = format!("it has more rows than the limit of {limit}\n  split the feed");
            return Err(BuildError::input(self.table.name(), cause));
        }
        let Some(row) = self.table.next_row()? else { return Ok(None) };
        *self.rows_read += 1;
        let line = short_line(row.line());
        let mut fields = Fields { row, line, file: self.file, findings: self.findings };
        if row.flaws() != Flaws::default() {
            fields.report_flaws();
        }
        Ok(Some(fields))
    }

    /// What `parse` makes of the rows, without those that it drops.
    pub fn collect<T>(mut self, mut parse: impl FnMut(&mut Fields) -> Option<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while let Some(mut row) = self.next_row()? {
            items.extend(parse(&mut row));
        }
        Ok(items)
    }
}

/// A row that reports the values that it cannot give.
pub struct Fields<'a> {
    row: Row<'a>,
    pub line: u32,
    file: GtfsFile,
    findings: &'a mut Findings,
}

impl<'a> Fields<'a> {
    #[inline]
    pub fn get(&self, column: Column) -> &'a str {
        self.row.get(column)
    }

    /// A field that is not blank.
    pub fn text(&self, column: Column) -> Option<String> {
        Some(self.get(column)).filter(|text| !text.is_empty()).map(String::from)
    }

    pub fn flaws(&self) -> Flaws {
        self.row.flaws()
    }

    /// Counts a finding at this row.
    pub fn report(&mut self, kind: Kind, detail: impl FnOnce() -> String) {
        self.findings.add(kind, self.file.at(self.line), detail);
    }

    /// Counts a finding about one field of this row.
    #[cold]
    pub fn report_field(&mut self, kind: Kind, column: Column) {
        let value = self.get(column);
        self.report(kind, || match value {
            "" => format!("{} is blank", column.name()),
            _ => format!("{} {}", column.name(), quoted(value)),
        });
    }

    /// An id. Without it, the row is counted as dropped.
    pub fn id(&mut self, column: Column) -> Option<&'a str> {
        self.required(column, |text| (!text.is_empty()).then_some(text))
    }

    /// A value without which the row is counted as dropped.
    #[inline]
    pub fn required<T>(
        &mut self,
        column: Column,
        parse: impl Fn(&'a str) -> Option<T>,
    ) -> Option<T> {
        let value = parse(self.get(column));
        if value.is_none() {
            self.report_field(codes::INVALID_ROW, column);
        }
        value
    }

    /// A value that may be blank. If it is unreadable, it is counted and taken as blank.
    #[inline]
    pub fn optional<T>(
        &mut self,
        column: Column,
        parse: impl Fn(&'a str) -> Option<T>,
    ) -> Option<T> {
        let text = self.get(column);
        if text.is_empty() {
            return None;
        }
        let value = parse(text);
        if value.is_none() {
            self.report_field(codes::INVALID_VALUE, column);
        }
        value
    }

    #[cold]
    fn report_flaws(&mut self) {
        let (row, flaws) = (self.row, self.row.flaws());
        let kinds = [
            (flaws.not_utf8, codes::NOT_UTF8, "; if that is garbled, set the feed's `encoding`"),
            (flaws.undecodable, codes::UNDECODABLE_TEXT, "; check the feed's `encoding`"),
            (flaws.unbalanced_quote, codes::UNBALANCED_QUOTE, ""),
            (flaws.undoubled_quote, codes::UNDOUBLED_QUOTE, ""),
            (flaws.line_break, codes::LINE_BREAK_IN_FIELD, ""),
            (flaws.extra_fields, codes::EXTRA_FIELDS, "; a delimiter in a field needs quotes"),
        ];
        for (_, kind, hint) in kinds.into_iter().filter(|kind| kind.0) {
            self.report(kind, || format!("{}{hint}", quoted(&row.text())));
        }
    }
}
