//! Files of queries, and answering them on all cores in the file's order.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use stoop_model::text::{Printable, counted};
use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::{Column, Table};

use super::console::{Outcome, Output, warn};
use super::options::Options;
use super::ordered;
use super::route::Format;
use crate::{Error, ErrorKind, Network, Place, Query, Router};

/// The rows that one thread takes at a time.
const CHUNK_ROWS: usize = 32;

/// One row of a file of queries.
#[derive(Debug)]
pub struct Request {
    pub line: u64,
    /// From, to, depart and arrive, or why the row has no such fields.
    fields: Result<[String; 4], &'static str>,
}

impl Request {
    pub fn query(
        &self,
        network: &Network,
        new: impl Fn(Place, Place) -> Query,
    ) -> Result<Query, Error> {
        let [from, to, depart, arrive] = self.fields.as_ref().map_err(Error::invalid)?;
        let query = new(network.place(from)?, network.place(to)?);
        match (depart.as_str(), arrive.as_str()) {
            ("", "") => Err(Error::invalid("the row has no time")),
            (depart, "") => Ok(query.depart_at(depart.parse()?)),
            ("", arrive) => Ok(query.arrive_by(arrive.parse()?)),
            _ => Err(Error::invalid("the row has both a depart and an arrive time")),
        }
    }
}

pub struct QueryFile {
    table: Table<'static>,
    columns: [Column; 4],
}

impl QueryFile {
    pub fn open(path: &Path) -> Result<Self, BuildError> {
        let (name, input): (String, Box<dyn Read>) = match path == Path::new("-") {
            true => ("standard input".into(), Box::new(std::io::stdin())),
            false => {
                let file = File::open(path).map_err(BuildError::io("read", path))?;
                (path.display().to_string(), Box::new(file))
            }
        };
        let table = Table::open(name, input, None, &["from", "to", "depart", "arrive"])?;
        let (from, to, arrive) =
            (table.required("from")?, table.required("to")?, table.optional("arrive"));
        let depart =
            if arrive.exists() { table.optional("depart") } else { table.required("depart")? };
        Ok(Self { table, columns: [from, to, depart, arrive] })
    }

    pub fn name(&self) -> String {
        Printable(self.table.name()).to_string()
    }

    pub fn next_request(&mut self) -> Result<Option<Request>, BuildError> {
        Ok(self.table.next_row()?.map(|row| {
            let fields = match row.flaws() {
                flaws if flaws.unbalanced_quote => Err("a quote is never closed"),
                flaws if flaws.extra_fields => {
                    Err("the row has more fields than the header; put coordinates in quotes")
                }
                _ => Ok(self.columns.map(|column| row.get(column).to_owned())),
            };
            Request { line: row.line(), fields }
        }))
    }
}

struct Batch<'a> {
    network: &'a Network,
    name: String,
    options: &'a Options,
    format: Format,
}

impl Batch<'_> {
    /// The output for some rows, and how many of them are errors.
    fn answer(&self, router: &mut Router, requests: &[Request]) -> Result<(Vec<u8>, u64), Error> {
        let (mut bytes, mut errors) = (Vec::new(), 0);
        for request in requests {
            let query = request.query(self.network, |from, to| self.options.query(from, to));
            match query.and_then(|query| router.route(&query)) {
                Ok(answer) => self.format.write(&answer, &mut bytes)?,
                Err(error) if matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Io) => {
                    return Err(error);
                }
                Err(error) => {
                    let message = format!("{}, line {}: {error}", self.name, request.line);
                    let line = match self.format {
                        Format::Text => format!("error: {message}\n"),
                        _ => format!("{}\n", serde_json::json!({"error": message})),
                    };
                    bytes.extend(line.bytes());
                    errors += 1;
                }
            }
            if self.format == Format::Text {
                bytes.push(b'\n');
            }
        }
        Ok((bytes, errors))
    }
}

pub fn run(
    network: &Network,
    path: &Path,
    options: &Options,
    format: Format,
    threads: Option<u16>,
    out: &mut Output,
) -> Outcome {
    let mut file = QueryFile::open(path)?;
    let batch = Batch { network, name: file.name(), options, format };
    // Rows before a fault of the file still get their answers.
    let (mut reading, mut errors) = (Ok(true), 0);
    let chunks = std::iter::from_fn(|| {
        let mut chunk = Vec::new();
        while matches!(reading, Ok(true)) && chunk.len() < CHUNK_ROWS {
            reading = file.next_request().map(|row| row.map(|row| chunk.push(row)).is_some());
        }
        (!chunk.is_empty()).then_some(chunk)
    });
    ordered::run(
        network,
        threads,
        chunks,
        |router, chunk| batch.answer(router, &chunk),
        |(bytes, failed)| {
            errors += failed;
            out.bytes(&bytes)
        },
    )?;
    reading?;
    if errors > 0 {
        warn(format_args!(
            "warning: {} of {} could not be answered",
            counted(errors, "row"),
            batch.name
        ));
    }
    Ok(())
}
