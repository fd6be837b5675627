//! Files of queries.

use std::path::Path;

use stoop_model::text::Printable;
use stoop_model::time::Direction;
use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::{Column, Table};

use crate::error::{Error, Result};
use crate::network::Network;
use crate::request::{Place, Query, When};
use crate::tools::file_kind::FileKind;

/// The four things that a row says: as columns, or as their text.
#[derive(Clone, Copy, Debug)]
struct Fields<T> {
    from: T,
    to: T,
    depart: T,
    arrive: T,
}

/// One row.
#[derive(Debug)]
pub struct Request {
    pub line: u64,
    /// If the file has that column.
    pub id: Option<String>,
    /// The error says why the row has no such fields.
    fields: std::result::Result<Fields<String>, &'static str>,
}

impl Request {
    /// The query that `new` makes of the row's places, at the row's time.
    pub fn query(&self, network: &Network, new: impl Fn(Place, Place) -> Query) -> Result<Query> {
        let Fields { from, to, depart, arrive } = self.fields.as_ref().map_err(Error::invalid)?;
        let query = new(network.place(from)?, network.place(to)?);
        match (depart.as_str(), arrive.as_str()) {
            ("", "") => Err(Error::invalid("the row has no time")),
            (depart, "") => Ok(query.depart_at(depart.parse()?)),
            ("", arrive) => Ok(query.arrive_by(arrive.parse()?)),
            _ => Err(Error::invalid("the row has both a depart and an arrive time")),
        }
    }

    /// The row's time and its direction, if it has one, without looking up its places.
    pub fn time(&self) -> Option<(When, Direction)> {
        let Fields { depart, arrive, .. } = self.fields.as_ref().ok()?;
        match depart.is_empty() {
            false => Some((depart.parse().ok()?, Direction::Forward)),
            true => Some((arrive.parse().ok()?, Direction::Backward)),
        }
    }
}

pub struct QueryFile {
    table: Table<'static>,
    columns: Fields<Column>,
    id: Column,
}

impl QueryFile {
    /// The path `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        Self::read_header(path).map_err(Error::build)
    }

    fn read_header(path: &Path) -> std::result::Result<Self, BuildError> {
        let (name, (kind, input)) = match path == Path::new("-") {
            true => (Path::new("standard input"), FileKind::sniff(path, std::io::stdin())?),
            false => (path, FileKind::open(path)?),
        };
        if kind != FileKind::Table {
            return Err(kind.refusal(name, "CSV"));
        }
        let table = Table::open(name.display(), input, None, &["from", "to", "depart", "arrive"])?;
        let (from, to, arrive) =
            (table.required("from")?, table.required("to")?, table.optional("arrive"));
        let depart =
            if arrive.exists() { table.optional("depart") } else { table.required("depart")? };
        Ok(Self { id: table.optional("id"), table, columns: Fields { from, to, depart, arrive } })
    }

    pub fn name(&self) -> String {
        Printable(self.table.name()).to_string()
    }

    pub fn next_request(&mut self) -> Result<Option<Request>> {
        let Fields { from, to, depart, arrive } = self.columns;
        Ok(self.table.next_row().map_err(Error::build)?.map(|row| {
            let [from, to, depart, arrive] =
                [from, to, depart, arrive].map(|column| row.get(column).to_owned());
            let fields = match row.flaws() {
                flaws if flaws.unbalanced_quote => Err("a quote is never closed"),
                flaws if flaws.extra_fields => {
                    Err("the row has more fields than the header; put coordinates in quotes")
                }
                _ => Ok(Fields { from, to, depart, arrive }),
            };
            Request {
                line: row.line(),
                id: self.id.exists().then(|| row.get(self.id).into()),
                fields,
            }
        }))
    }
}
