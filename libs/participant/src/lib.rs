//! The contract between a solver and the coupler, as plain Rust types.
//!
//! `proto/rensei/v1/participant.proto` is the same contract on the wire, and explains it in full.

mod buffer;
mod checkpoint;
mod interface;
mod messages;
mod quantity;
mod steady;
mod timeline;
mod values;

pub use buffer::Buffer;
pub use checkpoint::{Checkpoint, Load};
pub use interface::{
    Cells, Field, Geometry, Interface, InterfaceMesh, Reading, Revision, Shape, Space,
};
pub use messages::{
    Abilities, Advance, Applied, Crossing, Declaration, Description, Finish, Limits, Line, Outcome,
    Probe, Rejection, Settings, Settling, Setup, Start, Status, Totals, Window,
};
pub use quantity::{Location, Quantity, Rule, Timing};
use rensei_input::{Error, Result};
pub use steady::SteadySettings;
pub use timeline::{Effort, Rewind, Timeline, require_fit};
pub use values::Values;

/// One solver in a run. The methods are called in the order in which they stand here.
pub trait Participant: Send {
    /// Who this is.
    fn describe(&self) -> Description;

    /// Reads and checks the settings. Allocates no fields and writes nothing.
    fn initialize(&mut self, setup: &Setup, files: &mut dyn Files) -> Result<Declaration>;

    /// Sets up the initial state. It is called twice, and writes no file the first time.
    fn start(&mut self, start: &Start) -> Result<Outcome>;

    /// Goes on from a checkpoint, after starts that were not complete.
    fn load(&mut self, _load: &Load) -> Result<()> {
        Err(Error::run("this solver has no checkpoints"))
    }

    /// Says that the next call is `advance` with this order, so that a solver in another process
    /// can begin while others are told theirs.
    fn post(&mut self, _advance: &Advance) -> Result<()> {
        Ok(())
    }

    /// Steps to the end of a window.
    fn advance(&mut self, advance: &Advance) -> Result<Crossing>;

    /// Accepts the windows up to `last_window`, and gives the state after it.
    fn save(&mut self, _last_window: u64) -> Result<Checkpoint> {
        Err(Error::run("this solver has no checkpoints"))
    }

    /// Writes the last output.
    fn finish(&mut self, finish: Finish) -> Result<Totals>;

    /// Hands the name and the content of each newly finished output file to `take`.
    /// It may be called at any time after `start`.
    fn fetch(&mut self, _take: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<()> {
        Ok(())
    }

    /// Whether the last error was the solver's own word, and not a fault in its reply.
    fn has_refused(&self) -> bool {
        true
    }

    /// Why it can no longer be reached, if that is so. It may be called at any time.
    fn loss(&self) -> Option<Error> {
        None
    }
}

/// A solver's answer to a call that comes too early.
pub fn out_of_order() -> Error {
    Error::run("this request is out of order")
}

/// The only way for a solver to read a file.
pub trait Files {
    /// The content of the file that the settings call `name`.
    fn read(&mut self, name: &str) -> Result<Vec<u8>>;
}

impl<F: FnMut(&str) -> Result<Vec<u8>>> Files for F {
    fn read(&mut self, name: &str) -> Result<Vec<u8>> {
        self(name)
    }
}
