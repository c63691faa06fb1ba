//! One run on the server's side: requests in, calls to the solver, replies out.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;

use rensei_input::{Error, Name, Result};
use rensei_output::Folder;
use rensei_participant::{Advance, Outcome, Participant, Setup, Start, Totals};
use tokio::sync::mpsc;
use tonic::Status;

use crate::Service;
use crate::convert::Twin;
use crate::pieces::{PIECE_BYTES, cut};
use crate::wire::{self, reply, request};

/// The solver's end of a `Couple` stream.
pub(crate) struct Line {
    pub requests: mpsc::Receiver<wire::Request>,
    pub replies: mpsc::Sender<Result<wire::Reply, Status>>,
}

impl Line {
    /// If sending fails the stream is gone, and the next `receive` will say so.
    fn send(&self, kind: reply::Kind) {
        for piece in cut(wire::Reply { kind: Some(kind) }, PIECE_BYTES) {
            drop(self.replies.blocking_send(Ok(piece)));
        }
    }

    fn ask_for(&mut self, name: &str) -> Result<Vec<u8>> {
        self.send(reply::Kind::NeedFile(wire::NeedFile { name: name.to_owned() }));
        match self.requests.blocking_recv().and_then(|request| request.kind) {
            Some(request::Kind::File(wire::File { failure: Some(failure), .. })) => {
                Err(failure.into())
            }
            Some(request::Kind::File(file)) => Ok(file.data),
            _ => Err(Error::run(format!("the file `{name}` was asked for, but did not come"))),
        }
    }
}

/// How far a run has come, and so which requests may follow.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Fresh,
    Initialized,
    /// The number and end of the last window; 0 and the start time before the first.
    Running(u64, f64),
    Over,
}

struct Session<'a> {
    service: &'a Service,
    line: Line,
    stage: Stage,
    solver: Option<(Box<dyn Participant>, Folder)>,
    /// Holds the output until it is fetched, if the service has no folder of its own.
    scratch: Option<tempfile::TempDir>,
}

/// Answers requests until the stream ends.
pub(crate) fn run(service: &Service, line: Line) {
    let mut session = Session { service, line, stage: Stage::Fresh, solver: None, scratch: None };
    while let Some(request) = session.line.requests.blocking_recv() {
        let answer = catch_unwind(AssertUnwindSafe(|| session.answer(request.kind)))
            .unwrap_or_else(|_| {
                session.solver = None;
                Err(Error::run("the solver hit a bug; its log says where"))
            });
        session.line.send(answer.unwrap_or_else(|error| {
            tracing::info!("told the coupler: {}", error.message);
            session.stage = Stage::Over;
            reply::Kind::Failure((&error).into())
        }));
    }
}

impl Session<'_> {
    fn answer(&mut self, request: Option<request::Kind>) -> Result<reply::Kind> {
        match (request, self.stage, &mut self.solver) {
            (Some(request::Kind::Initialize(setup)), Stage::Fresh, _) => {
                self.initialize(&Twin::from_wire(setup)?)
            }
            (Some(request::Kind::Start(start)), Stage::Initialized, Some((solver, _))) => {
                let start = Start::from_wire(start)?;
                let outcome = solver.start(&start)?;
                self.stage =
                    if start.complete { Stage::Running(0, start.time) } else { Stage::Initialized };
                Ok(self.outcome(outcome))
            }
            (
                Some(request::Kind::Advance(advance)),
                Stage::Running(last, time),
                Some((solver, _)),
            ) => {
                let advance = Advance::from_wire(advance)?;
                let window = advance.window;
                if !(window.number == last + 1
                    && window.start == time
                    && window.end > time
                    && window.end.is_finite())
                {
                    return Err(Error::run(format!(
                        "{window:?} does not follow window {last}, which ended at {time} s"
                    )));
                }
                let outcome = solver.advance(&advance)?;
                self.stage = Stage::Running(window.number, window.end);
                Ok(self.outcome(outcome))
            }
            (Some(request::Kind::Finish(finish)), _, solver) => {
                self.stage = Stage::Over;
                let finish = Twin::from_wire(finish)?;
                let totals = solver
                    .as_mut()
                    .map_or(Ok(Totals::default()), |(solver, _)| solver.finish(finish))?;
                Ok(reply::Kind::Totals(totals.to_wire()))
            }
            (Some(request::Kind::Fetch(_)), ..) => self.fetch().map(reply::Kind::Fetched),
            _ => Err(Error::run(
                "this request is out of order, or needs a capability that the solver lacks",
            )),
        }
    }

    fn initialize(&mut self, setup: &Setup) -> Result<reply::Kind> {
        let name = Name::new(&setup.name)?;
        let root = match &self.service.out {
            Some(out) => out.as_path(),
            None => {
                let scratch = tempfile::tempdir().map_err(|cause| {
                    Error::run(format!("cannot make a temporary folder: {cause}"))
                })?;
                self.scratch.insert(scratch).path()
            }
        };
        tracing::info!("taking part as `{name}`");
        let folder = Folder::new(root).inside(&name);
        let mut solver = (self.service.solver)(folder.clone());
        let declaration = solver.initialize(setup, &mut |name: &str| self.line.ask_for(name))?;
        (self.solver, self.stage) = (Some((solver, folder)), Stage::Initialized);
        Ok(reply::Kind::Declaration(declaration.to_wire()))
    }

    fn outcome(&self, mut outcome: Outcome) -> reply::Kind {
        if self.service.stop.load(Ordering::Relaxed) {
            outcome.stop.get_or_insert_with(|| "its service was told to stop".to_owned());
        }
        let files_ready = self.solver.as_ref().is_some_and(|(_, folder)| folder.has_finished());
        reply::Kind::Outcome(wire::Outcome { files_ready, ..outcome.to_wire() })
    }

    fn fetch(&self) -> Result<wire::Fetched> {
        let folder = self.solver.as_ref().map(|(_, folder)| folder);
        let Some((folder, name)) =
            folder.and_then(|folder| Some((folder, folder.next_finished()?)))
        else {
            return Ok(wire::Fetched::default());
        };
        let path = folder.path(&name);
        let data = std::fs::read(&path)
            .map_err(|cause| Error::run(format!("cannot read back `{name}`: {cause}")))?;
        if self.scratch.is_some() {
            drop(std::fs::remove_file(path));
        }
        Ok(wire::Fetched {
            files: vec![wire::File { name, data, failure: None }],
            more: folder.has_finished(),
        })
    }
}
