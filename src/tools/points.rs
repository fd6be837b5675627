//! Files of origins or destinations.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use stoop_model::text::{Printable, quoted};
use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::{Column, Table};

use crate::error::{Error, ErrorKind};
use crate::network::Network;
use crate::request::Place;

/// One row.
#[derive(Debug)]
pub(super) struct Point {
    pub id: String,
    pub line: u64,
    /// The error is for a stop that the network lacks.
    pub place: Result<Place, Error>,
}

/// Places with ids, from a file: the origins or the destinations of a [`Matrix`](crate::Matrix).
#[derive(Debug)]
pub struct Points {
    name: String,
    pub(super) points: Vec<Point>,
}

const LATITUDES: [&str; 2] = ["lat", "latitude"];
const LONGITUDES: [&str; 4] = ["lon", "lng", "long", "longitude"];

impl Points {
    /// Reads a CSV file with the columns `id,lat,lon`, or `stop_id`, or `id,place`.
    ///
    /// # Errors
    ///
    /// Fails, naming the line, if a column is missing, an id is repeated or a coordinate is wrong. A
    /// stop that the network lacks is no error of the file: see [`Self::iter`].
    pub fn read(network: &Network, path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_csv(network, path.as_ref()).map_err(Error::build)
    }

    /// Each row's id with its place, or with why the network has no such place.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Result<&Place, &Error>)> {
        self.points.iter().map(|point| (point.id.as_str(), point.place.as_ref()))
    }

    fn read_csv(network: &Network, path: &Path) -> Result<Self, BuildError> {
        let file = File::open(path).map_err(BuildError::io("read", path))?;
        let expected = [&["id", "stop_id", "feed", "place"][..], &LATITUDES, &LONGITUDES].concat();
        let mut table = Table::open(path.display(), file, None, &expected)?;
        let [stop, feed, place] = ["stop_id", "feed", "place"].map(|name| table.optional(name));
        let has_names = stop.exists() || place.exists();
        let column = |names: &[&'static str], is_required: bool| -> Result<Column, BuildError> {
            match names.iter().find(|name| table.optional(name).exists()) {
                None if !is_required => Ok(table.optional(names[0])),
                name => table.required(name.unwrap_or(&names[0])),
            }
        };
        let id = column(&["id", "stop_id", "place"], true)?;
        let (lat, lon) = (column(&LATITUDES, !has_names)?, column(&LONGITUDES, !has_names)?);

        let (mut points, mut lines) = (Vec::new(), HashMap::new());
        while let Some(row) = table.next_row()? {
            let read = || {
                match (row.get(id), lines.get(row.get(id))) {
                    _ if row.flaws().unbalanced_quote => {
                        return Err("a quote is never closed".into());
                    }
                    _ if row.flaws().extra_fields => {
                        return Err("the row has more fields than the header".into());
                    }
                    ("", _) => return Err("the row has no id".into()),
                    (id, Some(line)) => {
                        return Err(format!(
                            "the id {} is on line {line} too\n  give each row its own in the column id",
                            quoted(id)
                        ));
                    }
                    _ => {}
                }
                let degrees = |column: Column| {
                    row.number(column).ok_or_else(|| {
                        format!("{} {} is not a number", column.name(), quoted(row.get(column)))
                    })
                };
                let has_degrees = !row.get(lat).is_empty() && !row.get(lon).is_empty();
                let place = match (row.get(feed), row.get(stop), row.get(place)) {
                    (_, "", place) if has_degrees || place.is_empty() => {
                        Place::coordinate(degrees(lat)?, degrees(lon)?)
                    }
                    (_, "", place) => network.place(place),
                    ("", stop, _) => network.place(&format!("stop:{stop}")),
                    (feed, stop, _) => network.place(&format!("stop:{feed}:{stop}")),
                };
                match place {
                    Err(error) if error.kind() == ErrorKind::InvalidArgument => {
                        Err(error.to_string())
                    }
                    place => Ok(place),
                }
            };
            let (id, line, place) = (row.get(id).to_owned(), row.line(), read());
            let place = place.map_err(|cause: String| table.error(line, cause))?;
            lines.insert(id.clone(), line);
            points.push(Point { id, line, place });
        }
        match points.is_empty() {
            true => Err(BuildError::input(path.display(), "it holds no point")),
            false => Ok(Self { name: Printable(path.display()).to_string(), points }),
        }
    }

    /// A warning about one point, with the first line of `problem`.
    pub(super) fn warning(&self, point: &Point, problem: impl ToString) -> String {
        let problem = problem.to_string();
        let problem =
            problem.lines().next().unwrap_or_default().split("; ").next().unwrap_or_default();
        format!("{}, line {}, id {}: {problem}", self.name, point.line, quoted(&point.id))
    }
}
