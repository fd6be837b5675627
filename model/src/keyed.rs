//! Arrays that are indexed by one kind of id, and by nothing else.
//!
//! They dereference to their plain storage, which is what vector kernels work on.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

use serde::{Deserialize, Serialize};

use crate::ids::Id;

/// Storage `S` with a value for each `K`. It is stored as `S` alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Keyed<K, S> {
    values: S,
    #[serde(skip)]
    key: PhantomData<K>,
}

/// A `T` for each `K`.
pub type IdVec<K, T> = Keyed<K, Vec<T>>;
/// A borrowed [`IdVec`], which a loop can keep in registers.
pub type IdSlice<'a, K, T> = Keyed<K, &'a [T]>;

impl<K, S> From<S> for Keyed<K, S> {
    #[inline(always)]
    fn from(values: S) -> Self {
        Self { values, key: PhantomData }
    }
}

impl<K, S: Default> Default for Keyed<K, S> {
    fn default() -> Self {
        S::default().into()
    }
}

impl<K: Id, T, S: Deref<Target = [T]>> Keyed<K, S> {
    /// The values, borrowed.
    #[inline(always)]
    pub fn view(&self) -> IdSlice<'_, K, T> {
        Keyed::from(&*self.values)
    }

    /// Every id that has a value.
    #[inline(always)]
    pub fn ids(&self) -> IdRange<K> {
        IdRange::below(self.values.len())
    }

    /// Every value with its id.
    #[inline(always)]
    pub fn entries<'a>(&'a self) -> impl DoubleEndedIterator<Item = (K, &'a T)> + Clone
    where
        T: 'a,
    {
        self.ids().zip(self.values.iter())
    }
}

impl<K: Id, T, S: DerefMut<Target = [T]>> Keyed<K, S> {
    /// The values, borrowed to be changed.
    #[inline(always)]
    pub fn view_mut(&mut self) -> Keyed<K, &mut [T]> {
        Keyed::from(&mut *self.values)
    }
}

impl<K: Id, T> IdVec<K, T> {
    /// Appends a value, and returns its id.
    #[inline(always)]
    pub fn add(&mut self, value: T) -> K {
        self.values.push(value);
        K::from_index(self.values.len() - 1)
    }

    /// Replaces all values by `len` times `value`, in the same memory.
    #[inline(always)]
    pub fn refill(&mut self, len: usize, value: T)
    where
        T: Clone,
    {
        self.values.clear();
        self.values.resize(len, value);
    }
}

impl<K, S> Deref for Keyed<K, S> {
    type Target = S;

    #[inline(always)]
    fn deref(&self) -> &S {
        &self.values
    }
}

impl<K, S> DerefMut for Keyed<K, S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut S {
        &mut self.values
    }
}

impl<K: Id, T, S: Deref<Target = [T]>> Index<K> for Keyed<K, S> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: K) -> &T {
        &self.values[id.to_index()]
    }
}

impl<K: Id, T, S: DerefMut<Target = [T]>> IndexMut<K> for Keyed<K, S> {
    #[inline(always)]
    fn index_mut(&mut self, id: K) -> &mut T {
        &mut self.values[id.to_index()]
    }
}

impl<K: Id, T, S: Deref<Target = [T]>> Index<IdRange<K>> for Keyed<K, S> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, ids: IdRange<K>) -> &[T] {
        &self.values[ids.indexes]
    }
}

impl<K, T> FromIterator<T> for IdVec<K, T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<'a, K, T> IntoIterator for &'a IdVec<K, T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.iter()
    }
}

/// Consecutive ids.
#[derive(Clone, Debug)]
pub struct IdRange<K> {
    /// The same as indexes, for vector kernels.
    pub indexes: Range<usize>,
    key: PhantomData<K>,
}

impl<K: Id> IdRange<K> {
    /// From `first` up to, and without, `end`.
    #[inline(always)]
    pub fn new(first: K, end: K) -> Self {
        Self { indexes: first.to_index()..end.to_index(), key: PhantomData }
    }

    /// The first `len` ids.
    #[inline(always)]
    pub fn below(len: usize) -> Self {
        Self { indexes: 0..len, key: PhantomData }
    }
}

impl<K: Id> Iterator for IdRange<K> {
    type Item = K;

    #[inline(always)]
    fn next(&mut self) -> Option<K> {
        self.indexes.next().map(K::from_index)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indexes.size_hint()
    }
}

impl<K: Id> DoubleEndedIterator for IdRange<K> {
    #[inline(always)]
    fn next_back(&mut self) -> Option<K> {
        self.indexes.next_back().map(K::from_index)
    }
}

impl<K: Id> ExactSizeIterator for IdRange<K> {}
