//! The forms in which an answer is written.

use serde_json::json;
use stoop_model::text::Printable;

use crate::answer::Answer;
use crate::error::Result;
use crate::tools::frame::{FileFormat, LegRow};

/// How a [`Batch`](crate::Batch) writes each answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// The itineraries that an [`Answer`] displays as.
    Text,
    /// One line, which an [`Answer`] serialises as.
    #[default]
    Json,
    /// One line, from [`Answer::to_geojson`].
    GeoJson,
    /// A row of CSV [for each leg](crate::Frame::of_legs).
    Csv,
    /// The same as GeoParquet.
    Parquet,
    /// The same as one GeoJSON feature collection for the whole batch.
    GeoJsonCollection,
}

/// The answer to a row of a file, or what is wrong there.
pub type Answered = std::result::Result<Answer, String>;

impl Format {
    /// The kind of file, if it has a row for each leg.
    pub(crate) fn as_table(self, escape_formulas: bool) -> Option<FileFormat> {
        match self {
            Self::Text | Self::Json | Self::GeoJson => None,
            Self::Csv => Some(FileFormat::Csv { escape_formulas }),
            Self::Parquet => Some(FileFormat::Parquet),
            Self::GeoJsonCollection => Some(FileFormat::GeoJson),
        }
    }

    /// One answer by itself.
    pub(crate) fn of(self, answer: &Answer, escape_formulas: bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(format) = self.as_table(escape_formulas) {
            LegRow::frame(None, &LegRow::of(answer)?).write(format, &mut bytes)?;
            return Ok(bytes);
        }
        bytes = match self {
            Self::Text => answer.to_string().into_bytes(),
            Self::GeoJson => answer.to_geojson()?.into_bytes(),
            _ => serde_json::to_vec(answer).expect("plain data always encodes"),
        };
        bytes.push(b'\n');
        Ok(bytes)
    }

    /// The text or the line of JSON for one row of a batch.
    pub(super) fn of_row(self, id: Option<&str>, answer: Answered) -> Result<Vec<u8>> {
        let mut bytes = match answer {
            Ok(answer) => self.of(&answer, false)?,
            Err(error) if self == Self::Text => format!("error: {error}\n").into(),
            Err(error) => format!("{}\n", json!({"error": error})).into(),
        };
        if self == Self::Text {
            bytes.splice(
                ..0,
                id.into_iter().flat_map(|id| format!("id {}\n", Printable(id)).into_bytes()),
            );
            bytes.push(b'\n');
        } else if let Some(id) = id {
            // It becomes the first member of the object.
            bytes.splice(1..1, format!("\"id\":{},", json!(id)).into_bytes());
        }
        Ok(bytes)
    }
}
