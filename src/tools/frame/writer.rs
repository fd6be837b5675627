//! Writing the frames of one result, one after another.

use std::io::{self, Write};

use super::columns::Frame;
use super::csv::CsvWriter;
use super::geojson::GeoJsonWriter;
use super::parquet::ParquetWriter;
use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Csv { escape_formulas: bool },
    Parquet,
    GeoJson,
}

enum Encoder {
    Csv(CsvWriter),
    Parquet(Box<ParquetWriter>),
    GeoJson(GeoJsonWriter),
}

/// It writes nothing before its first frame, so that a wrong date prints nothing but its error.
pub struct FrameWriter<W> {
    encoder: Encoder,
    bytes: Vec<u8>,
    out: W,
}

fn unwritable(cause: parquet::errors::ParquetError) -> Error {
    Error::output(io::Error::other(cause))
}

impl<W: Write> FrameWriter<W> {
    pub fn new(format: FileFormat, out: W) -> Self {
        let encoder = match format {
            FileFormat::Csv { escape_formulas } => Encoder::Csv(CsvWriter::new(escape_formulas)),
            FileFormat::Parquet => Encoder::Parquet(Box::default()),
            FileFormat::GeoJson => Encoder::GeoJson(GeoJsonWriter::default()),
        };
        Self { encoder, bytes: Vec::new(), out }
    }

    pub fn write(&mut self, frame: Frame) -> Result<()> {
        match &mut self.encoder {
            Encoder::Csv(csv) => csv.write(&frame, &mut self.bytes),
            Encoder::Parquet(parquet) => {
                parquet.write(frame, &mut self.bytes).map_err(unwritable)?
            }
            Encoder::GeoJson(geojson) => geojson.write(&frame, &mut self.bytes),
        }
        self.out.write_all(self.bytes.drain(..).as_slice()).map_err(Error::output)
    }

    pub fn finish(mut self) -> Result<()> {
        match self.encoder {
            Encoder::Csv(_) => {}
            Encoder::Parquet(parquet) => parquet.finish(&mut self.bytes).map_err(unwritable)?,
            Encoder::GeoJson(geojson) => geojson.finish(&mut self.bytes),
        }
        self.out.write_all(&self.bytes).map_err(Error::output)
    }
}

impl Frame {
    /// Writes it as CSV, without its lines. Text stays as it is, except that control characters are escaped.
    ///
    /// # Errors
    ///
    /// Fails if `out` cannot be written.
    pub fn write_csv(self, out: impl Write) -> Result<()> {
        self.write(FileFormat::Csv { escape_formulas: false }, out)
    }

    /// Writes it as Parquet, or as GeoParquet if it has lines.
    ///
    /// # Errors
    ///
    /// Fails if `out` cannot be written.
    pub fn write_parquet(self, out: impl Write) -> Result<()> {
        self.write(FileFormat::Parquet, out)
    }

    pub(crate) fn write(self, format: FileFormat, out: impl Write) -> Result<()> {
        let mut writer = FrameWriter::new(format, out);
        writer.write(self)?;
        writer.finish()
    }
}
