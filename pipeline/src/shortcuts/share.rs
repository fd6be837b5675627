//! Dividing a search among threads, processes and nights.
//!
//! The unit of work is a first pattern. Every shortcut that is ever found belongs to the result, so
//! shares merge by union, in any order.

use std::fmt;
use std::str::FromStr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use fearless_simd::dispatch;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use stoop_model::ids::{PatternId, StopId};
use stoop_model::rows::Rows;
use stoop_model::simd::level;

use super::day::RideDay;
use super::found::{Found, Shortcut};
use super::search::{Search, Worker};
use crate::error::Result;
use crate::progress::Progress;

/// How much work a kill can cost, beyond the patterns in hand.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(20);

/// One of several equal parts of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    /// Counted from 1.
    pub number: usize,
    /// How many there are.
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| i.trim().parse().ok().zip(n.trim().parse().ok()));
        let shard = numbers.map(|(number, count)| Self { number, count });
        shard
            .filter(|s| (1..=s.count).contains(&s.number))
            .ok_or("a shard is I/N with I from 1 to N, such as 2/8")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// What has been done of a search.
#[derive(Debug, Serialize, Deserialize)]
pub struct Share {
    /// Whether each pattern has been searched from.
    done: Vec<bool>,
    found: Rows<Shortcut, StopId>,
}

impl Share {
    /// Adds to `found` the shortcuts of those of `shares` that fit `day`. Returns whether each pattern
    /// has been searched from, if there are any.
    pub fn merge<'a>(
        shares: impl Iterator<Item = &'a Self>,
        day: &RideDay,
        found: &Found,
    ) -> Option<Vec<bool>> {
        let is_sound = |shortcut: &Shortcut| {
            shortcut.edge.to.index() < found.stops() && shortcut.kinds <= found.kinds.len()
        };
        let fits = |share: &&Self| {
            share.done.len() == day.patterns()
                && share.found.is_well_formed()
                && share.found.len() == found.stops()
                && share.found.items().iter().all(is_sound)
        };
        let shares: Vec<_> = shares.filter(fits).collect();
        for (from, &shortcut) in shares.iter().flat_map(|share| share.found.entries()) {
            found.add(from, shortcut);
        }
        let is_done = |pattern: usize| shares.iter().any(|share| share.done[pattern]);
        (!shares.is_empty()).then(|| (0..day.patterns()).map(is_done).collect())
    }
}

impl Search {
    /// About how long the search from `patterns` takes, beside the others.
    fn work_of(&self, patterns: impl Iterator<Item = PatternId>) -> u64 {
        let patterns = patterns.map(|pattern| &self.setting.schedule.patterns[pattern]);
        patterns
            .map(|pattern| (pattern.positions() * self.setting.first_runs(pattern).len()) as u64)
            .sum()
    }

    /// Takes over what was [merged](Share::merge). Returns the percentage of the search that is done.
    pub fn resume(&mut self, done: Vec<bool>, found: Found) -> u64 {
        let patterns = self.done.ids();
        self.done.iter_mut().zip(done).for_each(|(own, done)| *own.get_mut() = done);
        self.found = found;
        let done = patterns.clone().filter(|&pattern| self.done[pattern].load(Ordering::Relaxed));
        100 * self.work_of(done) / self.work_of(patterns).max(1)
    }

    fn share(&self) -> Share {
        // A pattern counts as done only after its shortcuts are in, so it is read before them.
        let done = self.done.iter().map(|done| done.load(Ordering::Acquire)).collect();
        Share { done, found: self.found.all() }
    }

    /// Searches from the patterns of `shard`, or from all, until `is_over`, and returns whether it got through.
    /// `save` gets the work so far now and then, and at the end unless the whole search is done.
    pub fn run(
        &self,
        shard: Option<Shard>,
        progress: Progress,
        label: &str,
        is_over: &(dyn Fn() -> bool + Sync),
        save: impl FnMut(Share) -> Result<()> + Send,
    ) -> Result<bool> {
        let is_open = |done: &AtomicBool| !done.load(Ordering::Relaxed);
        // The largest come first, so that threads end together and shards are alike.
        let mut patterns: Vec<_> = self.done.ids().collect();
        patterns
            .sort_by_cached_key(|&pattern| std::cmp::Reverse(self.work_of([pattern].into_iter())));
        let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
        let own = patterns.into_iter().skip(number - 1).step_by(count);
        let own: Vec<_> = own.filter(|&pattern| is_open(&self.done[pattern])).collect();

        let task = progress.task(label, self.work_of(own.iter().copied()));
        let saver = Mutex::new((save, Instant::now()));
        own.iter().par_bridge().try_for_each_init(Worker::default, |worker, &first| {
            let work = self.work_of([first].into_iter());
            if work == 0
                || !is_over()
                    && dispatch!(level(), simd => self.search_from(simd, worker, first, is_over))
            {
                self.done[first].store(true, Ordering::Release);
                task.advance(work);
            }
            match saver.try_lock() {
                Ok(mut saver) if saver.1.elapsed() >= CHECKPOINT_INTERVAL => {
                    saver.1 = Instant::now();
                    saver.0(self.share())
                }
                _ => Ok(()),
            }
        })?;
        let is_through = !own.iter().any(|&pattern| is_open(&self.done[pattern]));
        if !is_through || shard.is_some() {
            saver.into_inner().expect("no thread has panicked").0(self.share())?;
        }
        Ok(is_through)
    }
}
