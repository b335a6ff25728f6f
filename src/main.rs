//! The `blockid` command.

fn main() -> std::process::ExitCode {
    blockid::cli::main()
}
