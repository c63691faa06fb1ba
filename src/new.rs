//! `rensei new`.

use std::path::PathBuf;

use clap::Args;
use rensei_input::Result;

use crate::gallery::{BuiltIn, CASES};
use crate::show::{say, shell_word, table};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The case to copy [default: list them all]
    name: Option<String>,
    /// The folder for the copy [default: ./NAME]
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub(crate) fn new(Arguments { name, folder }: &Arguments) -> Result<()> {
    let Some(name) = name else {
        table(
            &CASES
                .iter()
                .map(|case| [case.name, case.title()].map(str::to_owned))
                .collect::<Vec<_>>(),
        );
        say("Copy one with `rensei new NAME [DIR]`.");
        return Ok(());
    };
    let (case, folder) = (BuiltIn::find(name)?, folder.clone().unwrap_or_else(|| name.into()));
    case.copy_to(&folder)?;
    say(format_args!("{}\n  to run it: rensei run {}", case.title(), shell_word(&folder)));
    Ok(())
}
