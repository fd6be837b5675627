//! Points in Parquet, or in GeoParquet.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use parquet::basic::{ConvertedType, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use serde_json::Value;
use stoop_model::text::{Printable, quoted};
use stoop_pipeline::error::{BuildError, Result};

use super::sheet::{Geometry, Origin, Record, Sheet, not_degrees, plain, positions};

/// A geometry in well-known binary, with or without further dimensions and a reference system.
fn well_known(bytes: &[u8]) -> Option<Geometry> {
    const KINDS: [&str; 7] = [
        "Point",
        "LineString",
        "Polygon",
        "MultiPoint",
        "MultiLineString",
        "MultiPolygon",
        "GeometryCollection",
    ];
    const HAS_SRID: u64 = 0x2000_0000;
    let number = |start: usize, len: usize| {
        let (own, add) =
            (bytes.get(start..start + len)?.iter(), |all, &byte| all << 8 | u64::from(byte));
        Some(if bytes[0] == 0 { own.fold(0, add) } else { own.rfold(0, add) })
    };
    let code = number(1, 4)?;
    let first = if code & HAS_SRID == 0 { 5 } else { 9 };
    match *KINDS.get(((code & 0xffff) % 1000).checked_sub(1)? as usize)? {
        "Point" => {
            Some(Geometry::Point([number(first, 8)?, number(first + 8, 8)?].map(f64::from_bits)))
        }
        "MultiPoint" if number(first, 4)? == 1 => well_known(bytes.get(first + 4..first + 25)?),
        kind => Some(Geometry::Other(kind.into())),
    }
}

fn geometry(field: &Field) -> Geometry {
    let geometry = match field {
        Field::Null => Some(Geometry::None),
        Field::Bytes(bytes) => well_known(bytes.data()),
        // GeoArrow has a point as a group of x and y.
        Field::Group(group) => {
            match Vec::from_iter(group.get_column_iter().map(|(_, field)| field))[..] {
                [&Field::Double(x), &Field::Double(y), ..] => Some(Geometry::Point([x, y])),
                _ => None,
            }
        }
        _ => None,
    };
    geometry.unwrap_or_else(|| Geometry::Other("geometry that cannot be read".into()))
}

fn text(field: &Field) -> String {
    match field {
        Field::Null => String::new(),
        Field::Str(text) => text.trim().into(),
        Field::Bytes(bytes) => match str::from_utf8(bytes.data()) {
            Ok(text) if !text.contains(char::is_control) => text.trim().into(),
            _ => bytes.data().iter().map(|byte| format!("{byte:02x}")).collect(),
        },
        Field::Double(number) => number.to_string(),
        Field::Float(number) => f64::from(*number).to_string(),
        other => other.to_string(),
    }
}

/// The name of the column of geometries, if there is one.
fn geometry_column(file: &SerializedFileReader<File>, name: &str) -> Result<String> {
    let entries = file.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    let geo = entries.filter(|entry| entry.key == "geo").find_map(|entry| entry.value.as_deref());
    let geo: Value = geo.and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
    let column = geo["primary_column"].as_str().unwrap_or("geometry");
    let crs = &geo["columns"][column]["crs"];
    let code = &crs["id"]["code"];
    if crs.is_object() && *code != 4326 && *code != "4326" && *code != "CRS84" {
        return Err(not_degrees(name, crs["name"].as_str().unwrap_or("another system")));
    }
    Ok(plain(column))
}

pub fn read(path: &Path, wanted: &[&str]) -> Result<Sheet> {
    let file = File::open(path).map_err(BuildError::io("read", path))?;
    let name = path.display().to_string();
    // The crate trusts some of the sizes that a file states.
    catch_unwind(AssertUnwindSafe(|| read_rows(file, &name, wanted))).unwrap_or_else(|_| {
        Err(BuildError::input(&name, "its Parquet is damaged\n  export it again"))
    })
}

fn read_rows(file: File, name: &str, wanted: &[&str]) -> Result<Sheet> {
    let failed = |cause: ParquetError| {
        BuildError::input(
            name,
            format!("it cannot be read: {}\n  export it again", Printable(cause)),
        )
    };
    let file = SerializedFileReader::new(file).map_err(failed)?;
    let (schema, geometries) =
        (file.metadata().file_metadata().schema(), geometry_column(&file, name)?);
    let is_wanted = |field: &&_| {
        let name = plain(Type::name(field));
        name == geometries || wanted.contains(&&*name)
    };
    let fields =
        Vec::from_iter(schema.get_fields().iter().filter(|field| is_wanted(&&***field)).cloned());
    let read = Vec::from_iter(fields.iter().map(|field| plain(field.name())));
    if let Some((_, nested)) =
        fields.iter().zip(&read).find(|&(field, name)| field.is_group() && *name != geometries)
    {
        return Err(BuildError::input(
            name,
            format!("the column {} holds lists or groups", quoted(nested)),
        ));
    }
    let has_integer_ids = fields.iter().zip(&read).any(|(field, name)| {
        name == "id"
            && matches!(field.get_physical_type(), Physical::INT32 | Physical::INT64)
            && field.get_basic_info().converted_type() != ConvertedType::DECIMAL
    });
    let (columns, shapes) = (positions(&read, wanted), positions(&read, &[&geometries])[0]);
    let mut records = Vec::new();
    if !fields.is_empty() {
        let projection = Type::group_type_builder(schema.name()).with_fields(fields).build();
        for (number, row) in
            (1..).zip(file.get_row_iter(Some(projection.map_err(failed)?)).map_err(failed)?)
        {
            let row = row.map_err(failed)?.into_columns();
            let fields = columns
                .iter()
                .map(|column| column.map(|index| text(&row[index].1)).unwrap_or_default());
            let geometry = shapes.map(|index| geometry(&row[index].1)).unwrap_or_default();
            records.push(Record { number, fields: fields.collect(), geometry });
        }
    }
    let names = schema.get_fields().iter().map(|field| plain(field.name())).collect();
    let origin = Origin { name: name.into(), unit: "row" };
    Ok(Sheet { origin, names, header_line: None, has_integer_ids, records })
}
