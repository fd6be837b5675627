//! What the commands that run the pipeline share: flags, signals and last words.

use clap::Args;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use stoop_model::text::counted;
use stoop_pipeline::build::Built;
use stoop_pipeline::halt::Halt;
use stoop_pipeline::settings::Settings;

use super::console::{Failure, Outcome};
use crate::tools::warn;
use crate::{Error, ErrorKind};

// Which shortcuts to compute, and with what means.
#[derive(Debug, Args)]
pub struct Effort {
    /// The first query date that gets shortcuts (default: today, or else the feed's first full day)
    #[arg(long, value_name = "DATE")]
    first_date: Option<String>,
    /// How many query dates get shortcuts (default: 7)
    #[arg(long, value_name = "N")]
    days: Option<String>,
    /// all (the default), earliest (for ultra-raptor only) or none
    #[arg(long, value_name = "WHICH")]
    shortcuts: Option<String>,
    /// Stop computing shortcuts this long after the start; the next run resumes
    #[arg(long, value_name = "DURATION")]
    time_limit: Option<String>,
    /// The number of threads (default: one for each core)
    #[arg(long, value_name = "N")]
    threads: Option<String>,
}

/// A key of the city file, with the text of its flag if that was given.
type Flag = (&'static str, Option<String>);

impl Effort {
    pub fn flags(self) -> [Flag; 5] {
        [
            ("first_date", self.first_date),
            ("days", self.days),
            ("shortcuts", self.shortcuts),
            ("time_limit", self.time_limit),
            ("threads", self.threads),
        ]
    }
}

pub fn apply(flags: impl IntoIterator<Item = Flag>, settings: &mut Settings) -> Result<(), Error> {
    flags.into_iter().filter_map(|(key, value)| Some((key, value?))).try_for_each(|(key, value)| {
        let invalid = |cause| Error::invalid(format!("--{}: {cause}", key.replace('_', "-")));
        settings.set(key, &value).map_err(invalid)
    })
}

/// Makes Ctrl-C and a request to terminate save the work in hand. A second one ends the process.
pub fn halt_on_signals() -> Result<Halt, Error> {
    let halt = Halt::default();
    let handled = [SIGINT, SIGTERM].into_iter().try_for_each(|signal| {
        flag::register_conditional_shutdown(signal, 128 + signal, halt.can_end_at_once.clone())?;
        flag::register(signal, halt.can_end_at_once.clone())?;
        flag::register_usize(signal, halt.signal.clone(), signal as usize).map(drop)
    });
    handled
        .map(|()| halt)
        .map_err(|cause| Error::new(ErrorKind::Io, format!("cannot handle signals: {cause}")))
}

/// Says what is left to do, and fails if the run was stopped or a source could not be fetched.
pub fn conclude(built: &Built, halt: &Halt) -> Outcome {
    if built.jobs_left > 0 {
        let cause = if halt.signal().is_some() { "on request" } else { "at the time limit" };
        let left = counted(built.jobs_left, "set");
        warn(format_args!(
            "stopped {cause} with {left} of shortcuts to go; the work is saved, and the next run resumes it"
        ));
    }
    halt.signal().map_or(Ok(()), |signal| Err(Failure::Signal(signal)))?;
    Ok(built.check_sources()?)
}
