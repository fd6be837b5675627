//! Many queries on all cores.
//!
//! Laying out a date takes as long as some hundred queries, and only so many dates are kept. So
//! queries are answered date by date, whatever their order, and their answers are put back in order.

use std::collections::HashMap;
use std::io::Write;
use std::path::Path;

use jiff::civil::Date;
use stoop_model::text::counted;
use stoop_model::time::Direction;

use super::format::Format;
use super::ordered;
use super::query_file::{QueryFile, Request};
use super::reorder::Reorder;
use super::summary::Summary;
use crate::answer::Answer;
use crate::engine::Router;
use crate::error::{ErrorKind, Result};
use crate::network::Network;
use crate::request::{Place, Query, When};

/// The rows that one thread takes at a time.
const CHUNK_ROWS: usize = 32;
/// A file is read ahead until it has given this many rows for each of its dates.
const ROWS_PER_DATE: usize = 1024;
const MOST_ROWS_AHEAD: usize = 1 << 18;
/// The memory for answers that wait for earlier rows. More go to a temporary file.
const WAITING_BYTES: usize = 64 << 20;

/// Answers many queries on all cores, as `stoop route --batch` does. It is as fast in whatever
/// order their dates come.
///
/// ```no_run
/// use stoop::{Batch, Network, Query};
///
/// let network = Network::open("networks/porto")?;
/// let summary = Batch::new(&network).write("queries.csv", Query::new, std::io::stdout())?;
/// eprintln!("{} of {} rows failed", summary.unanswered, summary.rows);
/// # Ok::<(), stoop::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    network: Network,
    threads: usize,
    format: Format,
}

impl Batch {
    /// A batch that uses every core and writes JSON.
    pub fn new(network: &Network) -> Self {
        Self { network: network.clone(), threads: 0, format: Format::default() }
    }

    /// Sets the number of threads. 0 is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Chooses what [`Self::write`] writes.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// What [`Router::route`] gives for each query, in their order.
    ///
    /// # Errors
    ///
    /// Fails as a whole only if threads cannot be started.
    pub fn route(&self, queries: &[Query]) -> Result<Vec<Result<Answer>>> {
        let mut dates = ByDate::new(&self.network);
        for (index, query) in queries.iter().enumerate() {
            dates.push(query.when.map(|when| (when, query.direction)), index);
        }
        let work = |router: &mut Router, chunk: Vec<usize>| {
            Ok(Vec::from_iter(
                chunk.into_iter().map(|index| (index, router.route(&queries[index]))),
            ))
        };
        let mut answers = Vec::with_capacity(queries.len());
        ordered::run(&self.network, self.threads, dates.into_chunks(), work, |chunk| {
            answers.extend(chunk);
            Ok(())
        })?;
        answers.sort_unstable_by_key(|&(index, _)| index);
        Ok(answers.into_iter().map(|(_, answer)| answer).collect())
    }

    /// Writes an answer for each row of a CSV file with the columns `from`, `to`, and `depart` or
    /// `arrive`, in the file's order. The path `-` is standard input. `query` makes a query of a
    /// row's places, which then gets the row's time. A row that cannot be answered gets its error
    /// in place of an answer.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, after answering the rows before the fault; if `out` cannot
    /// be written; or if the network is damaged.
    pub fn write(
        &self,
        path: impl AsRef<Path>,
        query: impl Fn(Place, Place) -> Query + Sync,
        out: impl Write,
    ) -> Result<Summary> {
        let file = QueryFile::open(path.as_ref())?;
        let name = file.name();
        let mut reader = ReadAhead { network: &self.network, file, rows: 0, end: None };
        let work = |router: &mut Router, chunk: Vec<Numbered>| -> Result<Vec<_>> {
            let answer = |Numbered { number, request }| {
                let answer = request.query(&self.network, &query).and_then(|q| router.route(&q));
                let (is_error, place) = (answer.is_err(), format!("{name}, line {}", request.line));
                Ok(Written { number, is_error, bytes: self.written(answer, &place)? })
            };
            chunk.into_iter().map(answer).collect()
        };
        let (mut out, mut summary) = (Reorder::new(out, WAITING_BYTES), Summary::default());
        let chunks = std::iter::from_fn(|| reader.next_block()).flat_map(ByDate::into_chunks);
        ordered::run(&self.network, self.threads, chunks, work, |rows| {
            rows.into_iter().try_for_each(|Written { number, is_error, bytes }| {
                summary.rows += 1;
                summary.unanswered += u64::from(is_error);
                out.write(number, &bytes)
            })
        })?;
        reader.end.transpose()?;
        if summary.unanswered > 0 {
            let rows = counted(summary.unanswered, "row");
            summary.notes.push(format!("{rows} of {name} could not be answered"));
        }
        Ok(summary)
    }

