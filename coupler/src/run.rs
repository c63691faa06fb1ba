//! A run from start to end, whichever way it ends.

use std::path::PathBuf;
use std::time::Instant;

use rensei_input::{Error, Result};
use rensei_output::{Folder, Table, line_file};
use rensei_participant::{Finish, Status};

use crate::clock::Clock;
use crate::summary::{self, Effort};
use crate::team::Team;
use crate::{Account, Case, Host, Summary};

/// What the command line adds to a case.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The output folder.
    pub out: PathBuf,
    /// Whether an interrupted run there may be replaced.
    pub overwrite: bool,
    /// The one participant to run, uncoupled.
    pub only: Option<String>,
    /// Participants that are listening already, and where.
    pub addresses: Vec<(String, String)>,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// From 0 to 1.
    pub done: f64,
    /// The simulated time.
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
        if !options.overwrite && Summary::is_unfinished(&folder) {
            return Err(Error::input(format!(
                "`{}` holds a run that was interrupted",
                options.out.display()
            ))
            .help("replace it with `--overwrite`, or choose another folder with `--out`"));
        }
        Ok(lock)
    };
    let early_lock = options.out.exists().then(reserve).transpose()?;

    let mut team = Team::assemble(case, options, &folder, false, host)?;
    let clock = Clock::new(&case.settings.time);
    team.scheme.start(&mut team.members, &mut team.wiring, clock.end(), false)?;
    clock.next(team.members.iter().map(|member| member.outcome.limits))?;
    let _lock = early_lock.map_or_else(reserve, Ok)?;
    // These are written last, when a refusal would cost the whole run.
    folder.check_free(summary::FILE)?;
    for member in &team.members {
        for line in &member.declaration.lines {
            member.folder.check_free(&line_file(&line.name))?;
        }
    }
    folder.clear()?;

    let ledger = team.wiring.couplings.iter().map(Account::new).collect();
    let mut run = Run { team, clock, ledger, log: None };
    let (mut status, mut error) = match run.march(&folder, host, report) {
        Ok(None) => (Status::Completed, None),
        Ok(Some(reason)) => (Status::Interrupted, Some(reason)),
        Err(error) if host.is_interrupted() => (Status::Interrupted, Some(error)),
        Err(error) => (Status::Failed, Some(error)),
    };

    let Run { team: Team { mut members, checks, .. }, clock, ledger, log } = run;
    let finish = Finish { last_window: clock.last.number, status };
    let mut mishaps: Vec<Error> = log.and_then(|mut log| log.flush().err()).into_iter().collect();
    let participants = members.iter_mut().map(|member| {
        let totals =
            member.finish(finish).map_err(|mishap| mishaps.push(mishap)).unwrap_or_default();
        (member.name.clone(), Effort::new(&member.solver, &member.declaration.warnings, totals))
    });
    let participants = participants.collect();
    let applying = checks.into_iter().filter(|_| status == Status::Completed);
    let checks = applying
        .filter_map(|check| check.judge(&members).map_err(|mishap| mishaps.push(mishap)).ok())
        .collect();
    if status == Status::Completed && !mishaps.is_empty() {
        (status, error) = (Status::Failed, mishaps.into_iter().next());
    }

    let mut summary = Summary {
        format: Summary::FORMAT,
        title: case.title().to_owned(),
        status,
        error,
        end_time: clock.last.end,
        windows: clock.last.number,
        mean_iterations: 1.0,
        wall_seconds: began.elapsed().as_secs_f64(),
        parameters: case
            .parameters
            .list()
            .into_iter()
            .map(|parameter| (parameter.name, parameter.text))
            .collect(),
        ledger,
        checks,
        participants,
    };
    if let (Err(mishap), None) = (summary.write(&folder), &summary.error) {
        (summary.status, summary.error) = (Status::Failed, Some(mishap));
    }
    Ok(summary)
}

struct Run<'a> {
    team: Team<'a>,
    clock: Clock,
    ledger: Vec<Account>,
    /// `coupling.csv`, unless a solver runs alone.
    log: Option<Table>,
}

impl Run<'_> {
    /// Crosses window after window. Returns why it stopped early, if someone asked it to.
    fn march(
        &mut self,
        folder: &Folder,
        host: &dyn Host,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Option<Error>> {
        let columns: Vec<String> = self.ledger.iter().flat_map(Account::columns).collect();
        let columns =
            ["time", "length", "iterations"].into_iter().chain(columns.iter().map(String::as_str));
        self.log = (self.team.members.len() > 1)
            .then(|| Table::create(folder, "coupling.csv", columns))
            .transpose()?;

        let Team { members, wiring, scheme, checks } = &mut self.team;
        scheme.start(members, wiring, self.clock.end(), true)?;
        loop {
            members.iter_mut().try_for_each(|member| member.record())?;
            checks.iter_mut().for_each(|check| check.watch(members));
            let (done, time) = (self.clock.progress(), self.clock.last.end);
            report(Progress { done, time });
            if done >= 1.0 {
                return Ok(None);
            }
            let wish = members.iter().find_map(|member| {
                Some(format!(" by `{}`: {}", member.name, member.outcome.stop.as_ref()?))
            });
            if let Some(by) = wish.or(host.is_interrupted().then(String::new)) {
                return Ok(Some(Error::run(format!(
                    "the run was interrupted at t = {time:.6e} s{by}"
                ))));
            }

            let window = self.clock.next(members.iter().map(|member| member.outcome.limits))?;
            scheme.cross(members, wiring, window)?;
            self.clock.last = window;
            self.ledger
                .iter_mut()
                .zip(&wiring.couplings)
                .for_each(|(account, ends)| account.book(ends, members));
            let row = [window.end, window.length(), 1.0]
                .into_iter()
                .chain(self.ledger.iter().flat_map(Account::row));
            self.log.as_mut().map_or(Ok(()), |log| log.push(&row.collect::<Vec<f64>>()))?;
        }
    }
}
