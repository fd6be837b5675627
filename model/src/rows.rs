//! An array of arrays in two flat vectors.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

use serde::{Deserialize, Serialize};

use crate::ids::Id;
use crate::keyed::IdRange;

/// A row of `T` for each `K`, stored back to back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rows<T, K = usize> {
    /// Row `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
    #[serde(skip)]
    key: PhantomData<K>,
}

impl<T, K> Default for Rows<T, K> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new(), key: PhantomData }
    }
}

impl<T, K: Id> Rows<T, K> {
    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within each.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (K, T)> + Clone) -> Self
    where
        T: Copy + Default,
    {
        let mut starts = vec![0u32; rows + 1];
        pairs.clone().for_each(|(row, _)| starts[row.to_index() + 1] += 1);
        for row in 0..rows {
            starts[row + 1] += starts[row];
        }
        let mut next = starts.clone();
        let mut items = vec![T::default(); starts[rows] as usize];
        for (row, item) in pairs {
            let next = &mut next[row.to_index()];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items, key: PhantomData }
    }

    /// A copy in which the rows that are not `wanted` are empty.
    pub fn only(&self, wanted: impl Fn(K) -> bool) -> Self
    where
        T: Copy,
    {
        self.ids().map(|id| if wanted(id) { &self[id] } else { &[] }.iter().copied()).collect()
    }

    /// Appends a row.
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(u32::try_from(self.items.len()).expect("input limits bound every table"));
    }

    /// Removes all rows, and keeps their memory.
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The id of each row.
    pub fn ids(&self) -> IdRange<K> {
        IdRange::below(self.len())
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        size_of_val(self.starts.as_slice()) + size_of_val(self.items.as_slice())
    }

    /// The items of all rows.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where `row` lies in [`Self::items`].
    #[inline(always)]
    pub fn range(&self, row: K) -> Range<usize> {
        self.starts[row.to_index()] as usize..self.starts[row.to_index() + 1] as usize
    }

    /// The rows in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> + Clone {
        self.ids().map(|row| &self[row])
    }

    /// Every item with the id of its row.
    pub fn entries(&self) -> impl Iterator<Item = (K, &T)> + Clone {
        self.ids()
            .zip(self.iter())
            .flat_map(|(row, items)| items.iter().map(move |item| (row, item)))
    }

    /// Whether indexing is safe, which decoded bytes must prove.
    pub fn is_well_formed(&self) -> bool {
        self.starts.first() == Some(&0)
            && self.starts.is_sorted()
            && self.starts.last().map(|&end| end as usize) == Some(self.items.len())
    }
}

impl<T, K: Id> Index<K> for Rows<T, K> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, row: K) -> &[T] {
        &self.items[self.range(row)]
    }
}

impl<T, K: Id> IndexMut<K> for Rows<T, K> {
    fn index_mut(&mut self, row: K) -> &mut [T] {
        let range = self.range(row);
        &mut self.items[range]
    }
}

impl<T, K: Id, R: IntoIterator<Item = T>> FromIterator<R> for Rows<T, K> {
    fn from_iter<I: IntoIterator<Item = R>>(rows: I) -> Self {
        let mut all = Self::default();
        rows.into_iter().for_each(|row| all.push(row));
        all
    }
}
