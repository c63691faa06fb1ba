//! Window after window, with their tables and checkpoints.

use std::collections::BTreeMap;

use rensei_input::{Error, Result};
use rensei_output::{COUPLING, Extent, Folder, PROBES, Table};
use rensei_participant::{Checkpoint, Limits, Load};
use serde::{Deserialize, Serialize};

use crate::checkpoint::Keeper;
use crate::clock::{Clock, Hands, Plan};
use crate::lag;
use crate::member::blame;
use crate::scheme::{Experience, Setback};
use crate::team::Team;
use crate::wiring::{Memory, Revised};
use crate::{Account, Case, Host, Progress};

/// The shortest share of its usual length that a window is halved to, and that a solver may ask for.
const SHORTEST: [f64; 2] = [1e-3, 1e-6];
/// Later retries are only counted.
const RETRIES_TOLD: u64 = 5;

pub(crate) struct March<'a> {
    case: &'a Case,
    pub team: Team<'a>,
    pub clock: Clock,
    pub record: Record,
    /// By their names in the output folder.
    tables: BTreeMap<String, Table>,
    folder: Folder,
}

/// What the windows so far add up to.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    pub ledger: Vec<Account>,
    pub iterations: u64,
    pub retries: u64,
}

/// A run between two windows.
#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub hands: Hands,
    record: Record,
    tables: BTreeMap<String, Extent>,
    revised: Revised,
    signals: Vec<Memory>,
    scheme: Experience,
    members: Vec<(Limits, Checkpoint)>,
}

impl Snapshot {
    /// Checks that the tables in `folder` still hold their rows up to here.
    pub(crate) fn fits(&self, folder: &Folder) -> Result<()> {
        self.tables.iter().try_for_each(|(name, extent)| extent.verify(folder, name))
    }
}

fn probes_of(member: &str) -> String {
    format!("{member}/{PROBES}")
}

impl<'a> March<'a> {
    /// Starts everyone once, which writes nothing.
    pub(crate) fn new(case: &'a Case, team: Team<'a>, folder: &Folder) -> Result<Self> {
        let ledger =
            team.wiring.couplings.iter().map(|coupling| Account::new(&coupling.ends)).collect();
        let record = Record { ledger, iterations: 0, retries: 0 };
        let clock = Clock::new(&case.settings.time, team.end_time);
        let mut march =
            Self { case, team, clock, record, tables: BTreeMap::new(), folder: folder.clone() };
        march.start(false)?;
        march.plan().map(|_| march)
    }

    fn start(&mut self, complete: bool) -> Result<()> {
        let Team { members, wiring, scheme, .. } = &mut self.team;
        scheme
            .start(members, wiring, self.clock.end(), complete)
            .map_err(|error| blame(members, error))
    }

    fn plan(&self) -> Result<Plan> {
        let (Team { members, wiring, .. }, last) = (&self.team, self.clock.hands.last.length());
        let accounts = wiring.couplings.iter().zip(&self.record.ledger);
        let lags = accounts.map(|(coupling, account)| lag::limit(coupling, account, members, last));
        self.clock.next(members.iter().map(|member| member.outcome.limits).chain(lags))
    }

    /// Begins at time zero, in an empty folder.
    pub(crate) fn begin(&mut self) -> Result<()> {
        let Team { members, scheme, .. } = &self.team;
        let residuals = scheme.residuals(members).map(|(name, _)| format!("{name}.residual"));
        let columns =
            ["time", "length", "iterations"].map(str::to_owned).into_iter().chain(residuals);
        let columns: Vec<String> =
            columns.chain(self.record.ledger.iter().flat_map(Account::columns)).collect();
        if members.len() > 1 || scheme.has_converged().is_some() {
            let table = Table::create(&self.folder, COUPLING, columns.iter().map(String::as_str))?;
            self.tables.insert(COUPLING.to_owned(), table);
        }
        for member in members.iter().filter(|member| !member.declaration.probes.is_empty()) {
            let (name, probes) = (probes_of(&member.name), member.declaration.probes.iter());
            let columns = ["time"].into_iter().chain(probes.map(|probe| probe.name.as_str()));
            self.tables.insert(name.clone(), Table::create(&self.folder, &name, columns)?);
        }
        self.start(true)?;
        self.write_probes()
    }

