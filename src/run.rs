//! `rensei run`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use rensei_coupler::{Case, Former, Options, Summary};
use rensei_input::Result;
use rensei_output::quantity;
use rensei_participant::Status;

use crate::fail;
use crate::host::Local;
use crate::options::{Access, CaseChoice, Cast, Threads};
use crate::progress::Meter;
use crate::show::{self, say};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseChoice,
    /// Where the results go [default: out/<case name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace an interrupted run in that folder
    #[arg(long)]
    overwrite: bool,
    /// Go on from the last checkpoint in that folder, also to a later end
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    cast: Cast,
    #[command(flatten)]
    access: Access,
}

pub(crate) fn run(arguments: &Arguments) -> ExitCode {
    let host = match Local::new(arguments.threads, &arguments.access) {
        Ok(host) => host,
        Err(error) => return fail(&error),
    };
    let Cast { only, addresses } = &arguments.cast;
    let result = arguments.case.load().and_then(|case| {
        let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(&case.name));
        run_case(
            &case,
            &Options {
                out,
                former: if arguments.resume { Former::Resume } else { former(arguments.overwrite) },
                only: only.clone(),
                addresses: addresses.clone(),
            },
            &host,
        )
    });
    match result {
        Ok(summary) if summary.checks.iter().all(|verdict| verdict.passed) => ExitCode::SUCCESS,
        Ok(_) => ExitCode::FAILURE,
        Err(error) => {
            let code = fail(&error);
            host.dismiss(addresses.iter().map(|(_, address)| address.as_str()));
            code
        }
    }
}

pub(crate) fn former(overwrite: bool) -> Former {
    if overwrite { Former::Overwrite } else { Former::SpareUnfinished }
}

fn per_second(unit: &str) -> &str {
    match unit {
        "N·s" => "N",
        "J" => "W",
        _ => "kg/s",
    }
}

/// Runs a case, makes its report and prints its results. One that does not complete is an error.
pub(crate) fn run_case(case: &Case, options: &Options, host: &Local) -> Result<Summary> {
    let mut meter = Meter::new();
    let mut summary =
        rensei_coupler::run(case, options, host, &mut |progress| meter.show(progress))?;
    drop(meter);

    let ending = match summary.status {
        Status::Completed => "completed",
        Status::Failed => "failed",
        Status::Interrupted => "interrupted",
    };
    let (reached, took) = (quantity(summary.end_time, "s"), summary.wall_seconds);
    let when = if summary.steady { String::new() } else { format!(" at t = {reached},") };
    say(format_args!(
        "{}: {ending}{when} after {} windows and {took:.1} s",
        case.title(),
        summary.windows
    ));
    if summary.mean_iterations > 1.0 {
        let (mean, retries) = (summary.mean_iterations, summary.retries);
        say(format_args!(
            "  {mean:.2} iterations per window; {retries} window(s) tried again shorter"
        ));
    }
    for account in summary.ledger.iter().filter(|account| account.error.is_some()) {
        let shares: Vec<String> = account
            .imbalances()
            .filter(|imbalance| imbalance.1 > 0.0)
            .map(|(name, share, total, unit)| {
                let unit = if summary.steady { per_second(unit) } else { unit };
                format!("{:.3} % of {} in {name}", 100.0 * share, quantity(total, unit))
            })
            .collect();
        let shares = if shares.is_empty() { "nothing".to_owned() } else { shares.join(", ") };
        say(format_args!("  ledger of {}: off by {shares}", account.between.join(" and ")));
    }
    show::verdicts(&summary.checks);
    match rensei_report::write(&options.out) {
        Ok(report) => {
            say(format_args!("  results in {}; open {}", options.out.display(), report.display()))
        }
        Err(error) => {
            say(format_args!("  results in {}", options.out.display()));
            tracing::warn!("there is no report: {error}");
        }
    }
    summary.error.take().map_or(Ok(summary), Err)
}
