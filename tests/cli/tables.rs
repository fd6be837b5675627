//! Points from GeoJSON and Parquet, results as Parquet, and a batch as a table of legs.

use std::fs::File;
use std::sync::Arc;

use parquet::data_type::{ByteArrayType, Int64Type};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::writer::SerializedFileWriter;
use parquet::record::Field;
use parquet::schema::parser::parse_message_type;
use serde_json::{Value, json};

use crate::desk::{ACROSS, Desk, array};
use crate::forms::saved_forms;
use crate::support::{Ran, assert_has, csv_rows};

const DEGREES: [[f64; 2]; 2] = [[-20.0232, 39.4832], [-19.9865, 39.5168]];
const CSV: &str = "id,lon,lat\n7,-20.0232,39.4832\n8,-19.9865,39.5168\n";

fn matrix(desk: &Desk, points: impl AsRef<[u8]>, flags: &str) -> Ran {
    desk.write("points", points);
    desk.stoop(&format!("matrix demo --origins points --depart 2030-01-09T08:00 {flags}"))
}

fn geojson() -> Value {
    let feature = |(id, xy)| json!({"type": "Feature", "id": 0, "properties": {"ID": id}, "geometry": {"type": "Point", "coordinates": xy}});
    json!({"type": "FeatureCollection", "features": Vec::from_iter((7..).zip(DEGREES).map(feature))})
}

fn geoparquet() -> Vec<u8> {
    let schema =
        parse_message_type("message points { required int64 id; required binary geometry; }")
            .unwrap();
    let mut file = SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    let mut ids = group.next_column().unwrap().unwrap();
    ids.typed::<Int64Type>().write_batch(&[7, 8], None, None).unwrap();
    ids.close().unwrap();
    let little = [&[1, 1, 0, 0, 0][..], &DEGREES[0].map(f64::to_le_bytes).concat()].concat();
    let big = [&[0, 0, 0, 0, 1][..], &DEGREES[1].map(f64::to_be_bytes).concat()].concat();
    let mut points = group.next_column().unwrap().unwrap();
    points.typed::<ByteArrayType>().write_batch(&[little.into(), big.into()], None, None).unwrap();
    points.close().unwrap();
    group.close().unwrap();
    file.into_inner().unwrap()
}

fn parquet_rows(desk: &Desk, name: &str) -> Vec<Vec<Field>> {
    let file = SerializedFileReader::new(File::open(desk.path(name)).unwrap()).unwrap();
    let fields = |row: parquet::record::Row| {
        row.into_columns().into_iter().map(|(_, field)| field).collect()
    };
    file.get_row_iter(None).unwrap().map(|row| fields(row.unwrap())).collect()
}

#[test]
fn points_are_the_same_in_every_kind_of_file() {
    let desk = Desk::with_demo();
    let expected = matrix(&desk, CSV, "").ok();
    assert_eq!(matrix(&desk, geoparquet(), "").ok(), expected);
    for (form, bytes) in saved_forms(&format!("{:#}\n", geojson())) {
        assert_eq!(matrix(&desk, bytes, "").ok(), expected, "{form}");
    }
}

#[test]
fn a_file_that_holds_no_points_in_degrees_says_what_it_is() {
    let desk = Desk::with_demo();
    let edited = |pointer: &str, value: Value| {
        let mut all = geojson();
        all["crs"] = Value::Null;
        *all.pointer_mut(pointer).unwrap() = value;
        all.to_string().into_bytes()
    };
    for (file, cause) in [
        (edited("/crs", json!({"properties": {"name": "EPSG:3857"}})), "are in \"EPSG:3857\""),
        (edited("/features/1/geometry/type", json!("Polygon")), "feature 2: it is a Polygon"),
        (edited("/features/1/geometry", Value::Null), "feature 2: it has no point"),
        (edited("/features/1/geometry/coordinates", json!([4e5, 4e6])), "feature 2: x 400000"),
        (edited("/features/1/properties/ID", json!(7)), "is on feature 1 too"),
        (edited("/features", json!([])), "no point"),
        (b"[{\"id\": 1}]".into(), "no GeoJSON feature collection"),
        (b"SQLite format 3\0".into(), "it is a GeoPackage"),
        (b"\0\0\x27\x0a\0\0".into(), "it is a shapefile"),
        (b"PK\x03\x04....xl/workbook.xml".into(), "it is an Excel workbook"),
        (desk.bytes("gtfs.zip"), "it is a zip archive"),
        (desk.bytes("streets.osm.pbf"), "it is an OpenStreetMap extract"),
        (geoparquet()[..100].into(), "cannot be read"),
    ] {
        matrix(&desk, file, "").fails(1, &["points", cause]);
    }
    desk.write("q.parquet", geoparquet());
    desk.stoop("route demo --batch q.parquet").fails(1, &["q.parquet: it is Parquet", "CSV"]);
}

