//! Small catalogues of cities, feeds and extracts, in their publishers' formats.

use std::io::{Cursor, Write};

use serde_json::{Value, json};

use crate::desk::Desk;
use crate::mock::Mock;

/// The middle of the demo town.
pub const CENTRE: [f64; 2] = [39.5, -20.0];
pub const FILES: [&str; 3] = ["cities15000.zip", "feeds_v2.csv", "geofabrik-index-v1.json"];

/// By the short names that tests use, in another order than the publisher's.
const COLUMNS: [(&str, &str); 21] = [
    ("status", "status"),
    ("id", "id"),
    ("provider", "provider"),
    ("name", "name"),
    ("type", "data_type"),
    ("entities", "entity_type"),
    ("of", "static_reference"),
    ("country", "location.country_code"),
    ("state", "location.subdivision_name"),
    ("town", "location.municipality"),
    ("url", "urls.direct_download"),
    ("key", "urls.authentication_type"),
    ("key page", "urls.authentication_info"),
    ("copy", "urls.latest"),
    ("licence", "urls.license"),
    ("south", "location.bounding_box.minimum_latitude"),
    ("west", "location.bounding_box.minimum_longitude"),
    ("north", "location.bounding_box.maximum_latitude"),
    ("east", "location.bounding_box.maximum_longitude"),
    ("redirect", "redirect.id"),
    ("unknown", "a_new_column"),
];

#[derive(Clone, Default)]
pub struct Catalogue {
    cities: String,
    feeds: Vec<Vec<String>>,
    extracts: Vec<Value>,
}

/// The south, west, north and east of a box that reaches `degrees` from the demo town's middle.
pub fn around(degrees: f64) -> Option<[f64; 4]> {
    let [lat, lon] = CENTRE;
    Some([lat - degrees, lon - degrees, lat + degrees, lon + degrees])
}

impl Catalogue {
    /// The city São Plover, of 150,000 people, where the demo town is, in the country Atlantis.
    pub fn new() -> Self {
        let mut all = Self::default();
        all.city("São Plover", "Ploverburg,SPL,Сан-Пловер", CENTRE, "AT", 150_000);
        all.extract("Atlantis", &[[35.0, -25.0], [35.0, -15.0], [45.0, -15.0], [45.0, -25.0]]);
        all.extracts[0]["properties"]["iso3166-1:alpha2"] = json!(["AT"]);
        all
    }

    pub fn city(&mut self, name: &str, others: &str, at: [f64; 2], country: &str, people: u32) {
        let [lat, lon] = at;
        self.cities += &format!(
            "1\t{name}\t{name}\t{others}\t{lat}\t{lon}\tP\tPPL\t{country}\t\t01\t\t\t\t{people}\t\t9\tUTC\t2030-01-01\n"
        );
    }

    /// An active feed of a provider called like its id, unless `fields` say otherwise.
    pub fn feed(&mut self, id: &str, edges: Option<[f64; 4]>, fields: &[(&str, &str)]) {
        let url = format!("https://feeds.invalid/{id}.zip");
        let edges = edges.map_or(Default::default(), |edges| edges.map(|edge| edge.to_string()));
        let mut all = fields.to_vec();
        all.extend([("id", id), ("provider", id), ("url", &url), ("type", "gtfs"), ("key", "0")]);
        all.extend([
            ("status", "active"),
            ("country", "AT"),
            ("state", "West"),
            ("town", "Parish"),
        ]);
        all.extend(["south", "west", "north", "east"].into_iter().zip(edges.iter().map(|e| &**e)));
        let value = |name| all.iter().find(|field| field.0 == name).map_or("", |field| field.1);
        self.feeds.push(COLUMNS.map(|(name, _)| value(name).to_owned()).into());
    }

    /// `outline` has latitudes and longitudes.
    pub fn extract(&mut self, name: &str, outline: &[[f64; 2]]) {
        let ring: Vec<_> =
            outline.iter().chain(&outline[..1]).map(|[lat, lon]| [lon, lat]).collect();
        let id = name.to_lowercase();
        self.extracts.push(json!({
            "type": "Feature",
            "properties": {
                "id": id,
                "parent": "ocean",
                "name": name,
                "urls": {"pbf": format!("https://extracts.invalid/{id}.osm.pbf")},
            },
            "geometry": {"type": "MultiPolygon", "coordinates": [[ring]]},
        }));
    }

    /// The content of [`FILES`].
    pub fn files(&self) -> [Vec<u8>; 3] {
        let mut feeds = csv::Writer::from_writer(Vec::new());
        feeds.write_record(COLUMNS.map(|column| column.1)).unwrap();
        self.feeds.iter().for_each(|row| feeds.write_record(row).unwrap());
        let index = json!({"type": "FeatureCollection", "features": self.extracts});
        [zip_of_cities(&self.cities), feeds.into_inner().unwrap(), index.to_string().into()]
    }

    /// Writes the folder `catalogue`.
    pub fn write(&self, desk: &Desk) {
        for (name, bytes) in FILES.into_iter().zip(self.files()) {
            desk.write(format!("catalogue/{name}"), bytes);
        }
    }

    /// Scripts the three answers, with `mock` as the host of the extracts.
    pub fn serve(&self, mock: &Mock) {
        let [cities, feeds, index] = self.files();
        let index =
            String::from_utf8(index).unwrap().replace("https://extracts.invalid", &mock.origin);
        for body in [cities, feeds, index.into()] {
            mock.answer("200 OK\nETag: \"first\"", &body);
        }
    }
}

pub fn zip_of_cities(table: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("cities15000.txt", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(table.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

/// The variables that make `stoop find` ask `mock`, and keep its copies on `desk`.
pub fn variables(mock: &Mock, desk: &Desk) -> Vec<(&'static str, String)> {
    let names = ["STOOP_CITIES_URL", "STOOP_FEEDS_URL", "STOOP_EXTRACTS_URL"];
    let mut all: Vec<_> =
        names.into_iter().zip(FILES.map(|file| format!("{}/{file}", mock.origin))).collect();
    all.push(("XDG_CACHE_HOME", desk.path("cache").to_str().unwrap().into()));
    all.extend([
        ("STOOP_CATALOGUE", String::new()),
        ("no_proxy", "*".into()),
        ("NO_PROXY", "*".into()),
    ]);
    all
}
