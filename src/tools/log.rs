//! Standard error, for what the program has to say beside its results.

use std::fmt::Display;
use std::io::{self, Write};

/// Prints a line, if anyone is there to read it.
pub fn warn(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}
