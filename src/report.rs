//! `rensei report`.

use std::path::PathBuf;

use clap::Args;
use rensei_input::Result;

use crate::show::say;

#[derive(Args)]
pub(crate) struct Arguments {
    /// The folder of a run's results; the run may still be going
    #[arg(value_name = "DIR")]
    out: PathBuf,
}

pub(crate) fn report(Arguments { out }: &Arguments) -> Result<()> {
    rensei_report::write(out).map(|path| say(path.display()))
}
