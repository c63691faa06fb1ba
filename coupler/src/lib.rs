//! Keeps the participants of a case in step. It knows no solver, no transport, and no physics
//! beyond the table of quantities.

mod case;
mod checks;
mod clock;
mod exchange;
mod files;
mod launch;
mod ledger;
mod member;
mod run;
mod scheme;
mod statistics;
mod summary;
mod team;
mod wiring;

pub use case::{Case, ParticipantSettings};
pub use checks::Verdict;
pub use launch::Host;
pub use ledger::{Account, Imbalance};
pub use run::{Options, Progress, run};
pub use summary::Summary;
pub use team::{Survey, survey};
