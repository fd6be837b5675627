//! Keeping the layouts that were used last, within a budget of memory.

use std::sync::{Arc, Mutex, OnceLock};

use stoop_model::lock::lock;

/// So many are kept whatever they weigh: threads that work through dates in order are at two at
/// once, and a window may reach into a third.
const ALWAYS_KEPT: usize = 3;

/// A value whose memory can be told. It may grow while it is kept.
pub trait Weighed {
    fn bytes(&self) -> usize;
}

#[derive(Debug)]
struct Entry<K, V> {
    key: K,
    /// The first thread to need the value makes it.
    cell: Arc<OnceLock<Arc<V>>>,
}

#[derive(Debug)]
pub struct Cache<K, V> {
    budget: usize,
    /// The most recently used first.
    entries: Mutex<Vec<Entry<K, V>>>,
}

impl<K: PartialEq, V: Weighed> Cache<K, V> {
    pub fn new(budget: usize) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    /// The value of `key`. A new one pushes out those that were used longest ago, as far as they
    /// exceed the budget and are not pinned. It is made outside the lock, so threads that want another
    /// need not wait.
    pub fn get(&self, key: K, is_pinned: impl Fn(&K) -> bool, make: impl FnOnce() -> V) -> Arc<V> {
        let mut entries = lock(&self.entries);
        let mut evicted = Vec::new();
        match entries.iter().position(|entry| entry.key == key) {
            Some(index) => entries[..=index].rotate_right(1),
            None => {
                entries.insert(0, Entry { key, cell: Arc::default() });
                let (mut bytes, mut seen) = (0, 0);
                evicted.extend(entries.extract_if(.., |entry| {
                    bytes += entry.cell.get().map_or(0, |value| value.bytes());
                    seen += 1;
                    seen > ALWAYS_KEPT && bytes > self.budget && !is_pinned(&entry.key)
                }));
            }
        }
        let cell = entries[0].cell.clone();
        drop(entries);
        drop(evicted);
        cell.get_or_init(|| Arc::new(make())).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Weighed for usize {
        fn bytes(&self) -> usize {
            *self
        }
    }

    /// How many of the values have to be made. Key 0 is pinned.
    fn misses(cache: &Cache<u32, usize>, keys: impl IntoIterator<Item = u32>, bytes: usize) -> u32 {
        let mut made = 0;
        for key in keys {
            let make = || {
                made += 1;
                bytes
            };
            assert_eq!(*cache.get(key, |&key| key == 0, make), bytes);
        }
        made
    }

    #[test]
    fn any_number_of_values_stay_while_they_fit() {
        let cache = Cache::new(1000);
        assert_eq!(misses(&cache, (1..=100).chain(1..=100), 10), 100);
    }

    #[test]
    fn those_used_longest_ago_make_room() {
        let cache = Cache::new(50);
        misses(&cache, [1, 2, 3, 4, 5, 6, 1, 7], 10);
        assert_eq!(misses(&cache, [1, 3, 4, 5, 6, 7], 10), 0);
        assert_eq!(misses(&cache, [2], 10), 1);
    }

    #[test]
    fn the_pinned_and_the_last_three_stay_whatever_they_weigh() {
        let cache = Cache::new(5);
        misses(&cache, 0..=20, 10);
        assert_eq!(misses(&cache, [0, 18, 19, 20], 10), 0);
        assert_eq!(misses(&cache, [17], 10), 1);
    }
}
