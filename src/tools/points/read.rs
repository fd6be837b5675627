//! What the columns of a file of points mean.

use std::path::Path;

use stoop_model::text::{Printable, quoted};
use stoop_pipeline::error::BuildError;
use stoop_pipeline::table::number;

use super::set::Points;
use super::sheet::{Geometry, Record, Sheet, plain};
use super::{counts, csv, geojson, parquet};
use crate::error::Error;
use crate::network::Network;
use crate::request::Place;
use crate::tools::file_kind::FileKind;

/// The names of each column, the usual one first.
const IDS: [&str; 3] = ["id", "stop_id", "place"];
const LATITUDES: [&str; 3] = ["lat", "latitude", "y"];
const LONGITUDES: [&str; 5] = ["lon", "lng", "long", "longitude", "x"];

/// Where each thing stands in the fields of a record.
struct Layout<'a> {
    wanted: &'a [&'a str],
    id: usize,
    lat: Option<usize>,
    lon: Option<usize>,
}

/// The first of `names` that `sheet` has, as an index into `wanted`.
fn find(sheet: &Sheet, wanted: &[&str], names: &[&str]) -> Result<Option<usize>, BuildError> {
    let count = |name: &str| sheet.names.iter().filter(|&own| own == name).count();
    match names.iter().find(|name| count(name) > 0) {
        Some(name) if count(name) > 1 => Err(about_header(
            sheet,
            format!("two columns are called {}\n  remove or rename one of them", Printable(name)),
        )),
        name => Ok(wanted.iter().position(|own| Some(own) == name)),
    }
}

fn about_header(sheet: &Sheet, cause: String) -> BuildError {
    BuildError::Input { file: sheet.origin.name.clone(), line: sheet.header_line, cause }
}

fn missing(sheet: &Sheet, name: &str) -> BuildError {
    let (name, names) = (Printable(name), quoted(&sheet.names.join(",")));
    let cause = match (sheet.header_line, sheet.names.is_empty()) {
        (Some(_), true) => format!("the file is empty\n  it needs a header with the column {name}"),
        (Some(_), false) => format!(
            "there is no column {name}; the header reads {names}\n  \
             name the columns in the first line, separated by commas, semicolons or tabs"
        ),
        (None, _) => format!("there is no column {name}; its columns are {names}"),
    };
    about_header(sheet, cause)
}

impl<'a> Layout<'a> {
    fn of(sheet: &Sheet, wanted: &'a [&'a str]) -> Result<Self, BuildError> {
        let find = |names: &[&str]| find(sheet, wanted, names);
        let id = find(&IDS)?.ok_or_else(|| missing(sheet, IDS[0]))?;
        let (lat, lon) = (find(&LATITUDES)?, find(&LONGITUDES)?);
        let has_geometry =
            sheet.records.iter().any(|record| !matches!(record.geometry, Geometry::None));
        if find(&IDS[1..])?.is_none() && !has_geometry {
            lat.ok_or_else(|| missing(sheet, LATITUDES[0]))?;
            lon.ok_or_else(|| missing(sheet, LONGITUDES[0]))?;
        }
        Ok(Self { wanted, id, lat, lon })
    }

    /// The outer error is a fault of the file, and the inner one a place that the network lacks.
    fn place(&self, network: &Network, record: &Record) -> Result<Result<Place, Error>, String> {
        let field = |index: Option<usize>| index.map_or("", |index| &record.fields[index]);
        let named = |name| field(self.wanted.iter().position(|&own| own == name));
        let degrees = |index: Option<usize>, usual: &str| {
            let (name, text) = (index.map_or(usual, |index| self.wanted[index]), field(index));
            number(text).ok_or_else(|| format!("{name} {} is not a number", quoted(text)))
        };
        let has_degrees = !field(self.lat).is_empty() && !field(self.lon).is_empty();
        Ok(match (named("feed"), named("stop_id"), named("place"), &record.geometry) {
            (_, "", _, &Geometry::Point(xy)) => Ok(projected(xy)?),
            (_, "", place, _) if !has_degrees && !place.is_empty() => network.place(place),
            (_, "", _, Geometry::Other(kind)) if !has_degrees => {
                return Err(format!(
                    "it is a {}, not a point\n  give its centroid",
                    Printable(kind)
                ));
            }
            (_, "", ..) if self.lat.is_none() => return Err("it has no point".into()),
            (_, "", ..) => match (degrees(self.lat, "lat")?, degrees(self.lon, "lon")?) {
                (y, x) if self.lat.is_some_and(|lat| self.wanted[lat] == "y") => {
                    Ok(projected([x, y])?)
                }
                (lat, lon) => Place::coordinate(lat, lon),
            },
            ("", stop, ..) => network.place(&format!("stop:{stop}")),
            (feed, stop, ..) => network.place(&format!("stop:{feed}:{stop}")),
        })
    }
}

