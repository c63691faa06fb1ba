//! One participant as the coupler sees it. Nothing that it says is used unchecked.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use rensei_input::{Error, ErrorKind, Result};
use rensei_output::{Folder, line_file};
use rensei_participant::{
    Advance, Checkpoint, Crossing, Declaration, Description, Files, Finish, Load, Outcome,
    Participant, Rejection, Setup, Start, Status, Totals, Window,
};

use crate::launch::Process;
use crate::vetting::{Due, vet_declaration, vet_outcome, vet_times};

/// Where a member runs, which decides how its files become the run's.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// It writes in the output folder, and enters its files in the list there.
    BuiltIn,
    /// It writes in the output folder, and we enter the files that it names.
    Command,
    /// It writes somewhere else, and we copy its files.
    Remote,
}

pub(crate) struct Member {
    pub name: String,
    pub description: Description,
    pub declaration: Declaration,
    pub is_steady: bool,
    /// The fields that it must give.
    pub due: Vec<Due>,
    /// Its last reply.
    pub outcome: Outcome,
    /// The last window that it has crossed and cannot cross again.
    pub past_return: u64,
    pub folder: Folder,
    /// Taken once it has been told to finish.
    participant: Option<Box<dyn Participant>>,
    process: Option<Process>,
    pub origin: Origin,
    /// When a call to it failed, if one has.
    failure: Option<String>,
}

impl Member {
    pub(crate) fn new(
        name: &str,
        participant: Box<dyn Participant>,
        process: Option<Process>,
        origin: Origin,
        folder: Folder,
    ) -> Self {
        Self {
            name: name.to_owned(),
            description: participant.describe(),
            declaration: Declaration::default(),
            is_steady: false,
            due: Vec::new(),
            outcome: Outcome::default(),
            past_return: 0,
            folder,
            participant: Some(participant),
            process,
            origin,
            failure: None,
        }
    }

    /// The solver's name and version.
    pub(crate) fn solver(&self) -> String {
        format!("{} {}", self.description.solver, self.description.version).trim().to_owned()
    }

    /// Calls the solver, and then fetches its files if it `writes`. An error names it, and says
    /// `when` unless the input is at fault.
    fn call<T>(
        &mut self,
        when: impl FnOnce() -> String,
        writes: bool,
        call: impl FnOnce(&mut dyn Participant, &[Due], &Declaration) -> Result<T>,
    ) -> Result<T> {
        let participant =
            self.participant.as_deref_mut().ok_or_else(|| Error::run("it has finished already"))?;
        let result = catch_unwind(AssertUnwindSafe(|| {
            let reply = call(participant, &self.due, &self.declaration)?;
            match self.origin {
                Origin::Command if writes => {
                    participant.fetch(&mut |name, _| self.folder.adopt(name))?
                }
                Origin::Remote if writes => participant
                    .fetch(&mut |name, data| self.folder.write(name, |out| out.write_all(data)))?,
                _ => {}
            }
            Ok(reply)
        }));
        let result =
            result.unwrap_or_else(|_| Err(Error::run("the solver hit a bug; its log says where")));
        result.map_err(|error| self.name_in(error, when()))
    }

    fn name_in(&mut self, mut error: Error, when: String) -> Error {
        let context = format!("`{}` failed {}", self.name, self.failure.insert(when));
        if error.kind == ErrorKind::Input {
            return error.within(format_args!("`{}`", self.name));
        }
        let is_lost = self.loss().is_some();
        let process = self.process.as_mut().filter(|_| is_lost);
        if let Some(ending) = process.and_then(|process| process.ending(Duration::from_millis(200)))
        {
            error = Error::run(ending).help("its own last words, if any, stand above");
        }
        error.within(context)
    }

    pub(crate) fn loss(&self) -> Option<Error> {
        self.participant.as_ref()?.loss()
    }

    /// Its loss, if there is one, as an error that names it and says `when`.
    pub(crate) fn lost(&mut self, when: &str) -> Option<Error> {
        self.loss().map(|loss| self.name_in(loss, when.to_owned()))
    }