    /// Goes on from a checkpoint, whose files end at `mark`. Nothing is removed until every member
    /// has loaded its part.
    pub(crate) fn resume(&mut self, snapshot: Snapshot, mark: u64) -> Result<()> {
        let last = snapshot.hands.last;
        self.clock.hands = snapshot.hands;
        if self.clock.progress() > 1.0 || self.clock.end() == Some(last.end) {
            let place = format!("t = {:.6e} s, after window {}", last.end, last.number);
            return Err(self
                .case
                .settings
                .time
                .error(format!("the checkpoint is at {place}, which is not before the end")));
        }
        self.start(false)?;
        let Team { members, wiring, scheme, .. } = &mut self.team;
        for (member, (limits, checkpoint)) in members.iter_mut().zip(snapshot.members) {
            member.load(&Load { last_window: last.number, time: last.end, checkpoint })?;
            member.outcome.limits = limits;
        }
        wiring.resume(snapshot.revised, members)?;
        for (signal, memory) in
            wiring.links_mut().flat_map(|link| &mut link.signals).zip(snapshot.signals)
        {
            (signal.given, signal.memory) = (memory.given.clone().unwrap_or_default(), memory);
        }
        scheme.resume(snapshot.scheme, members, wiring);
        self.record = snapshot.record;

        self.folder.roll_back(mark)?;
        for (name, extent) in snapshot.tables {
            self.tables.insert(name.clone(), Table::resume(&self.folder, &name, extent)?);
        }
        Ok(())
    }

