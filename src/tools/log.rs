//! Standard error, for what the program has to say beside its results.

use std::fmt::Display;
use std::io::{self, Write};

use crate::realtime::{RealtimeReport, State};

/// Prints a line, if anyone is there to read it.
pub fn warn(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Prints what came of a message of live data.
pub fn tell(report: &RealtimeReport) {
    warn(report);
    report.warning().iter().for_each(|warning| warn(format_args!("warning: {warning}")));
    if report.0.state == State::Stale {
        warn("  --realtime-max-age sets how old it may be");
    }
}
