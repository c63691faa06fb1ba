//! The built-in solvers and the transport, as the coupler asks for them.

use std::cell::RefCell;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rensei_coupler::Host;
use rensei_fluid::Fluid;
use rensei_heat::Heat;
use rensei_input::{Error, Result};
use rensei_multiphase::Multiphase;
use rensei_output::Folder;
use rensei_participant::{Finish, Participant, Status};
use rensei_pipe::Pipe;
use rensei_proto::{Address, Attempt, Dialling, connect};
use rensei_structure::Structure;
use schemars::Schema;

use crate::options::{Access, Threads};
use crate::signals::{self, Interruption};

type Maker = fn(Folder) -> Box<dyn Participant>;
/// With its name, and the schema of its settings.
type Solver = (&'static str, Maker, fn() -> Schema);

const SOLVERS: [Solver; 5] = [
    ("fluid", |folder| Box::new(Fluid::new(folder)), Fluid::schema),
    ("heat", |folder| Box::new(Heat::new(folder)), Heat::schema),
    ("multiphase", |folder| Box::new(Multiphase::new(folder)), Multiphase::schema),
    ("pipe", |folder| Box::new(Pipe::new(folder)), Pipe::schema),
    ("structure", |folder| Box::new(Structure::new(folder)), Structure::schema),
];

/// How long to look for services that a failed run never reached.
const DISMISSAL: Duration = Duration::from_secs(5);

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    SOLVERS.iter().map(|solver| solver.0)
}

fn find(name: &str) -> Result<&Solver> {
    SOLVERS
        .iter()
        .find(|solver| solver.0 == name)
        .ok_or_else(|| Error::unknown("solver", name, names()))
}

pub(crate) fn solver(name: &str) -> Result<Maker> {
    find(name).map(|solver| solver.1)
}

pub(crate) fn schema(name: &str) -> Result<Schema> {
    find(name).map(|solver| solver.2())
}

pub(crate) struct Local {
    threads: Threads,
    dialling: Dialling,
    interruption: Interruption,
    /// The addresses that have answered.
    reached: RefCell<Vec<String>>,
}

impl Local {
    pub(crate) fn new(threads: Threads, access: &Access) -> Result<Self> {
        threads.apply()?;
        let interruption = signals::watch()?;
        let dialling = Dialling::new(access.token()?, access.tls()?, interruption.abandon.clone())?;
        Ok(Self { threads, dialling, interruption, reached: RefCell::default() })
    }

    /// Does some `work`, in which no solver is waited for beyond a `limit`.
    pub(crate) fn within<T>(&self, limit: Duration, work: impl FnOnce() -> T) -> T {
        let (abandon, (working, done)) = (&self.interruption.abandon, mpsc::channel::<()>());
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                let is_late = done.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
                abandon.fetch_or(is_late, Ordering::Relaxed)
            });
            let _working = working;
            work()
        });
        abandon.fetch_and(self.is_interrupted(), Ordering::Relaxed);
        result
    }

    /// Tells services that no run is coming, so that those started with `--once` leave.
    pub(crate) fn dismiss<'a>(&self, addresses: impl Iterator<Item = &'a str>) {
        let mut waiting: Vec<&str> = addresses
            .filter(|&address| !self.reached.borrow().iter().any(|known| known == address))
            .collect();
        let began = Instant::now();
        while !waiting.is_empty() && began.elapsed() < DISMISSAL && !self.is_interrupted() {
            waiting.retain(|address| match self.connect(address, DISMISSAL) {
                Ok(Ok(mut service)) => {
                    service.finish(Finish { last_window: 0, status: Status::Failed }).is_err()
                }
                other => other.is_ok(),
            });
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}

impl Host for Local {
    fn embed(&self, name: &str, folder: Folder) -> Result<Box<dyn Participant>> {
        Ok(solver(name)?(folder))
    }

    fn service(&self, name: &str, address: &str, out: &Path) -> Result<Command> {
        solver(name)?;
        let program = std::env::current_exe()
            .map_err(|cause| Error::run(format!("cannot find this program's own file: {cause}")))?;
        let mut command = Command::new(program);
        command
            .args(["serve", name, "--once", "--quiet", "--listen", address, "--out"])
            .arg(Path::new(".").join(out));
        command.args(self.threads.count.map(|count| format!("--threads={count}")));
        Ok(command)
    }

    fn connect(
        &self,
        address: &str,
        patience: Duration,
    ) -> Result<Result<Box<dyn Participant>, String>> {
        Ok(match connect(&Address::parse(address)?, &self.dialling, patience)? {
            Attempt::Connected(participant) => {
                self.reached.borrow_mut().push(address.to_owned());
                Ok(participant)
            }
            Attempt::Absent(reason) => Err(reason),
        })
    }

    fn is_interrupted(&self) -> bool {
        self.interruption.stop.load(Ordering::Relaxed)
    }
}
