//! Ending a build early, with its work saved.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use stoop_model::lock::lock;

/// What a build shares with whoever may stop it, such as the program's signal handlers.
#[derive(Clone, Debug)]
pub struct Halt {
    /// The signal that asks to stop, or 0.
    pub signal: Arc<AtomicUsize>,
    /// Whether the process can end at once, because there is no work to save.
    pub can_end_at_once: Arc<AtomicBool>,
    /// The stage that is running.
    pub stage: Arc<Mutex<String>>,
}

impl Default for Halt {
    fn default() -> Self {
        Self {
            signal: Arc::default(),
            can_end_at_once: Arc::new(AtomicBool::new(true)),
            stage: Arc::default(),
        }
    }
}

impl Halt {
    /// The signal that has come.
    pub fn signal(&self) -> Option<usize> {
        Some(self.signal.load(Ordering::Relaxed)).filter(|&signal| signal != 0)
    }

    /// Tells which stage is running from now on.
    pub fn announce(&self, stage: &str) {
        stage.clone_into(&mut lock(&self.stage));
    }

    /// Runs `work`, which answers a signal by saving what it has done.
    pub(crate) fn shield<T>(&self, work: impl FnOnce() -> T) -> T {
        self.can_end_at_once.store(self.signal().is_some(), Ordering::SeqCst);
        let result = work();
        self.can_end_at_once.store(true, Ordering::SeqCst);
        result
    }
}
