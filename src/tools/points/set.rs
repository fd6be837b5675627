//! Places with ids.

use std::collections::HashMap;
use std::sync::Arc;

use stoop_model::text::{Printable, counted, quoted};
use stoop_pipeline::error::BuildError;

use super::sheet::Origin;
use crate::error::{Error, ErrorKind};
use crate::request::Place;
use crate::tools::frame::Labels;

/// How many of the rows without a count are named.
const BLANKS_NAMED: usize = 5;

/// Places with ids: the origins or the destinations of a [`Matrix`](crate::Matrix).
#[derive(Debug)]
pub struct Points {
    origin: Origin,
    /// Where each is in its file.
    numbers: Vec<u64>,
    pub(crate) ids: Arc<Labels>,
    /// The error is for a stop that the network lacks.
    pub(crate) places: Vec<Result<Place, Error>>,
    /// Each kind's name, and how many there are at each point.
    pub(crate) opportunities: Vec<(String, Vec<Option<f64>>)>,
}

/// A point's place in its file, its id and what it names.
type Row = (u64, String, Result<Place, Error>);

impl Points {
    /// Takes ids, each with what [`Place::coordinate`] or [`Network::place`](crate::Network::place) gave. Messages
    /// call them `name`, and count their rows from 1.
    ///
    /// # Errors
    ///
    /// Fails as [`Self::read`] does.
    pub fn new(
        name: &str,
        points: impl IntoIterator<Item = (String, Result<Place, Error>)>,
    ) -> Result<Self, Error> {
        let rows = (1..).zip(points).map(|(number, (id, place))| Ok((number, id, place)));
        Self::checked(Origin { name: name.into(), unit: "row" }, rows, false).map_err(Error::build)
    }

    pub(super) fn checked(
        origin: Origin,
        rows: impl IntoIterator<Item = Result<Row, BuildError>>,
        has_integer_ids: bool,
    ) -> Result<Self, BuildError> {
        let (mut numbers, mut texts, mut places, mut seen) =
            (Vec::new(), Vec::new(), Vec::new(), HashMap::new());
        for row in rows {
            let (number, id, place) = row?;
            let fault = match (seen.insert(id.clone(), number), &place) {
                _ if id.is_empty() => Some("the row has no id".into()),
                (Some(other), _) => Some(format!(
                    "the id {} is on {} {other} too\n  give each row its own in the column id",
                    quoted(&id),
                    origin.unit,
                )),
                (_, Err(error)) if error.kind() == ErrorKind::InvalidArgument => {
                    Some(error.to_string())
                }
                _ => None,
            };
            if let Some(cause) = fault {
                return Err(origin.error(number, cause));
            }
            numbers.push(number);
            texts.push(id);
            places.push(place);
        }
        if places.is_empty() {
            return Err(BuildError::input(origin.name, "it holds no point"));
        }
        let integers = texts.iter().map(|id| id.parse().ok().filter(|_| has_integer_ids)).collect();
        let ids = Arc::new(Labels { texts, integers });
        Ok(Self { origin, numbers, ids, places, opportunities: Vec::new() })
    }

    /// Adds how many of a kind, such as jobs, there are at each point, for
    /// [`Matrix::accessibility`](crate::Matrix::accessibility). A blank counts as none, and is reported.
    ///
    /// # Errors
    ///
    /// Fails if the name is taken, or there is not one count for each point, or one is infinite.
    pub fn opportunities(
        mut self,
        name: &str,
        counts: impl IntoIterator<Item = Option<f64>>,
    ) -> Result<Self, Error> {
        let counts =
            Vec::from_iter(counts.into_iter().map(|count| count.filter(|count| !count.is_nan())));
        let (shown, points) = (quoted(name), self.places.len());
        if self.opportunities.iter().any(|(own, _)| own == name) {
            return Err(Error::invalid(format!("the opportunities {shown} are named twice")));
        }
        if counts.len() != points {
            let (counts, points) = (counted(counts.len(), "count"), counted(points, "point"));
            return Err(Error::invalid(format!("{shown} has {counts} for {points}")));
        }
        if let Some(index) = counts.iter().position(|count| count.is_some_and(f64::is_infinite)) {
            return Err(Error::build(
                self.origin.error(self.numbers[index], format!("{shown} is infinite")),
            ));
        }
        self.opportunities.push((name.into(), counts));
        Ok(self)
    }

    /// Each row's id with its place, or with why the network has no such place.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Result<&Place, &Error>)> {
        self.ids.texts.iter().zip(&self.places).map(|(id, place)| (id.as_str(), place.as_ref()))
    }

    /// A warning about the point with this index, with the first line of `problem`.
    pub(crate) fn warning(&self, index: usize, problem: impl ToString) -> String {
        let problem = problem.to_string();
        let problem =
            problem.lines().next().unwrap_or_default().split("; ").next().unwrap_or_default();
        let (Origin { name, unit }, id) = (&self.origin, quoted(&self.ids.texts[index]));
        format!("{}, {unit} {}, id {id}: {problem}", Printable(name), self.numbers[index])
    }

    /// A warning for each kind of opportunity that has blanks.
    pub(crate) fn blanks(&self) -> impl Iterator<Item = String> {
        self.opportunities.iter().filter_map(|(kind, counts)| {
            let blank = Vec::from_iter((0..counts.len()).filter(|&index| counts[index].is_none()));
            let Origin { name, unit } = &self.origin;
            let place = |&index: &usize| {
                format!("{unit} {} (id {})", self.numbers[index], quoted(&self.ids.texts[index]))
            };
            let mut named = Vec::from_iter(blank.iter().take(BLANKS_NAMED).map(place));
            named.extend((blank.len() > BLANKS_NAMED).then(|| "...".into()));
            let (kind, points) = (quoted(kind), counted(blank.len(), "point"));
            (!blank.is_empty()).then(|| {
                format!(
                    "{}: {kind} is blank at {points}, which counts as 0: {}",
                    Printable(name),
                    named.join(", ")
                )
            })
        })
    }
}
