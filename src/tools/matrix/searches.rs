//! The searches of a matrix: one from each origin, or for arrive-by one back from each destination.

use std::collections::HashSet;

use jiff::Timestamp;
use stoop_model::time::Direction;
use stoop_pipeline::progress::Progress;

use super::job::Matrix;
use crate::answer::TravelTimes;
use crate::engine::{Destinations, Router};
use crate::error::{Error, ErrorKind, Result};
use crate::request::{Place, Query};
use crate::tools::ordered;
use crate::tools::points::Points;
use crate::tools::summary::Summary;

/// What one search has found: a row of the matrix, or for arrive-by a column.
pub struct Found<'a> {
    /// The index of the point that it began at.
    pub source: usize,
    /// None for a place that the network lacks.
    times: Option<TravelTimes>,
    /// For each point of the other side, its index in those, if the network has its place.
    indexes: &'a [Option<usize>],
}

impl Found<'_> {
    /// Each point of the other side that the search has times for, with its index in those.
    pub fn targets(&self) -> impl Iterator<Item = (usize, &TravelTimes, usize)> {
        let indexes = self.indexes.iter().enumerate();
        indexes.filter_map(|(target, index)| Some((target, self.times.as_ref()?, (*index)?)))
    }
}

pub struct Searches<'a, Q> {
    matrix: &'a Matrix<'a>,
    query: Q,
    pub direction: Direction,
    now: Timestamp,
}

impl<'a, Q: Fn(Place) -> Query + Sync> Searches<'a, Q> {
    pub fn new(matrix: &'a Matrix<'a>, query: Q) -> Self {
        let known =
            [matrix.origins, matrix.destinations].into_iter().flat_map(|points| &points.places);
        let direction = known
            .flatten()
            .next()
            .map_or(Direction::Forward, |place| query(place.clone()).direction);
        Self { matrix, query, direction, now: Timestamp::now() }
    }

    /// Gives what each search finds to `work`, on all cores, and the results in order to `sink`. Travel times have
    /// the breakdowns of `split`.
    pub fn run<R: Send>(
        &self,
        split: &[u8],
        work: impl Fn(&Found) -> R + Sync,
        mut sink: impl FnMut(R) -> Result<()>,
    ) -> Result<Summary> {
        let Matrix { network, origins, destinations, threads, progress, monitor, .. } = self.matrix;
        let (sources, targets, never) = match self.direction {
            Direction::Forward => (origins, destinations, "it lacks a time from every origin"),
            Direction::Backward => (destinations, origins, "it lacks a time to every destination"),
        };
        let mut next = 0..;
        let indexes = Vec::from_iter(
            targets.places.iter().map(|place| place.as_ref().ok().and_then(|_| next.next())),
        );
        let places = Destinations::new(network, targets.places.iter().flatten().cloned());
        let highest = self.matrix.percents().iter().copied().max().unwrap_or(0);
        let search = |router: &mut Router, source: usize| {
            monitor.check()?;
            let mut remarks = Remarks { reached: vec![false; indexes.len()], ..Remarks::default() };
            let search = |place| router.breakdowns(&self.query_of(place)?, &places, split);
            let times = match sources.places[source].clone().and_then(search) {
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::UnknownPlace | ErrorKind::AmbiguousPlace
                    ) =>
                {
                    remarks.warnings.push(sources.warning(source, error));
                    None
                }
                times => Some(times?),
            };
            if let Some(times) = &times {
                let (general, on_place) = times.notes().split_at(times.general_notes);
                remarks.notes.extend_from_slice(general);
                remarks.warnings.extend(on_place.iter().map(|note| sources.warning(source, note)));
            }
            let found = Found { source, times, indexes: &indexes };
            for (target, times, index) in found.targets() {
                remarks.reached[target] = times.seconds(index, highest).is_some();
                remarks.on_targets.extend(times.note_on(index).map(|note| (target, note.into())));
            }
            Ok((work(&found), remarks))
        };

        let (total, mut done) = (sources.places.len(), 0);
        let (task, mut tally) =
            (progress.task("matrix", total as u64), Tally::new(targets, *progress));
        monitor.reach("matrix", done, total)?;
        ordered::run(network, *threads, 0..total, search, |(result, remarks)| {
            tally.add(remarks);
            task.advance(1);
            done += 1;
            monitor.reach("matrix", done, total)?;
            sink(result)
        })?;
        drop(task);
        // Under a longest duration it is no surprise that some are never reached.
        let is_limited = sources
            .places
            .iter()
            .flatten()
            .take(1)
            .any(|place| (self.query)(place.clone()).max_duration.is_some());
        for (target, place) in targets.places.iter().enumerate() {
            match place {
                Err(error) => tally.say("warning", targets.warning(target, error)),
                Ok(_) if !is_limited && !tally.ever_reached[target] => {
                    tally.say("warning", targets.warning(target, never))
                }
                Ok(_) => {}
            }
        }
        Ok(tally.summary)
    }

    fn query_of(&self, place: Place) -> Result<Query> {
        let query = (self.query)(place);
        if query.direction != self.direction {
            return Err(Error::invalid("the queries of a matrix must all depart, or all arrive"));
        }
        Ok(Query { when: query.when.or(Some(self.now.into())), ..query })
    }
}

/// What one search adds to the summary.
#[derive(Default)]
struct Remarks {
    /// Whether each target has all its times.
    reached: Vec<bool>,
    warnings: Vec<String>,
    notes: Vec<String>,
    on_targets: Vec<(usize, String)>,
}

/// The summary as it grows.
struct Tally<'a> {
    summary: Summary,
    targets: &'a Points,
    ever_reached: Vec<bool>,
    is_noted: Vec<bool>,
    said: HashSet<String>,
    progress: Progress,
}

impl<'a> Tally<'a> {
    fn new(targets: &'a Points, progress: Progress) -> Self {
        let [ever_reached, is_noted] = [(); 2].map(|()| vec![false; targets.places.len()]);
        Self {
            summary: Summary::default(),
            targets,
            ever_reached,
            is_noted,
            said: HashSet::new(),
            progress,
        }
    }

    fn add(&mut self, Remarks { reached, warnings, notes, on_targets }: Remarks) {
        warnings.into_iter().for_each(|text| self.say("warning", text));
        notes.into_iter().for_each(|text| self.say("note", text));
        for (target, note) in on_targets {
            if !std::mem::replace(&mut self.is_noted[target], true) {
                self.say("warning", self.targets.warning(target, note));
            }
        }
        self.ever_reached.iter_mut().zip(&reached).for_each(|(ever, now)| *ever |= now);
        self.summary.rows += reached.len() as u64;
        self.summary.unanswered += reached.iter().filter(|&reached| !reached).count() as u64;
    }

    fn say(&mut self, label: &str, text: String) {
        if self.said.insert(text.clone()) {
            self.progress.say(format_args!("{label}: {text}"));
            self.summary.notes.push(text);
        }
    }
}
