//! Travel times from many places to many, as CSV.

use std::collections::HashSet;
use std::io::Write;
use std::time::Duration;

use jiff::Timestamp;
use stoop_pipeline::progress::Progress;

use super::cell::cell;
use super::ordered;
use super::points::{Point, Points};
use super::summary::Summary;
use crate::engine::{Destinations, Router};
use crate::error::{Error, ErrorKind, Result};
use crate::network::Network;
use crate::request::{Place, Query};

/// Writes the travel times between two sets of [`Points`] on all cores, as `stoop matrix` does. For
/// the times as values, use [`Router::travel_times`].
///
/// ```no_run
/// use stoop::{Matrix, Network, Points, Query};
///
/// let network = Network::open("networks/porto")?;
/// let (zones, when) = (Points::read(&network, "zones.csv")?, "2024-10-02T08:00".parse()?);
/// let query = |origin| Query::around(origin).depart_at(when);
/// Matrix::new(&network, &zones, &zones).write_csv(query, std::io::stdout())?;
/// # Ok::<(), stoop::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Matrix<'a> {
    network: Network,
    origins: &'a Points,
    destinations: &'a Points,
    percentiles: Vec<u8>,
    in_minutes: bool,
    escape_formulas: bool,
    threads: usize,
    progress: Progress,
}

impl<'a> Matrix<'a> {
    /// A matrix with one column of times in seconds: over a window, their median.
    pub fn new(network: &Network, origins: &'a Points, destinations: &'a Points) -> Self {
        Self {
            network: network.clone(),
            origins,
            destinations,
            percentiles: Vec::new(),
            in_minutes: false,
            escape_formulas: false,
            threads: 0,
            progress: Progress::default(),
        }
    }

    /// In place of `travel_time`, writes a column such as `travel_time_p25` for each of these.
    pub fn percentiles(self, percents: impl IntoIterator<Item = u8>) -> Self {
        Self { percentiles: percents.into_iter().collect(), ..self }
    }

    /// Writes minutes, rounded up, in place of seconds.
    pub fn in_minutes(self, in_minutes: bool) -> Self {
        Self { in_minutes, ..self }
    }

    /// Puts an apostrophe before each id that a spreadsheet would take for a formula.
    pub fn escape_formulas(self, escape_formulas: bool) -> Self {
        Self { escape_formulas, ..self }
    }

    /// Sets the number of threads. 0, the default, is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Reports progress on standard error, and each note as it arises.
    pub fn show_progress(self) -> Self {
        Self { progress: Progress::on_stderr(), ..self }
    }

    /// Writes `from_id`, `to_id` and the times of each pair, which are empty where there is no
    /// journey. `query` makes an origin's [`Query::around`]. Those without a time all leave at the
    /// moment of this call.
    ///
    /// # Errors
    ///
    /// Fails as [`Router::travel_times`] does, except on a place that the network lacks, which gets
    /// empty times and a note. It also fails if `out` cannot be written.
    pub fn write_csv(
        &self,
        query: impl Fn(Place) -> Query + Sync,
        mut out: impl Write,
    ) -> Result<Summary> {
        let (origins, targets) = (&self.origins.points, &self.destinations.points);
        let (columns, now) = (self.columns(), Timestamp::now().into());
        let query = |place| {
            let query = query(place);
            Query { when: query.when.or(Some(now)), ..query }
        };
        // The header waits for the first row, so that a wrong date prints nothing but its error.
        let mut header = Some(self.header());
        let task = self.progress.task("matrix", origins.len() as u64);
        let mut tally = Tally::new(targets.len(), self.progress);
        let work = |router: &mut Router, origin| self.rows(router, origin, query, &columns);
        ordered::run(&self.network, self.threads, origins.iter(), work, |rows| {
            tally.add(rows.remarks, &rows.reached);
            task.advance(1);
            let header = header.take().unwrap_or_default();
            out.write_all(header.as_bytes())
                .and_then(|()| out.write_all(&rows.bytes))
                .map_err(Error::output)
        })?;
        drop(task);
        for (index, point) in targets.iter().enumerate() {
            if !tally.ever_reached[index] {
                let never = |_| "it lacks a time from every origin".into();
                let problem = point.place.as_ref().map_or_else(Error::to_string, never);
                tally.say(Remark::OnPoint(self.destinations.warning(point, problem)));
            }
        }
        Ok(tally.summary)
    }

    fn header(&self) -> String {
        let names = self.percentiles.iter().map(|percent| format!(",travel_time_p{percent}"));
        let times = if self.percentiles.is_empty() {
            ",travel_time".into()
        } else {
            String::from_iter(names)
        };
        format!("from_id,to_id{times}\n")
    }

