//! Keeps the participants of a case in step. It knows no solver, no transport, and no physics
//! beyond the table of quantities.

mod acceleration;
mod case;
mod checkpoint;
mod checks;
mod clock;
mod conform;
mod doubts;
mod files;
mod lag;
mod launch;
mod ledger;
mod march;
mod member;
mod outline;
mod recruit;
mod run;
mod scheme;
mod statistics;
mod summary;
mod survey;
mod team;
mod vetting;
mod wiring;

pub use case::{Case, ParticipantSettings, Span};
pub use conform::{Examination, Grade, TRIALS, Trial};
pub use files::read as read_file;
pub use launch::Host;
pub use ledger::{Account, Imbalance};
pub use run::{Former, Options, Progress, run};
pub use summary::Summary;
pub use survey::{Cost, Survey, survey};
