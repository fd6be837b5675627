//! A table in memory, column by column.

use std::sync::Arc;

use jiff::ZonedDateTime;

/// Some rows of a result, as named columns of one length.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    pub(crate) columns: Vec<(String, Column)>,
}

/// The values of one column of a [`Frame`]. `None` is a missing one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Ids, which repeat.
    Labelled(Labelled),
    /// Whole numbers.
    Integers(Vec<Option<i64>>),
    /// Finite numbers.
    Numbers(Vec<f64>),
    /// Text.
    Texts(Vec<Option<String>>),
    /// Yes or no.
    Flags(Vec<Option<bool>>),
    /// Times in the network's zone.
    Times(Vec<Option<ZonedDateTime>>),
    /// Lines of longitudes and latitudes. A missing one has no points.
    Lines(Vec<Vec<[f64; 2]>>),
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Labels {
    pub texts: Vec<String>,
    /// The same, if their file had them as whole numbers.
    pub integers: Option<Vec<i64>>,
}

/// A column that has, for each row, the index of a label: of an origin among the origins, for example.
#[derive(Clone, Debug, PartialEq)]
pub struct Labelled {
    pub(super) labels: Arc<Labels>,
    pub(super) indexes: Vec<u32>,
}

impl Labelled {
    /// What the indexes stand for.
    pub fn labels(&self) -> &[String] {
        &self.labels.texts
    }

    /// That of each row.
    pub fn indexes(&self) -> &[u32] {
        &self.indexes
    }
}

impl Column {
    pub(crate) fn labelled(labels: &Arc<Labels>, indexes: Vec<u32>) -> Self {
        Self::Labelled(Labelled { labels: labels.clone(), indexes })
    }

    fn len(&self) -> usize {
        match self {
            Self::Labelled(labelled) => labelled.indexes.len(),
            Self::Integers(values) => values.len(),
            Self::Numbers(values) => values.len(),
            Self::Texts(values) => values.len(),
            Self::Flags(values) => values.len(),
            Self::Times(values) => values.len(),
            Self::Lines(values) => values.len(),
        }
    }

    fn append(&mut self, more: Self) {
        match (self, more) {
            (Self::Labelled(own), Self::Labelled(more)) => own.indexes.extend(more.indexes),
            (Self::Integers(own), Self::Integers(more)) => own.extend(more),
            (Self::Numbers(own), Self::Numbers(more)) => own.extend(more),
            (Self::Texts(own), Self::Texts(more)) => own.extend(more),
            (Self::Flags(own), Self::Flags(more)) => own.extend(more),
            (Self::Times(own), Self::Times(more)) => own.extend(more),
            (Self::Lines(own), Self::Lines(more)) => own.extend(more),
            _ => unreachable!("the frames of one result have the same columns"),
        }
    }
}

impl Frame {
    pub(crate) fn new<N: Into<String>>(columns: impl IntoIterator<Item = (N, Column)>) -> Self {
        Self { columns: columns.into_iter().map(|(name, column)| (name.into(), column)).collect() }
    }

    /// How many rows it has.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |(_, column)| column.len())
    }

    /// The column with this name.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|(own, _)| own == name).map(|(_, column)| column)
    }

    /// Its columns in order, with their names.
    pub fn into_columns(self) -> impl Iterator<Item = (String, Column)> {
        self.columns.into_iter()
    }

    /// Adds further rows of the same result.
    pub(super) fn append(&mut self, more: Self) {
        if self.columns.is_empty() {
            return *self = more;
        }
        self.columns
            .iter_mut()
            .zip(more.columns)
            .for_each(|((_, own), (_, more))| own.append(more));
    }
}

/// A time as RFC 3339 writes it.
pub(super) fn shown(time: &ZonedDateTime) -> String {
    time.timestamp().display_with_offset(time.offset()).to_string()
}
