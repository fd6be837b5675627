//! Numbering ids and repeated values.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::Hash;

use foldhash::HashMap;
use stoop_model::text::quoted;

use super::codes;
use super::files::GtfsFile;
use crate::findings::Findings;

/// Gives equal values the same number, in order of first appearance.
#[derive(Debug)]
pub struct Interner<T> {
    numbers: HashMap<T, u32>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { numbers: HashMap::default() }
    }
}

impl<T: Hash + Eq> Interner<T> {
    /// The number of `value`, which is copied only if it is new.
    pub fn intern<V>(&mut self, value: &V) -> u32
    where
        V: ToOwned<Owned = T> + Hash + Eq + ?Sized,
        T: Borrow<V>,
    {
        self.numbers.get(value).copied().unwrap_or_else(|| {
            let number = self.numbers.len() as u32;
            self.numbers.insert(value.to_owned(), number);
            number
        })
    }

    /// The values, indexed by their numbers.
    pub fn into_values(self) -> Vec<T> {
        let mut pairs: Vec<_> = self.numbers.into_iter().collect();
        pairs.sort_unstable_by_key(|pair| pair.1);
        pairs.into_iter().map(|pair| pair.0).collect()
    }
}

/// A row that defines an id.
pub trait Keyed {
    /// The file of such rows.
    const FILE: GtfsFile;

    fn id(&self) -> &str;

    fn line(&self) -> u32;

    /// Orders rows with the same id by content, the one to keep first. Rows that compare equal must
    /// be interchangeable, so that the order of the file cannot matter.
    fn preference(&self, other: &Self) -> Ordering;
}

/// Sorts rows by id and drops all but one of each.
pub fn keep_unique<T: Keyed>(rows: &mut Vec<T>, findings: &mut Findings) {
    rows.sort_unstable_by(|a, b| {
        a.id().cmp(b.id()).then_with(|| a.preference(b)).then(a.line().cmp(&b.line()))
    });
    rows.dedup_by(|row, kept| {
        let is_repeat = row.id() == kept.id();
        if is_repeat {
            findings.add(codes::DUPLICATE_ID, T::FILE.at(row.line()), || {
                format!("{} is also on line {}, which is kept", quoted(row.id()), kept.line())
            });
        }
        is_repeat
    });
}

/// The position of each id among `rows`.
pub fn positions<T: Keyed>(rows: &[T]) -> HashMap<&str, u32> {
    rows.iter().map(Keyed::id).zip(0..).collect()
}