    /// The output for the row at `place` in the file. Only a fault of the network ends the batch.
    fn written(&self, answer: Result<Answer>, place: &str) -> Result<Vec<u8>> {
        let mut bytes = match (answer, self.format) {
            (Ok(answer), format) => format.of(&answer)?,
            (Err(error), _) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io) => {
                return Err(error);
            }
            (Err(error), Format::Text) => format!("error: {place}: {error}\n").into(),
            (Err(error), Format::Json | Format::GeoJson) => {
                format!("{}\n", serde_json::json!({"error": format!("{place}: {error}")})).into()
            }
        };
        if self.format == Format::Text {
            bytes.push(b'\n');
        }
        Ok(bytes)
    }
}

/// A row with the number of rows before it.
struct Numbered {
    number: u64,
    request: Request,
}

struct Written {
    number: u64,
    is_error: bool,
    bytes: Vec<u8>,
}

/// Items in groups that need the same laid-out date, in the order in which the dates first came. So
/// rows that are sorted already stay as they are.
struct ByDate<'a, T> {
    network: &'a Network,
    groups: Vec<Vec<T>>,
    group_of: HashMap<Option<(Date, Direction)>, usize>,
    len: usize,
}

impl<'a, T> ByDate<'a, T> {
    fn new(network: &'a Network) -> Self {
        Self { network, groups: Vec::new(), group_of: HashMap::new(), len: 0 }
    }

    fn push(&mut self, time: Option<(When, Direction)>, item: T) {
        let zone = self.network.time_zone();
        let key = time
            .map(|(when, direction)| (zone.to_datetime(when.resolve(zone).0).date(), direction));
        let group = *self.group_of.entry(key).or_insert_with(|| {
            self.groups.push(Vec::new());
            self.groups.len() - 1
        });
        self.groups[group].push(item);
        self.len += 1;
    }

    fn into_chunks(self) -> impl Iterator<Item = Vec<T>> {
        let mut items = self.groups.into_iter().flatten();
        let chunks =
            std::iter::repeat_with(move || Vec::from_iter(items.by_ref().take(CHUNK_ROWS)));
        chunks.take_while(|chunk| !chunk.is_empty())
    }
}

/// Reads a file in blocks that are long enough to pay for laying out each of their dates.
struct ReadAhead<'a> {
    network: &'a Network,
    file: QueryFile,
    rows: u64,
    /// How the file ended, once it has.
    end: Option<Result<()>>,
}

impl<'a> ReadAhead<'a> {
    fn next_block(&mut self) -> Option<ByDate<'a, Numbered>> {
        let mut block = ByDate::new(self.network);
        while self.end.is_none()
            && block.len < (ROWS_PER_DATE * block.groups.len()).clamp(1, MOST_ROWS_AHEAD)
        {
            match self.file.next_request() {
                Ok(Some(request)) => {
                    block.push(request.time(), Numbered { number: self.rows, request });
                    self.rows += 1;
                }
                end => self.end = Some(end.map(drop)),
            }
        }
        (block.len > 0).then_some(block)
    }
}