#[test]
fn damaged_parquet_ends_in_a_result_or_an_error() {
    let (desk, whole) = (Desk::with_demo(), geoparquet());
    let network = stoop::Network::open(desk.path("demo")).unwrap();
    let is_refused = |&(index, value): &(usize, u8)| {
        let mut bytes = whole.clone();
        bytes[index] ^= value;
        desk.write("p", bytes);
        stoop::Points::read(&network, desk.path("p")).is_err()
    };
    let mutations = (0..whole.len()).flat_map(|index| [1, 4, 0x80].map(|value| (index, value)));
    assert!(mutations.filter(is_refused).count() > 100);
}

#[test]
fn a_matrix_as_parquet_has_the_rows_of_its_csv() {
    let desk = Desk::with_demo();
    matrix(&desk, CSV, "--max-duration 5min --out m.csv").ok();
    assert_eq!(desk.text("m.csv"), "from_id,to_id,travel_time\n7,7,0\n7,8,\n8,7,\n8,8,0\n");
    matrix(&desk, CSV, "--max-duration 5min --out m.parquet").ok();
    assert_eq!(
        parquet_rows(&desk, "m.parquet")[1],
        [Field::Str("7".into()), Field::Str("8".into()), Field::Null]
    );
    matrix(&desk, geoparquet(), "--max-duration 5min --omit-unreached --out m.parquet").ok();
    assert_eq!(
        parquet_rows(&desk, "m.parquet"),
        [[7, 7, 0], [8, 8, 0]].map(|row| row.map(Field::Long))
    );

    matrix(&desk, CSV, "--out m.xlsx").fails(2, &[".xlsx", ".parquet"]);
    matrix(&desk, CSV, "--out nowhere/m.csv").fails(1, &["cannot write nowhere/m.csv"]);
    let before = desk.text("m.csv");
    matrix(&desk, CSV, "--max-duration 30h --out m.csv").fails(2, &["24 h"]);
    assert_eq!(desk.text("m.csv"), before);
}

#[test]
fn a_batch_carries_its_ids_into_lines_and_into_tables_of_legs() {
    let desk = Desk::with_demo();
    let rows = [
        "=a,Harbour,University,2030-01-09T08:00",
        "b,Atlantis,Airport,2030-01-10T08:00",
        "c,Harbour,Harbour,2030-01-09T08:00",
    ];
    desk.write("q.csv", format!("id,from,to,depart\n{}\n", rows.join("\n")));
    let batch = |flags: &str| desk.stoop(&format!("route demo --batch q.csv {flags}")).ok();
    let lines =
        Vec::from_iter(batch("").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    assert_eq!(Vec::from_iter(lines.iter().map(|line| &line["id"])), ["=a", "b", "c"]);
    assert_has(&batch("--format text"), &["id =a\n", "id b\nerror: q.csv, line 3"]);
    assert_has(&batch("--format geojson"), &["{\"id\":\"=a\",\"type\":\"FeatureCollection\""]);

    let legs = Vec::from_iter(
        array(&lines[0]["journeys"]).iter().flat_map(|journey| array(&journey["legs"])),
    );
    ["csv", "parquet", "geojson"]
        .into_iter()
        .for_each(|kind| assert_eq!(batch(&format!("--out legs.{kind}")), ""));
    let (table, map) = (
        csv_rows(desk.path("legs.csv")),
        serde_json::from_str::<Value>(&desk.text("legs.geojson")).unwrap(),
    );
    let features = array(&map["features"]);
    assert_eq!(
        [table.len(), features.len(), parquet_rows(&desk, "legs.parquet").len()],
        [legs.len() + 2; 3]
    );
    for ((leg, row), feature) in legs.iter().zip(&table).zip(features) {
        assert_eq!(
            [&*row[0], &row[4], &row[5]],
            ["=a", leg["departure"].as_str().unwrap(), leg["arrival"].as_str().unwrap()]
        );
        assert_eq!(feature["properties"]["trip_id"], leg["trip_id"]);
        assert_eq!(feature["geometry"]["type"], "LineString");
    }
    assert_has(&table[legs.len()].join(","), &["b,,,", "Atlantis"]);
    assert_has(&table[legs.len() + 1].join(","), &["c,0,,", "the origin is the destination"]);
    assert_has(&batch("--format csv --escape-formulas"), &["id,option,segment,", "\n'=a,0,0,"]);
    assert_has(
        &desk.stoop(&format!("route demo {ACROSS} --format csv")).ok(),
        &["option,segment,transport_mode", "\n0,0,"],
    );

    desk.write("q.csv", "from,to,depart\n");
    assert_eq!(batch("--format csv").lines().count(), 1);
    assert_eq!(
        serde_json::from_str::<Value>(&batch("--format geojson-collection")).unwrap()["features"],
        json!([])
    );
}
