//! A run from start to end, whichever way it ends.

use std::path::PathBuf;
use std::time::Instant;

use rensei_input::{Error, Result};
use rensei_output::outline::Outline;
use rensei_output::{Folder, REPORT, SUMMARY, line_file};
use rensei_participant::{Finish, Status};

use crate::checkpoint::{Keeper, Stored};
use crate::march::March;
use crate::outline::outline;
use crate::summary::Effort;
use crate::team::Team;
use crate::{Case, Host, Summary};

/// What the command line adds to a case.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The output folder.
    pub out: PathBuf,
    /// What to do with a run that is there already.
    pub former: Former,
    /// The one participant to run, uncoupled.
    pub only: Option<String>,
    /// Participants that are listening already, and where.
    pub addresses: Vec<(String, String)>,
}

/// What to do with a run that the output folder holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Former {
    /// Replace it, unless it was interrupted or had come far when it failed.
    #[default]
    SpareUnfinished,
    /// Replace it.
    Overwrite,
    /// Go on from its last checkpoint.
    Resume,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// From 0 to 1; unknown in a steady run.
    pub done: Option<f64>,
    /// The simulated time, which in a steady run counts the windows.
    pub time: f64,
}

/// Runs a case. An error means that it never began, and that the output folder is untouched;
/// how a run that began has ended is in its summary.
pub fn run(
    case: &Case,
    options: &Options,
    host: &dyn Host,
    report: &mut dyn FnMut(Progress),
) -> Result<Summary> {
    let began = Instant::now();
    let folder = Folder::new(&options.out);
    let reserve = || {
        let lock = folder.lock()?;
        if options.former == Former::SpareUnfinished && Summary::is_unfinished(&folder) {
            return Err(Error::input(format!(
                "`{}` holds a run that was interrupted or broke off",
                options.out.display()
            ))
            .help(
                "go on with `--resume`, replace it with `--overwrite`, or choose another `--out`",
            ));
        }
        Ok(lock)
    };
    let early_lock = options.out.exists().then(reserve).transpose()?;

    let mut team = Team::assemble(case, options, &folder, false, host)?;
    let (identity, is_resumed) =
        (std::mem::take(&mut team.identity), options.former == Former::Resume);
    let mut keeper = Keeper::new(case, &team.members, identity, &folder, is_resumed)?;
    let found = keeper
        .as_mut()
        .filter(|_| is_resumed)
        .map(|keeper| keeper.find(|snapshot| snapshot.fits(&folder)));
    let found = found.transpose()?.flatten();
    let mut march = March::new(case, team, &folder)?;
    let _lock = early_lock.map_or_else(reserve, Ok)?;
    // These are written last, when a refusal would cost the whole run.
    [SUMMARY, REPORT, Outline::FILE].into_iter().try_for_each(|name| folder.check_free(name))?;
    for member in &march.team.members {
        for line in &member.declaration.lines {
            member.folder.check_free(&line_file(&line.name))?;
        }
    }

    let resumed = found.as_ref().is_some_and(|found| found.snapshot.is_some());
    let beginning = match found {
        Some(Stored { snapshot: Some(snapshot), mark, .. }) => {
            let last = snapshot.hands.last;
            march.resume(snapshot, mark)?;
            // One that was made while the run was going is out of date.
            folder.remove(REPORT)?;
            tracing::info!("resuming after window {} (t = {:.6e} s)", last.number, last.end);
            outline(case, &march.team, None).write(&folder)
        }
        _ => {
            if is_resumed {
                tracing::info!("no window has been saved, so the run begins at its start");
            }
            folder.clear()?;
            let outlined = outline(case, &march.team, None).write(&folder);
            outlined
                .and_then(|()| keeper.as_mut().map_or(Ok(()), Keeper::begin_anew))
                .and_then(|()| march.begin())
        }
    };
    let setup_seconds = began.elapsed().as_secs_f64();
    let (mut status, mut error) = match beginning.and_then(|()| march.go(keeper, host, report)) {
        Ok(None) => (Status::Completed, None),
        Ok(Some(reason)) => (Status::Interrupted, Some(reason)),
        Err(error) if host.is_interrupted() => (Status::Interrupted, Some(error)),
        Err(error) => (Status::Failed, Some(error)),
    };

    let mut mishaps = march.flush();
    let March { mut team, clock, record, .. } = march;
    let accounts =
        team.wiring.couplings.iter().zip(&record.ledger).filter(|_| !case.settings.time.steady);
    for warning in accounts.filter_map(|(coupling, account)| crate::lag::warning(coupling, account))
    {
        tracing::warn!("{warning}");
    }
    let last = clock.hands.last;
    let participants = team.members.iter_mut().map(|member| {
        let totals = member.finish(Finish { last_window: last.number, status });
        let totals = totals.map_err(|mishap| mishaps.push(mishap)).unwrap_or_default();
        totals.warnings.iter().for_each(|warning| tracing::warn!("`{}`: {warning}", member.name));
        (member.name.clone(), Effort::new(&member.solver(), &member.declaration.warnings, totals))
    });
    let participants = participants.collect();
    mishaps.extend(outline(case, &team, Some(last.end)).write(&folder).err());
    let applying = team.checks.iter().filter(|_| status == Status::Completed);
    let checks = applying
        .filter_map(|check| check.judge(&team.members).map_err(|mishap| mishaps.push(mishap)).ok())
        .collect();
    if status == Status::Completed && !mishaps.is_empty() {
        (status, error) = (Status::Failed, mishaps.into_iter().next());
    }

    let mut summary = Summary {
        format: Summary::FORMAT,
        title: case.title().to_owned(),
        status,
        error,
        end_time: last.end,
        steady: case.settings.time.steady,
        windows: last.number,
        mean_iterations: record.iterations as f64 / last.number.max(1) as f64,
        retries: record.retries,
        wall_seconds: began.elapsed().as_secs_f64(),
        setup_seconds,
        resumed,
        parameters: case.parameter_texts(),
        ledger: record.ledger,
        checks,
        participants,
    };
    if let (Err(mishap), None) = (summary.write(&folder), &summary.error) {
        (summary.status, summary.error) = (Status::Failed, Some(mishap));
    }
    Ok(summary)
}
