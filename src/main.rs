//! The `rensei` command: it wires the solvers, the transport and the coupler together.

mod check;
mod compose;
mod conform;
mod gallery;
mod host;
mod inspect;
mod new;
mod options;
mod progress;
mod report;
mod run;
mod schema;
mod serve;
mod show;
mod signals;
mod validation;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use rensei_input::{Error, ErrorKind};

/// Runs independent physics solvers as one simulation.
#[derive(Parser)]
#[command(
    version,
    after_help = "To begin: `rensei new shock-panel`, then `rensei run shock-panel`.\n\
                  Exit codes: 0 done, 1 the run or a check failed, 2 bad input or usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the built-in cases, or copy one out
    New(new::Arguments),
    /// Run a case
    Run(run::Arguments),
    /// Offer one solver as a gRPC service
    Serve(serve::Arguments),
    /// Read a case, match its interfaces and estimate its cost, without stepping
    Check(check::Arguments),
    /// Show what a mesh or a deck holds
    Inspect(inspect::Arguments),
    /// Run cases, and print computed against expected
    Verify(verify::Arguments),
    /// Make the report of a run, also of one that is still going
    Report(report::Arguments),
    /// Test a solver against the contract
    Conform(conform::Arguments),
    /// Print a Compose file for a case
    Compose(compose::Arguments),
    /// Print the JSON Schema of a case file or of a solver's settings, for an editor
    Schema(schema::Arguments),
    /// Print the script that makes a shell complete these commands
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    progress::start_logging(matches!(&command, Command::Serve(arguments) if arguments.quiet));
    let result = match command {
        Command::Run(arguments) => Ok(run::run(&arguments)),
        Command::Serve(arguments) => serve::serve(arguments).map(|()| ExitCode::SUCCESS),
        Command::Check(arguments) => check::check(&arguments),
        Command::New(arguments) => new::new(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Report(arguments) => report::report(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Schema(arguments) => schema::schema(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "rensei", &mut script);
            show::say(String::from_utf8_lossy(&script));
            Ok(ExitCode::SUCCESS)
        }
        Command::Inspect(arguments) => inspect::inspect(&arguments).map(|()| ExitCode::SUCCESS),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Conform(arguments) => conform::conform(&arguments),
        Command::Compose(arguments) => compose::compose(&arguments).map(|()| ExitCode::SUCCESS),
    };
    result.unwrap_or_else(|error| fail(&error))
}

/// Shows an error, and gives its exit code.
fn fail(error: &Error) -> ExitCode {
    tracing::error!("{error}");
    ExitCode::from(if error.kind == ErrorKind::Input { 2 } else { 1 })
}
