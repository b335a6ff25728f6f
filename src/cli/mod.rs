//! The command line: one file for each command, which parses, calls and prints.

mod compare;
mod excite;
mod export;
mod fit;
mod inspect;
mod launch;
mod list;
mod options;
mod predict;
mod progress;
mod run;
mod run_method;
mod show;
mod simulate;
mod stdout;
mod table;
mod validate;
mod verify;

use std::io::{BufWriter, Write};
use std::num::NonZeroU8;
use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};
pub use launch::Launch;
use stdout::Stdout;

use crate::commands::failure::Failure;

/// Identify block-oriented nonlinear systems, and reproduce the papers that describe how.
#[derive(Parser)]
#[command(name = "blockid", version, after_help = EXIT_STATUS, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    /// Threads to use, up to 255; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroU8>,
}

const EXIT_STATUS: &str = "Results go to stdout; progress and warnings go to stderr.
Exit status: 0 when done, 1 when the job failed, 2 for bad usage or input.";

#[derive(Subcommand)]
enum Command {
    List(list::List),
    Run(run::Run),
    Verify(verify::Verify),
    Simulate(simulate::Simulate),
    Excite(excite::Excite),
    Inspect(inspect::Inspect),
    Fit(fit::Fit),
    Validate(validate::Validate),
    Show(show::Show),
    Predict(predict::Predict),
    Export(export::Export),
    Compare(Box<compare::Compare>),
    /// Print the script that completes commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    #[command(hide = true, name = blockid_bench::run::WORKER_COMMAND)]
    RunMethod(run_method::RunMethod),
}

/// Runs the command that the process was started with. Call it before any thread is started.
pub fn main() -> ExitCode {
    let program =
        std::env::current_exe().map_or("blockid".into(), |path| path.to_string_lossy().into());
    ExitCode::from(launch(&Launch {
        program: vec![program],
        arguments: std::env::args_os().skip(1).collect(),
    }))
}

/// Runs a command, and gives its exit status. Call it once, before any thread is started.
pub fn launch(launch: &Launch) -> u8 {
    // The frames are small, so Polars' own thread pool would only compete with `--threads`.
    // SAFETY: no other thread exists yet that could read the environment.
    unsafe { std::env::set_var("POLARS_MAX_THREADS", "1") };
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !blockid_read::GUARDED.get() {
            usual(panic)
        }
    }));
    let words = std::iter::once("blockid".into()).chain(launch.arguments.iter().cloned());
    execute(&Arguments::command().get_matches_from(words), launch)
        .map_or_else(Failure::report, |()| 0)
}

fn execute(matches: &ArgMatches, launch: &Launch) -> Result<(), Failure> {
    let arguments = Arguments::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    let threads = arguments.threads.map_or(0, |threads| threads.get().into());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build_global();
    pool.map_err(|error| Failure::job(error).about("--threads"))?;
    let mut out = BufWriter::new(Stdout);
    let outcome = match arguments.command {
        Command::List(command) => command.execute(&mut out),
        Command::Run(command) => command.execute(&mut out),
        Command::Verify(command) => command.execute(&mut out),
        Command::Inspect(command) => command.execute(&mut out),
        Command::Fit(command) => command.execute(&mut out),
        Command::Validate(command) => command.execute(&mut out),
        Command::Simulate(command) => command.execute(&mut out),
        Command::Excite(command) => command.execute(&mut out),
        Command::Show(command) => command.execute(&mut out),
        Command::Predict(command) => command.execute(&mut out),
        Command::Export(command) => command.execute(&mut out),
        Command::Compare(command) => command.execute(
            matches.subcommand().map_or(matches, |(_, of_command)| of_command),
            launch,
            &mut out,
        ),
        Command::RunMethod(command) => command.execute(),
        Command::Completions { shell } => {
            Ok(clap_complete::Generator::try_generate(&shell, &built(), &mut out)?)
        }
    };
    out.flush()?;
    outcome
}

fn built() -> clap::Command {
    let mut command = Arguments::command().bin_name("blockid");
    command.build();
    command
}
