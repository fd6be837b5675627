//! Frames as Parquet. One with lines is GeoParquet.

use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use serde_json::json;

use super::columns::{Column, Frame};

/// Rows are held until they have this many cells, and then become a row group.
const GROUP_CELLS: usize = 1 << 21;

#[derive(Default)]
pub struct ParquetWriter {
    /// It writes to memory, which is emptied after each row group.
    file: Option<SerializedFileWriter<Vec<u8>>>,
    held: Frame,
}

fn start(frame: &Frame) -> Result<SerializedFileWriter<Vec<u8>>> {
    let (mut fields, mut metadata) = (Vec::new(), Vec::new());
    for (name, column) in &frame.columns {
        let (physical, logical) = match column {
            Column::Labelled(column) if column.labels.integers.is_some() => (Physical::INT64, None),
            Column::Labelled(_) | Column::Texts(_) => {
                (Physical::BYTE_ARRAY, Some(LogicalType::String))
            }
            Column::Integers(_) => (Physical::INT64, None),
            Column::Numbers(_) => (Physical::DOUBLE, None),
            Column::Flags(_) => (Physical::BOOLEAN, None),
            Column::Times(_) => {
                (Physical::INT64, Some(LogicalType::timestamp(true, TimeUnit::MILLIS)))
            }
            Column::Lines(_) => {
                let columns = json!({name: {"encoding": "WKB", "geometry_types": ["LineString"]}});
                let geo = json!({"version": "1.0.0", "primary_column": name, "columns": columns});
                metadata.push(KeyValue::new("geo".into(), geo.to_string()));
                (Physical::BYTE_ARRAY, None)
            }
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        fields.push(Arc::new(field.with_repetition(Repetition::OPTIONAL).build()?));
    }
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(metadata));
    SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))
}

/// A line string in well-known binary.
fn well_known(line: &[[f64; 2]]) -> ByteArray {
    const LITTLE_ENDIAN: u8 = 1;
    const LINE_STRING: u32 = 2;
    let mut bytes = vec![LITTLE_ENDIAN];
    bytes.extend([LINE_STRING, line.len() as u32].into_iter().flat_map(u32::to_le_bytes));
    bytes.extend(line.iter().flatten().flat_map(|degrees| degrees.to_le_bytes()));
    bytes.into()
}

fn put<T: DataType>(
    out: &mut SerializedColumnWriter,
    values: impl Iterator<Item = Option<T::T>>,
) -> Result<()> {
    let mut levels = Vec::new();
    let present =
        Vec::from_iter(values.inspect(|value| levels.push(i16::from(value.is_some()))).flatten());
    out.typed::<T>().write_batch(&present, Some(&levels), None).map(drop)
}

fn put_column(out: &mut SerializedColumnWriter, column: Column) -> Result<()> {
    match column {
        Column::Labelled(column) => {
            let indexes = column.indexes.iter().map(|&index| index as usize);
            if let Some(integers) = &column.labels.integers {
                return put::<Int64Type>(out, indexes.map(|index| Some(integers[index])));
            }
            let labels =
                Vec::from_iter(column.labels().iter().map(|label| ByteArray::from(label.as_str())));
            put::<ByteArrayType>(out, indexes.map(|index| Some(labels[index].clone())))
        }
        Column::Integers(values) => put::<Int64Type>(out, values.into_iter()),
        Column::Numbers(values) => put::<DoubleType>(out, values.into_iter().map(Some)),
        Column::Texts(values) => put::<ByteArrayType>(
            out,
            values.into_iter().map(|text| Some(text?.into_bytes().into())),
        ),
        Column::Flags(values) => put::<BoolType>(out, values.into_iter()),
        Column::Times(values) => put::<Int64Type>(
            out,
            values.into_iter().map(|time| Some(time?.timestamp().as_millisecond())),
        ),
        Column::Lines(lines) => put::<ByteArrayType>(
            out,
            lines.iter().map(|line| (!line.is_empty()).then(|| well_known(line))),
        ),
    }
}

impl ParquetWriter {
    pub fn write(&mut self, frame: Frame, out: &mut Vec<u8>) -> Result<()> {
        if self.file.is_none() {
            self.file = Some(start(&frame)?);
        }
        self.held.append(frame);
        if self.held.rows() * self.held.columns.len() < GROUP_CELLS {
            Ok(())
        } else {
            self.write_group(out)
        }
    }

    fn write_group(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let Some(file) = self.file.as_mut().filter(|_| self.held.rows() > 0) else { return Ok(()) };
        let mut group = file.next_row_group()?;
        for (_, column) in std::mem::take(&mut self.held).columns {
            let mut writer = group.next_column()?.expect("the schema has every column");
            put_column(&mut writer, column)?;
            writer.close()?;
        }
        group.close()?;
        out.append(file.inner_mut());
        Ok(())
    }

    pub fn finish(mut self, out: &mut Vec<u8>) -> Result<()> {
        self.write_group(out)?;
        out.extend(
            self.file.map(SerializedFileWriter::into_inner).transpose()?.unwrap_or_default(),
        );
        Ok(())
    }
}
