//! Answering a list or a file of queries.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use stoop_model::text::counted;

use super::by_date::{ByDate, Numbered, ReadAhead};
use super::format::{Answered, Format};
use super::query_file::QueryFile;
use super::reorder::Reorder;
use crate::answer::Answer;
use crate::engine::Router;
use crate::error::{Error, ErrorKind, Result};
use crate::network::Network;
use crate::request::{Place, Query};
use crate::tools::frame::{Column, Frame, FrameWriter, LegRow};
use crate::tools::monitor::Monitor;
use crate::tools::ordered;
use crate::tools::summary::Summary;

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
    escape_formulas: bool,
    monitor: Monitor,
}

impl Batch {
    /// A batch that uses every core and writes JSON.
    pub fn new(network: &Network) -> Self {
        Self {
            network: network.clone(),
            threads: 0,
            format: Format::default(),
            escape_formulas: false,
            monitor: Monitor::new(),
        }
    }

    /// Sets the number of threads. 0 is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Chooses what [`Self::write`] writes.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Puts an apostrophe before each text in CSV that a spreadsheet would take for a formula.
    pub fn escape_formulas(self, escape_formulas: bool) -> Self {
        Self { escape_formulas, ..self }
    }

    /// Lets another thread cancel the work, and follow that on a list of queries.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// What [`Router::route`] gives for each query, in their order.
    ///
    /// # Errors
    ///
    /// Fails as a whole only if threads cannot be started, or it is cancelled.
    pub fn route(&self, queries: &[Query]) -> Result<Vec<Result<Answer>>> {
        self.each(queries, Ok)
    }

    /// The same as [one row for each leg](Frame::of_legs), in which `id` is the index of the query. One without a
    /// journey has a row with a `note` that says why.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::route`] does, and with the first query that fails for another reason than its places.
    pub fn legs(&self, queries: &[Query]) -> Result<Frame> {
        let rows = self.each(queries, |answer| match answer {
            Err(error) if error.kind() == ErrorKind::UnknownPlace => {
                Ok(vec![LegRow::saying(error.to_string())])
            }
            answer => LegRow::of(&answer?),
        })?;
        let ids =
            (0..).zip(&rows).flat_map(|(id, rows)| rows.iter().map(move |_| Some(id))).collect();
        Ok(LegRow::frame(Some(Column::Integers(ids)), &Vec::from_iter(rows.into_iter().flatten())))
    }

    fn each<T: Send>(
        &self,
        queries: &[Query],
        keep: impl Fn(Result<Answer>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut dates = ByDate::new(&self.network);
        for (index, query) in queries.iter().enumerate() {
            dates.push(query.when.map(|when| (when, query.direction)), index);
        }
        let work = |router: &mut Router, chunk: Vec<usize>| -> Result<Vec<_>> {
            let answer = |index: usize| {
                self.monitor.check()?;
                Ok((index, keep(router.route(&queries[index]))?))
            };
            chunk.into_iter().map(answer).collect()
        };
        let mut kept = Vec::with_capacity(queries.len());
        ordered::run(&self.network, self.threads, dates.into_chunks(), work, |chunk| {
            kept.extend(chunk);
            self.monitor.reach("journeys", kept.len(), queries.len())
        })?;
        kept.sort_unstable_by_key(|&(index, _)| index);
        Ok(kept.into_iter().map(|(_, value)| value).collect())
    }

    /// Writes an answer for each row of a CSV file with the columns `from`, `to`, and `depart` or
    /// `arrive`, in the file's order. The path `-` is standard input. `query` makes a query of a
    /// row's places, which then gets the row's time. A row that cannot be answered gets its error
    /// in place of an answer. A column `id` is carried through, and a table of legs has the number of the row without one.
    ///
    /// # Errors
    ///
    /// Fails if the file cannot be read, after answering the rows before the fault; if `out` cannot
    /// be written; or if the network is damaged.
    pub fn write(
        &self,
        path: impl AsRef<Path>,
        query: impl Fn(Place, Place) -> Query + Sync,
        mut out: impl Write,
    ) -> Result<Summary> {
        let file = QueryFile::open(path.as_ref())?;
        let Some(format) = self.format.as_table(self.escape_formulas) else {
            let encode = |id: Option<&str>, _, answer| self.format.of_row(id, answer);
            return self.answer(file, query, encode, |bytes| {
                out.write_all(&bytes).map_err(Error::output)
            })?;
        };
        let encode = |id: Option<&str>, number: u64, answer: Answered| {
            let rows = answer.map_or_else(
                |error| Ok(vec![LegRow::saying(error)]),
                |answer| LegRow::of(&answer),
            )?;
            Ok((id.map_or_else(|| (number + 1).to_string(), String::from), rows))
        };
        let mut writer = FrameWriter::new(format, out);
        let mut write = |(id, rows): (String, Vec<LegRow>)| {
            writer.write(LegRow::frame(Some(Column::Texts(vec![Some(id); rows.len()])), &rows))
        };
        write(Default::default())?;
        let summary = self.answer(file, query, encode, write)?;
        writer.finish().and(summary)
    }

    /// Gives `sink` what `encode` makes of each row's id, number and answer. The inner error is one of the file.
    fn answer<T: Send + Serialize + DeserializeOwned>(
        &self,
        file: QueryFile,
        query: impl Fn(Place, Place) -> Query + Sync,
        encode: impl Fn(Option<&str>, u64, Answered) -> Result<T> + Sync,
        sink: impl FnMut(T) -> Result<()>,
    ) -> Result<Result<Summary>> {
        let (name, mut reader) = (file.name(), ReadAhead::new(&self.network, file));
        let work = |router: &mut Router, chunk: Vec<Numbered>| -> Result<Vec<_>> {
            let answer = |Numbered { number, request }| {
                self.monitor.check()?;
                // Only a fault of the network ends the batch.
                let answer = match request
                    .query(&self.network, &query)
                    .and_then(|query| router.route(&query))
                {
                    Err(error) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io) => {
                        return Err(error);
                    }
                    answer => {
                        answer.map_err(|error| format!("{name}, line {}: {error}", request.line))
                    }
                };
                Ok((number, answer.is_err(), encode(request.id.as_deref(), number, answer)?))
            };
            chunk.into_iter().map(answer).collect()
        };
        let (mut out, mut summary) = (Reorder::new(sink, WAITING_BYTES), Summary::default());
        let chunks = std::iter::from_fn(|| reader.next_block()).flat_map(ByDate::into_chunks);
        ordered::run(&self.network, self.threads, chunks, work, |rows| {
            rows.into_iter().try_for_each(|(number, is_error, encoded)| {
                summary.rows += 1;
                summary.unanswered += u64::from(is_error);
                out.push(number, encoded)
            })
        })?;
        if summary.unanswered > 0 {
            let rows = counted(summary.unanswered, "row");
            summary.notes.push(format!("{rows} of {name} could not be answered"));
        }
        Ok(reader.end.transpose().map(|_| summary))
    }
}
