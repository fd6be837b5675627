//! The commands, and the exit code.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::console::{Failure, Output};
use super::{
    accessibility, bench, build, departures, export, find, info, isochrone, matrix, places, plan,
    rollback, route, serve, shortcuts, stops, verify,
};
use crate::ErrorKind;
use crate::tools::warn;

/// Exact public-transport journeys with unlimited walking, from GTFS and OpenStreetMap
#[derive(Debug, Parser)]
#[command(name = "stoop", version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    Find(find::Arguments),
    Build(Box<build::Arguments>),
    Plan(plan::Arguments),
    Departures(departures::Arguments),
    Route(route::Arguments),
    Matrix(matrix::Arguments),
    Accessibility(accessibility::Arguments),
    Isochrone(isochrone::Arguments),
    Serve(serve::Arguments),
    Places(places::Arguments),
    Stops(stops::Arguments),
    Info(info::Arguments),
    Export(export::Arguments),
    Verify(verify::Arguments),
    Bench(bench::Arguments),
    Shortcuts(shortcuts::Arguments),
    Rollback(rollback::Arguments),
    /// Print the script with which a shell completes stoop's commands
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the program.
pub fn main() -> ExitCode {
    run_program(std::env::args_os()).into()
}

/// Runs the `stoop` program with these arguments, of which the first is its name, and returns its exit status.
///
/// It is for a process that does nothing else: it prints, handles signals, and exits at once on `--help` or a wrong flag.
pub fn run_program(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Arguments::parse_from(arguments).command;
    let mut out = Output::new();
    let result = match command {
        Command::Find(arguments) => arguments.run(&mut out),
        Command::Build(arguments) => arguments.run(&mut out),
        Command::Plan(arguments) => arguments.run(&mut out),
        Command::Departures(arguments) => arguments.run(&mut out),
        Command::Route(arguments) => arguments.run(&mut out),
        Command::Matrix(arguments) => arguments.run(&mut out),
        Command::Accessibility(arguments) => arguments.run(&mut out),
        Command::Isochrone(arguments) => arguments.run(&mut out),
        Command::Serve(arguments) => arguments.run(&mut out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "stoop", &mut script);
            out.bytes(&script)
        }
        Command::Places(arguments) => arguments.run(&mut out),
        Command::Stops(arguments) => arguments.run(&mut out),
        Command::Info(arguments) => arguments.run(&mut out),
        Command::Export(arguments) => arguments.run(&mut out),
        Command::Verify(arguments) => arguments.run(&mut out),
        Command::Bench(arguments) => arguments.run(&mut out),
        Command::Shortcuts(arguments) => arguments.run(&mut out),
        Command::Rollback(arguments) => arguments.run(&mut out),
    };
    // A reader who leaves only after a command has failed does not undo the failure.
    let had_failed = result.is_err() && !out.reader_left;
    match result.and(out.send()) {
        Ok(()) => 0,
        Err(_) if out.reader_left && !had_failed => 0,
        Err(Failure::Signal(signal)) => 128 + signal as u8,
        Err(Failure::Error(error)) => {
            warn(format_args!("error: {error}"));
            if error.kind() == ErrorKind::InvalidArgument { 2 } else { 1 }
        }
    }
}
