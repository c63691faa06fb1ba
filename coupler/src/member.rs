//! One participant as the coupler sees it. Nothing that it says is used unchecked.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use rensei_input::{Error, ErrorKind, Name, Result};
use rensei_output::{Folder, Table};
use rensei_participant::{
    Advance, Declaration, Field, Files, Finish, Geometry, Outcome, Participant, Setup, Start,
    Status, Totals,
};

use crate::launch::Process;

pub(crate) struct Member {
    pub name: String,
    /// The solver's name and version.
    pub solver: String,
    pub declaration: Declaration,
    /// Its last reply.
    pub outcome: Outcome,
    pub folder: Folder,
    /// Taken once it has been told to finish.
    participant: Option<Box<dyn Participant>>,
    process: Option<Process>,
    /// Whether it writes somewhere else, so that its files must be fetched.
    is_remote: bool,
    probes: Option<Table>,
}

impl Member {
    pub(crate) fn new(
        name: &str,
        participant: Box<dyn Participant>,
        process: Option<Process>,
        is_remote: bool,
        folder: Folder,
    ) -> Self {
        let description = participant.describe();
        Self {
            name: name.to_owned(),
            solver: format!("{} {}", description.solver, description.version).trim().to_owned(),
            declaration: Declaration::default(),
            outcome: Outcome::default(),
            folder,
            participant: Some(participant),
            process,
            is_remote,
            probes: None,
        }
    }

    /// Calls the solver. An error names it, and says `when` unless the input is at fault.
    fn call<T>(
        &mut self,
        when: impl FnOnce() -> String,
        call: impl FnOnce(&mut dyn Participant) -> Result<T>,
    ) -> Result<T> {
        let participant =
            self.participant.as_deref_mut().ok_or_else(|| Error::run("it has finished already"))?;
        let result = catch_unwind(AssertUnwindSafe(|| call(participant)));
        result
            .unwrap_or_else(|_| Err(Error::run("the solver hit a bug; its log says where")))
            .map_err(|mut error| {
                if error.kind == ErrorKind::Input {
                    return error.within(format_args!("`{}`", self.name));
                }
                if let Some(ending) = self
                    .process
                    .as_mut()
                    .and_then(|process| process.ending(Duration::from_millis(200)))
                {
                    error = Error::run(ending).help("its own last words, if any, stand above");
                }
                error.within(format_args!("`{}` failed {}", self.name, when()))
            })
    }

    pub(crate) fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<()> {
        self.declaration = self.call(
            || "while reading its settings".to_owned(),
            |participant| participant.initialize(setup, files).and_then(vet_declaration),
        )?;
        self.declaration
            .warnings
            .iter()
            .for_each(|warning| tracing::warn!("`{}`: {warning}", self.name));
        Ok(())
    }

    /// `due` lists the fields that it must give.
    pub(crate) fn start(&mut self, start: &Start, due: &[Due]) -> Result<()> {
        let columns = self.declaration.probes.iter().map(|probe| probe.name.as_str());
        if start.complete && columns.len() > 0 {
            self.probes = Some(Table::create(
                &self.folder,
                "probes.csv",
                ["time"].into_iter().chain(columns),
            )?);
        }
        self.take_reply(|| "at the start".to_owned(), due, |participant| participant.start(start))
    }

    pub(crate) fn advance(&mut self, advance: &Advance, due: &[Due]) -> Result<()> {
        let window = advance.window;
        let when = || format!("in window {} (t = {:.6e} s)", window.number, window.start);
        self.take_reply(when, due, |participant| participant.advance(advance))
    }

    fn take_reply(
        &mut self,
        when: impl FnOnce() -> String,
        due: &[Due],
        call: impl FnOnce(&mut dyn Participant) -> Result<Outcome>,
    ) -> Result<()> {
        let declaration = std::mem::take(&mut self.declaration);
        let folder = self.is_remote.then(|| self.folder.clone());
        let outcome = self.call(when, |participant| {
            let outcome = vet_outcome(call(participant)?, due, &declaration)?;
            folder.map_or(Ok(()), |folder| participant.fetch(&folder)).map(|()| outcome)
        });
        self.declaration = declaration;
        self.outcome = outcome?;
        Ok(())
    }

