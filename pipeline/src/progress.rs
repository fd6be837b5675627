//! Telling the user how far a long run has come.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use stoop_model::text::duration;
use stoop_model::time::Seconds;

/// How often a log gets a line about a task.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

/// Where progress goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    /// Nowhere.
    #[default]
    Silent,
    /// To standard error as plain lines.
    Lines,
    /// To standard error as bars.
    Bars,
}

impl Progress {
    /// Bars if standard error is a terminal, otherwise lines.
    pub fn on_stderr() -> Self {
        if std::io::stderr().is_terminal() { Self::Bars } else { Self::Lines }
    }

    /// Prints a line.
    pub fn say(self, line: impl std::fmt::Display) {
        if self != Self::Silent {
            // A closed log is no reason to end a build.
            let _ = writeln!(std::io::stderr(), "{line}");
        }
    }

    /// Starts a task of `total` equal units. It ends when it is dropped.
    pub fn task(self, name: impl ToString, total: u64) -> Task {
        let name = name.to_string();
        let bar = (self == Self::Bars).then(|| {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left");
            let style = style.expect("the template is valid");
            ProgressBar::new(total).with_style(style).with_message(name.clone())
        });
        let started = Instant::now();
        let (done, last_line) = (AtomicU64::new(0), Mutex::new(started));
        Task { progress: self, name, total, done, started, last_line, bar }
    }
}

/// A piece of work that any thread can advance.
#[derive(Debug)]
pub struct Task {
    progress: Progress,
    name: String,
    total: u64,
    done: AtomicU64,
    started: Instant,
    last_line: Mutex<Instant>,
    bar: Option<ProgressBar>,
}

impl Task {
    /// Counts `units` as done. Call it about once a millisecond at most.
    pub fn advance(&self, units: u64) {
        let done = self.done.fetch_add(units, Ordering::Relaxed) + units;
        if let Some(bar) = &self.bar {
            bar.set_position(done);
        } else if self.progress == Progress::Lines
            && (1..self.total).contains(&done)
            && let Ok(mut last_line) = self.last_line.try_lock()
            && last_line.elapsed() >= LINE_INTERVAL
        {
            *last_line = Instant::now();
            let share = done as f64 / self.total as f64;
            let left = self.started.elapsed().as_secs_f64() * (1.0 - share) / share;
            let (percent, left) = (100.0 * share, duration(left as Seconds));
            self.progress.say(format_args!("{}: {percent:.0}%, about {left} left", self.name));
        }
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
