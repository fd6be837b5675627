//! A matrix as rows of pairs, origin by origin.

use std::io::Write;

use stoop_model::time::Direction;

use super::cells::{Cells, MISSING, PARTS};
use super::job::Matrix;
use super::searches::{Found, Searches};
use crate::error::Result;
use crate::request::{Place, Query};
use crate::tools::frame::{Column, FileFormat, Frame, FrameWriter};
use crate::tools::summary::Summary;

impl Matrix<'_> {
    /// Gives `sink` the rows of each origin in turn: `from_id`, `to_id` and the times, which are missing where there
    /// is no journey. They come as the work goes on. For arrive-by they come at its end, and until then the pairs
    /// that have a time are held.
    ///
    /// # Errors
    ///
    /// Fails as [`Router::travel_times`](crate::Router::travel_times) does, except on a place that the network lacks,
    /// which gets missing times and a note. It also fails with `sink`.
    pub fn frames(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        mut sink: impl FnMut(Frame) -> Result<()>,
    ) -> Result<Summary> {
        let (searches, names) = (Searches::new(self, query), self.names());
        let split = if self.breakdown { self.percents() } else { &[] };
        if searches.direction == Direction::Forward {
            let work = |found: &Found| self.frame(found.source, &Cells::of(found, self), &names);
            return searches.run(split, work, sink);
        }
        let mut by_origin = vec![Cells::default(); self.origins.places.len()];
        let work = |found: &Found| (found.source as u32, Cells::of(found, self));
        let summary = searches.run(split, work, |(destination, Cells(cells))| {
            for cell in cells.chunks(1 + names.len()) {
                by_origin[cell[0] as usize].0.extend([destination].iter().chain(&cell[1..]));
            }
            Ok(())
        })?;
        for (origin, cells) in by_origin.into_iter().enumerate() {
            self.monitor.check()?;
            sink(self.frame(origin, &cells, &names))?;
        }
        Ok(summary)
    }

    /// Writes its [frames](Self::frames) as CSV.
    ///
    /// # Errors
    ///
    /// Fails as those do, and if `out` cannot be written.
    pub fn write_csv(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        out: impl Write,
    ) -> Result<Summary> {
        self.write(query, FileFormat::Csv { escape_formulas: self.escape_formulas }, out)
    }

    /// Writes its [frames](Self::frames) as Parquet. Ids are text, unless their file had them as whole numbers.
    ///
    /// # Errors
    ///
    /// Fails as those do, and if `out` cannot be written.
    pub fn write_parquet(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        out: impl Write,
    ) -> Result<Summary> {
        self.write(query, FileFormat::Parquet, out)
    }

    pub(crate) fn write(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        format: FileFormat,
        out: impl Write,
    ) -> Result<Summary> {
        let mut writer = FrameWriter::new(format, out);
        let summary = self.frames(query, |frame| writer.write(frame))?;
        writer.finish().map(|()| summary)
    }

    /// Those of the columns after the ids.
    fn names(&self) -> Vec<String> {
        let names = ["travel_time"].iter().chain(PARTS.iter().filter(|_| self.breakdown));
        let suffix = |percent| {
            if self.percentiles.is_empty() { String::new() } else { format!("_p{percent}") }
        };
        let of = |percent| names.clone().map(move |name| format!("{name}{}", suffix(percent)));
        self.percents().iter().flat_map(of).collect()
    }

    fn frame(&self, origin: usize, Cells(cells): &Cells, names: &[String]) -> Frame {
        let cells = cells.chunks(1 + names.len());
        let destinations: Vec<u32> = match self.omit_unreached {
            true => cells.clone().map(|cell| cell[0]).collect(),
            false => (0..self.destinations.places.len() as u32).collect(),
        };
        let rows = destinations.len();
        let column = |(index, name): (usize, &String)| {
            let mut values = vec![None; rows];
            for (row, cell) in cells.clone().enumerate() {
                let row = if self.omit_unreached { row } else { cell[0] as usize };
                values[row] =
                    Some(cell[1 + index]).filter(|&value| value != MISSING).map(i64::from);
            }
            (name.clone(), Column::Integers(values))
        };
        let ids = [
            ("from_id".into(), Column::labelled(&self.origins.ids, vec![origin as u32; rows])),
            ("to_id".into(), Column::labelled(&self.destinations.ids, destinations)),
        ];
        Frame::new(ids.into_iter().chain(names.iter().enumerate().map(column)))
    }
}
