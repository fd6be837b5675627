//! Files of origins or destinations.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use stoop_model::text::{Printable, quoted};
use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::{Column, Table};

use crate::{Error, ErrorKind, Network, Place};

/// One row.
#[derive(Debug)]
pub struct Point {
    pub id: String,
    pub line: u64,
    /// The error is for a stop that the network lacks.
    pub place: Result<Place, Error>,
}

#[derive(Debug)]
pub struct Points {
    name: String,
    pub points: Vec<Point>,
}

const LATITUDES: [&str; 2] = ["lat", "latitude"];
const LONGITUDES: [&str; 4] = ["lon", "lng", "long", "longitude"];

impl Points {
    pub fn read(path: &Path, network: &Network) -> Result<Self, BuildError> {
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
    pub fn warning(&self, point: &Point, problem: impl ToString) -> String {
        let problem = problem.to_string();
        let problem =
            problem.lines().next().unwrap_or_default().split("; ").next().unwrap_or_default();
        format!("warning: {}, line {}, id {}: {problem}", self.name, point.line, quoted(&point.id))
    }
}
