//! `rensei check`.

use std::path::Path;
use std::process::ExitCode;

use clap::Args;
use rensei_coupler::{Options, survey};
use rensei_input::Result;
use rensei_output::{duration, quantity};

use crate::host::Local;
use crate::options::{Access, CaseChoice, Cast, Threads};
use crate::progress;
use crate::show::{say, table};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    case: CaseChoice,
    /// Exit with 1 if there is any warning
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    cast: Cast,
    #[command(flatten)]
    access: Access,
}

/// To one digit, which is all that such an estimate has.
fn roughly(seconds: f64) -> String {
    let decade = 10f64.powf(seconds.log10().floor());
    match seconds {
        ..1.0 => "under 1 s".to_owned(),
        _ => duration((seconds / decade).round() * decade).replace(".0 ", " "),
    }
}

pub(crate) fn check(Arguments { case, strict, cast, access }: &Arguments) -> Result<ExitCode> {
    let case = case.load()?;
    let options = Options {
        out: Path::new("out").join(&case.name),
        only: cast.only.clone(),
        addresses: cast.addresses.clone(),
        ..Options::default()
    };
    let survey = survey(&case, &options, &Local::new(Threads { count: None }, access)?)?;

    say(case.title());
    let mut rows = vec![
        ["participant", "solver", "cells or elements", "memory", "first step", "steps", "time"]
            .map(str::to_owned),
    ];
    for ((name, role), cost) in survey.outline.participants.iter().zip(&survey.costs) {
        let known = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        rows.push([
            name.clone(),
            role.solver.clone(),
            known((role.size > 0).then(|| role.size.to_string())),
            known((cost.memory > 0).then(|| quantity(cost.memory as f64, "B"))),
            known(cost.step.map(|step| quantity(step, "s"))),
            known(cost.steps.map(|steps| format!("{steps:.0e}"))),
            known(cost.seconds.map(roughly)),
        ]);
    }
    table(&rows);
    for way in survey.outline.couplings.iter().flat_map(|bond| &bond.exchanges) {
        say(format_args!("  {} → {}: {} ({})", way.from, way.to, way.quantity, way.mapping));
    }
    let memory = quantity(survey.costs.iter().map(|cost| cost.memory as f64).sum(), "B");
    match survey.costs.iter().filter(|cost| cost.seconds.is_none()).count() {
        0 => say(format_args!(
            "  in all: {memory} of memory, and a rough time on one core of {}",
            roughly(survey.seconds)
        )),
        silent => say(format_args!(
            "  in all: no rough time, because {silent} participant(s) do not tell theirs"
        )),
    }
    let warnings = progress::warnings();
    let found = if warnings == 0 {
        "no fault found".to_owned()
    } else {
        format!("{warnings} warning(s), above")
    };
    say(format_args!("  {} check(s); {found}", survey.checks));
    Ok(if *strict && warnings > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
