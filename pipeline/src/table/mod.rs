//! A reader for tables as people export them: CSV in any common encoding, with any common
//! delimiter and line ending, padded or not.
//!
//! ```
//! use stoop_pipeline::table::Table;
//!
//! let text = "My points\r\n Name ; LAT \r\nBolhão ; 41,15\r\n";
//! let mut table = Table::open("points.csv", text.as_bytes(), None, &["name", "lat"])?;
//! let (name, lat) = (table.required("name")?, table.required("lat")?);
//! let row = table.next_row()?.unwrap();
//! assert_eq!((row.line(), row.get(name), row.number(lat)), (3, "Bolhão", Some(41.15)));
//! # Ok::<(), stoop_pipeline::error::BuildError>(())
//! ```

mod decode;
mod header;
mod quotes;
mod record;
mod window;

use std::io::Read;

use stoop_model::text::{grouped, quoted};

pub use self::decode::{Encoding, to_utf8};
use self::header::Header;
pub use self::record::Flaws;
use self::record::{Record, Splitter};
pub use self::window::LONGEST_LINE;
use self::window::Window;
use crate::error::{BuildError, Result};

/// A column of one table. In a column that the table lacks, every field is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Column {
    name: &'static str,
    index: Option<usize>,
}

impl Column {
    /// The name that it was looked up by.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether the table has it.
    pub fn exists(self) -> bool {
        self.index.is_some()
    }
}

/// One row of a table. It is valid until the next is read.
#[derive(Clone, Copy, Debug)]
pub struct Row<'t> {
    record: &'t Record,
    line: u64,
}

impl<'t> Row<'t> {
    /// The line on which it starts, counted from 1.
    pub fn line(self) -> u64 {
        self.line
    }

    /// A field without its quotes and padding. It is empty if the row ends before it.
    #[inline]
    pub fn get(self, column: Column) -> &'t str {
        column.index.map_or("", |index| self.record.field(index))
    }

    /// The field under the name with this index in [`Table::names`].
    pub fn at(self, index: usize) -> &'t str {
        self.record.field(index)
    }

    /// A field as a [`number`].
    pub fn number(self, column: Column) -> Option<f64> {
        number(self.get(column))
    }

    /// What had to be guessed to read it.
    pub fn flaws(self) -> Flaws {
        self.record.flaws
    }

    /// Its fields, joined by commas, for messages.
    pub fn text(self) -> String {
        self.record.fields().collect::<Vec<_>>().join(",")
    }
}

/// A finite number, written with a decimal point or a decimal comma.
pub fn number(text: &str) -> Option<f64> {
    let with_comma = || text.contains(',').then(|| text.replacen(',', ".", 1).parse().ok())?;
    text.parse().ok().or_else(with_comma).filter(|value: &f64| value.is_finite())
}

/// A table that is read row by row, in constant memory.
pub struct Table<'r> {
    name: String,
    window: Window<'r>,
    header: Header,
    splitter: Splitter,
    record: Record,
    /// The number of the line at the start of the window.
    line: u64,
}

impl<'r> Table<'r> {
    /// Reads up to the header. `name` is for messages. `expected` holds some column names in
    /// lower case, by which the header is told from a title and the delimiter is found.
    ///
    /// A byte-order mark beats `encoding`. With neither, the text is UTF-16 if it looks so, and
    /// otherwise each field is UTF-8 if it can be and Windows-1252 if not.
    pub fn open(
        name: impl ToString,
        input: impl Read + 'r,
        encoding: Option<Encoding>,
        expected: &[&str],
    ) -> Result<Self> {
        let name = name.to_string();
        let failed = |cause| unreadable(&name, cause);
        let (text, is_transcoded) = decode::to_utf8(input, encoding).map_err(failed)?;
        let mut window = Window::new(text);
        window.fill().map_err(failed)?;
        let header = Header::find(window.bytes(), expected);
        if header.longest_line > LONGEST_LINE {
            return Err(line_too_long(&name, header.line));
        }
        window.advance(header.end);
        window.fill().map_err(failed)?;
        let splitter = Splitter::new(header.delimiter, header.names.len(), is_transcoded);
        let line = header.line + 1;
        Ok(Self { name, window, header, splitter, record: Record::default(), line })
    }

    /// The name that it was opened with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its columns, in lower case.
    pub fn names(&self) -> &[String] {
        &self.header.names
    }

    /// The line that they stand on.
    pub fn header_line(&self) -> u64 {
        self.header.line
    }

    /// Whether the file has any line with content.
    pub fn has_header(&self) -> bool {
        !self.header.names.is_empty()
    }

    /// The first line of a title that stands above the header.
    pub fn title_line(&self) -> Option<u64> {
        self.header.title_line
    }

    /// Whether it is certain that no row is left.
    pub fn is_empty(&self) -> bool {
        let is_filler = |&byte: &u8| record::is_padding(byte) || byte == self.header.delimiter;
        self.window.is_last() && self.window.bytes().iter().all(is_filler)
    }

    /// The column called `name`, which is given in lower case.
    pub fn optional(&self, name: &'static str) -> Column {
        Column { name, index: self.header.names.iter().position(|other| other == name) }
    }

    /// The column called `name`, or an error unless there is exactly one.
    pub fn required(&self, name: &'static str) -> Result<Column> {
        let names = &self.header.names;
        let cause = match names.iter().filter(|&other| other == name).count() {
            1 => return Ok(self.optional(name)),
            0 if names.is_empty() => {
                format!("the file is empty\n  it needs a header with the column {name}")
            }
            0 => format!(
                "there is no column {name}; the header reads {}\n  \
                 name the columns in the first line, separated by commas, semicolons or tabs",
                quoted(&names.join(","))
            ),
            _ => format!("two columns are called {name}\n  remove or rename one of them"),
        };
        Err(self.error(self.header.line, cause))
    }

    /// An error at a line of this table.
    pub fn error(&self, line: u64, cause: impl ToString) -> BuildError {
        BuildError::Input { file: self.name.clone(), line: Some(line), cause: cause.to_string() }
    }

    /// The next row that has any content.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>> {
        loop {
            self.window.fill().map_err(|cause| unreadable(&self.name, cause))?;
            if self.window.bytes().is_empty() {
                return Ok(None);
            }
            let line = self.line;
            let extent = self.splitter.split(self.window.bytes(), &mut self.record);
            if extent.bytes > LONGEST_LINE {
                return Err(line_too_long(&self.name, line));
            }
            self.window.advance(extent.bytes);
            self.line += extent.lines;
            if !self.record.is_blank() {
                return Ok(Some(Row { record: &self.record, line }));
            }
        }
    }
}

fn unreadable(name: &str, cause: std::io::Error) -> BuildError {
    let cause = stoop_model::text::Printable(cause);
    BuildError::input(name, format!("it cannot be read: {cause}\n  fetch or export it again"))
}

fn line_too_long(name: &str, line: u64) -> BuildError {
    let cause = format!(
        "the line is longer than the limit of {} bytes\n  check that the file is a text table",
        grouped(LONGEST_LINE as u64)
    );
    BuildError::Input { file: name.into(), line: Some(line), cause }
}
