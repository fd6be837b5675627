//! What a tool that writes rows has to say at its end.

/// How a [`Batch`](crate::Batch) or a [`Matrix`](crate::Matrix) went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The queries of a batch, or the pairs of a matrix.
    pub rows: u64,
    /// The queries that got an error, or the pairs that lack a time.
    pub unanswered: u64,
    /// What the reader should know, each thing once.
    pub notes: Vec<String>,
}