    fn columns(&self) -> Columns {
        let (points, mut indexes) = (&self.destinations.points, 0..);
        let target = |point: &Point| Target {
            field: self.field(point),
            index: point.place.as_ref().ok().and_then(|_| indexes.next()),
        };
        let places = points.iter().filter_map(|point| point.place.clone().ok());
        Columns {
            targets: points.iter().map(target).collect(),
            destinations: Destinations::new(&self.network, places),
        }
    }

    /// An id as a field of CSV, with the comma after it.
    fn field(&self, point: &Point) -> Vec<u8> {
        let mut csv = csv::Writer::from_writer(Vec::new());
        let written = csv.write_record([&cell(&point.id, self.escape_formulas), ""]);
        let mut bytes =
            written.ok().and(csv.into_inner().ok()).expect("memory can always be written");
        bytes.pop();
        bytes
    }

    fn rows(
        &self,
        router: &mut Router,
        origin: &Point,
        query: impl Fn(Place) -> Query,
        columns: &Columns,
    ) -> Result<Rows> {
        let mut rows = Rows::default();
        let search = |place| router.travel_times(&query(place), &columns.destinations);
        let times = match origin.place.clone().and_then(search) {
            Err(error)
                if matches!(error.kind(), ErrorKind::UnknownPlace | ErrorKind::AmbiguousPlace) =>
            {
                rows.remarks.push(Remark::OnPoint(self.origins.warning(origin, error)));
                None
            }
            times => Some(times?),
        };
        let notes = times.iter().flat_map(|times| times.notes());
        rows.remarks.extend(notes.cloned().map(Remark::OnQuery));
        let percentiles = if self.percentiles.is_empty() { &[50][..] } else { &self.percentiles };
        let (from, highest) = (self.field(origin), percentiles.iter().copied().max().unwrap_or(0));
        for (target, point) in columns.targets.iter().zip(&self.destinations.points) {
            let cell = times.as_ref().zip(target.index);
            let time = |percent| cell.and_then(|(times, index)| times.percentile(index, percent));
            rows.bytes.extend(from.iter().chain(&target.field));
            for &percent in percentiles {
                if let Some(time) = time(percent) {
                    write!(rows.bytes, "{}", self.in_unit(time))
                        .expect("memory can always be written");
                }
                rows.bytes.push(b',');
            }
            rows.bytes.pop();
            rows.bytes.push(b'\n');
            rows.reached.push(time(highest).is_some());
            let note = cell.and_then(|(times, index)| times.note_on(index));
            rows.remarks
                .extend(note.map(|note| Remark::OnPoint(self.destinations.warning(point, note))));
        }
        Ok(rows)
    }

    fn in_unit(&self, time: Duration) -> u64 {
        if self.in_minutes { time.as_secs().div_ceil(60) } else { time.as_secs() }
    }
}

/// What all origins share.
struct Columns {
    targets: Vec<Target>,
    destinations: Destinations,
}

struct Target {
    field: Vec<u8>,
    /// Among the destinations, if the network has the place.
    index: Option<usize>,
}

/// What one origin adds to the output.
#[derive(Default)]
struct Rows {
    bytes: Vec<u8>,
    /// Whether each target has all its times.
    reached: Vec<bool>,
    remarks: Vec<Remark>,
}

enum Remark {
    /// On one row of a file of points.
    OnPoint(String),
    OnQuery(String),
}

/// The summary as it grows.
struct Tally {
    summary: Summary,
    ever_reached: Vec<bool>,
    said: HashSet<String>,
    progress: Progress,
}

impl Tally {
    fn new(targets: usize, progress: Progress) -> Self {
        let ever_reached = vec![false; targets];
        Self { summary: Summary::default(), ever_reached, said: HashSet::new(), progress }
    }

    fn add(&mut self, remarks: Vec<Remark>, reached: &[bool]) {
        remarks.into_iter().for_each(|remark| self.say(remark));
        self.ever_reached.iter_mut().zip(reached).for_each(|(ever, now)| *ever |= now);
        self.summary.rows += reached.len() as u64;
        self.summary.unanswered += reached.iter().filter(|&reached| !reached).count() as u64;
    }

    fn say(&mut self, remark: Remark) {
        let (label, text) = match remark {
            Remark::OnPoint(text) => ("warning", text),
            Remark::OnQuery(text) => ("note", text),
        };
        if self.said.insert(text.clone()) {
            self.progress.say(format_args!("{label}: {text}"));
            self.summary.notes.push(text);
        }
    }
}