    /// Whether its last reply was a failure in its own words.
    pub(crate) fn has_refused(&self) -> bool {
        self.participant.as_ref().is_some_and(|participant| participant.has_refused())
    }

    pub(crate) fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<()> {
        self.is_steady = setup.is_steady;
        self.declaration = self.call(
            || "while reading its settings".to_owned(),
            false,
            |participant, _, _| participant.initialize(setup, files).and_then(vet_declaration),
        )?;
        Ok(())
    }

    pub(crate) fn start(&mut self, start: &Start) -> Result<()> {
        self.outcome = self.call(
            || "at the start".to_owned(),
            start.complete,
            |participant, due, declared| vet_outcome(participant.start(start)?, due, declared),
        )?;
        Ok(())
    }

    pub(crate) fn load(&mut self, load: &Load) -> Result<()> {
        let when = || "to load its checkpoint".to_owned();
        self.call(when, false, |participant, _, _| participant.load(load))
    }

    /// Lets it begin the window that [`Self::advance`] then waits for.
    pub(crate) fn post(&mut self, advance: &Advance) -> Result<()> {
        self.call(|| during(advance.window), false, |participant, _, _| participant.post(advance))
    }

    /// Has it cross a window, unless it rejects that.
    pub(crate) fn advance(&mut self, advance: &Advance) -> Result<Option<Rejection>> {
        let is_steady = self.is_steady;
        let crossing = self.call(
            || during(advance.window),
            true,
            |participant, due, declared| match participant.advance(advance)? {
                Crossing::Crossed(outcome) if is_steady && outcome.settling.is_none() => {
                    Err(Error::run("it is steady, but did not say whether it has settled"))
                }
                Crossing::Crossed(outcome) => {
                    let outcome = vet_outcome(outcome, due, declared)?;
                    vet_times(&outcome, declared, advance.window)
                        .map(|()| Crossing::Crossed(outcome))
                }
                rejected => Ok(rejected),
            },
        )?;
        match crossing {
            Crossing::Rejected(rejection) => return Ok(Some(rejection)),
            Crossing::Crossed(outcome) => self.outcome = outcome,
        }
        if !advance.is_repeatable {
            self.past_return = advance.window.number;
        }
        Ok(None)
    }

    pub(crate) fn save(&mut self, last_window: u64) -> Result<Checkpoint> {
        let when = || format!("to save its state after window {last_window}");
        self.call(when, true, |participant, _, _| participant.save(last_window))
    }

    /// The probe rows of its last reply.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.outcome.probe_rows.chunks(self.declaration.probes.len() + 1)
    }

    pub(crate) fn finish(&mut self, finish: Finish) -> Result<Totals> {
        let when = || "while finishing".to_owned();
        // Its lines were free when the run began, and it may have no way to name its files.
        let lines = self.declaration.lines.iter().filter(|_| self.origin == Origin::Command);
        let adopted =
            lines.map(|line| line_file(&line.name)).try_for_each(|name| self.folder.adopt(&name));
        let totals = self.call(when, true, |participant, _, _| participant.finish(finish));
        self.participant = None;
        adopted.and(totals)
    }
}

impl Drop for Member {
    /// A service that leaves after one run must hear that this was it.
    fn drop(&mut self) {
        if let Some(participant) = &mut self.participant
            && self.origin == Origin::Remote
        {
            _ = participant.finish(Finish { last_window: 0, status: Status::Failed });
        }
    }
}

pub(crate) fn during(window: Window) -> String {
    format!("in window {} (t = {:.6e} s)", window.number, window.start)
}

/// The wait for one member is given up when another is lost. Then the fault is the other's.
pub(crate) fn blame(members: &mut [Member], error: Error) -> Error {
    let waited_for =
        members.iter().find(|member| member.failure.is_some() && member.loss().is_none());
    let Some(when) = waited_for.and_then(|member| member.failure.clone()) else { return error };
    members.iter_mut().find_map(|member| member.lost(&when)).unwrap_or(error)
}
