//! The forms in which an answer is written.

use crate::answer::Answer;
use crate::error::Result;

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
}

impl Format {
    /// The answer and a line break.
    pub(crate) fn of(self, answer: &Answer) -> Result<Vec<u8>> {
        let mut bytes = match self {
            Self::Text => answer.to_string().into_bytes(),
            Self::Json => serde_json::to_vec(answer).expect("plain data always encodes"),
            Self::GeoJson => answer.to_geojson()?.into_bytes(),
        };
        bytes.push(b'\n');
        Ok(bytes)
    }
}
