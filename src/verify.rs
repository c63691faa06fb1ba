//! `rensei verify`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use rensei_coupler::{Case, Host, Options};
use rensei_input::{Error, Result};

use crate::fail;
use crate::gallery::{BuiltIn, CASES};
use crate::host::Local;
use crate::options::{Access, Threads};
use crate::run::{former, run_case};
use crate::show::say;
use crate::validation::Table;

#[derive(Args)]
pub(crate) struct Arguments {
    /// Cases, or names of built-in ones [default: all in ./cases, or else all built-in]
    #[arg(value_name = "CASE")]
    cases: Vec<PathBuf>,
    /// The folder in which each case gets one for its results
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Also write the results to this file, as a Markdown table
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Without a CASE, also run those that are marked long
    #[arg(long)]
    long: bool,
    /// Replace interrupted runs there
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    threads: Threads,
}

pub(crate) fn verify(arguments: &Arguments) -> Result<ExitCode> {
    let mut paths = arguments.cases.clone();
    if paths.is_empty() {
        let entries = std::fs::read_dir("cases").into_iter().flatten().flatten();
        paths.extend(
            entries.map(|entry| entry.path()).filter(|path| path.join("case.toml").is_file()),
        );
        paths.sort();
    }
    if paths.is_empty() {
        paths.extend(CASES.iter().map(|case| Path::new("cases").join(case.name)));
    }
    let copies = tempfile::tempdir()
        .map_err(|cause| Error::run(format!("cannot make a temporary folder: {cause}")));
    let load = |path: &PathBuf| match BuiltIn::meant_by(path) {
        Some(case) => {
            let copy = copies.as_ref().map_err(Error::clone)?.path().join(case.name);
            if !copy.exists() {
                case.copy_to(&copy)?;
            }
            Case::load(&copy, &[])
        }
        None => Case::load(path, &[]),
    };
    let mut cases: Vec<Case> = paths.iter().map(load).collect::<Result<_>>()?;
    let is_left_out =
        |case: &mut Case| case.is_long() && !arguments.long && arguments.cases.is_empty();
    for case in cases.extract_if(.., is_left_out) {
        say(format_args!("{} is long, and is left out without `--long`", case.name));
    }
    if let Some(case) = cases.iter().find(|case| !case.has_checks()) {
        return Err(Error::input(format!(
            "`{}` has no `[[checks]]`, so there is nothing to verify",
            case.file.display()
        )));
    }

    let mut table = arguments.table.as_deref().map(Table::new).transpose()?;
    let host = Local::new(arguments.threads, &Access::default())?;
    let (mut passed, mut code) = (0, ExitCode::FAILURE);
    for case in cases.iter().take_while(|_| !host.is_interrupted()) {
        let options = Options {
            out: arguments.out.join(&case.name),
            former: former(arguments.overwrite),
            ..Options::default()
        };
        let summary = run_case(case, &options, &host).map_err(|error| code = fail(&error));
        let verdicts = summary.ok().map(|summary| summary.checks);
        passed += usize::from(
            verdicts.as_ref().is_some_and(|all| all.iter().all(|verdict| verdict.passed)),
        );
        table.iter_mut().for_each(|table| table.add(&case.name, verdicts.as_deref()));
    }
    table.filter(|_| !host.is_interrupted()).map(Table::write).transpose()?;
    say(format_args!("{passed} of {} cases passed", cases.len()));
    Ok(if passed == cases.len() { ExitCode::SUCCESS } else { code })
}
