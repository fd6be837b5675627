//! Keeping the few layouts that were used last.

use std::sync::{Arc, Mutex, OnceLock};

use super::lock;

/// A value that the first thread to need it makes.
type Cell<V> = Arc<OnceLock<Arc<V>>>;

/// Up to `KEPT` values, the most recently used first.
#[derive(Debug)]
pub struct Recent<K, V, const KEPT: usize>(Mutex<Vec<(K, Cell<V>)>>);

impl<K, V, const KEPT: usize> Default for Recent<K, V, KEPT> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: PartialEq, V, const KEPT: usize> Recent<K, V, KEPT> {
    /// The value is made outside the lock, so threads that want another need not wait.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        let cell = {
            let mut cells = lock(&self.0);
            let known = cells.iter().position(|(known, _)| *known == key);
            let entry = known.map_or_else(|| (key, Arc::default()), |index| cells.remove(index));
            cells.truncate(KEPT - 1);
            cells.insert(0, entry);
            cells[0].1.clone()
        };
        cell.get_or_init(|| Arc::new(make())).clone()
    }
}