fn projected([x, y]: [f64; 2]) -> Result<Place, String> {
    Place::coordinate(y, x).map_err(|_| {
        format!("x {x} and y {y} are not degrees of longitude and latitude\n  project the points to WGS 84 (EPSG:4326)")
    })
}

impl Points {
    /// Reads CSV, GeoJSON or Parquet with the columns `id,lat,lon`, or `stop_id`, or `id,place`. A point geometry, or
    /// `x` and `y` in degrees, can stand for `lat` and `lon`.
    ///
    /// # Errors
    ///
    /// Fails, naming the row, if a column is missing, an id is repeated or a coordinate is wrong. A
    /// stop that the network lacks is no error of the file: see [`Self::iter`].
    pub fn read(network: &Network, path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_opportunities(network, path, &[])
    }

    /// [Reads](Self::read) the points, and the [opportunities](Self::opportunities) in these columns.
    ///
    /// # Errors
    ///
    /// Also fails if one of them is missing, or holds what is neither a number nor blank.
    pub fn read_opportunities(
        network: &Network,
        path: impl AsRef<Path>,
        columns: &[&str],
    ) -> Result<Self, Error> {
        let plain = Vec::from_iter(columns.iter().map(|name| plain(name)));
        let mut wanted = [&IDS[..], &["feed"], &LATITUDES, &LONGITUDES].concat();
        wanted.extend(plain.iter().map(String::as_str));
        let sheet = &open(path.as_ref(), &wanted).map_err(Error::build)?;
        let mut points = Self::of_sheet(network, sheet, &wanted).map_err(Error::build)?;
        for (name, plain) in columns.iter().zip(&plain) {
            let field = find(sheet, &wanted, &[plain])
                .and_then(|field| field.ok_or_else(|| missing(sheet, name)));
            let counts = field.and_then(|field| counts::read(sheet, name, field));
            points = points.opportunities(name.trim(), counts.map_err(Error::build)?)?;
        }
        Ok(points)
    }

    fn of_sheet(network: &Network, sheet: &Sheet, wanted: &[&str]) -> Result<Self, BuildError> {
        if sheet.records.is_empty() && sheet.names.is_empty() && sheet.header_line.is_none() {
            return Self::checked(sheet.origin.clone(), [], false);
        }
        let layout = Layout::of(sheet, wanted)?;
        let row = |record: &Record| {
            let place = layout
                .place(network, record)
                .map_err(|cause| sheet.origin.error(record.number, cause))?;
            Ok((record.number, record.fields[layout.id].clone(), place))
        };
        Self::checked(sheet.origin.clone(), sheet.records.iter().map(row), sheet.has_integer_ids)
    }
}

fn open(path: &Path, wanted: &[&str]) -> Result<Sheet, BuildError> {
    let name = path.display().to_string();
    match FileKind::open(path)? {
        (FileKind::Table, input) => csv::read(name, input, wanted),
        (FileKind::Json, input) => geojson::read(name, input, wanted),
        (FileKind::Parquet, _) => parquet::read(path, wanted),
        (other, _) => Err(other.refusal(path, "CSV, GeoJSON or Parquet")),
    }
}
