//! Putting queries together that need the same date.

use std::collections::HashMap;

use jiff::civil::Date;
use stoop_model::time::Direction;

use super::query_file::{QueryFile, Request};
use crate::error::Result;
use crate::network::Network;
use crate::request::When;

/// The rows that one thread takes at a time.
const CHUNK_ROWS: usize = 32;
/// A file is read ahead until it has given this many rows for each of its dates.
const ROWS_PER_DATE: usize = 1024;
const MOST_ROWS_AHEAD: usize = 1 << 18;

/// A row with the number of rows before it.
pub struct Numbered {
    pub number: u64,
    pub request: Request,
}

/// Items in groups that need the same laid-out date, in the order in which the dates first came. So
/// rows that are sorted already stay as they are.
pub struct ByDate<'a, T> {
    network: &'a Network,
    groups: Vec<Vec<T>>,
    group_of: HashMap<Option<(Date, Direction)>, usize>,
    len: usize,
}

impl<'a, T> ByDate<'a, T> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, groups: Vec::new(), group_of: HashMap::new(), len: 0 }
    }

    pub fn push(&mut self, time: Option<(When, Direction)>, item: T) {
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

    pub fn into_chunks(self) -> impl Iterator<Item = Vec<T>> {
        let mut items = self.groups.into_iter().flatten();
        let chunks =
            std::iter::repeat_with(move || Vec::from_iter(items.by_ref().take(CHUNK_ROWS)));
        chunks.take_while(|chunk| !chunk.is_empty())
    }
}

/// Reads a file in blocks that are long enough to pay for laying out each of their dates.
pub struct ReadAhead<'a> {
    network: &'a Network,
    file: QueryFile,
    rows: u64,
    /// How the file ended, once it has.
    pub end: Option<Result<()>>,
}

impl<'a> ReadAhead<'a> {
    pub fn new(network: &'a Network, file: QueryFile) -> Self {
        Self { network, file, rows: 0, end: None }
    }

    pub fn next_block(&mut self) -> Option<ByDate<'a, Numbered>> {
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
