//! Values that exist once for each direction of search.

use std::ops::{Index, IndexMut};

use crate::time::Direction;

/// One value for each direction.
#[derive(Clone, Copy, Debug, Default)]
pub struct ByDirection<T> {
    /// For searches from the origin, with the clock.
    pub forward: T,
    /// For searches from the destination, against the clock.
    pub backward: T,
}

impl<T> ByDirection<T> {
    /// Makes the forward value, then the backward one.
    pub fn new(mut make: impl FnMut(Direction) -> T) -> Self {
        Self { forward: make(Direction::Forward), backward: make(Direction::Backward) }
    }

    /// Both values, as a search in `direction` sees them.
    pub fn facing(&self, direction: Direction) -> Facing<'_, T> {
        Facing { along: &self[direction], against: &self[direction.reversed()] }
    }

    /// Both values, the forward one first.
    pub fn both(&self) -> [&T; 2] {
        [&self.forward, &self.backward]
    }
}

impl<T> Index<Direction> for ByDirection<T> {
    type Output = T;

    fn index(&self, direction: Direction) -> &T {
        match direction {
            Direction::Forward => &self.forward,
            Direction::Backward => &self.backward,
        }
    }
}

impl<T> IndexMut<Direction> for ByDirection<T> {
    fn index_mut(&mut self, direction: Direction) -> &mut T {
        match direction {
            Direction::Forward => &mut self.forward,
            Direction::Backward => &mut self.backward,
        }
    }
}

/// A graph and its reverse, for a search that does not know which way it runs.
#[derive(Debug)]
pub struct Facing<'a, T> {
    /// As the search goes: listed where each edge begins.
    pub along: &'a T,
    /// Reversed: listed where each edge ends.
    pub against: &'a T,
}

impl<T> Clone for Facing<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Facing<'_, T> {}

impl<T> Facing<'_, T> {
    /// As a search in the other direction sees them.
    pub fn turned(self) -> Self {
        Self { along: self.against, against: self.along }
    }
}
