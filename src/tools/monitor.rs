//! Following a long job from another thread.

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use stoop_model::lock::lock;
use stoop_pipeline::halt::Halt;

use crate::error::{Error, ErrorKind, Result};

/// Tells other threads how far a [`Build`](crate::Build), a matrix or a batch has come, and lets them cancel it.
/// Its clones are one and the same.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    pub(super) halt: Halt,
    share: Arc<Mutex<Option<f64>>>,
    notes: Arc<Mutex<Vec<String>>>,
}

impl Monitor {
    /// A monitor for one job.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the job fail with [`ErrorKind::Cancelled`]. A build does so at the end of its stage, or at once in
    /// the search for shortcuts, and the next build goes on from there.
    pub fn cancel(&self) {
        self.halt.signal.store(usize::MAX, Ordering::Relaxed);
    }

    /// What the job is doing, in a word or a few.
    pub fn stage(&self) -> String {
        lock(&self.halt.stage).clone()
    }

    /// The part of the job that is done, from 0 to 1. A build does not know that.
    pub fn share_done(&self) -> Option<f64> {
        *lock(&self.share)
    }

    /// What a finished build has read, repaired and linked, in a few lines.
    pub fn notes(&self) -> Vec<String> {
        lock(&self.notes).clone()
    }

    pub(super) fn note(&self, notes: &[String]) {
        lock(&self.notes).extend_from_slice(notes);
    }

    pub(super) fn check(&self) -> Result<()> {
        let cancelled = || Error::new(ErrorKind::Cancelled, "the job was cancelled");
        self.halt.signal().map_or(Ok(()), |_| Err(cancelled()))
    }

    /// Says how far the job is, and fails if it is to stop.
    #[cfg(feature = "tools")]
    pub(super) fn reach(&self, stage: &str, done: usize, total: usize) -> Result<()> {
        self.halt.announce(stage);
        *lock(&self.share) = Some(done as f64 / total.max(1) as f64);
        self.check()
    }
}
