//! The `stoop` program.

fn main() -> std::process::ExitCode {
    stoop::cli::main()
}