    /// The probe rows of its last reply.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.outcome.probe_rows.chunks(self.declaration.probes.len() + 1)
    }

    /// Writes those rows, once everyone has crossed the window.
    pub(crate) fn record(&mut self) -> Result<()> {
        let mut rows = self.outcome.probe_rows.chunks(self.declaration.probes.len() + 1);
        self.probes.as_mut().map_or(Ok(()), |table| rows.try_for_each(|row| table.push(row)))
    }

    pub(crate) fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let flushed = self.probes.as_mut().map_or(Ok(()), Table::flush);
        let folder = self.is_remote.then(|| self.folder.clone());
        let totals = self.call(
            || "while finishing".to_owned(),
            |participant| {
                let totals = participant.finish(finish)?;
                folder.map_or(Ok(()), |folder| participant.fetch(&folder)).map(|()| totals)
            },
        );
        self.participant = None;
        let totals = totals?;
        totals.warnings.iter().for_each(|warning| tracing::warn!("`{}`: {warning}", self.name));
        flushed.map(|()| totals)
    }
}

impl Drop for Member {
    /// A service that leaves after one run must hear that this was it.
    fn drop(&mut self) {
        if let Some(participant) = &mut self.participant
            && self.is_remote
        {
            _ = participant.finish(Finish { last_window: 0, status: Status::Failed });
        }
    }
}

/// A field that a participant must give.
#[derive(Clone, Debug)]
pub(crate) struct Due {
    pub interface: String,
    pub quantity: rensei_participant::Quantity,
    pub length: usize,
}

fn vet_declaration(declaration: Declaration) -> Result<Declaration> {
    let lists: [(&str, Vec<&str>); 3] = [
        (
            "interfaces",
            declaration.interfaces.iter().map(|interface| interface.name.as_str()).collect(),
        ),
        (
            "probes",
            declaration.probes.iter().map(|probe| probe.name.as_str()).chain(["time"]).collect(),
        ),
        ("lines", declaration.lines.iter().map(|line| line.name.as_str()).collect()),
    ];
    for (sort, mut names) in lists {
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input(format!("two of its {sort} are called `{}`", pair[0])));
        }
    }
    declaration.lines.iter().try_for_each(|line| Name::new(&line.name).map(drop))?;
    for interface in &declaration.interfaces {
        if let Geometry::Mesh(mesh) = &interface.geometry
            && let Some(fault) = mesh.fault()
        {
            return Err(Error::run(format!(
                "the mesh of `{}` cannot be used: {fault}",
                interface.name
            )));
        }
    }
    Ok(declaration)
}

fn vet_outcome(outcome: Outcome, due: &[Due], declaration: &Declaration) -> Result<Outcome> {
    let unstable = |what: String| {
        Error::run(what)
            .help("the solver has gone unstable; a shorter `window` under `[time]` may help")
    };
    for Due { interface, quantity, length } in due {
        let name = &quantity.name;
        let values = Field::find(&outcome.outputs, interface, quantity, *length)?;
        let values =
            values.ok_or_else(|| Error::run(format!("it gave no `{name}` on `{interface}`")))?;
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            let place = if quantity.location == rensei_participant::Location::Points {
                "point"
            } else {
                "cell"
            };
            return Err(unstable(format!(
                "`{name}` on `{interface}` is {} at {place} {}",
                values[index],
                index / quantity.components
            )));
        }
    }
    let width = declaration.probes.len() + 1;
    if !outcome.probe_rows.len().is_multiple_of(width) {
        return Err(Error::run(format!(
            "{} numbers do not make probe rows of {width}",
            outcome.probe_rows.len()
        )));
    }
    if let Some(index) = outcome.probe_rows.iter().position(|value| !value.is_finite()) {
        let name =
            (index % width).checked_sub(1).map_or("time", |probe| &declaration.probes[probe].name);
        return Err(unstable(format!("the probe `{name}` is {}", outcome.probe_rows[index])));
    }
    if let Some(limit) = [outcome.limits.window, outcome.limits.step]
        .into_iter()
        .flatten()
        .find(|limit| !(limit.is_finite() && *limit > 0.0))
    {
        return Err(unstable(format!("it limits the next window to {limit} s")));
    }
    let names = || declaration.interfaces.iter().map(|interface| &interface.name);
    if let Some(entry) =
        outcome.applied.iter().find(|entry| !names().any(|name| *name == entry.interface))
    {
        return Err(Error::run(format!(
            "it applied something on `{}`, which is none of its interfaces",
            entry.interface
        )));
    }
    let is_finite = |entry: &rensei_participant::Applied| {
        entry
            .impulse
            .iter()
            .chain(&[entry.work, entry.heat, entry.mass])
            .all(|value| value.is_finite())
    };
    match outcome.applied.iter().find(|entry| !is_finite(entry)) {
        Some(entry) => {
            Err(unstable(format!("what it applied on `{}` is not finite", entry.interface)))
        }
        None => Ok(outcome),
    }
}