    /// Crosses window after window. Returns why it stopped early, if someone asked it to.
    pub(crate) fn go(
        &mut self,
        mut keeper: Option<Keeper>,
        host: &dyn Host,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Option<Error>> {
        loop {
            let (done, last) = (self.clock.progress(), self.clock.hands.last);
            let has_converged = self.team.scheme.has_converged();
            report(Progress { done: has_converged.is_none().then_some(done), time: last.end });
            let is_over = done >= 1.0 || has_converged == Some(true);
            let wish = self.team.members.iter().find_map(|member| {
                Some(format!(" by `{}`: {}", member.name, member.outcome.stop.as_ref()?))
            });
            let interruption =
                wish.or(host.is_interrupted().then(String::new)).filter(|_| !is_over);
            let plan = (!is_over && interruption.is_none()).then(|| self.plan()).transpose()?;

            // The last checkpoint comes before the end has had any effect, so that a run that is
            // extended from it has the bits of one that was long from the start.
            let is_last = plan.is_none_or(|plan| plan.feels_the_end);
            if let Some(keeper) =
                keeper.as_mut().filter(|keeper| is_last || keeper.is_due(last.number))
            {
                keeper
                    .write(last.number, || self.snapshot().map(Some))
                    .map_err(|error| blame(&mut self.team.members, error))?;
            }
            keeper = keeper.filter(|_| !is_last);

            match (plan, interruption) {
                (Some(plan), _) => self.cross(plan)?,
                (_, Some(by)) => {
                    return Ok(Some(Error::run(format!(
                        "the run was interrupted at t = {:.6e} s{by}",
                        last.end
                    ))));
                }
                _ if has_converged == Some(false) => {
                    return Err(Error::run(format!("the steady run has not converged in {} windows", last.number))
                        .help("`coupling.csv` has the residuals; to go on, raise `windows` and use `--resume`"));
                }
                _ => return Ok(None),
            }
        }
    }

    /// Crosses a window, or a shorter one, and writes its rows.
    fn cross(&mut self, mut plan: Plan) -> Result<()> {
        let mut retries = 0;
        loop {
            let Team { members, wiring, scheme, .. } = &mut self.team;
            let setback = match scheme.cross(members, wiring, plan.window) {
                Ok(None) => break,
                Ok(Some(setback)) => setback,
                Err(error) if members.iter().any(|member| member.loss().is_some()) => {
                    return Err(blame(members, error));
                }
                Err(error) => return Err(scheme.diagnose(wiring, &error).unwrap_or(error)),
            };
            if setback.wish.is_none()
                && let Some(instability) = scheme.diagnose(wiring, &setback.error)
            {
                return Err(instability);
            }
            self.shorten(plan, setback, retries)?;
            (plan, retries) = (self.plan()?, retries + 1);
        }

        let Team { members, wiring, scheme, .. } = &mut self.team;
        let (window, figures) = (plan.window, scheme.accept(members, wiring, plan.window)?);
        self.clock.accept(plan);
        self.record.iterations += figures[0] as u64;
        for (account, coupling) in self.record.ledger.iter_mut().zip(&wiring.couplings) {
            // The way to a steady state adds up to nothing that means anything.
            if self.case.settings.time.steady {
                account.clear();
            }
            account.book(coupling, members, window.length());
        }
        if let Some(log) = self.tables.get_mut(COUPLING) {
            let ledger = self.record.ledger.iter().flat_map(Account::row);
            log.push(
                &[window.end, window.length()]
                    .into_iter()
                    .chain(figures)
                    .chain(ledger)
                    .collect::<Vec<f64>>(),
            )?;
        }
        self.write_probes()
    }

    /// Has the clock plan a shorter window after a setback, unless there is no use in that.
    fn shorten(
        &mut self,
        plan: Plan,
        Setback { mut error, wish }: Setback,
        retries: u32,
    ) -> Result<()> {
        let (window, settings) = (plan.window, &self.case.settings);
        let wish = wish.filter(|&wish| wish < window.length());
        let length = wish.map_or(0.5 * window.length(), |wish| wish.min(0.9 * window.length()));
        let stuck = self.team.members.iter().find(|member| member.past_return == window.number);
        let is_worn_out = retries == settings.scheme.retries()
            || length < SHORTEST[usize::from(wish.is_some())] * plan.usual;
        if settings.time.steady || is_worn_out && retries == 0 {
            return Err(error);
        } else if let Some(member) = stuck {
            error.message +=
                &format!("; it cannot be tried again, because `{}` cannot repeat it", member.name);
            return Err(error.help(format!("set `window = {length:e}` or less under `[time]`")));
        } else if is_worn_out {
            error.message += &format!(
                "; this was try {}, with a window of only {:.3e} s",
                retries + 1,
                window.length()
            );
            return Err(error);
        }
        self.record.retries += 1;
        if self.record.retries <= RETRIES_TOLD {
            tracing::info!("{}; trying {length:.3e} s", error.message);
        }
        self.clock.shorten(length);
        Ok(())
    }

    fn write_probes(&mut self) -> Result<()> {
        for member in
            self.team.members.iter().filter(|member| !member.outcome.probe_rows.is_empty())
        {
            if let Some(table) = self.tables.get_mut(&probes_of(&member.name)) {
                member.rows().try_for_each(|row| table.push(row))?;
            }
        }
        Ok(())
    }

    fn snapshot(&mut self) -> Result<Snapshot> {
        let (hands, Team { members, wiring, scheme, .. }) = (self.clock.hands, &mut self.team);
        let members = members
            .iter_mut()
            .map(|member| Ok((member.outcome.limits, member.save(hands.last.number)?)));
        let tables =
            self.tables.iter_mut().map(|(name, table)| Ok((name.clone(), table.secure()?)));
        Ok(Snapshot {
            hands,
            members: members.collect::<Result<_>>()?,
            tables: tables.collect::<Result<_>>()?,
            record: self.record.clone(),
            revised: wiring.revised.clone(),
            signals: wiring
                .links()
                .flat_map(|link| &link.signals)
                .map(|signal| signal.memory.clone())
                .collect(),
            scheme: scheme.experience(),
        })
    }

    /// Hands every table's rows to its file, and gives what went wrong with that.
    pub(crate) fn flush(&mut self) -> Vec<Error> {
        self.tables.values_mut().filter_map(|table| table.flush().err()).collect()
    }
}
